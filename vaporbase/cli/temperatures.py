"""Temperatures as they are typed on the command line."""

import math
import re

from schemas.errors import InputError

NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")


def parse_temperature(text: str) -> float:
    """Kelvin, from a number in K or a number with its unit: 298.15, 25C, 77 °F."""
    from transforms.ingest.text.units import to_si

    match = NUMBER_AND_UNIT.fullmatch(text.replace("−", "-"))
    if match is None or match[2][:1] in (",", "."):
        raise InputError(f"'{text}' is not a temperature; write it like 298.15, 298.15K or 25C")
    kelvin = round(float(to_si(float(match[1]), match[2] or None, "temperature")), 9)
    if not 0 < kelvin < math.inf:
        raise InputError(f"the temperature '{text}' is not above absolute zero and finite; for °C, write 25C")
    return kelvin
