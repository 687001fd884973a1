"""The anomalies as a spreadsheet, with columns in which a steward can decide."""

from pathlib import Path
from typing import Any

import pandas as pd

from warehouse.render.workbook import add_sheet, new_workbook

SHEET = "anomalies"
MOST_ROWS = 50_000
CHOICES = ("accept", "keep", "reject", "correct", "reassign")

# Filled-in sheets are read back by these headings, so they must not change.
_FINDING = {
    "compound": 28,
    "cas": 12,
    "source_id": 16,
    "source_row": 8,
    "severity": 9,
    "rule": 24,
    "state": 8,
    "new": 7,
    "impact_pct": 10,
    "message": 70,
    "property": 14,
    "temperature_k": 12,
    "value": 12,
    "suggested_field": 14,
    "suggested_value": 14,
}
_TO_FILL = {"decision": 11, "new_field": 14, "new_value": 14, "author": 14, "reason": 36}
_KEYS = {"source_part": 18, "record_id": 19}
_HOW_TO = {
    "decision": "accept (the suggestion), keep, reject, correct or reassign. Empty decides nothing.",
    "new_field": "For correct: the column to change, such as value, pressure_pa, temperature_k, phase or c. "
    "Empty means the suggested field, or else the value.",
    "new_value": "For correct: the value in K, Pa or m3/mol. For reassign: a name or CAS number.",
    "author": "Your name. Empty means the name given with --author.",
    "reason": "Why. Required.",
    "then": "Save a copy, run `vaporbase review --import COPY.xlsx`, and rebuild.",
}


def write_spreadsheet(path: Path, anomalies: pd.DataFrame, quarantine: pd.DataFrame) -> None:
    widths = _FINDING | _TO_FILL | _KEYS
    rows = anomalies.head(MOST_ROWS).rename(columns={"name": "compound"}).reindex(columns=list(widths))
    with new_workbook(path) as workbook:
        sheet = add_sheet(workbook, SHEET, *_cells(rows), widths, highlighted=_TO_FILL)
        column = list(widths).index("decision")
        sheet.data_validation(
            1, column, max(len(rows), 1), column, {"validate": "list", "source": [*CHOICES]}
        )
        add_sheet(workbook, "quarantine", *_cells(quarantine.head(MOST_ROWS)), {"raw": 70, "reason": 60})
        add_sheet(
            workbook, "how to decide", ["column", "what to enter"], [*_HOW_TO.items()], {"what to enter": 130}
        )


def _cells(frame: pd.DataFrame) -> tuple[list[str], list[tuple[Any, ...]]]:
    return list(frame.columns), list(zip(*(frame[name].tolist() for name in frame.columns), strict=True))
