"""Molecular formulas."""

import re
import unicodedata
from functools import cache

_FORMULA = re.compile(r"(?:[A-Z][a-z]?\d*|\(|\)\d*){1,60}")
_SYMBOL = re.compile(r"[A-Z][a-z]?")


@cache
def elements_of(formula: str) -> frozenset[tuple[str, float]] | None:
    """The count of each element, with D and T as hydrogen; None if the text is not a plain formula."""
    text = re.sub(r"[\s=#≡-]", "", unicodedata.normalize("NFKC", formula))
    if not _FORMULA.fullmatch(text) or text.count("(") != text.count(")"):
        return None
    from chemicals.elements import nested_formula_parser, periodic_table

    text = _SYMBOL.sub(lambda symbol: "H" if symbol[0] in ("D", "T") else symbol[0], text)
    if not all(symbol in periodic_table for symbol in _SYMBOL.findall(text)):
        return None
    try:
        return frozenset(nested_formula_parser(text).items()) or None
    except (ValueError, IndexError):
        return None
