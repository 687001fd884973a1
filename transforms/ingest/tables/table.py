"""Cuts a sheet into tables: each a header, the data rows under it, and the notes around it."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from schemas.config import SourceSettings
from schemas.config.sources import IDENTIFIER_ROLES
from transforms.ingest.faults import LineError, setting
from transforms.ingest.formats.sheet import Sheet
from transforms.ingest.tables.header import SEARCHED_ROWS, Header, HeaderFinder
from transforms.ingest.text.headings import Heading, parse_heading
from transforms.ingest.text.numbers import SPREADSHEET_ERROR, cell_fault
from transforms.ingest.text.units import QUANTITY_OF, is_unit

_NUMERIC_ROLES = {*QUANTITY_OF, "omega", "value", "uncertainty", "molar_mass", *"abcdefgn"}
_STARTS_AS_NUMBER = r"^[-−–+<>≤≥~≈.,('=\x22 ]{0,3}[\d０-９]"
_NOTE = (
    r"(?i)^(?:[#*†‡%ᵃᵇᶜᵈ¹²³]|//|```|(?:foot)?notes?\b|sources?\s*:|remarks?\b|\(?[a-z]\)\s|\[\w\]\s"
    r"|[=_-]{3,}|:?--+:?$)"
)
_COMMENT = r"(?i)^(?:#|(?:(?:foot)?notes?|sources?|remarks?)\s*:)"
_WORDS = r"[A-Za-z]{3}.*[A-Za-z]{3}|^\S{0,12}-[A-Za-z]{4}"
_SENTENCE = r"^(?:\S+ ){3}|^\S+ .*\.$"
_LAST_ROWS = 5
MOST_REMARKS = 200
_SUMMARY = r"(?i)^(?:(?:grand |sub)?totals?|sum|mean|average|count):?$"


@dataclass(frozen=True)
class Column:
    position: int
    heading: Heading


@dataclass(frozen=True)
class Table:
    """`body` holds the data rows. Its `rows` have `block` too: the last line of text alone above each."""

    header: Header
    line: int
    width: int
    body: Sheet
    titles: tuple[str, ...]
    notes: int
    settings: SourceSettings
    purpose: str
    # One of several tables in its sheet, each under its own title.
    is_stacked: bool = False
    # Footnotes, and the text of sheets that hold no table.
    remarks: tuple[str, ...] = ()

    @cached_property
    def columns(self) -> list[Column]:
        return [Column(position, heading) for position, heading in enumerate(self.header.headings)]

    @cached_property
    def numeric_columns(self) -> list[Column]:
        return [c for c in self.columns if c.heading.role in _NUMERIC_ROLES or c.heading.at]

    def cells(self, column: Column) -> pd.Series:
        return self.body.cells[column.position]

    def having(self, role: str, of: str | None = None) -> list[Column]:
        return [c for c in self.columns if c.heading.role == role and c.heading.of == of and not c.heading.at]

    def column(self, role: str, of: str | None = None) -> Column | None:
        """The one column to read for a role. Of several, it is the measured one with a known unit."""
        found = sorted(self.having(role, of), key=_demerit)
        rivals = [c for c in found if _demerit(c) == _demerit(found[0])]
        for rival in rivals[1:] if role in _NUMERIC_ROLES else ():
            first = rivals[0].heading
            if first.unit == rival.heading.unit and not self.cells(rival).equals(self.cells(rivals[0])):
                choice = setting(f'columns = {{ {role} = "{first.text}" }}')
                remedy = "rename one of them" if first.text == rival.heading.text else choice
                raise self.error(
                    f"both '{first.text}' and '{rival.heading.text}' could be the {role}; {remedy}"
                )
        return found[0] if found else None

    def error(self, cause: str) -> LineError:
        return LineError(cause, self.line)

    @cached_property
    def faults(self) -> pd.Series:
        """For each row, why none of its cells can be used; empty if they can."""
        cells, widths = self.body.cells, self.body.rows["width"]
        width = max(c.position for c in self.columns if c.heading.text or c.heading.role) + 1
        stated = self.width
        spills = (cells.iloc[:, max(width, stated) :] != "").any(axis="columns")
        usual = widths.mode().iloc[0] if len(widths) else stated
        # A surplus cell that is empty may be a last cell that was pushed along.
        ends_empty = (cells.iloc[:, width - 1] == "")[widths <= stated].any()
        misfit = spills | ((widths > stated) & (usual <= stated) & ends_empty)
        if self.body.loose:
            misfit |= widths != stated
        reason = (
            f"the row does not have the header's {stated} cells; a cell that holds the delimiter needs quotes"
        )
        faults = pd.Series("", index=cells.index, dtype="str")
        for column in self.having("name") if self.body.typed else ():
            for row in cells.index[_matching(self.cells(column), SPREADSHEET_ERROR)]:
                if fault := cell_fault(cells.at[row, column.position]):
                    faults[row] = f"{column.heading.text}: {fault}"
        return faults.mask(misfit, reason)


def _demerit(column: Column) -> tuple[bool, ...]:
    heading = column.heading
    quantity = QUANTITY_OF.get(heading.role or "")
    is_vague = heading.name in (
        "identifier",
        "source",
        "w",
        "state",
        "type",
        "kind",
        "status",
        "flag",
        "label",
    )
    lacks_unit = bool(quantity) and not is_unit(heading.unit, quantity or "")
    is_second_best = heading.role == "reference" and heading.name != "doi"
    return heading.origin == "estimated", lacks_unit, bool(heading.log), is_vague, is_second_best


def tables_in(sheet: Sheet, finder: HeaderFinder) -> list[Table]:
    """A header that is repeated further down starts a new table, which may have other units."""
    filled = (sheet.cells != "").sum(axis="columns").to_numpy(dtype=int)
    gaps = np.concatenate([[False], filled[:-1] == 0])[: len(filled)]
    sheet = replace(sheet, rows=sheet.rows.assign(filled=filled, after_gap=gaps)).take(filled > 0)
    top = sheet.take(slice(SEARCHED_ROWS + (finder.settings.header_row or 0)))
    headers = [finder.first(top.cells.to_numpy().tolist(), top.rows["source_row"].tolist())]
    headers += _later_headers(sheet, headers[0], finder)
    tables, titles = [], lines_of(sheet.take(slice(headers[0].position)))
    for header, following in zip(headers, [*headers[1:], None], strict=True):
        part = sheet.take(slice(header.position + header.height, following and following.position))
        table, captions = _table(sheet, header, part, titles, finder)
        tables += _side_by_side(table if following else replace(table, remarks=captions[:MOST_REMARKS]))
        titles = captions or titles
    is_stacked = len({table.titles[-1:] for table in tables}) > 1
    return [replace(table, is_stacked=is_stacked) for table in tables]


def _later_headers(sheet: Sheet, first: Header, finder: HeaderFinder) -> list[Header]:
    wordy = np.ones(len(sheet), dtype=bool)
    wordy[: first.position + first.height] = False
    for cells in (sheet.cells[position] for position in reversed(sheet.cells.columns)):
        wordy[wordy] = ~cells[wordy].str.fullmatch(r"-?\d*[.,]?\d+").to_numpy()
    # Most rows without a plain number are data all the same; a header has a heading that we know.
    suspects = sheet.cells[wordy]
    known = [
        text
        for text in pd.unique(suspects.to_numpy().ravel())
        if not text[:1].isdigit() and parse_heading(text).role
    ]
    known += [heading.text for heading in first.headings if heading.role]
    headers = [first]
    for position in suspects.index[suspects.isin(known).any(axis="columns")]:
        if position >= headers[-1].position + headers[-1].height:
            header = finder.repeated(sheet.cells.iloc[position : position + 2].to_numpy().tolist())
            headers += [replace(header, position=position)] if header else []
    return headers[1:]


def lines_of(sheet: Sheet) -> tuple[str, ...]:
    return tuple(", ".join(filter(None, row)) for row in sheet.cells.to_numpy().tolist())


def _table(
    sheet: Sheet, header: Header, part: Sheet, titles: tuple[str, ...], finder: HeaderFinder
) -> tuple[Table, tuple[str, ...]]:
    """The table, and the notes below its last row, which are the titles of the next."""
    width = int(sheet.rows["width"].iloc[header.position : header.position + header.height].max())
    table = Table(
        header, sheet.line(header.position), width, part, titles, 0, finder.settings, finder.purpose
    )
    is_note, is_caption = _notes(table)
    first = part.cells.iloc[:, _first_position(table)]
    blocks = first.where(is_caption).ffill().fillna("") if is_caption.any() else ""
    body = replace(part, rows=part.rows.assign(block=blocks)).take(~is_note)
    last = int(np.flatnonzero(~is_note).max(initial=-1))
    return replace(table, body=body, notes=int(is_note.sum())), lines_of(part.take(slice(last + 1, None)))


def _first_position(table: Table) -> int:
    return next(c.position for c in table.columns if c.heading.text)


def _notes(table: Table) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which rows are not data; and which of those may name the compound of the rows below."""
    part, start = table.body, _first_position(table)
    first = part.cells.iloc[:, start]
    has_value = np.zeros(len(part), dtype=bool)
    for column in table.numeric_columns:
        cells = table.cells(column)[~has_value]
        has_value[~has_value] = _matching(cells, _STARTS_AS_NUMBER) & ~_matching(cells, _WORDS)
    is_error = _matching(first, SPREADSHEET_ERROR)
    is_marked, is_comment = (_matching(first, pattern) & ~is_error for pattern in (_NOTE, _COMMENT))
    if table.columns[start].heading.role is None:
        # A column of row numbers may have #1 and #2.
        is_comment &= ~_matching(first, r"^#\d+$")
    is_alone = (part.rows["filled"] == 1).to_numpy() & (first != "").to_numpy() & ~has_value
    is_sentence, after_gap = _matching(first, _SENTENCE), part.rows["after_gap"].to_numpy()
    is_near_end = np.arange(len(part)) >= len(part) - _LAST_ROWS
    # A sentence below the table may have a comma and a year in it.
    has_value &= ~(is_sentence & after_gap & (part.rows["width"] < table.width).to_numpy() & is_near_end)
    is_below = ~np.maximum.accumulate(has_value[::-1])[::-1] & has_value.any()
    is_set_off = np.maximum.accumulate(is_below & (after_gap | is_marked))
    is_note = is_comment | (is_marked & ~has_value) | (is_set_off & is_sentence) | _matching(first, _SUMMARY)
    if table.purpose == "records":
        # Text with numbers in one cell is a row that was not split, and goes to quarantine.
        is_alone[is_alone] = ~_matching(first[is_alone], r"\d[\s;,|]+-?\d+[.,]?\d*\s*$")
        if table.header.shape == "points" and table.columns[start].heading.role in IDENTIFIER_ROLES:
            # A compound with no values goes to quarantine too, unless it heads rows that name none.
            heads = (first.shift(-1) == "").to_numpy()
            is_alone &= is_marked | heads | (is_below & ~first.isin(first[has_value].unique()).to_numpy())
        return is_note | is_alone, is_alone & ~is_marked & ~is_below
    return is_note, np.zeros(len(part), dtype=bool)


