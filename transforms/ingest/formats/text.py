"""Delimited and aligned text. The way of splitting lines that gives the best header is the right one."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from schemas.config import Limits, SourceSettings
from transforms.ingest.faults import LineError
from transforms.ingest.formats.aligned import split_at_blanks, split_at_gutters
from transforms.ingest.formats.bulk import with_regular_rows
from transforms.ingest.formats.decoding import decode
from transforms.ingest.formats.sheet import Row, Sheet, sheet_of

Split = Callable[[Iterable[str]], Iterator[Row]]
HeaderScore = Callable[[Sequence[Sequence[str]]], tuple[bool, float]]
"""Whether one of these rows will do as a header, and how much the best looks like one."""

# A header of one cell fits every delimiter. The first then wins, and commas stay in the names below it.
_DELIMITERS = ("\t", ",", ";", "|")
_SAMPLE_LINES = 120
_BULK_CHARACTERS = 100_000
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")


def read_text(content: bytes, settings: SourceSettings, limits: Limits, score: HeaderScore) -> Sheet:
    text, notices = decode(content, settings.encoding)
    declared = re.match(r'"?sep=(.)"?\s', text)
    delimiter = settings.delimiter or (declared[1] if declared else None)
    sample = list(islice(_lines(text), _SAMPLE_LINES + (settings.header_row or 0)))
    marks = [mark for mark in ([delimiter] if delimiter else _DELIMITERS) if mark != " "]
    present = [mark for mark in marks if mark == marks[0] or mark in "".join(sample)]
    splits: dict[Split, str] = {partial(_split_at, mark): mark for mark in present}
    merits = {split: _merit(split(sample), score) for split in splits}
    if delimiter in (None, " ") and not any(merit[0] and merit[1] >= 2 for merit in merits.values()):
        for aligned in (split_at_gutters, split_at_blanks):
            accepted, merit, _ = _merit(aligned(sample), score)
            widths = Counter(len(cells) for _, _, cells in aligned(sample) if len(cells) > 1)
            # Blanks are in every title, so they count only where they give a header.
            if delimiter or merit >= 2:
                merits[aligned] = accepted, merit, max(widths.values(), default=0)
    split = max(merits, key=merits.__getitem__)
    sheet, head = None, "".join(sample)
    if (
        split in splits
        and len(text) > _BULK_CHARACTERS
        and not head.count('"') % 2
        and text[len(head) :].strip()
    ):
        top = sheet_of(split(sample), limits)
        sheet = with_regular_rows(top, text[len(head) :], len(sample) + 1, splits[split], limits)
    sheet = sheet or sheet_of(split(_lines(text)), limits)
    return replace(sheet, notices=notices, loose=split is split_at_blanks)


def _lines(text: str) -> Iterator[str]:
    return map(re.Match.group, _LINE.finditer(text))


def _merit(rows: Iterator[Row], score: HeaderScore) -> tuple[bool, float, int]:
    cells = []
    try:
        for _, _, row in rows:
            cells.append([cell.strip() for cell in row[:200]])
    except LineError:
        pass
    accepted, merit = score(cells)
    return accepted, merit, 0 if merit else sum(len(row) > 1 for row in cells)


def _split_at(delimiter: str, lines: Iterable[str]) -> Iterator[Row]:
    consumed: list[str] = []

    def remembered() -> Iterator[str]:
        for line in lines:
            consumed.append(line)
            # A quote in a comment opens no cell.
            yield (
                line.replace('"', "")
                if line[0] == "#" and len(consumed) == 1 and line.count('"') % 2
                else line
            )

    number = 1
    try:
        for cells in csv.reader(remembered(), delimiter=delimiter, skipinitialspace=True):
            raw = consumed[0]
            if len(consumed) > 1:
                raw = "".join(consumed)
                _check_quotes(consumed, delimiter, len(cells), number)
            yield number, raw.rstrip("\r\n"), cells
            number += len(consumed)
            consumed.clear()
    except csv.Error:
        raise LineError("a cell is too long; is a closing quote missing?", number) from None


def _check_quotes(lines: list[str], delimiter: str, width: int, number: int) -> None:
    """A cell may span lines, but a stray quote must not swallow the rows after it."""
    like_rows = [
        line
        for line in lines
        if re.search(rf"{re.escape(delimiter)}\s*-?[\d.]+\s*(?:{re.escape(delimiter)}|$)", line)
    ]
    whole_rows = sum(line.count(delimiter) >= width - 1 for line in like_rows)
    if sum(line.count('"') for line in lines) % 2 or whole_rows > 1:
        raise LineError("a quote opens a cell here and is not closed on this line", number)
