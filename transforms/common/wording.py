"""Numbers as they appear in messages for stewards."""

import math
from collections.abc import Iterable

import pandas as pd

from schemas.vocabulary import ENTHALPIES, PROPERTY_LABELS
from transforms.common.typos import PRESSURES, TEMPERATURES, Slip

_MOST_NAMED = 4


def amount(quantity: str, value: float) -> str:
    """A value with a readable unit: 562.05 K, 4.895 MPa, 256 cm³/mol."""
    if quantity in TEMPERATURES:
        return f"{value:.5g} K"
    if quantity in PRESSURES:
        size, unit = (1e6, "MPa") if abs(value) >= 1e6 else (1e3, "kPa") if abs(value) >= 1e3 else (1, "Pa")
        return f"{value / size:.4g} {unit}"
    if quantity in ENTHALPIES:
        return f"{value / 1e3:.4g} kJ/mol"
    return f"{value * 1e6:.4g} cm³/mol" if quantity == "vc" else f"{value:.3g}"


def stated(name: str, value: float) -> str:
    return f"{PROPERTY_LABELS[name]} {amount(name, value)}"


def off_by(ln_ratio: float) -> str:
    """12 % above, or a factor of 28 below."""
    side = "above" if ln_ratio > 0 else "below"
    if abs(ln_ratio) < math.log(2):
        return f"{abs(math.expm1(ln_ratio)) * 100:.2g} % {side}"
    if abs(ln_ratio) > math.log(1e6):
        return f"{abs(ln_ratio) / math.log(10):.0f} decades {side}"
    return f"a factor of {float(f'{math.exp(abs(ln_ratio)):.3g}'):,g} {side}"


def listed(names: Iterable[str]) -> str:
    """a, b and c; a long list is cut short."""
    distinct = sorted(set(names))
    if len(distinct) > _MOST_NAMED:
        distinct = [*distinct[: _MOST_NAMED - 1], f"{len(distinct) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(distinct[:-1]), *distinct[-1:]]))


def probably(slip: Slip | None) -> str:
    return f" Probably {slip.cause}." if slip else ""


def significant(values: pd.Series, digits: int) -> pd.Series:
    return pd.Series([float(f"{value:.{digits}g}") for value in values], index=values.index, dtype=float)