def _matching(cells: pd.Series, pattern: str) -> NDArray[np.bool_]:
    return np.asarray(pc.match_substring_regex(pa.array(cells), pattern), dtype=bool)


def _side_by_side(table: Table) -> list[Table]:
    """Journals save space by printing one table in several groups of columns."""
    named = [column for column in table.columns if column.heading.text]
    texts = [re.sub(r"\.\d$", "", column.heading.text) for column in named]
    starts = [
        n for n, column in enumerate(named) if column.heading.role == "temperature" and not column.heading.at
    ]
    if len(starts) < 2 or table.header.shape != "points":
        return [table]
    period = starts[1] - starts[0]
    lead = len(named) - period * len(starts)
    if lead < 0 or period < 2 or texts[lead:] != texts[lead : lead + period] * len(starts):
        return [table]
    is_named = any(column.heading.role in IDENTIFIER_ROLES for column in named)
    if (
        not is_named
        and not table.settings.compound
        and any(title.count(", ") == len(starts) - 1 for title in table.titles[-1:])
    ):
        raise table.error("the groups of columns seem to be different compounds; give each a name column")
    tables = []
    for start in range(lead, len(named), period):
        group = [column.position for column in named[start : start + period]]
        kept = {*group, *(column.position for column in named[:lead])}
        headings = tuple(
            c.heading if c.position in kept else Heading(" " * bool(c.heading.text)) for c in table.columns
        )
        body = table.body.take((table.body.cells[group] != "").any(axis="columns").to_numpy())
        notes = table.notes if start == lead else 0
        tables.append(replace(table, header=replace(table.header, headings=headings), body=body, notes=notes))
    return tables
