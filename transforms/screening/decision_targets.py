"""Finds the records that a decision is about, or says why they are no longer there."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

import pandas as pd

from schemas.decisions import (
    EXPECTED_FIELDS,
    DatasetTarget,
    Decision,
    RecordTarget,
    Target,
    series_fingerprint,
    value_text,
)
from schemas.frames import among
from schemas.records import Records
from schemas.tables.records import IDENTIFIER_COLUMNS

Row = dict[str, Any]
_SERIES_KEY = ("source_id", "compound_id", "dataset", "phase")
_MOST_SPELLINGS = 8


class StaleError(Exception):
    """The target is not what the steward saw. The message says how it differs."""


def with_current_ids(decisions: Sequence[Decision], current: Mapping[str, str]) -> list[Decision]:
    """The decisions, with today's id in place of each former one that they name."""

    def renamed(target: Target) -> Target:
        moved = {
            name: current.get(str(to), to) if name == "compound_id" else to for name, to in target.set.items()
        }
        now = current.get(target.compound_id or "", target.compound_id)
        return target.model_copy(update={"compound_id": now, "set": moved})

    return [
        decision.model_copy(
            update={
                "record": [renamed(target) for target in decision.record],
                "dataset": decision.dataset and renamed(decision.dataset),
            }
        )
        for decision in decisions
    ]


def concerned_points(decisions: Sequence[Decision], points: pd.DataFrame) -> pd.DataFrame:
    """All that `Reported` looks at: the decisions' records, series and compounds, and one of each source."""
    ids = {target.id for decision in decisions for target in decision.record}
    names = {decision.dataset.name for decision in decisions if decision.dataset}
    compounds = {target.compound_id or "" for decision in decisions for target in decision.targets()}
    is_named = among(points["record_id"], ids) | among(points["dataset"], names)
    return points[is_named | among(points["compound_id"], compounds) | ~points["source_id"].duplicated()]


class Reported:
    """The reported records that the decisions could concern, each with its `kind`."""

    def __init__(self, records: Records, decisions: Sequence[Decision]) -> None:
        ids = {target.id for decision in decisions for target in decision.record}
        names = {decision.dataset.name for decision in decisions if decision.dataset}
        self._sources = {
            source for frame in records.frames().values() for source in frame["source_id"].unique()
        }
        self._by_id: dict[str, Row] = {}
        self._records = records
        self._compound_ids = {target.compound_id or "" for made in decisions for target in made.targets()}
        self._series: dict[tuple[str, ...], set[str]] = defaultdict(set)
        for kind, frame in records.frames().items():
            wanted = frame["record_id"].isin(ids)
            if kind == "points":
                wanted |= frame["dataset"].isin(names)
            if not wanted.any():
                continue
            for row in frame[wanted].assign(kind=kind).sort_values("record_id").to_dict("records"):
                self._by_id[row["record_id"]] = row
                if kind == "points":
                    self._series[_series_key(row)].add(row["record_id"])
        self._current = {key: set(members) for key, members in self._series.items()}
        self._moved: dict[str, Row] = {}

    def find(self, target: Target) -> list[Row]:
        if isinstance(target, RecordTarget):
            return [self._record(target)]
        return [self._by_id[record_id] for record_id in sorted(self._members(target))]

    def follow(self, changes: Sequence[tuple[Row, Row]]) -> None:
        """Notes points that move to another series, where a later decision will look for them."""
        for record, values in changes:
            if record["kind"] == "points":
                key = record["record_id"]
                before = self._moved.get(key, record)
                self._moved[key] = before | values
                self._current[_series_key(before)].discard(key)
                self._current.setdefault(_series_key(self._moved[key]), set()).add(key)

    def _record(self, target: RecordTarget) -> Row:
        record = self._by_id.get(target.id)
        if record is None:
            raise StaleError(self._absent_source(target) or self._what_replaced(target))
        for name, expected in target.expected.items():
            if not _same(record.get(name), expected):
                found = value_text(record.get(name, "nothing"))
                raise StaleError(f"The record has {name} = {found}, not {value_text(expected)}.")
        return record

    def _members(self, target: DatasetTarget) -> set[str]:
        key = (target.source, target.compound_id, target.name, target.phase)
        # The steward saw the series either before or after the earlier decisions were built.
        seen = [members for members in (self._current.get(key), self._series.get(key)) if members]
        for members in seen:
            if series_fingerprint(members) == target.fingerprint:
                return members
        for members in self._regrouped(target) if target.fingerprint else ():
            if series_fingerprint(members) == target.fingerprint:
                return members
        if not seen:
            raise StaleError(self._absent_source(target) or f"{target.source} no longer has this series.")
        problem = "The series has changed" if target.fingerprint else "The decision has no fingerprint"
        raise StaleError(
            f"{problem}. To apply it to the present {len(seen[0])} points, "
            f'set fingerprint = "{series_fingerprint(seen[0])}".'
        )

    def _regrouped(self, target: DatasetTarget) -> Iterator[set[str]]:
        """The sets of points that may have been one series when compounds were told apart otherwise.

        The fingerprint is made of record ids, which do not depend on the compound.
        """
        alike = {
            key[1]: members
            for key, members in self._series.items()
            if (key[0], *key[2:]) == (target.source, target.name, target.phase)
        }
        for members in alike.values():
            spellings = defaultdict(set)
            for record_id in members | alike.get(target.compound_id, set()):
                spellings[tuple(str(self._by_id[record_id][name]) for name in IDENTIFIER_COLUMNS)].add(
                    record_id
                )
            yield members
            for count in range(1, len(spellings) + 1) if len(spellings) <= _MOST_SPELLINGS else (1,):
                yield from (set().union(*chosen) for chosen in combinations(spellings.values(), count))

    def _absent_source(self, target: Target) -> str | None:
        absent = target.source is not None and target.source not in self._sources
        return f"The source '{target.source}' is not in this build." if absent else None

    @cached_property
    def _neighbours(self) -> dict[tuple[str | None, str | None], list[Row]]:
        """By source and compound, the records that may have replaced one. Only a stale decision asks."""
        found: dict[tuple[str | None, str | None], list[Row]] = defaultdict(list)
        for kind, frame in self._records.of(self._compound_ids).frames().items():
            for row in frame.assign(kind=kind).sort_values("record_id").to_dict("records"):
                found[row["source_id"], row["compound_id"]].append(row)
        return found

    def _what_replaced(self, target: RecordTarget) -> str:
        def likeness(row: Row) -> int:
            return sum(_same(row.get(name), value) for name, value in target.expected.items())

        neighbours = self._neighbours.get((target.source, target.compound_id), [])
        likeliest = max(neighbours, key=likeness, default=None)
        if likeliest is None or likeness(likeliest) < max(1, len(target.expected) - 1):
            return "The record has changed or vanished, and its source has nothing like it."
        shown = ", ".join(
            f"{name} = {value_text(likeliest[name])}" for name in EXPECTED_FIELDS[likeliest["kind"]]
        )
        return f"The record has changed. The source now has {shown} (record {likeliest['record_id']})."


def _series_key(point: Row) -> tuple[str, ...]:
    return tuple(point[name] for name in _SERIES_KEY)


def _same(found: object, expected: float | str) -> bool:
    if isinstance(found, float) and isinstance(expected, float):
        return math.isclose(found, expected, rel_tol=1e-6)
    return found == expected
