"""The Antoine equation with the smallest largest error against a curve, with c near its physical value.

For a given c, log P is a straight line in 1/(T + c), and the best a and b can be solved for. So c is the only
gene of the search. Samples lie along the first axis of an array, and fits along the second.
"""

import math
from typing import NamedTuple

import numpy as np

from schemas.vocabulary import ATMOSPHERE_PA
from transforms.common.curves import CurveArrays, Floats
from transforms.recommended_antoine.genetic import minimize

# The usual c is these multiples of `c_terms`. `python -m benchmarks.tuning.physical_c` fits them.
C_COEFFICIENTS = (0.914, -1.676, 0.042, 2.95)
LOWEST_FITTED_PC_PA = 4e5
_REDUCED_PRESSURE_PA = 1e3
# The usual c misses whole families, such as the fatty acids. The tolerance then pushes some members off it
# and not their neighbours. A larger share would let the curves' own scatter through.
_OWN_SHARE, _FARTHEST_OWN_K = 0.25, 80.0
# Chebyshev's three points of the normal range, in ln P.
_OWN_PRESSURES_PA = (1.43e3, 14.1e3, 140e3)
# c as a multiple of the lowest temperature. The pole stays well below the range, and helium needs a high c.
_LOWEST_C, _HIGHEST_C = -0.7, 1.5
# So slight that it only chooses among the values of c that meet the tolerance.
_PULL_LN_PER_K = 1e-9
_SEARCH_SAMPLES, _FINAL_SAMPLES, _CHECK_SAMPLES = 13, 25, 97
_SLOPE_BISECTIONS = 12
_FITS_PER_BLOCK = 2048  # keeps the arrays in the processor's cache


class Fits(NamedTuple):
    """log10(P/Pa) = a − b/(T/K + c), and its largest error in pressure."""

    a: Floats
    b: Floats
    c: Floats
    max_abs_pct: Floats


def c_terms(curves: CurveArrays) -> Floats:
    """Four rows, in K: Tb, the boiling point at 1 kPa, Tb ln(Pc/atm) and Tb/(Pc/atm)².

    The last one tells where the normal range comes close to the critical point.
    """
    normal_k, reduced_k = (curves.temperature_at(math.log(p)) for p in (ATMOSPHERE_PA, _REDUCED_PRESSURE_PA))
    pc_atm = curves.pc_pa / ATMOSPHERE_PA
    nearness = normal_k / np.maximum(pc_atm, LOWEST_FITTED_PC_PA / ATMOSPHERE_PA) ** 2
    return np.array([normal_k, reduced_k, normal_k * np.log(pc_atm), nearness])


def usual_c(curves: CurveArrays) -> Floats:
    """The c in K that is usual for such a liquid.

    Yamamoto takes it from Tb alone. Steep curves, as of alcohols, and long chains, whose Pc is low, need a
    lower one.
    """
    return _weighted_sum(np.array(C_COEFFICIENTS), c_terms(curves))


def physical_c(curves: CurveArrays) -> Floats:
    """The usual c, moved a little towards the curve's own, and at most 0.

    A solid's is 0, since its enthalpy of sublimation hardly changes with temperature.
    """
    usual = usual_c(curves)
    lean = np.nan_to_num(_own_c(curves) - usual).clip(-_FARTHEST_OWN_K, _FARTHEST_OWN_K)
    return np.where(curves.is_solid, 0.0, np.minimum(usual + _OWN_SHARE * lean, 0.0))


def _own_c(curves: CurveArrays) -> Floats:
    """Of the equation through three points of the normal range; NaN if the curve lacks them."""
    t = np.array([curves.temperature_at(math.log(pressure)) for pressure in _OWN_PRESSURES_PA])
    with np.errstate(all="ignore"):
        cold, warm = np.diff(curves.ln_pressure(t), axis=0) / np.diff(t, axis=0)
        return (warm * t[2] - cold * t[0]) / (cold - warm)


