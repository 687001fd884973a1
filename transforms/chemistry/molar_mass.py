"""Molar masses, for values that are reported per mass."""

import re
import unicodedata
from functools import cache


@cache
def molar_mass(formula: str) -> float | None:
    """In g/mol; None if the text is not a formula."""
    from chemicals.elements import molecular_weight, nested_formula_parser

    text = unicodedata.normalize("NFKC", formula).replace(" ", "")
    if not re.fullmatch(r"(?:[A-Z][a-z]?\d*|\(|\)\d*){1,60}", text):
        return None
    try:
        return float(molecular_weight(nested_formula_parser(text))) or None
    except (ValueError, IndexError, KeyError):
        return None
