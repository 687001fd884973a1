"""The bundles of frames that pass from stage to stage."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field

import pandas as pd

from schemas.frames import among
from schemas.table import Table
from schemas.tables.records import Constants, Correlations, Points, Quarantine

RECORD_MODELS: dict[str, type[Table]] = {
    "points": Points,
    "correlations": Correlations,
    "constants": Constants,
}


@dataclass(frozen=True)
class Records:
    """The three kinds of record, each a frame with its model's columns."""

    points: pd.DataFrame = field(default_factory=Points.blank)
    correlations: pd.DataFrame = field(default_factory=Correlations.blank)
    constants: pd.DataFrame = field(default_factory=Constants.blank)

    def frames(self) -> dict[str, pd.DataFrame]:
        return {"points": self.points, "correlations": self.correlations, "constants": self.constants}

    def tables(self) -> dict[str, pd.DataFrame]:
        """The frames by their names in the warehouse."""
        return {RECORD_MODELS[kind].table_name(): frame for kind, frame in self.frames().items()}

    def map(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> "Records":
        return Records(*(change(frame) for frame in self.frames().values()))

    def accepted(self) -> "Records":
        return self.map(lambda frame: frame[frame["status"] == "accepted"].reset_index(drop=True))

    def of(self, compound_ids: Collection[str]) -> "Records":
        return self.map(lambda frame: frame[among(frame["compound_id"], compound_ids)].reset_index(drop=True))

    def stacked(self, *columns: str) -> pd.DataFrame:
        """The given record columns of all three kinds, in one frame."""
        return pd.concat([frame[list(columns)] for frame in self.frames().values()], ignore_index=True)

    def __len__(self) -> int:
        return sum(len(frame) for frame in self.frames().values())

    @staticmethod
    def concat(parts: Iterable["Records"]) -> "Records":
        frames = [part.frames() for part in parts]
        return Records(*(model.concat(f[kind] for f in frames) for kind, model in RECORD_MODELS.items()))


@dataclass(frozen=True)
class Source:
    """What a reader returns.

    `records` are in SI units and need only the columns that the source has: `source_row`, an identifier and
    the values. `normalize` adds the rest. A reader counts `records_read` as it finds records, so that the
    flow's balance check notices one that goes missing afterwards.
    """

    source_id: str
    sha256: str
    origin: str
    records_read: int
    records: Records = field(default_factory=Records)
    quarantine: pd.DataFrame = field(default_factory=Quarantine.blank)
    citation: str | None = None
    licence: str | None = None
    location: str | None = None
    priority: float = 1.0
    skipped: dict[str, int] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    inferred: str | None = None
    files_read: int | None = None
    files_unreadable: int | None = None
