"""One request's view of the warehouse. Each opens the current build afresh, so a new one shows at once."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from schemas.config import Config
from schemas.decisions import Decision
from schemas.errors import InputError
from warehouse.builds import Build, find_build
from warehouse.connection import open_warehouse
from warehouse.decisions import append_decisions, read_decisions
from warehouse.review.deciding import Choice, decide_records, decide_series, new_decision
from warehouse.review.ledger import Ledger, series_points
from warehouse.review.queue import item_members, records_by_id
from warehouse.review.sheet_import import sheet_decisions


@dataclass(frozen=True)
class Settings:
    warehouse: Path
    decisions_path: Path
    author: str


class Submission(Choice):
    """A choice and its subject: an item of the queue, a record, a series, or a decision to undo."""

    build: int | None = None
    cause: str = ""
    state: str = "open"
    compound: str = ""
    record: str = ""
    series: tuple[str, str, str] | None = None
    undoes: str = ""


@dataclass(frozen=True)
class Desk:
    settings: Settings
    build: Build
    database: DuckDBPyConnection
    ledger: Ledger

    def save(self, submission: Submission) -> Decision:
        decision = self._decision(submission)
        append_decisions(self.settings.decisions_path, [decision])
        return decision

    def import_sheet(self, path: Path) -> tuple[int, int]:
        """How many of the spreadsheet's decisions were added, and how many the file already had."""
        decisions = sheet_decisions(self.database, path, self.settings.author)
        added = append_decisions(self.settings.decisions_path, decisions)
        return len(added), len(decisions) - len(added)

    def _decision(self, submission: Submission) -> Decision:
        if submission.action == "undo":
            if submission.undoes not in {entry.decision.id for entry in self.ledger.entries}:
                raise InputError("the decisions file has no such decision")
            return new_decision(submission, set(), undoes=submission.undoes)
        if submission.build not in (None, self.build.build_id):
            raise InputError("a new build has arrived; look at the refreshed page and decide again")
        if submission.series:
            source, name, phase = submission.series
            if points := series_points(self.database, source, submission.compound, name, phase):
                return decide_series(self.database, submission, points)
        anomalies = item_members(
            self.database, self.ledger, submission.cause, submission.state, submission.compound
        )
        records = records_by_id(self.database, [row["record_id"] for row in anomalies] or [submission.record])
        if not records:
            raise InputError("the current build has no such record")
        ordered = sorted(records.values(), key=lambda record: (record["source_id"], record["source_row"]))
        return decide_records(self.database, submission, ordered, anomalies)


def settings_for(warehouse: Path, config: Config, author: str | None) -> Settings:
    """Without a configuration file, decisions go to the file that the current build read."""
    build = find_build(warehouse)
    recorded = build.manifest.get("decisions_path")
    path = build.locate(recorded) if recorded and config.path is None else config.decisions_path
    return Settings(warehouse, path.absolute(), author or _login_name())


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return ""


@contextmanager
def open_desk(settings: Settings) -> Iterator[Desk]:
    build, decisions = find_build(settings.warehouse), read_decisions(settings.decisions_path)
    with open_warehouse(settings.warehouse, build.build_id) as database:
        yield Desk(settings, build, database, Ledger(database, decisions))
