"""A compound's recommended values as the next build would give them after each choice.

The decisions are applied, and the compound is estimated, by the build's own code. The prior and the sources'
weights do not depend on decisions, so the build's own serve.
"""

import json
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
from duckdb import DuckDBPyConnection

from schemas.decisions import Decision, reassignment_targets
from schemas.errors import InputError
from schemas.records import Records
from schemas.tables import published_tables
from transforms.consensus.provenance.critical import source_standing
from transforms.recommend.stage import Tables
from transforms.recommend.trials import copies, largest_moves, traced_trials, try_out
from transforms.screening.decision_targets import with_current_ids
from transforms.screening.decisions import apply_decisions
from warehouse.query.lookup import select
from warehouse.review.ledger import Ledger
from warehouse.store.builds import Build
from warehouse.store.connection import BuildTables

NOW, STRUCTURE = "now", "structure"
_OF_COMPOUNDS = "compound_id IN (SELECT unnest($ids::VARCHAR[]))"


@dataclass(frozen=True)
class Outcomes:
    """A trial has the `compound_id` of its rows in `tables`, its `choice` and its compound's `original_id`.

    Beside these stands its largest move from the compound's trial NOW, which has only the saved decisions.
    """

    trials: pd.DataFrame
    tables: Tables


@dataclass(frozen=True)
class _Shared:
    """What a build's estimates of all compounds share."""

    version: tuple[object, ...]
    standing: pd.DataFrame
    weights: tuple[pd.DataFrame, pd.DataFrame, dict[str, float]]


class Previewer:
    """Works out one preview at a time, so that saving never has to compete with many."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._shared: _Shared | None = None

    def outcomes(
        self,
        build: Build,
        database: DuckDBPyConnection,
        ledger: Ledger,
        compound_ids: Sequence[str],
        choices: Mapping[str, Decision],
    ) -> Outcomes:
        if "structure_priors" not in build.manifest["tables"]:
            raise InputError(
                "this build is from an earlier release; `vaporbase build` makes one with previews"
            )
        with self._lock:
            version = build.folder, build.manifest["created_at"]
            if self._shared is None or self._shared.version != version:
                self._shared = _read_shared(version, BuildTables(build), database)
            return _outcomes(self._shared, database, ledger, compound_ids, choices)


def _read_shared(version: tuple[object, ...], tables: BuildTables, database: DuckDBPyConnection) -> _Shared:
    critical = Records(
        correlations=_frame(database, "vapor_pressure_correlations", "tc_k IS NOT NULL"),
        constants=_frame(database, "constants", "property IN ('tc', 'pc', 'vc')"),
    )
    weighted = tables["sources"].query("priority != 1")
    priorities = dict(zip(weighted["source_id"], weighted["priority"], strict=True))
    weights = tables["prior_correlations"], tables["source_errors"], priorities
    return _Shared(version, source_standing(critical), weights)


def _outcomes(
    shared: _Shared,
    database: DuckDBPyConnection,
    ledger: Ledger,
    compound_ids: Sequence[str],
    choices: Mapping[str, Decision],
) -> Outcomes:
    ids = list(compound_ids)
    saved, decided_ids = _saved_decisions(database, ledger, ids)
    records, anomalies = _before_decisions(database, ids, decided_ids)
    named = {*ids, *reassignment_targets(saved), *records.stacked("compound_id")["compound_id"]}
    compounds = _frame(database, "compounds", ids=sorted(named))
    # A build adds the compounds that records are moved to.
    known = compounds.set_index("compound_id").reindex(
        sorted({*named, *reassignment_targets(list(choices.values()))})
    )
    parts = []
    for choice, further in {NOW: [], **{name: [made] for name, made in choices.items()}}.items():
        decided, _, _ = apply_decisions(records, anomalies, known.reset_index(), [*saved, *further])
        parts.append(_renamed(decided.of(ids), choice).frames().values())
    trials = pd.MultiIndex.from_product([ids, [NOW, *choices, STRUCTURE]], names=["original_id", "choice"])
    trials = trials.to_frame(index=False)
    trials["compound_id"] = trials["choice"] + " " + trials["original_id"]
    tables = try_out(
        traced_trials(Records(*map(_stacked, zip(*parts, strict=True))), shared.standing),
        copies(compounds, trials),
        copies(_frame(database, "structure_priors", ids=ids), trials),
        *shared.weights,
    )
    moves = largest_moves(tables, tables, trials.assign(original_id=f"{NOW} " + trials["original_id"]))
    return Outcomes(trials.merge(moves, on="compound_id"), tables)


def _renamed(records: Records, choice: str) -> Records:
    return records.map(lambda frame: frame.assign(compound_id=f"{choice} " + frame["compound_id"]))


def _stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, ignore_index=True)


def _saved_decisions(
    database: DuckDBPyConnection, ledger: Ledger, ids: list[str]
) -> tuple[list[Decision], list[str]]:
    """The standing decisions that bear on these compounds, and the records that any decision may move."""
    moving = {
        record_id
        for entry in ledger.entries
        if any({"compound_id", "reported_cas"} & set(target.set) for target in entry.decision.targets())
        for record_id in entry.record_ids
    }
    moved = select(
        database, "SELECT record_id FROM decisions WHERE change IS NOT NULL AND " + _OF_COMPOUNDS, ids=ids
    )
    moving |= {row["record_id"] for row in moved if row["record_id"]}
    own = select(database, f"SELECT record_id FROM records WHERE {_OF_COMPOUNDS}", ids=ids)
    concerned = moving | {row["record_id"] for row in own}
    decisions = [
        entry.decision.model_copy(update={"record": [t for t in entry.decision.record if t.id in concerned]})
        for entry in ledger.entries
        if not entry.undo and concerned.intersection(entry.record_ids)
    ]
    if decisions:
        former = select(
            database, "SELECT synonym, compound_id FROM compound_synonyms WHERE kind = 'former_id'"
        )
        decisions = with_current_ids(decisions, {row["synonym"]: row["compound_id"] for row in former})
    return decisions, sorted(moving)


def _before_decisions(
    database: DuckDBPyConnection, ids: list[str], record_ids: list[str]
) -> tuple[Records, pd.DataFrame]:
    """These compounds' records and these others, with their anomalies, as the screening left them."""
    wanted = f"{_OF_COMPOUNDS} OR record_id IN (SELECT unnest($records::VARCHAR[]))"
    anomalies = _frame(database, "anomalies", wanted, ids=ids, records=record_ids).assign(state="open")
    errors = anomalies["record_id"][anomalies["severity"] == "error"]
    decided = [row["record_id"] for row in select(database, "FROM decisions WHERE state = 'applied'")]
    frames = []
    for table in Records().tables():
        frame = _frame(database, table, wanted, ids=ids, records=record_ids)
        for index, text in frame["original_values"].dropna().items():
            for name, value in json.loads(text).items():
                frame.loc[index, name] = value
        screened = frame["record_id"].isin(errors).map({True: "rejected", False: "accepted"})
        frame["status"] = frame["status"].mask(frame["record_id"].isin(decided), screened)
        frames.append(frame)
    return Records(*frames), anomalies


def _frame(
    database: DuckDBPyConnection, table: str, condition: str = _OF_COMPOUNDS, **parameters: list[str]
) -> pd.DataFrame:
    rows = database.sql(f"FROM {table} WHERE {condition}", params=parameters).to_arrow_table()
    return published_tables()[table].conform(rows.to_pandas())
