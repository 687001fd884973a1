"""A build's records, with the points partitioned by compound.

Points outnumber all else, so they alone are kept on disk. A partition is a range of compound ids, so results
that are joined partition after partition are in the order of the published tables.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from schemas.frames import among
from schemas.records import Records
from schemas.tables.records import Points
from warehouse.store.parts import Change, Part, Parts, kept

# About 65 MB in memory, and two batches of a stage.
POINTS_PER_PARTITION = 170_000


@dataclass(frozen=True)
class PartitionedRecords:
    """`others` has the equations and constants. `starts` has each partition's first id, but the first's.

    Until `by_compound`, the parts of the points are mere runs of rows.
    """

    points: Parts = field(default_factory=lambda: Parts([Points.blank]))
    others: Records = field(default_factory=Records)
    starts: tuple[str, ...] = ()

    @staticmethod
    def in_runs(records: Records, folder: Path) -> "PartitionedRecords":
        firsts = range(0, max(len(records.points), 1), POINTS_PER_PARTITION)
        runs = (records.points.iloc[first : first + POINTS_PER_PARTITION] for first in firsts)
        others = replace(records, points=Points.blank()).map(_in_order)
        return PartitionedRecords(Parts.of(runs, len(firsts), folder), others)

    def by_compound(self, folder: Path) -> "PartitionedRecords":
        """In partitions of about equally many points, each in order of `record_id`."""
        counts = self.points.gather(lambda run: run["compound_id"].fillna("").value_counts().reset_index())
        ends = counts.groupby("compound_id")["count"].sum().cumsum()
        total = int(counts["count"].sum())
        cuts = np.linspace(0, total, math.ceil(total / POINTS_PER_PARTITION) + 1)[1:-1]
        cut = replace(self, starts=tuple(ends.index[np.searchsorted(ends, cuts, "right")].unique()))
        numbers = range(len(cut.starts) + 1)
        pieces = [[kept(cut.rows_in(n, run), len(numbers), folder) for n in numbers] for run in self.points]
        return replace(cut, points=Parts(partial(_joined, own) for own in zip(*pieces, strict=True)))

    def rows_in(self, number: int, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows of any frame whose compounds belong to a partition."""
        if not self.starts:
            return frame
        ids = frame["compound_id"].fillna("")
        is_inside = ids >= ("", *self.starts)[number]
        if number < len(self.starts):
            is_inside &= ids < self.starts[number]
        return frame[is_inside].reset_index(drop=True)

    def partition(self, number: int) -> Records:
        return replace(self.others.map(partial(self.rows_in, number)), points=self.points[number])

    def map(self, change: Change) -> "PartitionedRecords":
        """For a change that treats each record, or each compound, on its own."""
        return replace(self, points=self.points.map(change), others=self.others.map(change))

    def of(self, compound_ids: Collection[str]) -> "PartitionedRecords":
        return self.map(lambda frame: frame[among(frame["compound_id"], compound_ids)].reset_index(drop=True))

    def without_others(self) -> "PartitionedRecords":
        return replace(self, others=Records())

    def gather(self, reduce: Change) -> Records:
        """In memory, with only what `reduce` leaves of each partition's points."""
        return replace(self.others, points=self.points.gather(reduce))

    def rewritten(self, change: Callable[[Records], Records], folder: Path) -> "PartitionedRecords":
        """For a change that is too slow to repeat at each reading."""
        points, others = [], []
        for number in range(len(self.points)):
            changed = change(self.partition(number))
            points.append(kept(changed.points, len(self.points), folder))
            others.append(replace(changed, points=Points.blank()))
        return replace(self, points=Parts(points), others=Records.concat(others).map(_in_order))

    def updated(self, records: Records) -> "PartitionedRecords":
        """With these equations and constants, and these points in place of those that have their ids."""

        def update(number: int, points: pd.DataFrame) -> pd.DataFrame:
            unchanged = points[~among(points["record_id"], records.points["record_id"])]
            return _in_order(pd.concat([unchanged, self.rows_in(number, records.points)]))

        points = self.points.map_numbered(update) if len(records.points) else self.points
        return replace(self, points=points, others=replace(records, points=Points.blank()))


def _joined(pieces: tuple[Part, ...]) -> pd.DataFrame:
    return _in_order(pd.concat(piece() for piece in pieces))


def _in_order(records: pd.DataFrame) -> pd.DataFrame:
    return records.sort_values("record_id", ignore_index=True)
