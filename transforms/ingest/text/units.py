"""Units as people write them. pint supplies the conversion factors."""

import math
import re
import unicodedata
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Any

from schemas.errors import InputError
from schemas.vocabulary import ENTHALPIES

QUANTITY_OF = {
    **dict.fromkeys(("temperature", "tb", "tc", "tm", "tt", "t0", "t_min", "t_max"), "temperature"),
    **dict.fromkeys(("pressure", "pc", "pt"), "pressure"),
    "vc": "volume",
    "rhoc": "density",
    **dict.fromkeys(ENTHALPIES, "energy"),
}
SI_UNITS = {"temperature": "K", "pressure": "Pa", "volume": "m3/mol", "density": "mol/m3", "energy": "J/mol"}
_PER_MASS_UNITS = {"volume": "m**3/kg", "density": "kg/m**3", "energy": "J/kg"}

# By quantity and label: pint's name for the unit, then other spellings as `_key` gives them.
_SPELLINGS = {
    "temperature": {
        "K": "kelvin k kelvins °k degk",
        "°C": "degC c °c oc celsius centigrade °celsius",
        "°F": "degF f °f of fahrenheit °fahrenheit",
        "°R": "degR r °r °ra rankine °rankine",
    },
    "pressure": {
        "Pa": "pascal pa pascals n/m2 nm2",
        "µPa": "micropascal upa μpa",
        "mPa": "millipascal millipascals",
        "hPa": "hectopascal hpa",
        "kPa": "kilopascal kpa kilopascals kn/m2 knm2 kpaa",
        "MPa": "megapascal megapascals n/mm2",
        "GPa": "gigapascal gpa",
        "mbar": "millibar mbar millibars mbara",
        "bar": "bar bars bara",
        "atm": "atm atmosphere atmospheres",
        # Vapor-pressure tables mean 1/760 atm by mmHg; pint's own mmHg is 0.14 ppm more.
        "mmHg": "torr mmhg mmofhg mmmercury mmofmercury",
        "Torr": "torr",
        "mTorr": "millitorr mtorr μmhg micronhg",
        "cmHg": "decatorr cmhg",
        "inHg": "inch_Hg inhg",
        "psia": "psi psia lbf/in2 lb/in2",
        "kgf/cm²": "kgf/cm**2 kgf/cm2 kg/cm2 kp/cm2 kgfcm2 kgcm2 ata",
        "dyn/cm²": "dyn/cm**2 dyn/cm2 dyne/cm2 dynes/cm2",
    },
    "volume": {
        "m3/mol": "m**3/mol m3/mol m3mol",
        "cm3/mol": "cm**3/mol cm3/mol cm3mol cc/mol ml/mol mlmol cm3/gmol cc/gmol",
        "L/mol": "L/mol l/mol lmol dm3/mol dm3mol",
        "m3/kmol": "m**3/kmol m3/kmol m3kmol m3/kgmol",
        "ft3/lbmol": "ft**3/(lb/g*mol) ft3/lbmol",
        "m3/kg": "m**3/kg m3/kg m3kg",
        "cm3/g": "cm**3/g cm3/g cm3g ml/g l/kg",
        "ft3/lb": "ft**3/lb ft3/lb ft3/lbm",
    },
    "density": {
        "mol/m3": "mol/m**3 mol/m3 molm3",
        "mol/L": "mol/L mol/l moll mol/dm3 moldm3 kmol/m3 kmolm3",
        "mol/cm3": "mol/cm**3 mol/cm3 molcm3",
        "kg/m3": "kg/m**3 kg/m3 kgm3 g/l",
        "g/cm3": "g/cm**3 g/cm3 gcm3 g/ml g/cc kg/l",
        "lb/ft3": "lb/ft**3 lb/ft3 lbm/ft3",
    },
    "energy": {
        "J/mol": "J/mol jmol j/gmol kj/kmol kjkmol",
        "kJ/mol": "kJ/mol kjmol kj/gmol mj/kmol",
        "J/kmol": "J/kmol jkmol",
        "cal/mol": "cal/mol calmol cal/gmol kcal/kmol",
        "kcal/mol": "kcal/mol kcalmol",
        "Btu/lbmol": "Btu/(lb/g*mol) btu/lbmol",
        "J/kg": "J/kg jkg",
        "kJ/kg": "kJ/kg kjkg j/g jg",
        "cal/g": "cal/g calg kcal/kg",
        "Btu/lb": "Btu/lb btu/lbm",
    },
}
_LABELS = {
    quantity: {spelling.lower(): label for label, text in units.items() for spelling in text.split()}
    for quantity, units in _SPELLINGS.items()
}
# The scale and offset of the commonest units, since pint takes half a second to load. A test compares them.
COMMON_UNITS = {
    "°C": (1.0, 273.15),
    **dict.fromkeys(("hPa", "mbar"), (1e2, 0.0)),
    "kPa": (1e3, 0.0),
    "bar": (1e5, 0.0),
    "MPa": (1e6, 0.0),
    "atm": (101325.0, 0.0),
    **dict.fromkeys(("mmHg", "Torr"), (133.322368421053, 0.0)),
    "psia": (6894.757293168364, 0.0),
    "cm3/mol": (1e-6, 0.0),
    "kJ/mol": (1e3, 0.0),
}
_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOOKALIKES = str.maketrans({"º": "°", "˚": "°", "∘": "°", "⁄": "/", **dict.fromkeys("−–—‐‑‒", "-")})
_POWER_OF_TEN = re.compile(r"(?:[x×*]\s*)?(?:10\s*(?:\^|\*\*|(?=-))|1e)([+-]?\d{1,2})[\s*·.]*(?=\D)", re.I)


