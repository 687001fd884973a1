"""One request's view of the warehouse. Each opens the current build afresh, so a new one shows at once."""

import getpass
import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from duckdb import DuckDBPyConnection
from pydantic import Field

from schemas.config import Config
from schemas.decisions import Decision
from schemas.errors import InputError
from transforms.ingest.config import load_config
from warehouse.review.deciding import Choice, decide_records, decide_series, new_decision
from warehouse.review.ledger import Ledger, series_points
from warehouse.review.queue import item_members, records_by_id
from warehouse.review.sheet_import import sheet_decisions
from warehouse.store.builds import Build, find_build
from warehouse.store.connection import open_warehouse
from warehouse.store.decisions import append_decisions, read_decisions


@dataclass(frozen=True)
class Settings:
    warehouse: Path
    decisions_path: Path
    author: str
    config_path: Path | None


class Submission(Choice):
    """A choice and its subject: an item of the queue, a record, a series, or a decision to undo.

    A page gives the decision its `id`, so that it may send it again when an answer was lost.
    """

    id: str = Field(default="", pattern="^([0-9a-f]{10})?$")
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

    def rebuild_command(self) -> str:
        """With the current build's own inputs, since a build that leaves one out loses its records."""
        settings, manifest = self.settings, self.build.manifest
        # Without a configuration file, a build reads the decisions in its working directory.
        folder = Path.cwd() if settings.config_path else settings.decisions_path.parent
        words = [_short(self.build.locate(path), folder) for path in manifest.get("input_paths", [])]
        if not manifest.get("builtin", True):
            words.append("--no-builtin")
        for option, path, usual in (
            ("-c", settings.config_path, "vaporbase.toml"),
            ("-w", settings.warehouse, "vaporbase-data"),
        ):
            if path and _short(path, folder) != usual:
                words += [option, _short(path, folder)]
        command = shlex.join(["vaporbase", "build", *words])
        return command if folder == Path.cwd() else f"cd {shlex.quote(str(folder))} && {command}"

    def save(self, submissions: Sequence[Submission]) -> list[Decision | InputError]:
        """For each submission in order, its saved decision or why it was refused."""
        known = {entry.decision.id: entry.decision for entry in self.ledger.entries}
        results: list[Decision | InputError] = []
        for submission in submissions:
            try:
                decision = known.get(submission.id) or self._identified(submission, known)
                known[decision.id] = decision
                results.append(decision)
            except InputError as error:
                results.append(error)
        if decisions := [result for result in results if isinstance(result, Decision)]:
            append_decisions(self.settings.decisions_path, decisions)
        return results

    def import_sheet(self, path: Path) -> tuple[int, int]:
        """How many of the spreadsheet's decisions were added, and how many the file already had."""
        decisions = sheet_decisions(self.database, path, self.settings.author)
        added = append_decisions(self.settings.decisions_path, decisions)
        return len(added), len(decisions) - len(added)

    def _identified(self, submission: Submission, known: dict[str, Decision]) -> Decision:
        if submission.action != "undo":
            decision = self.subject(submission)(submission)
        elif submission.undoes in known and not known[submission.undoes].undoes:
            decision = new_decision(submission, set(), undoes=submission.undoes)
        else:
            raise InputError("the decisions file has no such decision")
        return decision.model_copy(update={"id": submission.id or decision.id})

    def subject(self, submission: Submission) -> Callable[[Choice], Decision]:
        """Finds what the submission is about, and gives the decision that any choice on it would be."""
        if submission.build not in (None, self.build.build_id):
            raise InputError("a new build has arrived; look at the refreshed page and decide again")
        if submission.series:
            source, name, phase = submission.series
            if points := series_points(self.database, source, submission.compound, name, phase):
                return partial(decide_series, self.database, points=points)
        anomalies = item_members(
            self.database, self.ledger, submission.cause, submission.state, submission.compound
        )
        records = records_by_id(self.database, [row["record_id"] for row in anomalies] or [submission.record])
        if not records:
            raise InputError("the current build has no such record")
        ordered = sorted(records.values(), key=lambda record: (record["source_id"], record["source_row"]))
        return partial(decide_records, self.database, records=ordered, anomalies=anomalies)


def settings_for(warehouse: Path, config: Config, author: str | None) -> Settings:
    """Without a configuration file, decisions go to where the current build's project has them."""
    build = find_build(warehouse)
    if config.path is None and (recorded := build.manifest.get("config_path")):
        config = load_config(build.locate(recorded))
    path = config.decisions_path
    if config.path is None and (recorded := build.manifest.get("decisions_path")) and Path(recorded) != path:
        # By its folder, as the file may not exist yet: a copied project must not write to the original.
        path = build.locate(str(Path(recorded).parent)) / Path(recorded).name
    return Settings(warehouse, path.absolute(), author or _login_name(), config.path)


def _short(path: Path, folder: Path) -> str:
    path = path.absolute()
    return str(path.relative_to(folder) if path.is_relative_to(folder) else path)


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
