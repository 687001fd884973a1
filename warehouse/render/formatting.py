"""Numbers and quantities as people read them. `show` imports this, so it imports nothing heavy."""

import math
from typing import Any

from schemas.vocabulary import PROPERTY_LABELS, PROPERTY_UNITS

_LABELS = PROPERTY_LABELS | {
    "vapor_pressure": "Vapor pressure",
    "sublimation_pressure": "Sublimation pressure",
    "enthalpy_of_vaporization_at_tb": "Enthalpy of vaporization at Tb",
}
_UNITS = PROPERTY_UNITS | {"vapor_pressure": "Pa", "sublimation_pressure": "Pa"}
_FIELD_LABELS = {"temperature_k": "T", "t_min_k": "Tmin", "t_max_k": "Tmax", "reported_cas": "CAS"}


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


def bias(value: Any) -> str:
    return "" if is_missing(value) else f"{value:+z.3f}"


def label(name: str) -> str:
    return _LABELS.get(name) or name.replace("_", " ").capitalize()


def quantity(value: Any, name: str, uncertainty: Any = None) -> str:
    """An SI value of the named property, in the unit that a chemist would choose for it."""
    if is_missing(value):
        return ""
    unit, factor = _unit_for(value, name)
    spread = "" if is_missing(uncertainty) else f" ± {number(uncertainty * factor, 2)}"
    return f"{number(value * factor)}{spread} {unit}".rstrip()


def margin(value: float, name: str, uncertainty: float) -> str:
    """The uncertainty alone, in the unit that `quantity` gives the value."""
    unit, factor = _unit_for(value, name)
    return f"± {number(uncertainty * factor, 2)} {unit}".rstrip()


def _unit_for(value: float, name: str) -> tuple[str, float]:
    unit = _UNITS.get(name, "")
    if unit == "Pa" and abs(value) >= 1e3:
        return ("MPa", 1e-6) if abs(value) >= 1e6 else ("kPa", 1e-3)
    return ("cm³/mol", 1e6) if unit == "m3/mol" else (unit, 1.0)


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