class UnitError(InputError):
    """A text that is no unit of the quantity."""


class UnclearUnitError(UnitError):
    """A text that is surely meant as a unit of the quantity, but cannot be converted as it stands."""


@dataclass(frozen=True)
class Unit:
    """SI = value × scale + offset. A `per_mass` unit needs a molar mass besides."""

    label: str
    scale: float = 1.0
    offset: float = 0.0
    per_mass: bool = False

    def equals(self, other: "Unit") -> bool:
        """Torr equals mmHg."""
        return math.isclose(self.scale, other.scale) and (self.offset, self.per_mass) == (
            other.offset,
            other.per_mass,
        )


def plain_text(text: str) -> str:
    """The text without typography: full-width letters, superscripts, dashes and look-alike degree signs."""
    if text.isascii():
        return text.strip()
    text = _SUPERSCRIPTS.sub(r"^\g<0>", text.replace("Â°", "°").translate(_LOOKALIKES))
    return unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).strip()


@lru_cache(maxsize=4096)
def parse_unit(text: str, quantity: str) -> Unit:
    """`quantity` is temperature, pressure, volume, density or energy."""
    written = plain_text(text)
    if quantity != "temperature" and (power := _POWER_OF_TEN.match(written)):
        unit = parse_unit(written[power.end() :], quantity)
        return Unit(f"10^{int(power[1])} {unit.label}", unit.scale * 10.0 ** int(power[1]), 0, unit.per_mass)
    return _defined(_label(written, quantity), quantity)


def check_unit(text: str, quantity: str) -> None:
    """Raises what `parse_unit` would, without the cost of loading pint."""
    written = plain_text(text)
    power = _POWER_OF_TEN.match(written) if quantity != "temperature" else None
    _label(written[power.end() :] if power else written, quantity)


@lru_cache(maxsize=4096)
def is_unit(text: str, quantity: str) -> bool:
    """Whether the text is meant as a unit of the quantity, even an unclear one."""
    try:
        check_unit(text, quantity)
    except UnitError as error:
        return isinstance(error, UnclearUnitError)
    return True


@cache
def distinct_units(quantity: str) -> tuple[str, ...]:
    """One label for each size of unit, the SI unit first."""
    kept: list[Unit] = []
    for label in sorted(_SPELLINGS[quantity], key=lambda label: label == "hPa"):
        if not any(map(_defined(label, quantity).equals, kept)):
            kept.append(_defined(label, quantity))
    return tuple(unit.label for unit in kept)


def nearest_unit(text: str, quantity: str) -> str | None:
    return next(iter(get_close_matches(text, _SPELLINGS[quantity], 1)), None)


def to_si(value: Any, unit: str | None, quantity: str) -> Any:
    """A number or array in SI units. No unit means SI."""
    known = _molar(unit, quantity)
    return value * known.scale + known.offset


def from_si(value: Any, reported_unit: str | None, quantity: str) -> Any:
    """An SI number or array in a record's `reported_unit`. No unit means SI."""
    known = _molar(reported_unit, quantity)
    return (value - known.offset) / known.scale


def _molar(text: str | None, quantity: str) -> Unit:
    unit = parse_unit(text if isinstance(text, str) and text else SI_UNITS[quantity], quantity)
    if unit.per_mass:
        raise UnitError(f"'{text}' cannot be converted without a molar mass")
    return unit


def _key(text: str) -> str:
    key = re.sub(r"deg(?:rees?)?", "°", text.lower().replace("mole", "mol").replace("_per_", "/"))
    key = re.sub(r"[\s,(]*\babs(?:olute)?\b|\(a\)|\^?-1\b", "", key)
    return re.sub(r"[\s_.·⋅*^()\[\]{}$\\-]", "", key)


def _label(text: str, quantity: str) -> str:
    key = _key(text)
    if quantity == "pressure" and key in ("mpa", "mpaa", "mn/m2", "mnm2"):
        # Only where the unit's own letters have their right case does the prefix's case say anything.
        if cased := re.search(r"([mM])(?:Pa|N\W{0,3}m)", text):
            return f"{cased[1]}Pa"
        raise UnclearUnitError(f"'{text}' could be mPa or MPa, which differ by a factor of 10^9")
    if quantity == "pressure" and re.fullmatch(r"(psi|bar|mbar|kpa|mpa|kgf?/cm2)(g|gauge)", key):
        raise UnclearUnitError(f"'{text}' is a gauge pressure, and only absolute pressures can be read")
    if key not in _LABELS[quantity]:
        raise UnitError(f"'{text}' is not a unit of {quantity} ({', '.join(_SPELLINGS[quantity])})")
    return _LABELS[quantity][key]


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def _defined(label: str, quantity: str) -> Unit:
    if label == SI_UNITS[quantity]:
        return Unit(label)
    return Unit(label, *COMMON_UNITS[label]) if label in COMMON_UNITS else defined_by_pint(label, quantity)


def defined_by_pint(label: str, quantity: str) -> Unit:
    registry, name = _registry(), _SPELLINGS[quantity][label].split()[0]
    if quantity == "temperature":
        zero = registry.Quantity(0, name)
        step = registry.Quantity(1, name) - zero
        return Unit(label, step.to("K").magnitude, zero.to("K").magnitude)
    one, molar = registry.Quantity(1, name), SI_UNITS[quantity].replace("3", "**3")
    per_mass = not one.is_compatible_with(molar)
    scale = one.to(_PER_MASS_UNITS[quantity] if per_mass else molar).magnitude
    # pint reaches 1e-6 by way of 0.01 cubed, which leaves noise in the last digit.
    return Unit(label, float(f"{scale:.15g}"), per_mass=per_mass)
