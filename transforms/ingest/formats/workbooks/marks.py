"""What a workbook's cells show beyond their values: errors, unsaved formulas, per cents and merges.

calamine gives the first two as empty cells, 2 % as 0.02, and no merges of an ods file.
"""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from transforms.ingest.formats.sheet import MAX_COLUMNS
from transforms.ingest.formats.xml import Element
from transforms.ingest.text.numbers import UNSAVED_FORMULA

Cell = tuple[int, int]
"""Row and column, from 0."""

_BUILT_IN_PERCENT_FORMATS = ("9", "10")
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_ADDRESS = re.compile(r"([A-Z]{1,3})(\d+)")
_ODS = {
    prefix: f"{{urn:oasis:names:tc:opendocument:xmlns:{prefix}:1.0}}" for prefix in ("table", "office")
} | {"calc": "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"}
# An ods file fills a sheet to its edge with one repeated row.
_MOST_REPEATED_CELLS = 100_000


@dataclass
class Marks:
    """`faults` holds the text to stand in a cell that has no value."""

    faults: dict[Cell, str] = field(default_factory=dict)
    percents: set[Cell] = field(default_factory=set)
    merges: list[tuple[Cell, Cell]] = field(default_factory=list)


def read_marks(content: bytes) -> dict[str, Marks]:
    """By the sheet's name. The binary formats xls and xlsb give none."""
    marks: dict[str, Marks] = defaultdict(Marks)
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "content.xml" in archive.namelist():
                _read_ods(archive.read("content.xml"), marks)
            elif "xl/workbook.xml" in archive.namelist():
                _read_xlsx(archive, marks)
    return marks


def _elements(content: bytes, *tags: str) -> Iterator[Element]:
    from lxml import etree

    parser = etree.iterparse(io.BytesIO(content), tag=tags, resolve_entities=False, no_network=True)
    return (element for _, element in parser)


def _read_xlsx(archive: zipfile.ZipFile, marks: dict[str, Marks]) -> None:
    book, names = archive.read("xl/workbook.xml"), archive.namelist()
    links = _elements(archive.read("xl/_rels/workbook.xml.rels"), "{*}Relationship")
    paths = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))) for link in links
    }
    percent_styles = _percent_styles(archive.read("xl/styles.xml")) if "xl/styles.xml" in names else set()
    # Libraries that cannot calculate save 0 for each formula, and ask for a calculation on loading.
    is_uncalculated = b'fullCalcOnLoad="1"' in book
    for sheet in _elements(book, "{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if (path := paths.get(link, "").lstrip("/")) not in names:
            continue
        content = archive.read(path)
        if percent_styles or re.search(rb't="e"|<(?:\w+:)?f[ >/]', content):
            _mark_xlsx_cells(content, percent_styles, is_uncalculated, marks[sheet.get("name")])


def _percent_styles(styles: bytes) -> set[str]:
    formats = set(_BUILT_IN_PERCENT_FORMATS)
    for stated in _elements(styles, "{*}numFmt"):
        if "%" in _LITERAL_IN_FORMAT.sub("", stated.get("formatCode", "")):
            formats.add(stated.get("numFmtId"))
    listed = (style for group in _elements(styles, "{*}cellXfs") for style in group)
    return {str(number) for number, style in enumerate(listed) if style.get("numFmtId") in formats}


def _mark_xlsx_cells(content: bytes, percent_styles: set[str], is_uncalculated: bool, marks: Marks) -> None:
    row_number = -1
    for row in _elements(content, "{*}row"):
        row_number, column = int(row.get("r", row_number + 2)) - 1, -1
        for cell in row:
            address = _ADDRESS.fullmatch(cell.get("r", ""))
            column = _column_number(address[1]) if address else column + 1
            value = cell.findtext("{*}v")
            is_unsaved = (not value and cell.get("t") != "str") or (value == "0" and is_uncalculated)
            if cell.get("t") == "e":
                marks.faults[row_number, column] = value or "#VALUE!"
            elif is_unsaved and cell.find("{*}f") is not None:
                marks.faults[row_number, column] = UNSAVED_FORMULA
            elif cell.get("s") in percent_styles:
                marks.percents.add((row_number, column))
        row.clear()


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("@")) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _read_ods(content: bytes, marks: dict[str, Marks]) -> None:
    table, next_row = _ODS["table"], defaultdict[str, int](int)
    for row in _elements(content, f"{table}table-row"):
        name = next(row.iterancestors(f"{table}table")).get(f"{table}name")
        top, height, left = next_row[name], int(row.get(f"{table}number-rows-repeated", 1)), 0
        for cell in row:
            width = int(cell.get(f"{table}number-columns-repeated", 1))
            if left < MAX_COLUMNS and height * width <= _MOST_REPEATED_CELLS:
                _mark_ods_cell(cell, range(top, top + height), range(left, left + width), marks[name])
            left += width
        next_row[name] += height
        row.clear()


def _mark_ods_cell(cell: Element, rows: range, columns: range, marks: Marks) -> None:
    places = ((row, column) for row in rows for column in columns)
    kind, shown = cell.get(f"{_ODS['office']}value-type"), "".join(cell.itertext()).strip()
    is_formula = cell.get(f"{_ODS['table']}formula") is not None
    if cell.get(f"{_ODS['calc']}value-type") == "error" or (is_formula and shown.startswith(("#", "Err:"))):
        marks.faults.update(dict.fromkeys(places, shown if shown.startswith("#") else "#VALUE!"))
    elif is_formula and kind is None and not len(cell):
        marks.faults.update(dict.fromkeys(places, UNSAVED_FORMULA))
    elif kind == "percentage":
        marks.percents.update(places)
    if (spanned := int(cell.get(f"{_ODS['table']}number-rows-spanned", 1))) > 1:
        marks.merges.append(((rows[0], columns[0]), (rows[0] + spanned - 1, columns[0])))
