"""Numbers and quantities as people read them. `show` imports this, so it imports nothing heavy."""

import math
from dataclasses import dataclass, fields
from typing import Any

from schemas.errors import InputError
from schemas.vocabulary import PROPERTY_LABELS, PROPERTY_UNITS
from transforms.ingest.text.units import Unit, is_unit, parse_unit

_LABELS = PROPERTY_LABELS | {
    "vapor_pressure": "Vapor pressure",
    "sublimation_pressure": "Sublimation pressure",
    "enthalpy_of_vaporization_at_tb": "Enthalpy of vaporization at Tb",
}
_UNITS = PROPERTY_UNITS | {"vapor_pressure": "Pa", "sublimation_pressure": "Pa"}
_FIELD_LABELS = {"temperature_k": "T", "t_min_k": "Tmin", "t_max_k": "Tmax", "reported_cas": "CAS"}
# An uncertainty that begins with a smaller digit than this keeps two digits, and any other one.
_FIRST_DIGIT_OF_ONE_DIGIT_UNCERTAINTY = 3
# A band wider than this factor is no longer nearly symmetric, and its ends get two digits each.
_WIDEST_NARROW_BAND = 1.25
_LEAST_FACTOR_IN_DECADES = 1e5
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Units:
    """The units that a user chose. For the others, each value gets the one that suits its size."""

    temperature: Unit | None = None
    pressure: Unit | None = None
    energy: Unit | None = None

    @classmethod
    def parse(cls, text: str | None) -> "Units":
        """From such as 'C mbar' or 'F,psia,kcal/mol'."""
        chosen = {}
        for word in (text or "").replace(",", " ").split():
            kind = next((field.name for field in fields(cls) if is_unit(word, field.name)), None)
            if kind is None or parse_unit(word, kind).per_mass:
                raise InputError(
                    f"'{word}' is no unit of temperature, pressure or molar energy; try 'C mbar'"
                )
            chosen[kind] = parse_unit(word, kind)
        return cls(**chosen)


USUAL_UNITS = Units()


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def number(value: Any, digits: int = 5) -> str:
    """At most `digits` significant digits, but whole numbers in full; nothing for a missing value."""
    if is_missing(value):
        return ""
    if isinstance(value, int) or 10**digits - 0.5 <= abs(value) < 1e7:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}"


def percent(value: Any, signed: bool = False) -> str:
    if is_missing(value):
        return ""
    size = abs(value)
    if size < 0.005:
        return "0 %"
    form = ".1e" if size >= 1e6 else ",.0f" if size >= 100 else ".1f" if size >= 1 else ".2f"
    return f"{value:{'+' if signed else ''}{form}} %"


def effect(pct: Any) -> str:
    """How far a value moves: as a percentage, and from twofold on as a factor.

    >>> effect(4.2), effect(3600.0), effect(1.6e10)
    ('4.2 %', '× 37', '× 10⁸')
    """
    if is_missing(pct) or pct <= 100:
        return percent(pct)
    factor = 1 + pct / 100
    if factor >= _LEAST_FACTOR_IN_DECADES:
        return f"× {power_of_ten(math.log10(factor))}"
    return f"× {number(float(f'{factor:.2g}'))}"


def power_of_ten(exponent: float) -> str:
    return "10" + str(round(exponent)).translate(_SUPERSCRIPTS)


def bias(value: Any) -> str:
    return "" if is_missing(value) else f"{value:+z.3f}"


def label(name: str) -> str:
    return _LABELS.get(name) or name.replace("_", " ").capitalize()


def quantity(value: Any, name: str, uncertainty: Any = None, units: Units = USUAL_UNITS) -> str:
    """An SI value of the named property, with its unit. With an uncertainty, it has the digits it deserves.

    >>> quantity(4_126_314.0, "pc", 52_000.0)
    '4.13 ± 0.05 MPa'
    """
    if is_missing(value):
        return ""
    unit = _unit_for(value, name, units)
    shown, spread = _rounded(value, uncertainty, unit)
    return f"{shown}{spread and f' ± {spread}'} {unit.label}".rstrip()


