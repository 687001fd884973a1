"""Applies the stewards' decisions on top of the screening, and accounts for every one of them."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import pandas as pd

from schemas.decisions import (
    IDENTITY_FIELDS,
    VALUE_FIELDS,
    Change,
    DatasetTarget,
    Decision,
    Target,
    undone_by,
)
from schemas.records import RECORD_MODELS, Records
from schemas.tables.decisions import Decisions
from schemas.tables.records import MAX_PRESSURE_PA
from schemas.vocabulary import EQUATIONS
from transforms.common.equations import ln_pressure
from transforms.common.validation import failure_reasons
from transforms.screening.decision_targets import Reported, Row, StaleError

_LEAST_PRESSURE_PA = 1e-40


@dataclass(eq=False)
class _Outcome:
    """What one decision comes to for one record; a target that is not found has no `record`."""

    position: int
    decision: Decision
    target: Target
    record: Row = field(default_factory=dict)
    values: Row = field(default_factory=dict)
    state: str = "applied"
    note: str | None = None

    def set_aside(self, state: str, note: str) -> None:
        self.state, self.note = state, note


def apply_decisions(
    records: Records, anomalies: pd.DataFrame, compounds: pd.DataFrame, decisions: Sequence[Decision]
) -> tuple[Records, pd.DataFrame, pd.DataFrame]:
    """The records and anomalies after the decisions, and the `decisions` table.

    Changes are relative to the reported values, so that a decision made twice does no more than once.
    The last decision on a record says whether it is used, and the last change to a column holds.
    """
    if not decisions:
        return records, anomalies, Decisions.blank()
    outcomes = _match(Reported(records, decisions), compounds, decisions)
    while _refuse_impossible(histories := _histories(outcomes)):
        pass
    anomalies = _close(anomalies, histories)
    still_wrong = set(anomalies.query("state == 'open' and severity == 'error'")["record_id"])
    edits = {key: _edit(history, key in still_wrong) for key, history in histories.items()}
    for history in histories.values():
        _mark_superseded(history)
    table = Decisions.conform(pd.DataFrame([_table_row(outcome) for outcome in outcomes]))
    moves = {
        key: {"compound_id": edit["compound_id"]} for key, edit in edits.items() if "compound_id" in edit
    }
    return records.map(lambda frame: _edited(frame, edits)), _edited(anomalies, moves), table


def changed_values(record: Row, change: Change) -> Row:
    """The new value of each column that `change` touches."""
    values: Row = dict(change.set)
    for name in {*change.scale, *change.shift}:
        exact = record[name] * change.scale.get(name, 1.0) + change.shift.get(name, 0.0)
        values[name] = float(f"{exact:.14g}")
    return values


def vouches(decision: Decision, fields: Iterable[str]) -> bool:
    """Whether it puts a record's values to use, which they must then be fit for."""
    return decision.action != "reject" and (decision.rule is None or bool(set(fields) - set(IDENTITY_FIELDS)))


def impossibilities(changed: Sequence[Row]) -> dict[int, str]:
    """Why each impossible record is so, by position. A record has its `kind` beside its columns."""
    found = {}
    for kind, model in RECORD_MODELS.items():
        rows = {index: row for index, row in enumerate(changed) if row["kind"] == kind}
        if rows:
            frame = model.conform(pd.DataFrame(list(rows.values()))).set_axis(list(rows))
            if kind == "correlations":
                found.update(_impossible_equations(frame))
            found.update(failure_reasons(kind, frame).to_dict())
    for index, row in enumerate(changed):
        if row["kind"] == "constants" and row["property"] != "omega" and row["value"] <= 0:
            found[index] = f"{row['property']} {row['value']:.6g} is not above zero"
    return found


def _impossible_equations(equations: pd.DataFrame) -> dict[int, str]:
    known = equations[equations["equation"].isin(list(EQUATIONS))]
    middle = known[["t_min_k", "t_max_k"]].mean(axis="columns")
    ln_p = pd.Series(ln_pressure(known, middle), known.index)
    absurd = middle.notna() & ~ln_p.between(math.log(_LEAST_PRESSURE_PA), math.log(MAX_PRESSURE_PA))
    return {
        **{index: f"it gives no possible pressure at {t:.5g} K" for index, t in middle[absurd].items()},
        **dict.fromkeys(known.index[known["t_min_k"] > known["t_max_k"]], "t_min_k is above t_max_k"),
    }


def _match(reported: Reported, compounds: pd.DataFrame, decisions: Sequence[Decision]) -> list[_Outcome]:
    undone = undone_by(decisions)
    known = set(compounds["compound_id"])
    by_cas = dict(zip(compounds["cas"], compounds["compound_id"], strict=True))
    outcomes = []
    for position, decision in enumerate(decisions, 1):
        for target in decision.targets():
            try:
                found = [_Outcome(position, decision, target, row) for row in reported.find(target)]
            except StaleError as error:
                found = [_Outcome(position, decision, target, state="stale", note=str(error))]
            for outcome in found:
                if undo := undone.get(decision.id):
                    outcome.set_aside("undone", f"Undone by {undo.author}: {undo.reason}")
                elif outcome.record:
                    _work_out_values(outcome, known, by_cas)
            reported.follow([(outcome.record, outcome.values) for outcome in found if outcome.values])
            outcomes += found
    return outcomes


