"""Corresponding-states vapor pressures. Temperatures are in K and pressures in Pa."""

import numpy as np

from schemas.vocabulary import ATMOSPHERE_PA
from transforms.methods.base.domains import BOILS_BELOW_CRITICAL, GOMEZ_RANGE, SUBCRITICAL, gomez_s
from transforms.methods.base.registry import Array, Limit, published

_FROM_BOILING_POINT = (SUBCRITICAL, BOILS_BELOW_CRITICAL)
_ORDINARY_FLUID = Limit("ω between −0.05 and 2", lambda f: f["omega"].between(-0.05, 2))
# Riedel (1954): the coefficient of ψ in ln Pr is K (α0 − αc). Neither has a unit.
_RIEDEL_K = 0.0838
_RIEDEL_ALPHA_0 = 3.758
# The simple fluid, and the corrections in ω and ω²; the columns go with τ, τ^1.5, τ^2.5 and τ^5.
AMBROSE_WALTON = (
    (-5.97616, 1.29874, -0.60394, -1.06841),
    (-5.03365, 1.11505, -5.41217, -7.46628),
    (-0.64771, 2.41539, -4.26979, 3.25259),
)


@published("vapor_pressure", "clausius_clapeyron", "Pa", "Clausius and Clapeyron", *_FROM_BOILING_POINT)
def clausius_clapeyron(temperature_k: Array, tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """ln P = A − B/T through the boiling point and the critical point.

    It holds up to Tc, and reads high well below the boiling point.

    Args:
        temperature_k: Temperature, K.
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The vapor pressure, Pa.

    Example:
        Toluene at 300 K, whose vapor pressure is 4,180 Pa:

        >>> print(f"{clausius_clapeyron(300.0, 383.75, 591.75, 4.126e6):.0f}")
        5336
    """
    return pc_pa * np.exp(gomez_s(tb_k, tc_k, pc_pa) * (1 - tc_k / temperature_k))


def _riedel_psi(tr: Array) -> Array:
    return -35 + 36 / tr + 42 * np.log(tr) - tr**6


def riedel_alpha(tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """αc, the slope of ln P against ln T at the critical point.

    After Riedel (1954), from the condition that his curve passes through the boiling point.

    Args:
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        αc, which has no unit.

    Example:
        Toluene:

        >>> print(f"{riedel_alpha(383.75, 591.75, 4.126e6):.2f}")
        7.10
    """
    psi = _riedel_psi(tb_k / tc_k)
    # The paper rounds 0.0838 × 3.758 to 0.315, which misses the boiling point by 0.02 %.
    return (_RIEDEL_K * _RIEDEL_ALPHA_0 * psi + np.log(pc_pa / ATMOSPHERE_PA)) / (
        _RIEDEL_K * psi - np.log(tb_k / tc_k)
    )


@published("vapor_pressure", "riedel", "Pa", "Riedel (1954)", *_FROM_BOILING_POINT)
def riedel(temperature_k: Array, tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """ln Pr = A − B/Tr + C ln Tr + D Tr^6, with all four constants from αc.

    After Riedel (1954). It holds up to Tc, and passes through the boiling point.

    Args:
        temperature_k: Temperature, K.
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The vapor pressure, Pa.

    Example:
        Toluene at 300 K, whose vapor pressure is 4,180 Pa:

        >>> print(f"{riedel(300.0, 383.75, 591.75, 4.126e6):.0f}")
        4087
    """
    alpha, tr = riedel_alpha(tb_k, tc_k, pc_pa), temperature_k / tc_k
    return pc_pa * np.exp(_RIEDEL_K * (_RIEDEL_ALPHA_0 - alpha) * _riedel_psi(tr) + alpha * np.log(tr))


def lee_kesler_terms(tr: Array) -> tuple[Array, Array]:
    """f0 and f1 of ln Pr = f0 + ω f1, at the reduced temperature `tr`."""
    log, sixth = np.log(tr), tr**6
    return (
        5.92714 - 6.09648 / tr - 1.28862 * log + 0.169347 * sixth,
        15.2518 - 15.6875 / tr - 13.4721 * log + 0.43577 * sixth,
    )


@published("vapor_pressure", "lee_kesler", "Pa", "Lee and Kesler (1975)", SUBCRITICAL, _ORDINARY_FLUID)
def lee_kesler(temperature_k: Array, tc_k: Array, pc_pa: Array, omega: Array) -> Array:
    """ln Pr = f0(Tr) + ω f1(Tr).

    After Lee and Kesler (1975), for T up to Tc and ω from −0.05 to 2.

    Args:
        temperature_k: Temperature, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.
        omega: Acentric factor.

    Returns:
        The vapor pressure, Pa.

    Example:
        Toluene at 300 K, whose vapor pressure is 4,180 Pa:

        >>> print(f"{lee_kesler(300.0, 591.75, 4.126e6, 0.266):.0f}")
        3925
    """
    simple, correction = lee_kesler_terms(temperature_k / tc_k)
    return pc_pa * np.exp(simple + omega * correction)


def ambrose_walton_terms(tr: Array) -> tuple[Array, Array, Array]:
    """f0, f1 and f2 of ln Pr = f0 + ω f1 + ω² f2, at the reduced temperature `tr`."""
    tau = 1 - tr
    powers = tau, tau**1.5, tau**2.5, tau**5
    f0, f1, f2 = (sum(k * power for k, power in zip(row, powers, strict=True)) for row in AMBROSE_WALTON)
    return f0 / tr, f1 / tr, f2 / tr


@published(
    "vapor_pressure", "ambrose_walton", "Pa", "Ambrose and Walton (1989)", SUBCRITICAL, _ORDINARY_FLUID
)
def ambrose_walton(temperature_k: Array, tc_k: Array, pc_pa: Array, omega: Array) -> Array:
    """ln Pr = f0 + ω f1 + ω² f2, each f a Wagner equation.

    After Ambrose and Walton (1989), for T up to Tc and ω from −0.05 to 2.

    Args:
        temperature_k: Temperature, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.
        omega: Acentric factor.

    Returns:
        The vapor pressure, Pa.

    Example:
        Toluene at 300 K, whose vapor pressure is 4,180 Pa:

        >>> print(f"{ambrose_walton(300.0, 591.75, 4.126e6, 0.266):.0f}")
        4140
    """
    f0, f1, f2 = ambrose_walton_terms(temperature_k / tc_k)
    return pc_pa * np.exp(f0 + omega * (f1 + omega * f2))


@published(
    "vapor_pressure", "gomez_thodos", "Pa", "Gomez-Nieto and Thodos (1978)", *_FROM_BOILING_POINT, GOMEZ_RANGE
)
def gomez_thodos(temperature_k: Array, tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """ln Pr = β(Tr^−m − 1) + γ(Tr^7 − 1), with the constants for nonpolar compounds.

    After Gomez-Nieto and Thodos (1978), for T up to Tc and `gomez_s` from 5 to 12.

    Args:
        temperature_k: Temperature, K.
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The vapor pressure, Pa.

    Example:
        Toluene at 300 K, whose vapor pressure is 4,180 Pa:

        >>> print(f"{gomez_thodos(300.0, 383.75, 591.75, 4.126e6):.0f}")
        4090
    """
    s, tbr, tr = gomez_s(tb_k, tc_k, pc_pa), tb_k / tc_k, temperature_k / tc_k
    m = 0.78425 * np.exp(0.089315 * s) - 8.5217 * np.exp(-0.74826 * s)
    beta = -4.267 - 221.79 / (s**2.5 * np.exp(0.03848 * s**2.5)) + 3.8126 * np.exp(-2272.44 / s**3)
    gamma = ((1 / tbr - 1) * s + (tbr**-m - 1) * beta) / (1 - tbr**7)
    return pc_pa * np.exp(beta * (tr**-m - 1) + gamma * (tr**7 - 1))
