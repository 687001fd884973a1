"""Pressures, ranges and units as they are typed on the command line."""

import math

from schemas.errors import InputError
from transforms.ingest.text.units import is_unit, parse_unit, to_si
from vaporbase.cli.temperatures import NUMBER_AND_UNIT, parse_temperature
from warehouse.render.formatting import Units


def parse_condition(text: str) -> dict[str, float]:
    """`temperature_k` or `pressure_pa`, by the unit: 25C, 20 mbar. A bare number is in K."""
    match = NUMBER_AND_UNIT.fullmatch(text.replace("−", "-"))
    if match and (not match[2] or is_unit(match[2], "temperature")):
        return {"temperature_k": parse_temperature(text)}
    if not match or not is_unit(match[2], "pressure"):
        raise InputError(f"'{text}' is neither a temperature nor a pressure; write it like 25C or 20mbar")
    pascal = float(to_si(float(match[1]), match[2], "pressure"))
    if not 0 < pascal < math.inf:
        raise InputError(f"the pressure '{text}' is not above zero and finite")
    return {"pressure_pa": pascal}


def parse_range(text: str) -> tuple[float, float]:
    """Two temperatures in K, from such as 20C:150C. A unit on the second alone holds for both."""
    ends = [NUMBER_AND_UNIT.fullmatch(part.replace("−", "-")) for part in text.split(":")]
    if len(ends) != 2 or not (ends[0] and ends[1]):
        raise InputError(f"'{text}' is not a range of temperature; write it like 20C:150C or 300:400")
    low, high = parse_temperature(ends[0][1] + (ends[0][2] or ends[1][2])), parse_temperature(ends[1][0])
    if low >= high:
        raise InputError(f"the range '{text}' does not rise: it is {low:g} to {high:g} K")
    return low, high


def units_of(conditions: list[str]) -> Units:
    """The first units in which these conditions are written, for the answers to use too."""
    matches = (NUMBER_AND_UNIT.fullmatch(text.replace("−", "-")) for text in conditions)
    written = [match[2] for match in matches if match and match[2]]
    return Units(
        **{
            quantity: parse_unit(text, quantity)
            for quantity in ("temperature", "pressure")
            for text in reversed(written)
            if is_unit(text, quantity)
        }
    )
