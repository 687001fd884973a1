"""Reads a table of measured tie lines: the mole fractions x1_i to x3_ii of two liquids, one pair a row."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from schemas.config import Limits, SourceSettings
from schemas.errors import InputError
from transforms.ingest.archives import members_of
from transforms.ingest.faults import LineError, reading
from transforms.ingest.formats import read_sheets
from transforms.ingest.formats.sheet import Sheet
from transforms.ingest.text.numbers import parse_number
from transforms.ingest.text.units import plain_text
from transforms.mixtures.gcmw import Floats
from transforms.mixtures.studies import mole_fractions

_HEADING = re.compile(r"x([123])(?:phase)?(ii?)")
_PHASES = ("i", "ii")
_MOST_ROWS_ABOVE_HEADER = 50
_MOST_TIE_LINES = 200
_SAME_LIQUID = 1e-3


def read_tie_lines(path: Path) -> tuple[Floats, list[str]]:
    """The mole fractions by tie line, phase and compound; and what the user should know of the reading."""
    limits = Limits()
    with reading(path):
        for member in members_of(path, limits):
            sheets = read_sheets(member.content, SourceSettings(), limits, _score) if member.content else []
            for sheet in sheets:
                for position in range(min(len(sheet), _MOST_ROWS_ABOVE_HEADER)):
                    if _score([sheet.row(position)])[0]:
                        pairs, notices = _read_below(sheet, position)
                        return pairs, [f"{path}: {notice}" for notice in notices]
        raise InputError("found no header with the columns x1_i, x2_i, x3_i, x1_ii, x2_ii and x3_ii")


def _place(heading: str) -> tuple[int, int] | None:
    """The phase and compound of a heading such as x1_ii, x1 (II) or x1''."""
    marked = plain_text(heading.replace("″", "ii").replace("′", "i")).lower().replace("'", "i")
    match = _HEADING.fullmatch(re.sub(r"[\W_]", "", marked))
    return (_PHASES.index(match[2]), int(match[1]) - 1) if match else None


def _score(rows: Sequence[Sequence[str]]) -> tuple[bool, float]:
    most = max((sum(_place(cell) is not None for cell in row) for row in rows), default=0)
    return most > 0, most


def _read_below(sheet: Sheet, header: int) -> tuple[Floats, list[str]]:
    headings = sheet.row(header)
    places = {column: place for column, text in enumerate(headings) if (place := _place(text))}
    if len(set(places.values())) < len(places):
        raise LineError("two columns hold the same mole fraction", sheet.line(header))
    for phase, name in enumerate(_PHASES):
        if sum(place[0] == phase for place in places.values()) < 2:
            raise LineError(f"needs two or all of x1_{name}, x2_{name} and x3_{name}", sheet.line(header))
    others = [f"'{text}'" for column, text in enumerate(headings) if text and column not in places]
    notices = [f"columns not read: {', '.join(others)}; the temperature is that of -T"] if others else []

    pairs = []
    for position in range(header + 1, len(sheet)):
        cells, line = sheet.row(position), sheet.line(position)
        if not any(cells[column] for column in places) or cells[0].startswith("#"):
            continue
        try:
            if any(cells[column] for column in range(max(places) + 1, len(cells)) if not headings[column]):
                raise ValueError("the row has more cells than the header")
            pair = _pair({place: cells[column] for column, place in places.items()})
        except ValueError as error:
            raise LineError(str(error), line) from None
        if np.abs(pair[0] - pair[1]).max() < _SAME_LIQUID:
            notices.append(f"line {line} is left out: its two liquids are one, as at a plait point")
        else:
            pairs.append(pair)
    if not 0 < len(pairs) <= _MOST_TIE_LINES:
        raise InputError(f"holds {len(pairs)} tie lines; give 1 to {_MOST_TIE_LINES}, of one system")
    return np.array(pairs), notices


def _pair(cells: dict[tuple[int, int], str]) -> list[Floats]:
    """A fraction that a phase lacks is what the other two leave."""
    values = np.full((2, 3), np.nan)
    for place, text in cells.items():
        number = parse_number(text, "," if "," in text else ".")
        if number.problem or number.suffix:
            raise ValueError(number.problem or f"'{text}' is not a mole fraction")
        values[place] = number.value
    if (np.isnan(values).sum(axis=1) > 1).any():
        raise ValueError("each liquid needs at least two of its three mole fractions")
    return [mole_fractions([max(1 - np.nansum(x), 0) if math.isnan(v) else v for v in x]) for x in values]