def deserved(value: float, name: str, uncertainty: Any, units: Units = USUAL_UNITS) -> str:
    """What `quantity` gives, without the uncertainty."""
    unit = _unit_for(value, name, units)
    return f"{_rounded(value, uncertainty, unit)[0]} {unit.label}".rstrip()


def margin(value: float, name: str, uncertainty: float) -> str:
    """The uncertainty alone, in the unit that `quantity` gives the value."""
    unit = _unit_for(value, name, USUAL_UNITS)
    return f"± {_rounded(value, uncertainty, unit)[1] or 0} {unit.label}".rstrip()


def pressure_with_band(value: float, lower: float, upper: float, units: Units = USUAL_UNITS) -> str:
    """
    >>> pressure_with_band(3169.9, 3100.0, 3241.4), pressure_with_band(0.01234, 0.0041, 0.0371)
    ('3.17 ± 0.07 kPa', '0.012 Pa (0.0041 to 0.037)')
    """
    if upper < _WIDEST_NARROW_BAND * value:
        return quantity(value, "vapor_pressure", (upper - lower) / 2, units)
    unit = _unit_for(value, "vapor_pressure", units)
    middle, low, high = (_two_digits(end / unit.scale) for end in (value, lower, upper))
    return f"{middle} {unit.label} ({low} to {high})"


def _two_digits(value: float) -> str:
    """
    >>> [_two_digits(value) for value in (0.996, 9.96, 1234, 5e-14)]
    ['1.0', '10', '1200', '5.0e-14']
    """
    rounded = float(f"{value:.2g}")
    return f"{rounded:#.2g}" if rounded < 10 else number(rounded)


def _rounded(value: float, uncertainty: Any, unit: Unit) -> tuple[str, str]:
    """A value and its uncertainty in this unit, to the same decimal place."""
    converted = (value - unit.offset) / unit.scale if unit.offset or unit.scale != 1 else value
    if is_missing(uncertainty) or not 0 < uncertainty < math.inf:
        return number(converted), ""
    spread = uncertainty / unit.scale
    decimals = -math.floor(math.log10(spread))
    # However uncertain it is, a value keeps a digit of its own.
    if spread * 10**decimals < _FIRST_DIGIT_OF_ONE_DIGIT_UNCERTAINTY or abs(converted) < spread:
        decimals += 1
    return _to_place(converted, decimals), _to_place(spread, decimals)


def _to_place(value: float, decimals: int) -> str:
    rounded = round(value, decimals)
    if decimals > 6:
        return f"{rounded:.10g}"
    return f"{rounded:z{',' if abs(rounded) >= 1e5 else ''}.{max(decimals, 0)}f}"


def _unit_for(value: float, name: str, units: Units) -> Unit:
    si = _UNITS.get(name, "")
    if chosen := {"K": units.temperature, "Pa": units.pressure, "J/mol": units.energy}.get(si):
        return chosen
    if si == "Pa" and abs(value) >= 1e3:
        return Unit("MPa", 1e6) if abs(value) >= 1e6 else Unit("kPa", 1e3)
    return {"m3/mol": Unit("cm³/mol", 1e-6), "J/mol": Unit("kJ/mol", 1e3)}.get(si, Unit(si))


def suggestion(field: str, text: str, name: str) -> str:
    """An anomaly's suggested value for a record of the named property."""
    try:
        values = [float(part) for part in text.split(", ")]
    except ValueError:
        return f"{_FIELD_LABELS.get(field) or field.removeprefix('reported_')} = {text}"
    if field == "value":
        return f"{label(name)} = {quantity(values[0], name)}"
    if field == "pressure_pa":
        return f"P = {quantity(values[0], 'vapor_pressure')}"
    unit = " K" if field.endswith("_k") else ""
    return f"{_FIELD_LABELS.get(field, field)} = {', '.join(f'{value:.7g}' for value in values)}{unit}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
