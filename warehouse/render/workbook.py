"""Writing rows to xlsx so that text stays text: nothing becomes a formula, a link or a number."""

import json
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

MOST_SHEET_ROWS = 1_048_575
_DEFAULT_WIDTH = 16
_HEADING = {"bold": True, "bottom": 1, "bg_color": "#E8EDF2"}


@contextmanager
def new_workbook(path: Path) -> Iterator[Workbook]:
    workbook = Workbook(path, {"constant_memory": True})
    # A fixed date, so that the same tables give the same file.
    workbook.set_properties({"created": datetime(2000, 1, 1)})
    try:
        with workbook:
            yield workbook
    except FileCreateError as error:
        raise error.args[0] from None


def add_sheet(
    workbook: Workbook,
    name: str,
    columns: Sequence[str],
    rows: Sequence[Sequence[Any]],
    widths: Mapping[str, int] | None = None,
    highlighted: Collection[str] = (),
) -> Worksheet:
    sheet = workbook.add_worksheet(name)
    for index, column in enumerate(columns):
        marked = column in highlighted
        width = max((widths or {}).get(column, _DEFAULT_WIDTH), len(column) + 3)
        sheet.set_column(
            index, index, width, workbook.add_format({"bg_color": "#FFFBE6"}) if marked else None
        )
        sheet.write_string(
            0, index, column, workbook.add_format(_HEADING | ({"bg_color": "#FFE58F"} if marked else {}))
        )
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    for row, values in enumerate(rows, 1):
        for index, value in enumerate(values):
            if isinstance(value, str):
                sheet.write_string(row, index, _plain(value))
            elif isinstance(value, bool):
                sheet.write_boolean(row, index, value)
            elif isinstance(value, list | dict):
                sheet.write_string(row, index, json.dumps(value, ensure_ascii=False))
            elif value is not None and math.isfinite(value):
                sheet.write_number(row, index, value)
    return sheet


def _plain(text: str) -> str:
    # XlsxWriter takes text of this shape for its own markup, and writes it unescaped.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
