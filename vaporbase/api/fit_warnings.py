"""Warnings about the rows that a fit of the user's file left out or doubts."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from schemas.records import Source
from transforms.antoine.sources import OFF_CURVE_PCT, SourceFits

_MOST_LINES_NAMED = 8


def warn_of_problems(sources: Sequence[Source], result: SourceFits, warn: Callable[[str], None]) -> None:
    files = {source.source_id: source.location or source.source_id for source in sources}

    def part(row: Any) -> str:
        return files[row.source_id] + (f" ({row.source_part})" if pd.notna(row.source_part) else "")

    for source in sources:
        for notice in source.notices:
            warn(f"{files[source.source_id]}: {notice}")
    for row in result.quarantine.itertuples():
        warn(f"{part(row)}, line {row.source_row}: left out: {row.reason}")
    for row in result.identity_doubts.itertuples():
        warn(f"{part(row)}, line {row.source_row}: {row.message}")
    for row in result.unfitted.itertuples():
        warn(f"{_series(row)} is not fitted: {row.reason}")

    lines: dict[tuple[str, str], list[int]] = {}
    for row in result.off_curve.itertuples():
        lines.setdefault((part(row), _series(row)), []).append(row.source_row)
    for (file, series), numbers in lines.items():
        warn(f"{file}, {_listed(numbers)}: more than {OFF_CURVE_PCT} % off the GA curve of {series}")


def _series(row: Any) -> str:
    dataset = f" in {row.dataset}" if hasattr(row, "dataset") else ""
    return f"{'solid ' if row.phase == 'solid' else ''}{row.name}{dataset}"


def _listed(numbers: list[int]) -> str:
    distinct = list(dict.fromkeys(numbers))
    more = f" and {len(distinct) - _MOST_LINES_NAMED} more" if len(distinct) > _MOST_LINES_NAMED else ""
    return f"line{'s' * (len(distinct) > 1)} {', '.join(map(str, distinct[:_MOST_LINES_NAMED]))}{more}"
