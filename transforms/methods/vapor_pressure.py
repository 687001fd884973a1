"""Corresponding-states vapor pressures. Temperatures are in K and pressures in Pa."""

import numpy as np

from schemas.vocabulary import ATMOSPHERE_PA
from transforms.methods.base.domains import BOILS_BELOW_CRITICAL, GOMEZ_RANGE, SUBCRITICAL, gomez_s
from transforms.methods.base.registry import Array, Limit, published

_FROM_BOILING_POINT = (SUBCRITICAL, BOILS_BELOW_CRITICAL)
_ORDINARY_FLUID = Limit("ω between −0.05 and 2", lambda f: f["omega"].between(-0.05, 2))
# The simple fluid, and the corrections in ω and ω²; the columns go with τ, τ^1.5, τ^2.5 and τ^5.
AMBROSE_WALTON = (
    (-5.97616, 1.29874, -0.60394, -1.06841),
    (-5.03365, 1.11505, -5.41217, -7.46628),
    (-0.64771, 2.41539, -4.26979, 3.25259),
)


@published("vapor_pressure", "clausius_clapeyron", "Pa", "Clausius and Clapeyron", *_FROM_BOILING_POINT)
def clausius_clapeyron(temperature_k: Array, tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """ln P = A − B/T through the boiling point and the critical point."""
    return pc_pa * np.exp(gomez_s(tb_k, tc_k, pc_pa) * (1 - tc_k / temperature_k))


def _riedel_psi(tr: Array) -> Array:
    return -35 + 36 / tr + 42 * np.log(tr) - tr**6


def riedel_alpha(tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """αc, the slope of ln P against ln T at the critical point."""
    psi = _riedel_psi(tb_k / tc_k)
    # The paper rounds 0.0838 × 3.758 to 0.315, which misses the boiling point by 0.02 %.
    return (0.0838 * 3.758 * psi + np.log(pc_pa / ATMOSPHERE_PA)) / (0.0838 * psi - np.log(tb_k / tc_k))


@published("vapor_pressure", "riedel", "Pa", "Riedel (1954)", *_FROM_BOILING_POINT)
def riedel(temperature_k: Array, tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """ln Pr = A − B/Tr + C ln Tr + D Tr^6, with all four constants from αc."""
    alpha, tr = riedel_alpha(tb_k, tc_k, pc_pa), temperature_k / tc_k
    return pc_pa * np.exp(0.0838 * (3.758 - alpha) * _riedel_psi(tr) + alpha * np.log(tr))


def lee_kesler_terms(tr: Array) -> tuple[Array, Array]:
    log, sixth = np.log(tr), tr**6
    return (
        5.92714 - 6.09648 / tr - 1.28862 * log + 0.169347 * sixth,
        15.2518 - 15.6875 / tr - 13.4721 * log + 0.43577 * sixth,
    )


@published("vapor_pressure", "lee_kesler", "Pa", "Lee and Kesler (1975)", SUBCRITICAL, _ORDINARY_FLUID)
def lee_kesler(temperature_k: Array, tc_k: Array, pc_pa: Array, omega: Array) -> Array:
    """ln Pr = f0(Tr) + ω f1(Tr)."""
    simple, correction = lee_kesler_terms(temperature_k / tc_k)
    return pc_pa * np.exp(simple + omega * correction)


def ambrose_walton_terms(tr: Array) -> tuple[Array, Array, Array]:
    tau = 1 - tr
    powers = tau, tau**1.5, tau**2.5, tau**5
    f0, f1, f2 = (sum(k * power for k, power in zip(row, powers, strict=True)) for row in AMBROSE_WALTON)
    return f0 / tr, f1 / tr, f2 / tr


@published(
    "vapor_pressure", "ambrose_walton", "Pa", "Ambrose and Walton (1989)", SUBCRITICAL, _ORDINARY_FLUID
)
def ambrose_walton(temperature_k: Array, tc_k: Array, pc_pa: Array, omega: Array) -> Array:
    """ln Pr = f0 + ω f1 + ω² f2, each f a Wagner equation."""
    f0, f1, f2 = ambrose_walton_terms(temperature_k / tc_k)
    return pc_pa * np.exp(f0 + omega * (f1 + omega * f2))


@published(
    "vapor_pressure", "gomez_thodos", "Pa", "Gomez-Nieto and Thodos (1978)", *_FROM_BOILING_POINT, GOMEZ_RANGE
)
def gomez_thodos(temperature_k: Array, tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """ln Pr = β(Tr^−m − 1) + γ(Tr^7 − 1), with the constants for nonpolar compounds."""
    s, tbr, tr = gomez_s(tb_k, tc_k, pc_pa), tb_k / tc_k, temperature_k / tc_k
    m = 0.78425 * np.exp(0.089315 * s) - 8.5217 * np.exp(-0.74826 * s)
    beta = -4.267 - 221.79 / (s**2.5 * np.exp(0.03848 * s**2.5)) + 3.8126 * np.exp(-2272.44 / s**3)
    gamma = ((1 / tbr - 1) * s + (tbr**-m - 1) * beta) / (1 - tbr**7)
    return pc_pa * np.exp(beta * (tr**-m - 1) + gamma * (tr**7 - 1))
