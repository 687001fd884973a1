"""Visits every table in a file's content."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from schemas.config import Limits
from transforms.ingest.collector import Harvest
from transforms.ingest.faults import NoTableError, reading
from transforms.ingest.formats import read_sheets
from transforms.ingest.tables.header import HeaderFinder
from transforms.ingest.tables.table import MOST_REMARKS, Table, lines_of, tables_in

Result = TypeVar("Result")

_PLAIN_SHEET_NAME = re.compile(
    r"(?i)(?:sheet|table|tabelle|feuil|hoja|foglio|blad|data|points|シート)[ _]*\d*"
)


def each_table(
    content: bytes,
    stem: str,
    place: str,
    finder: HeaderFinder,
    limits: Limits,
    harvest: Harvest,
    read: Callable[[Table, str, Harvest], Result],
) -> list[Result]:
    """`read` gets each table, and the name of its compound in case it names none.

    A workbook's sheets without a table are passed over with a notice, as long as one sheet has a table.
    """
    sheets, member = read_sheets(content, finder.settings, limits, finder.score), harvest.part
    found, refusals = [], []
    for sheet in sheets:
        for notice in sheet.notices:
            harvest.notice(notice)
        with reading(f"{place}, sheet '{sheet.name}'" if len(sheets) > 1 else place):
            try:
                found.append((sheet, tables_in(sheet, finder)))
            except NoTableError as refusal:
                if finder.settings.sheets or len(sheets) == 1:
                    raise
                refusals += [(sheet, refusal)] if (sheet.cells != "").any(axis=None) else []
    if not found:
        raise refusals[0][1] if refusals else NoTableError("the workbook is empty")
    for sheet, _ in refusals:
        harvest.skip("sheets that hold no table")
        harvest.notice(f"the sheet '{sheet.name}' holds no table that can be read, and was left out")
    results = []
    notes = tuple(line for sheet, _ in refusals for line in lines_of(sheet.take(slice(MOST_REMARKS))))
    for sheet, tables in found:
        harvest.part = "/".join(filter(None, (member, sheet.name if len(sheets) > 1 else None))) or None
        is_named = len(found) > 1 and not _PLAIN_SHEET_NAME.fullmatch(sheet.name or "")
        with reading(f"{place}, sheet '{sheet.name}'" if len(sheets) > 1 else place):
            name = sheet.name or stem if is_named else stem
            results += [
                read(replace(table, remarks=table.remarks + notes), name, harvest) for table in tables
            ]
    harvest.part = member
    return results
