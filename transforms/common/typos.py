"""The ordinary slips that turn a right value into a wrong one."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from schemas.vocabulary import ATMOSPHERE_PA, MMHG_PA, ZERO_CELSIUS_K

TEMPERATURES = ("tb", "tc", "tm", "tt", "temperature")
PRESSURES = ("pc", "pt", "pressure")
PRESSURE_UNITS_PA = {
    "mPa": 1e-3,
    "Pa": 1.0,
    "hPa": 1e2,
    "kPa": 1e3,
    "bar": 1e5,
    "MPa": 1e6,
    "mmHg": MMHG_PA,
    "psi": 6894.757,
    "atm": ATMOSPHERE_PA,
}


# A rare slip is believed only on a close fit.
_RARE_REACH = 0.08


class Slip(NamedTuple):
    """The value without the slip, and a clause that says what happened."""

    value: float
    cause: str
    rare: bool = False


def explain(
    reported: float,
    expected: float,
    quantity: str,
    tolerance: float,
    unit: object = None,
    digits: bool = False,
) -> Slip | None:
    """The slip whose undoing comes closest to `expected`, if within `tolerance` (relative; absolute for ω).

    Some change of digits reaches almost any nearby value, so `digits` is for a precise expectation only.
    """

    def distance(slip: Slip) -> float:
        if quantity == "omega":
            return abs(slip.value - expected)
        return abs(math.log(slip.value / expected)) if slip.value * expected > 0 else math.inf

    if quantity == "omega" and abs(expected) < 0.05:
        return None
    # A slip must explain most of the error, not merely nudge the value.
    tolerance = min(tolerance, distance(Slip(reported, "")) / 4)
    attempts = [(list(scale_slips(reported, quantity, unit)), tolerance)]
    if digits:
        attempts.append((list(digit_slips(reported)), tolerance / 4))
    for slips, reach in attempts:
        # Of slips that fit alike, the first listed is the likelier.
        fitting = [
            slip for slip in slips if distance(slip) < (min(reach, _RARE_REACH) if slip.rare else reach)
        ]
        if best := min(fitting, key=lambda slip: round(distance(slip) / reach * 4), default=None):
            return best
    return None


def scale_slips(value: float, quantity: str, unit: object = None) -> Iterator[Slip]:
    """Lost signs, wrong units and slipped decimal points. `unit` is the one that the source states."""
    if value < 0 or quantity not in (*TEMPERATURES, *PRESSURES, "vc"):
        yield Slip(-value, "the sign is wrong")
    if quantity in TEMPERATURES:
        yield Slip(value + ZERO_CELSIUS_K, "it is in °C, not K")
        yield Slip(value - ZERO_CELSIUS_K, "273.15 was added to a value already in K")
        yield Slip(ZERO_CELSIUS_K * 2 - value, "its value in °C lost its sign")
    if quantity in PRESSURES:
        stated = unit if isinstance(unit, str) and unit in PRESSURE_UNITS_PA else None
        for name, size in PRESSURE_UNITS_PA.items():
            if stated and name != stated:
                yield Slip(
                    value * size / PRESSURE_UNITS_PA[stated],
                    f"it is in {name}, not {stated}",
                    rare="psi" in (name, stated),
                )
    for power in (1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6):
        yield Slip(value * 10.0**power, f"the decimal point slipped by a factor of {10 ** abs(power):,}")
    if quantity in PRESSURES:
        for ours, theirs in (("Pa", "mmHg"), ("kPa", "mmHg"), ("kPa", "psi"), ("bar", "psi")):
            ratio = PRESSURE_UNITS_PA[theirs] / PRESSURE_UNITS_PA[ours]
            yield Slip(value * ratio, f"{theirs} was taken for {ours}", rare=True)
            yield Slip(value / ratio, f"{ours} was taken for {theirs}", rare=True)


def digit_slips(value: float) -> Iterator[Slip]:
    """Two neighbouring digits swapped, or one digit too many before the decimal point."""
    whole, _, fraction = f"{abs(value):.7f}".rstrip("0").partition(".")
    sign, text = math.copysign(1, value), whole + fraction
    for i in range(len(text) - 1):
        if text[i] != text[i + 1]:
            swapped = text[:i] + text[i + 1] + text[i] + text[i + 2 :]
            yield Slip(
                sign * float(f"{swapped[: len(whole)]}.{swapped[len(whole) :]}"), "two digits are swapped"
            )
    for i in range(len(whole) if len(whole) > 1 else 0):
        yield Slip(sign * float(f"{whole[:i]}{whole[i + 1 :]}.{fraction}"), "it has a stray digit")
