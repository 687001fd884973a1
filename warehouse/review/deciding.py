"""Turns what a steward chose, in the app or the spreadsheet, into an entry for the decisions file."""

import json
import secrets
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, Literal

from duckdb import DuckDBPyConnection
from pydantic import BaseModel, ValidationError

from schemas.decisions import (
    EXPECTED_FIELDS,
    IDENTITY_FIELDS,
    TEXT_FIELDS,
    VALUE_FIELDS,
    Change,
    Decision,
    series_fingerprint,
)
from schemas.errors import InputError
from transforms.screening.decisions import changed_values, impossibilities, vouches
from transforms.screening.suggestions import answers_one_rule, suggested_change, typed_number
from warehouse.query.lookup import Row, find_compound, require_compound, select
from warehouse.store.decisions import explain

_MAIN_FIELDS = {"points": "pressure_pa", "constants": "value"}


class Choice(BaseModel):
    """`accept` takes each anomaly's suggestion. `value` is a correction's number, or the new compound."""

    action: Literal["accept", "keep", "reject", "correct", "reassign", "undo"]
    author: str = ""
    reason: str = ""
    field: str = ""
    operation: Literal["set", "scale", "shift"] = "set"
    value: str = ""


def decide_records(
    database: DuckDBPyConnection, choice: Choice, records: Sequence[Row], anomalies: Sequence[Row] = ()
) -> Decision:
    """A decision on `records`, in answer to `anomalies` of one rule if there are any."""
    if choice.action == "accept":
        changes = {
            row["record_id"]: suggested_change(row) for row in anomalies if row["suggested_value"] is not None
        }
        if not changes:
            raise InputError("there is no suggestion to accept")
        records = [record for record in records if record["record_id"] in changes]
        choice = _with_reason(choice, anomalies[0])
    else:
        change = _chosen(database, choice, records[0]["kind"])
        changes = {record["record_id"]: change for record in records}
    pairs = [(as_reported(record), changes[record["record_id"]]) for record in records]
    targets = [
        {
            "id": record["record_id"],
            "source": record["source_id"],
            "compound": record["name"],
            "compound_id": record["compound_id"],
            "expected": {name: _rounded(record[name]) for name in EXPECTED_FIELDS[record["kind"]]},
            **change.model_dump(),
        }
        for record, change in pairs
    ]
    fields = {name for change in changes.values() for name in change.changed_fields()}
    is_narrow = anomalies and choice.action != "reject" and answers_one_rule(anomalies[0], fields)
    decision = new_decision(choice, fields, record=targets, rule=anomalies[0]["rule"] if is_narrow else None)
    _check_possible(decision, [(record, changes[record["record_id"]]) for record in records])
    return decision


def decide_series(database: DuckDBPyConnection, choice: Choice, points: Sequence[Row]) -> Decision:
    first, change = points[0], _chosen(database, choice, "points")
    compound = select(database, "SELECT name FROM compounds WHERE compound_id = $id", id=first["compound_id"])
    series = {
        "name": first["dataset"],
        "source": first["source_id"],
        "compound": compound[0]["name"],
        "compound_id": first["compound_id"],
        "phase": first["phase"],
        "points": len(points),
        "fingerprint": series_fingerprint(point["record_id"] for point in points),
    }
    decision = new_decision(choice, set(change.changed_fields()), dataset=series | change.model_dump())
    _check_possible(decision, [(point, change) for point in points])
    return decision


def decide_vanished(database: DuckDBPyConnection, choice: Choice, row: Row) -> Decision:
    """A decision on a spreadsheet row whose record is not in this build. The next reports it as stale."""
    if choice.action == "accept" and row["suggested_value"] is not None:
        choice, change = _with_reason(choice, row), suggested_change(row)
    else:
        change = _chosen(
            database, choice, "points" if row.get("property") == "vapor_pressure" else "constants"
        )
    target = {"id": row["record_id"], "source": row["source_id"], "compound": row["compound"]}
    return new_decision(choice, set(change.changed_fields()), record=[target | change.model_dump()])


def new_decision(choice: Choice, fields: set[str], **subject: Any) -> Decision:
    action: str = choice.action
    if fields or action == "accept":
        action = "reassign" if fields == {"compound_id"} else "correct"
    signed = {
        "author": choice.author,
        "time": datetime.now(UTC).replace(microsecond=0),
        "reason": choice.reason,
    }
    try:
        return Decision.model_validate({"id": secrets.token_hex(5), "action": action, **signed, **subject})
    except ValidationError as error:
        raise InputError(explain(error)) from None


def as_reported(record: Row) -> Row:
    """The record as it was before any correction."""
    return record | json.loads(record["original_values"] or "{}")


def correctable_values(record: Row) -> Row:
    reported = as_reported(record)
    return {name: _rounded(reported[name]) for name in VALUE_FIELDS[record["kind"]]}


def _with_reason(choice: Choice, anomaly: Row) -> Choice:
    reason = choice.reason.strip() or f"Accepted the suggestion. {anomaly['message']}"
    return choice.model_copy(update={"reason": reason})


def _chosen(database: DuckDBPyConnection, choice: Choice, kind: str) -> Change:
    if choice.action not in ("correct", "reassign"):
        return Change()
    name, text = choice.field or _MAIN_FIELDS.get(kind), choice.value.strip()
    if not text:
        raise InputError("the new value is missing")
    if choice.action == "reassign" or name == "compound_id":
        return Change(set={"compound_id": _compound_id(database, text)})
    if name is None:
        raise InputError("say which coefficient to correct")
    if name in TEXT_FIELDS:
        return Change(set={name: text})
    return Change.model_validate({choice.operation: {name: typed_number(text)}})


def _compound_id(database: DuckDBPyConnection, text: str) -> str:
    """A compound of the warehouse, or one with a known structure that the next build will add."""
    if found := find_compound(database, text):
        return found
    from transforms.identity import resolve_text

    resolved = resolve_text([text]).iloc[0]
    return (
        resolved["compound_id"] if isinstance(resolved["inchikey"], str) else require_compound(database, text)
    )


def _rounded(value: Any) -> Any:
    return float(f"{value:.10g}") if isinstance(value, float) else value


def _check_possible(decision: Decision, changes: Sequence[tuple[Row, Change]]) -> None:
    changed = []
    for record, change in changes:
        for name in change.changed_fields():
            if name not in (*IDENTITY_FIELDS, *VALUE_FIELDS[record["kind"]]):
                raise InputError(f"{record['kind']} have no '{name}'")
            if as_reported(record)[name] is None and name not in change.set:
                raise InputError(f"the record has no {name} to multiply or add to")
        if vouches(decision, change.changed_fields()):
            changed.append(record | changed_values(as_reported(record), change))
    if reasons := impossibilities(changed):
        raise InputError(f"the record could not be used: {reasons[min(reasons)]}")
