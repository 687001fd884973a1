"""Brings the readers' records into one shape, and gives each its lasting id."""

from collections.abc import Sequence

import pandas as pd

from schemas.errors import InputError
from schemas.records import RECORD_MODELS, Records, Source
from schemas.tables.records import IDENTIFIER_COLUMNS
from transforms.common.anomalies import short_hashes

# What a record's id is made from. Stored decisions refer to the ids, so this must never change.
_TEXT_IN_ID = {
    "points": ("dataset", "phase"),
    "correlations": ("equation", "phase"),
    "constants": ("property", "reference"),
}
_NUMBERS_IN_ID = {
    "points": ("temperature_k", "pressure_pa"),
    "correlations": ("a", "b", "c", "d", "e", "f", "t0_k", "tc_k", "pc_pa", "t_min_k", "t_max_k"),
    "constants": ("value",),
}
# Only enthalpies have a temperature, and only one equation has a g. Other ids are made without them.
_NUMBER_IN_ID_IF_PRESENT = {"constants": "temperature_k", "correlations": "g"}
_ROWS_AT_ONCE = 100_000


def normalize(sources: Sequence[Source], in_order: bool = True) -> Records:
    """All the sources' records with every column of their models. `compound_id` is null.

    If `in_order`, they are sorted by id, which copies them.
    """
    seen: dict[str, Source] = {}
    for source in sources:
        if seen.setdefault(source.source_id, source) is not source:
            raise InputError(
                f"two sources are called '{source.source_id}' ({seen[source.source_id].location} and "
                f"{source.location}); rename a file, or give it another id in vaporbase.toml"
            )
    records = Records.concat(
        Records(*(_completed(kind, frame, source) for kind, frame in source.records.frames().items()))
        for source in sources
    )
    return (
        records.map(lambda frame: frame.sort_values("record_id", ignore_index=True)) if in_order else records
    )


def _completed(kind: str, frame: pd.DataFrame, source: Source) -> pd.DataFrame:
    if frame.empty:
        return frame
    model = RECORD_MODELS[kind]
    frame = model.conform(frame.reindex(columns=list(model.column_types())))
    origin = "correlation" if kind == "correlations" and source.origin != "estimated" else source.origin
    frame = frame.assign(source_id=source.source_id, status="accepted")
    frame = frame.fillna({"origin": origin, "phase": "liquid"})
    if kind == "points":
        frame["dataset"] = frame["dataset"].fillna(frame["reference"]).fillna(source.source_id)
    return frame.assign(record_id=_record_ids(kind, frame))


def _record_ids(kind: str, frame: pd.DataFrame) -> pd.Series:
    runs = (frame.iloc[first : first + _ROWS_AT_ONCE] for first in range(0, len(frame), _ROWS_AT_ONCE))
    ids = pd.concat([_content_hashes(kind, run.reset_index(drop=True)) for run in runs], ignore_index=True)
    twins = ids[ids.duplicated()]
    return ids.mask(
        ids.index.isin(twins.index), twins + "-" + (twins.groupby(twins).cumcount() + 2).astype("str")
    )


def _content_hashes(kind: str, frame: pd.DataFrame) -> pd.Series:
    texts = [
        frame[name].fillna("").tolist() for name in ("source_id", *IDENTIFIER_COLUMNS, *_TEXT_IN_ID[kind])
    ]
    # Ten digits, so that the last bit of a unit conversion cannot change an id.
    numbers = [[f"{value:.10g}" for value in frame[name].tolist()] for name in _NUMBERS_IN_ID[kind]]
    contents = list(map("\x1f".join, zip(*texts, *numbers, strict=True)))
    if kind in _NUMBER_IN_ID_IF_PRESENT:
        for row, value in frame[_NUMBER_IN_ID_IF_PRESENT[kind]].dropna().items():
            contents[row] += f"\x1f{value:.10g}"
    return pd.Series(short_hashes(contents), dtype="str")
