"""The ordinary slips that turn a right value into a wrong one."""

import math
from collections.abc import Iterator, Sequence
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


# The share of all gross errors that each single slip is taken to have. They are judgements, not counts.
COMMON, OCCASIONAL, RARE = 0.1, 0.03, 0.003
# Half of all gross errors are no known slip, and spread evenly over six e-folds of size on either side.
_UNEXPLAINED = 0.5 / 12
# A repair is suggested if it is this much likelier than no known slip, and than all other repairs together.
_ODDS_OVER_UNEXPLAINED, _ODDS_OVER_RIVALS = 3.0, 9.0
# In standard deviations: a repaired value further than this from what is expected is still implausible.
_PLAUSIBLE = 3.0
# On a logarithmic scale. Pressures this close, such as a bar and an atmosphere, are one repair.
SAME_PRESSURE = 0.015
_SAME_VALUE = 0.005


class Slip(NamedTuple):
    """The value without the slip, a clause that says what happened, and how usual that is."""

    value: float
    cause: str
    share: float = COMMON


def likeliest(
    shares: Sequence[float], misfits: Sequence[float], alike: Sequence[Sequence[bool]], sd: float, gap: float
) -> int | None:
    """The position of the one repair that makes a record plausible, if there is just one.

    `misfits` are the repaired records' distances from what is expected, in standard deviations, and `alike`
    says which of them come to the same thing. The record is `gap` from an expectation known within `sd`.
    """
    # Student's t with six degrees of freedom.
    odds = [share * 0.38 / sd * (1 + z * z / 6) ** -3.5 for share, z in zip(shares, misfits, strict=True)]
    best = max(range(len(odds)), key=odds.__getitem__, default=None)
    if best is None or not misfits[best] < _PLAUSIBLE:
        return None
    rivals = sum(other for other, same in zip(odds, alike[best], strict=True) if not same)
    unexplained = _UNEXPLAINED / min(max(gap, sd), 3.0)
    return (
        best if odds[best] > max(_ODDS_OVER_RIVALS * rivals, _ODDS_OVER_UNEXPLAINED * unexplained) else None
    )


def explain(
    reported: float, expected: float, quantity: str, sd: float, unit: object = None, digits: bool = True
) -> Slip | None:
    """The one slip whose undoing brings a value to `expected`, within `sd` (relative; absolute for ω)."""

    def distance(one: float, other: float) -> float:
        if quantity == "omega":
            return abs(one - other)
        return abs(math.log(one / other)) if 0 < one * other < math.inf else math.inf

    gap = distance(reported, expected)
    slips = [
        *scale_slips(reported, quantity, unit),
        *(digit_slips(reported, quantity, unit) if digits else ()),
    ]
    same = SAME_PRESSURE if quantity in PRESSURES else _SAME_VALUE
    # Failing an exact fit, a slip of many decades is recognized by landing nearby.
    for spread in (sd, math.hypot(sd, min(gap, 7.0) / 200)):
        # A slip must explain most of the error, not merely nudge the value.
        near = [slip for slip in slips if distance(slip.value, expected) < min(gap / 3, 8 * spread)]
        best = likeliest(
            [slip.share for slip in near],
            [distance(slip.value, expected) / spread for slip in near],
            [[distance(one.value, other.value) < same for other in near] for one in near],
            spread,
            gap,
        )
        if best is not None:
            return near[best]
    return None


def _was_converted(kelvin: float) -> bool:
    """A temperature that ends in .15 K was typed in °C, and has been converted."""
    return math.isclose(kelvin % 1, ZERO_CELSIUS_K % 1, abs_tol=1e-6)


def scale_slips(value: float, quantity: str, unit: object = None) -> Iterator[Slip]:
    """Lost signs, wrong units and slipped decimal points. `unit` is the one that the source states."""
    if value < 0 or quantity not in (*TEMPERATURES, *PRESSURES, "vc"):
        yield Slip(-value, "the sign is wrong")
    if quantity in TEMPERATURES:
        yield Slip(value + ZERO_CELSIUS_K, "it is in °C, not K", RARE if _was_converted(value) else COMMON)
        yield Slip(value - ZERO_CELSIUS_K, "273.15 was added to a value already in K", OCCASIONAL)
        yield Slip(ZERO_CELSIUS_K * 2 - value, "its value in °C has the wrong sign", OCCASIONAL)
    if quantity in PRESSURES and isinstance(unit, str) and unit in PRESSURE_UNITS_PA:
        for name, size in PRESSURE_UNITS_PA.items():
            if name != unit:
                share = RARE if name in ("psi", "mPa") else OCCASIONAL if name in ("atm", "hPa") else COMMON
                yield Slip(value * size / PRESSURE_UNITS_PA[unit], f"it is in {name}, not {unit}", share)
    elif quantity in PRESSURES:
        for ours, theirs in (("Pa", "mmHg"), ("kPa", "mmHg"), ("kPa", "psi"), ("bar", "psi")):
            ratio = PRESSURE_UNITS_PA[theirs] / PRESSURE_UNITS_PA[ours]
            share = RARE if theirs == "psi" else OCCASIONAL
            yield Slip(value * ratio, f"{theirs} was taken for {ours}", share)
            yield Slip(value / ratio, f"{ours} was taken for {theirs}", share)
    for power in (1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6):
        yield Slip(value * 10.0**power, f"the decimal point slipped by a factor of {10 ** abs(power):,}")


def digit_slips(value: float, quantity: str = "", unit: object = None) -> Iterator[Slip]:
    """Two neighbouring digits swapped, or one too many before the decimal point, as the source wrote them."""
    in_celsius = unit == "°C" or _was_converted(value)
    zero = ZERO_CELSIUS_K if quantity in TEMPERATURES and in_celsius else 0.0
    size = PRESSURE_UNITS_PA.get(str(unit), 1.0) if quantity in PRESSURES else 1.0
    written = (value - zero) / size
    if not 1e-4 < abs(written) < 1e12:
        return
    whole, _, fraction = f"{abs(written):.7f}".rstrip("0").partition(".")
    scale, text = math.copysign(size, written), whole + fraction
    for i in range(len(text) - len(text.lstrip("0")), len(text) - 1):
        if text[i] != text[i + 1] and (i > 0 or text[1] != "0"):
            swapped = text[:i] + text[i + 1] + text[i] + text[i + 2 :]
            mended = float(f"{swapped[: len(whole)]}.{swapped[len(whole) :]}")
            yield Slip(zero + scale * mended, "two digits are swapped", OCCASIONAL)
    for i in range(len(whole) if len(whole) > 1 else 0):
        mended = float(f"{whole[:i]}{whole[i + 1 :]}.{fraction}")
        yield Slip(zero + scale * mended, "it has a stray digit", OCCASIONAL / 3)