def fit_curves(curves: CurveArrays, t_min_k: Floats, t_max_k: Floats, tolerance_pct: Floats | float) -> Fits:
    """The constants of each curve over its range.

    c is the nearest to its physical value that keeps the error within the tolerance. Where none does, it is
    the one with the smallest error.
    """
    found = np.empty((len(Fits._fields), len(t_min_k)))
    tolerances = np.log1p(np.broadcast_to(tolerance_pct, len(t_min_k)) / 100)
    for first in range(0, len(t_min_k), _FITS_PER_BLOCK):
        rows = slice(first, first + _FITS_PER_BLOCK)
        found[:, rows] = _fit_block(curves.take(rows), t_min_k[rows], t_max_k[rows], tolerances[rows])
    return Fits(*found)


def _fit_block(curves: CurveArrays, t_min_k: Floats, t_max_k: Floats, ln_tolerance: Floats) -> Fits:
    t = chebyshev_temperatures(t_min_k, t_max_k, _SEARCH_SAMPLES)
    c = _choose_c(t, curves.ln_pressure(t), physical_c(curves), ln_tolerance)
    t = chebyshev_temperatures(t_min_k, t_max_k, _FINAL_SAMPLES)
    intercept, slope = _minimax_line(1 / (t + c), curves.ln_pressure(t))
    t = chebyshev_temperatures(t_min_k, t_max_k, _CHECK_SAMPLES)
    errors = np.expm1(intercept + slope / (t + c) - curves.ln_pressure(t))
    return Fits(intercept / math.log(10), -slope / math.log(10), c, 100 * np.abs(errors).max(axis=0))


def chebyshev_temperatures(t_min_k: Floats, t_max_k: Floats, count: int) -> Floats:
    """Chebyshev's points in 1/T. They crowd at the ends, where the error changes fastest."""
    shares = (1 - np.cos(np.linspace(0, np.pi, count)))[:, None] / 2
    return np.clip(1 / ((1 - shares) / t_min_k + shares / t_max_k), t_min_k, t_max_k)


def _choose_c(t: Floats, ln_p: Floats, physical: Floats, tolerance: Floats) -> Floats:
    lowest, highest = _LOWEST_C * t[0], _HIGHEST_C * t[0]
    c = np.maximum(physical, lowest)
    free = _near_minimax_line(1 / (t + c), ln_p)[1] > tolerance
    free_t, free_ln_p, target = np.ascontiguousarray(t[:, free]), np.ascontiguousarray(ln_p[:, free]), c[free]
    allowed = tolerance[free]

    def cost(trial: Floats) -> Floats:
        _, error = _near_minimax_line(1 / (free_t + trial), free_ln_p)
        return np.maximum(error, allowed) + _PULL_LN_PER_K * np.abs(trial - target)

    c[free] = minimize(cost, lowest[free], highest[free])
    return c


def _near_minimax_line(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The slope and largest error of the first two terms of the Chebyshev series, shifted to level them."""
    weights = np.cos(np.linspace(0, np.pi, len(x)))
    weights[[0, -1]] /= 2
    slope = _weighted_sum(weights, y) / _weighted_sum(weights, x)
    return slope, np.ptp(y - slope * x, axis=0) / 2


def _weighted_sum(weights: Floats, values: Floats) -> Floats:
    """Row by row, since a matrix product rounds differently in batches of different sizes."""
    total = np.zeros(values.shape[1])
    for weight, row in zip(weights, values, strict=True):
        total += weight * row
    return total


def _minimax_line(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The intercept and slope with the smallest largest error, by bisection of the slope."""
    slope, error = _near_minimax_line(x, y)
    step = 2 * error / np.ptp(x, axis=0)
    for _ in range(_SLOPE_BISECTIONS):
        # x falls from sample to sample. The line should turn towards its highest residual.
        residuals = y - slope * x
        slope = slope + np.where(residuals.argmax(axis=0) < residuals.argmin(axis=0), step, -step)
        step = step / 2
    residuals = y - slope * x
    return (residuals.max(axis=0) + residuals.min(axis=0)) / 2, slope
