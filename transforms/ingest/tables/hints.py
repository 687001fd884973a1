"""What the text around a table says of its units and its equation."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from schemas.errors import InputError
from transforms.ingest.tables.table import Table
from transforms.ingest.text.conventions import stated_fields
from transforms.ingest.text.units import SI_UNITS, distinct_units, is_unit, parse_unit, plain_text

_WORDS_FOR = {"temperature": r"(?:temperatures?|boiling points?|\bt)", "pressure": r"(?:pressures?|\bp)"}
_FORMULA = re.compile(r"\b(?:log|ln|lg).*=.*")


def unit_in_titles(table: Table, quantity: str) -> str:
    """The unit that the lines above the header state, as in `Temperatures in °C`, if they state just one."""
    return _unit_stated(table.titles, quantity)


def unit_in_remarks(table: Table, quantity: str) -> str:
    """The same for footnotes and for sheets of notes, which may be about something else."""
    return _unit_stated(table.remarks, quantity)


def units_mentioned(table: Table, quantity: str) -> set[str]:
    """The units of this quantity that any text around the table names, as `distinct_units` calls them."""
    text = plain_text(" ".join((*table.titles, *table.remarks))).replace("mm Hg", "mmHg")
    # A lone C or F is a coefficient, an element or an initial.
    words = {word for word in re.findall(r"[°\w/]+", text) if len(word) > 1 or word == "K"} - {"of", "oc"}
    words |= {SI_UNITS[quantity]} if re.search(r"\bSI\b", text) else set()
    found = set()
    for word in words:
        with suppress(InputError):
            unit = parse_unit(word, quantity)
            found |= {label for label in distinct_units(quantity) if unit.equals(parse_unit(label, quantity))}
    return found


def formulas_in(lines: Iterable[str]) -> dict[str, str]:
    """Each line that has a formula for a logarithm, with that formula."""
    return {line: found[0] for line in lines if (found := _FORMULA.search(plain_text(line)))}


def convention_hints(table: Table) -> dict[str, Any]:
    """The fields of a `Convention` that notes, titles and headings such as `A [log10(atm)]` suggest."""
    hints: dict[str, Any] = {}
    for lines in (table.remarks, table.titles):
        units = [_unit_stated(lines, quantity) for quantity in _WORDS_FOR]
        for text in (*formulas_in(lines).values(), *units):
            hints |= _fields(text)
    for letter in "bac":
        if column := table.column(letter):
            hints |= _fields(column.heading.unit)
    return hints


def _fields(text: str) -> dict[str, Any]:
    try:
        return stated_fields(text)
    except InputError:
        return {}


def _unit_stated(lines: Iterable[str], quantity: str) -> str:
    if quantity not in _WORDS_FOR:
        return ""
    pattern = (
        rf"{_WORDS_FOR[quantity]}(?:\s+(?:are\s+)?in\s+|\s*[,/(\[]\s*)((?:deg\w*\.? |mm |° )?[^\s,;)\]]+)"
    )
    found = (unit.rstrip(".") for line in lines for unit in re.findall(pattern, plain_text(line), re.I))
    units = {unit for unit in found if is_unit(unit, quantity)}
    return units.pop() if len(units) == 1 else ""
