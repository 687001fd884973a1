"""Equations whose coefficients are fitted to one compound's own points."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from transforms.common.equations import WAGNER_EXPONENTS
from transforms.methods.base.domains import SLIDES
from transforms.methods.base.registry import Array, Formula, Limit, Method
from transforms.methods.hwang_chung import HWANG_CHUNG

_FITTED_RANGE = Limit(
    "T inside the fitted range", lambda f: f["temperature_k"].between(f["t_min_k"], f["t_max_k"])
)


def antoine(temperature_k: Array, a: Array, b: Array, c: Array) -> Array:
    """log10(P/Pa) = a − b/(T/K + c).

    After Antoine (1888). It holds in the range that the constants were fitted to.

    Args:
        temperature_k: Temperature, K.
        a: The constant for Pa.
        b: The slope, K.
        c: The shift of the temperature, K.

    Returns:
        The vapor pressure, Pa.

    Example:
        Toluene at 300 K, whose vapor pressure is 4,180 Pa:

        >>> round(antoine(300.0, 9.05043, 1327.62, -55.525))
        4168
    """
    return 10 ** (a - b / (temperature_k + c))


def five_term(temperature_k: Array, a: Array, b: Array, c: Array, d: Array, e: Array) -> Array:
    """P in Pa, from log10(P/Pa) = a + b/T + c log10 T + d T + e T² with T in K."""
    t = temperature_k
    return 10 ** (a + b / t + c * np.log10(t) + d * t + e * t**2)


def wagner_terms(tr: Array) -> list[Array]:
    return [(1 - tr) ** power / tr for power in WAGNER_EXPONENTS["wagner_36"]]


def wagner(temperature_k: Array, a: Array, b: Array, c: Array, d: Array, tc_k: Array, pc_pa: Array) -> Array:
    """ln(P/Pc) = (a τ + b τ^1.5 + c τ^3 + d τ^6) Tc/T.

    τ = 1 − T/Tc. This is the 3-6 form of Wagner (1973), and holds up to Tc.

    Args:
        temperature_k: Temperature, K.
        a: The coefficient of τ.
        b: That of τ^1.5.
        c: That of τ^3.
        d: That of τ^6.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The vapor pressure, Pa.

    Example:
        Toluene at 300 K, with McGarry's coefficients:

        >>> round(wagner(300.0, -7.28607, 1.38091, -2.83433, -2.79168, 591.72, 4.10645e6))
        4176
    """
    terms = wagner_terms(temperature_k / tc_k)
    return pc_pa * np.exp(a * terms[0] + b * terms[1] + c * terms[2] + d * terms[3])


def hwang_chung_four_constant(
    temperature_k: Array, a: Array, b: Array, c: Array, d: Array, e: Array, tc_k: Array, pc_pa: Array
) -> Array:
    """P in Pa, from ln Pr = a + b/Tr + c ln Tr + d Tr^e (Hwang and Chung, 1986)."""
    tr = temperature_k / tc_k
    return pc_pa * np.exp(a + b / tr + c * np.log(tr) + d * tr**e)


@dataclass(frozen=True)
class _Curve:
    function: Callable[..., Array]
    description: str
    reference: str


_CURVES = {
    "antoine_ga": _Curve(antoine, "log10 P = a − b/(T + c), by genetic algorithm.", SLIDES),
    "antoine_marquardt": _Curve(antoine, "log10 P = a − b/(T + c), by least squares.", "Antoine (1888)"),
    "five_term": _Curve(five_term, "log10 P = a + b/T + c log10 T + d T + e T², by regression.", SLIDES),
    "wagner": _Curve(
        wagner, "ln Pr = (a τ + b τ^1.5 + c τ^3 + d τ^6)/Tr, through the critical point.", "Wagner (1973)"
    ),
    "hwang_chung_four_constant": _Curve(
        hwang_chung_four_constant,
        "ln Pr = a + b/Tr + c ln Tr + d Tr^e, with a = (e² − 1) d, b = −e² d and the best e from 2 to 7.",
        HWANG_CHUNG,
    ),
}

for _name, _curve in _CURVES.items():
    Method(
        property="vapor_pressure",
        name=_name,
        unit="Pa",
        description=_curve.description,
        reference=_curve.reference,
        inputs=(*Formula(_curve.function).inputs, "t_min_k", "t_max_k"),
        limits=(_FITTED_RANGE,),
        model=Formula(_curve.function),
        per_compound=True,
    )
