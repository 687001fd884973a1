"""xlsx, xls and ods workbooks."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from schemas.config import Limits, SourceSettings
from schemas.errors import InputError
from transforms.ingest.formats.sheet import Row, Sheet, check_columns, check_rows, sheet_of
from transforms.ingest.formats.workbooks.marks import Marks, read_marks
from transforms.ingest.limits import check_expansion

# The reader fills a rectangle up to the farthest cell, at 32 bytes a cell.
_MOST_CELLS = 100_000_000
_DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>]*[^/]>')


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return True
    return content.startswith(b"PK") and (
        b"xl/workbook." in content or b"opendocument.spreadsheet" in content[:200]
    )


def read_workbook(content: bytes, settings: SourceSettings, limits: Limits) -> list[Sheet]:
    from lxml.etree import XMLSyntaxError
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if content.startswith(b"PK"):
            _check_size(content, limits)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        listed = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in listed]
        if absent := [name for name in settings.sheets if name not in names]:
            raise InputError(f"there is no sheet '{absent[0]}'; the sheets are {', '.join(names)}")
        visible = [sheet.name for sheet in listed if sheet.visible == SheetVisibleEnum.Visible]
        marks = read_marks(content)
        sheets = [
            replace(
                sheet_of(_rows(book.get_sheet_by_name(name), marks[name], limits), limits),
                name=name,
                typed=True,
            )
            for name in settings.sheets or visible
        ]
    except (CalamineError, XMLSyntaxError, KeyError, ValueError, *_DAMAGED_ZIP) as error:
        raise InputError(f"the workbook is damaged or has a password: {error}") from None
    hidden = [name for name in names if name not in visible and not settings.sheets]
    notices = tuple(
        f"the hidden sheet '{name}' was not read; list it in `sheets` to read it" for name in hidden
    )
    return [replace(sheet, notices=notices) for sheet in sheets[:1]] + sheets[1:]


def _check_size(content: bytes, limits: Limits) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_expansion(sum(member.file_size for member in archive.infolist()), len(content), limits)
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                rows, letters = 0, b""
                for cell in _FILLED_CELL.finditer(archive.read(name)):
                    rows, letters = int(cell[2]), max(letters, cell[1].rjust(3, b"@"))
                columns = sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters[::-1]))
                if rows * columns > _MOST_CELLS:
                    raise InputError(
                        f"a sheet spans {rows:,} rows and {columns:,} columns; delete its stray cells"
                    )


def _rows(sheet: Any, marks: Marks, limits: Limits) -> Iterator[Row]:
    check_rows(sheet.height, limits)
    rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
    for top, left in marks.percents:
        if top < len(rows) and left < len(rows[top]) and type(rows[top][left]) in (int, float):
            rows[top][left] = f"{100 * rows[top][left]:.15g} %"
    for (top, left), text in marks.faults.items():
        check_rows(top, limits)
        check_columns(left)
        rows += [[] for _ in range(top + 1 - len(rows))]
        rows[top] += [""] * (left + 1 - len(rows[top]))
        rows[top][left] = text
    # A cell merged downwards says the same of each of its rows, unless it is a value.
    for (top, left), (bottom, _) in marks.merges or sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]) and isinstance(rows[top][left], str):
            for row in rows[top + 1 : bottom + 1]:
                row[left : left + 1] = [rows[top][left]] * (left < len(row))
    for number, row in enumerate(rows, start=1):
        cells = [cell_text(value) for value in row]
        yield number, "\t".join(cells).rstrip("\t"), cells


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)
