"""The extended Antoine equations of process simulators, fitted to recommended curves."""

from typing import NamedTuple

import numpy as np

from transforms.common.curves import CurveArrays, Floats
from transforms.recommended_antoine.minimax import chebyshev_temperatures

_EXPONENTS = (2, 3, 4, 6)
_FIT_SAMPLES, _CHECK_SAMPLES = 33, 129
# Over a narrow range the terms are nearly collinear. Leaving out the weakest directions keeps the
# coefficients small enough to survive being printed with ten digits.
_SMALLEST_SINGULAR_VALUE = 1e-6


class ExtendedFits(NamedTuple):
    """ln(P/Pa) = constant + inverse/T + linear T + logarithm ln T + power T^exponent, with T in K."""

    constant: Floats
    inverse: Floats
    linear: Floats
    logarithm: Floats
    power: Floats
    exponent: Floats
    max_abs_pct: Floats


def fit_extended(curves: CurveArrays, t_min_k: Floats, t_max_k: Floats, with_linear: bool) -> ExtendedFits:
    """Least squares at Chebyshev's points, which comes close to the smallest largest error."""
    candidates = np.array([_fit(curves, t_min_k, t_max_k, with_linear, power) for power in _EXPONENTS])
    best = candidates[:, -1].argmin(axis=0)
    return ExtendedFits(*candidates[best, :, np.arange(len(best))].T)


def _fit(
    curves: CurveArrays, t_min_k: Floats, t_max_k: Floats, with_linear: bool, exponent: int
) -> ExtendedFits:
    t = chebyshev_temperatures(t_min_k, t_max_k, _FIT_SAMPLES)
    reduced = t / t_max_k
    terms = np.stack(
        [np.ones_like(t), 1 / reduced, with_linear * reduced, np.log(reduced), reduced**exponent]
    )
    solver = np.linalg.pinv(terms.T, rcond=_SMALLEST_SINGULAR_VALUE)
    one, inverse, linear, logarithm, power = np.einsum("fks,sf->kf", solver, curves.ln_pressure(t))
    constant, inverse = one - logarithm * np.log(t_max_k), inverse * t_max_k
    linear, power = linear / t_max_k if with_linear else np.zeros_like(linear), power / t_max_k**exponent

    t = chebyshev_temperatures(t_min_k, t_max_k, _CHECK_SAMPLES)
    ln_p = constant + inverse / t + linear * t + logarithm * np.log(t) + power * t**exponent
    largest_pct = 100 * np.abs(np.expm1(ln_p - curves.ln_pressure(t))).max(axis=0)
    return ExtendedFits(
        constant, inverse, linear, logarithm, power, np.full_like(power, exponent), largest_pct
    )
