"""Reads the decisions that a steward filled into a copy of a build's anomalies.xlsx."""

import hashlib
from pathlib import Path

from duckdb import DuckDBPyConnection
from python_calamine import CalamineError, CalamineWorkbook

from schemas.decisions import TEXT_FIELDS, VALUE_FIELDS, Decision
from schemas.errors import InputError
from warehouse.query.lookup import Row
from warehouse.report.spreadsheet import CHOICES, SHEET
from warehouse.review.deciding import Choice, decide_records, decide_vanished
from warehouse.review.queue import records_by_id

_NUMERIC_FIELDS = {name for names in VALUE_FIELDS.values() for name in names} - set(TEXT_FIELDS)
_NEEDED = ("decision", "record_id", "rule", "severity")
_FILLED = ("decision", "new_field", "new_value", "author", "reason")


def sheet_decisions(database: DuckDBPyConnection, path: Path, author: str) -> list[Decision]:
    """One decision per filled row. Its id comes from the row, so that a second import adds nothing."""
    rows = {line: row for line, row in _read(path).items() if any(row[name] for name in _FILLED[:3])}
    records = records_by_id(database, [row["record_id"] for row in rows.values()])
    decisions = []
    for line, row in rows.items():
        try:
            decision = _decision(database, row, records.get(row["record_id"]), author)
        except InputError as error:
            raise InputError(f"{error}; nothing was imported", path, line) from None
        content = "\x1f".join(row[name] for name in ("record_id", "rule", *_FILLED))
        decisions.append(
            decision.model_copy(update={"id": hashlib.sha256(content.encode()).hexdigest()[:10]})
        )
    return decisions


def _decision(database: DuckDBPyConnection, row: Row, record: Row | None, author: str) -> Decision:
    action = row["decision"].lower()
    if action not in CHOICES:
        raise InputError(f"the decision is '{row['decision']}'; choose from {', '.join(CHOICES)}")
    if row["new_value"] and action not in ("correct", "reassign"):
        raise InputError(f"'{action}' takes no new_value; choose correct or reassign")
    suggested = row["suggested_field"] if row["suggested_field"] in _NUMERIC_FIELDS else ""
    choice = Choice(
        action=action,
        author=row["author"] or author,
        reason=row["reason"],
        field=row["new_field"] or suggested,
        value=row["new_value"],
    )
    anomaly = row | {"suggested_value": row["suggested_value"] or None}
    if record is None:
        return decide_vanished(database, choice, anomaly)
    return decide_records(database, choice, [record], [anomaly])


def _read(path: Path) -> dict[int, Row]:
    """The sheet's rows as text, by row number."""
    try:
        with CalamineWorkbook.from_path(path) as workbook:
            name = SHEET if SHEET in workbook.sheet_names else workbook.sheet_names[0]
            cells = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except (OSError, CalamineError) as error:
        raise InputError(f"cannot be read as a spreadsheet: {error}", path) from None
    headings = [str(cell).strip() for cell in cells[0]] if cells else []
    if absent := [name for name in _NEEDED if name not in headings]:
        raise InputError(f"has no column '{absent[0]}'; fill in a copy of a build's anomalies.xlsx", path, 1)
    blank = dict.fromkeys(
        (*_FILLED, "suggested_field", "suggested_value", "message", "compound", "source_id"), ""
    )
    return {
        line: blank | {name: str(cell).strip() for name, cell in zip(headings, row, strict=True)}
        for line, row in enumerate(cells[1:], 2)
    }
