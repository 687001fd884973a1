"""What engineers type for a compound: abbreviations, shorthand, refrigerant numbers and familiar formulas.

The tables beside this file are the only authority on such short names. A registry has a meaning for almost
any three letters, and it is seldom the one that an engineer has in mind.
"""

import csv
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from transforms.naming.names import key_of

# Up to this many characters, a name is not looked for among a registry's synonyms.
_LONGEST_SHORT_NAME = 5
_CODE = re.compile(r"[a-z]{1,4}\d{1,4}[a-z]{0,4}\d?(?:\([ez]\))?")
_ANY_REFRIGERANT = ("R-", "refrigerant ", "refrigerant R-")
_HALOCARBON = (
    *("CFC-", "HCFC-", "HFC-", "HFO-", "HCFO-", "PFC-", "HFA-"),
    *("Freon ", "Freon R-", "Genetron ", "Suva "),
)
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_BLEND = re.compile(r"(?:r|refrigerant|freon|hfc)[45]\d\d[a-z]?")
_CUT = re.compile(r"c\d+(?:\+|plus)")
# A name and then, in brackets or not, its formula or abbreviation. warehouse/sql/10_names.sql repeats it.
GLOSSED = r"^(.+[^ ,])(?:,? +[(\[](.+)[)\]]|\(([^()]+)\)|,? +([A-Z][A-Za-z0-9()]*))$"


class Meaning(NamedTuple):
    name: str
    cas: str
    # Letters alone may mean something else in another laboratory, so they never outweigh a CAS number.
    is_abbreviation: bool = False


class Unclear(NamedTuple):
    """A name that means no single compound."""

    is_mixture: bool
    candidates: tuple[str, ...] = ()

    def __str__(self) -> str:
        listed = "; ".join(self.candidates)
        if self.is_mixture:
            return "names a mixture" + (f", of such compounds as: {listed}" if listed else "")
        return f"fits several compounds: {listed}"


def with_plain_digits(text: str) -> str:
    """CO2 for CO₂."""
    return text.translate(_SUBSCRIPTS)


def meaning_of(text: str) -> Meaning | Unclear | None:
    """
    >>> meaning_of("r 134A").name, meaning_of("CO").name, meaning_of("Co")
    ('1,1,1,2-tetrafluoroethane', 'carbon monoxide', None)
    """
    key = key_of(text)
    if found := _index().get(("formula", text.strip())) or _index().get(("name", key)):
        return found
    return Unclear(is_mixture=True) if _BLEND.fullmatch(key) or _CUT.fullmatch(key) else None


def is_short(name: str) -> bool:
    key = key_of(name)
    return len(key) <= _LONGEST_SHORT_NAME or bool(_CODE.fullmatch(key))


def parts_of(text: str) -> tuple[list[str], bool]:
    """The names in a list of synonyms or in a glossed name, and whether every one of them must be known.

    An unknown synonym is harmless. An unknown gloss may matter: `benzene (d6)`, `hexanol; mixed isomers`.
    """
    if "|" in text:
        parts, must_all_be_known = text.replace("~|~", "|").split("|"), False
    elif ";" in text or " / " in text:
        parts, must_all_be_known = text.replace(" / ", ";").split(";"), True
    else:
        glossed = re.match(GLOSSED, text.strip())
        parts, must_all_be_known = [part or "" for part in glossed.groups()] if glossed else [], True
    return [part.strip() for part in parts if part.strip()], must_all_be_known


def spellings() -> Iterator[tuple[str, str, Meaning | Unclear]]:
    """Each spelling's kind, text and meaning. Letter case matters only for the kind `formula`."""
    for row in _rows("everyday_names.csv"):
        meaning = Meaning(row["name"], row["cas"])
        for spelling in _listed(row["any_case"]):
            yield (
                "name",
                spelling,
                meaning._replace(is_abbreviation=spelling.isalpha() and spelling.isupper()),
            )
        yield from (("formula", spelling, meaning) for spelling in _listed(row["exact_case"]))
        for number in _listed(row["refrigerant"]):
            is_halocarbon = re.search("fluor|chlor", row["name"])
            prefixes = (*_ANY_REFRIGERANT, *(_HALOCARBON if is_halocarbon else ["HC-"]))
            yield from (("name", prefix + number, meaning) for prefix in prefixes)
            yield "name", f"R{number}", meaning
            if re.match(r"\d{3,4}[a-z]", number):
                yield "name", number, meaning
    for row in _rows("unclear_names.csv"):
        unclear = Unclear(row["kind"] == "mixture", tuple(_listed(row["candidates"])))
        yield from (("name", spelling, unclear) for spelling in _listed(row["any_case"]))
        yield from (("formula", spelling, unclear) for spelling in _listed(row["exact_case"]))


@cache
def _index() -> dict[tuple[str, str], Meaning | Unclear]:
    return {(kind, key_of(text) if kind == "name" else text): meaning for kind, text, meaning in spellings()}


def _rows(name: str) -> list[dict[str, str]]:
    with Path(__file__).with_name(name).open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


def _listed(cell: str) -> list[str]:
    return cell.split("|") if cell else []
