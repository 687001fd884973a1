"""The decisions file beside the current build: which decisions it has applied, and which still wait."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from schemas.decisions import Decision, RecordTarget, Target, undone_by
from warehouse.query.lookup import Row, select

# A decision's state is that of its record that most needs attention.
_URGENCY = ("invalid", "stale", "applied", "superseded", "undone")


@dataclass(frozen=True)
class Entry:
    """`waiting` says that the next build will treat the decision differently from the current one."""

    decision: Decision
    state: str
    waiting: bool
    notes: list[str]
    record_ids: list[str]
    undo: Decision | None


class Ledger:
    def __init__(self, database: DuckDBPyConnection, decisions: Sequence[Decision]) -> None:
        self._database = database
        built: dict[str, list[Row]] = defaultdict(list)
        for row in select(database, "SELECT * FROM decisions"):
            built[row["decision_id"]].append(row)
        undone = undone_by(decisions)
        self.entries = [
            self._entry(decision, built.pop(decision.id, []), undone.get(decision.id))
            for decision in decisions
            if decision.action != "undo"
        ]
        deleted = sum(any(row["state"] == "applied" for row in rows) for rows in built.values())
        self.waiting = deleted + sum(entry.waiting for entry in self.entries)
        self.unapplied = sum(entry.state in ("stale", "invalid") for entry in self.entries)

    def pending_keys(self) -> list[str]:
        """RECORD for each record that a waiting decision answers, or RECORD/RULE if only for one rule."""
        return [
            record_id if entry.decision.rule is None else f"{record_id}/{entry.decision.rule}"
            for entry in self.entries
            if entry.waiting
            for record_id in entry.record_ids
        ]

    def by_record(self) -> dict[str, Entry]:
        """The last decision on each record that is not undone."""
        return {key: entry for entry in self.entries if not entry.undo for key in entry.record_ids}

    def by_series(self) -> dict[tuple[str, ...], Entry]:
        """The same for decisions on a whole series, by source, compound, name and phase."""
        return {
            (series.source, series.compound_id, series.name, series.phase): entry
            for entry in self.entries
            if not entry.undo and (series := entry.decision.dataset)
        }

    def _entry(self, decision: Decision, rows: list[Row], undo: Decision | None) -> Entry:
        states = {row["state"] for row in rows}
        record_ids = [row["record_id"] for row in rows if row["record_id"]]
        if undo:
            return Entry(decision, "undone", "applied" in states, [], record_ids, undo)
        if states == {"undone"} or not _is_built(decision, rows):
            record_ids = [key for target in decision.targets() for key in self._record_ids(target)]
            return Entry(decision, "pending", True, [], record_ids, None)
        notes = sorted({row["note"] for row in rows if row["note"]})
        return Entry(decision, min(states, key=_URGENCY.index), False, notes, record_ids, None)

    def _record_ids(self, target: Target) -> list[str]:
        if isinstance(target, RecordTarget):
            return [target.id]
        series = (target.source, target.compound_id, target.name, target.phase)
        return [row["record_id"] for row in series_points(self._database, *series)]


def series_points(
    database: DuckDBPyConnection, source: str, compound_id: str, name: str, phase: str
) -> list[Row]:
    query = """
        SELECT *, 'points' AS kind FROM vapor_pressure_points
        WHERE compound_id = $id AND source_id = $source AND dataset = $name AND phase = $phase
        ORDER BY temperature_k, record_id
    """
    return select(database, query, id=compound_id, source=source, name=name, phase=phase)


def _is_built(decision: Decision, rows: list[Row]) -> bool:
    """False also for a decision that was edited by hand since the build."""
    built = {(row["action"], row["rule"], row["expected"], row["change"]) for row in rows}
    targets = decision.targets()
    return built == {(decision.action, decision.rule, t.expected_text(), t.change_text()) for t in targets}