def _work_out_values(outcome: _Outcome, known: set[str], by_cas: dict[str, str]) -> None:
    kind = outcome.record["kind"]
    for name in outcome.target.changed_fields():
        if name not in (*IDENTITY_FIELDS, *VALUE_FIELDS[kind]):
            return outcome.set_aside("invalid", f"The record is one of the {kind}, which have no '{name}'.")
    values = changed_values(outcome.record, outcome.target)
    if "compound_id" in values and values["compound_id"] not in known:
        return outcome.set_aside("stale", f"There is no compound '{values['compound_id']}' in this build.")
    if values.get("reported_cas") in by_cas:
        values.setdefault("compound_id", by_cas[values["reported_cas"]])
    outcome.values = values


def _histories(outcomes: list[_Outcome]) -> dict[str, list[_Outcome]]:
    histories: dict[str, list[_Outcome]] = {}
    for outcome in outcomes:
        if outcome.state == "applied":
            histories.setdefault(outcome.record["record_id"], []).append(outcome)
    return histories


def _refuse_impossible(histories: dict[str, list[_Outcome]]) -> bool:
    """Sets aside the last decision that vouches for each impossible record; False if there was none.

    What fails for one point of a series is refused for the whole series.
    """
    suspects, results = [], []
    for history in histories.values():
        if vouching := [outcome for outcome in history if vouches(outcome.decision, outcome.values)]:
            suspects.append(vouching[-1])
            results.append(history[0].record | _merged_values(history))
    by_target = {
        id(suspects[index].target): reason for index, reason in sorted(impossibilities(results).items())
    }
    for outcome in chain.from_iterable(histories.values()):
        if reason := by_target.get(id(outcome.target)):
            outcome.set_aside("invalid", f"The record could not be used: {reason}.")
    return bool(by_target)


def _merged_values(history: list[_Outcome]) -> Row:
    return {name: value for outcome in history for name, value in outcome.values.items()}


def _close(anomalies: pd.DataFrame, histories: dict[str, list[_Outcome]]) -> pd.DataFrame:
    answered = {(key, outcome.decision.rule) for key, history in histories.items() for outcome in history}
    pairs = zip(anomalies["record_id"].tolist(), anomalies["rule"].tolist(), strict=True)
    closed = [pair in answered or (pair[0], None) in answered for pair in pairs]
    return anomalies.assign(state=anomalies["state"].mask(pd.Series(closed, anomalies.index, bool), "closed"))


def _edit(history: list[_Outcome], has_open_error: bool) -> Row:
    reported = history[0].record
    values = {name: value for name, value in _merged_values(history).items() if value != reported[name]}
    # A narrow answer to one rule does not take back a rejection of the whole record.
    verdicts = [o.decision for o in history if o.decision.rule is None or o.decision.action == "reject"]
    rejected = has_open_error or (bool(verdicts) and verdicts[-1].action == "reject")
    edit = values | {"status": "rejected" if rejected else "accepted"}
    if values:
        original = {name: None if pd.isna(reported[name]) else reported[name] for name in values}
        edit["original_values"] = json.dumps(original, sort_keys=True, ensure_ascii=False)
    return edit


def _mark_superseded(history: list[_Outcome]) -> None:
    for index, outcome in enumerate(history):
        later = [
            other for other in history[index + 1 :] if other.decision.rule in (None, outcome.decision.rule)
        ]
        if later and set(outcome.values) <= {name for other in later for name in other.values}:
            outcome.set_aside("superseded", f"Superseded by decision {later[-1].decision.id}.")


def _edited(frame: pd.DataFrame, edits: dict[str, Row]) -> pd.DataFrame:
    ids = frame["record_id"][frame["record_id"].isin(edits)]
    if ids.empty:
        return frame
    frame = frame.copy()
    for name, values in pd.DataFrame([edits[key] for key in ids], index=ids.index).items():
        given = values.dropna()
        frame.loc[given.index, name] = given.astype(frame[name].dtype)
    return frame


def _table_row(outcome: _Outcome) -> dict[str, Any]:
    decision, target, record = outcome.decision, outcome.target, outcome.record
    return {
        "decision_id": decision.id,
        "position": outcome.position,
        "action": decision.action,
        "state": outcome.state,
        "note": outcome.note,
        "record_id": record.get("record_id") if isinstance(target, DatasetTarget) else target.id,
        "compound_id": record.get("compound_id", target.compound_id),
        "source_id": record.get("source_id", target.source),
        "dataset": target.name if isinstance(target, DatasetTarget) else None,
        "rule": decision.rule,
        "expected": target.expected_text(),
        "change": target.change_text(),
        "author": decision.author,
        "decided_at": decision.time.isoformat(),
        "reason": decision.reason,
    }
