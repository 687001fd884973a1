"""What `vaporbase fit` prints."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from flows.output import print_frame, warn
from schemas.records import Source
from transforms.fitting.antoine.sources import OFF_CURVE_PCT, SourceFits
from transforms.ingest.conventions import Convention

_MOST_LINES_NAMED = 8
_TABLE_DIGITS = {"t_min_k": 2, "t_max_k": 2, "mean_abs_pct": 2, "max_abs_pct": 2}


def print_fits(fits: pd.DataFrame, convention: Convention, format: str) -> None:
    a, b, c = convention.from_si(*(fits[name].to_numpy() for name in "abc"))
    fits = fits.assign(a=a, b=b, c=c)
    if format != "table":
        print_frame(fits.assign(equation=str(convention)), format)
        return
    usual = {"phase": ["liquid"], "basis": ["measured", "compiled"]}
    obvious = [name for name, values in usual.items() if fits[name].isin(values).all()]
    print(f"{convention}\n")
    print_frame(fits.drop(columns=["compound_id", "cas", "mean_abs_log10", *obvious]).round(_TABLE_DIGITS))


def warn_of_problems(sources: Sequence[Source], result: SourceFits) -> None:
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
