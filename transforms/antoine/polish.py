"""The local polish of a curve: exact in the two end pressures, a line search in c."""

import math

import numpy as np

from transforms.antoine.objective import Curve, Floats, Prior, cost, position, weighted_median
from transforms.common.compiling import kernel, step

_GOLDEN = (3 - math.sqrt(5)) / 2
_C_TOLERANCE = 1e-7  # as a share of the interval that c may take


@kernel
def polish(t: Floats, y: Floats, curve: Curve, prior: Prior) -> Curve:
    """The nearest minimum of the cost. Where that is the curve's own c, it comes back exactly."""
    scratch = np.empty((3, len(t)))
    touched = np.empty(2, np.int64)
    touched[0], touched[1] = _nearest_point(t, y, curve), 0
    c = curve[2]
    least, low, high = _best_line(t, y, c, prior, scratch, touched)

    # Step outwards until each side is worse, then close in by golden sections.
    left, right = prior.c_min, prior.c_max
    step, tolerance = 0.02 * (right - left), _C_TOLERANCE * (right - left)
    while right - left > tolerance:
        room = right - c if right - c > c - left else left - c
        trial = c + math.copysign(min(step, _GOLDEN * abs(room)), room)
        value, trial_low, trial_high = _best_line(t, y, trial, prior, scratch, touched)
        if value < least:
            left, right = (c, right) if trial > c else (left, c)
            least, low, high, c, step = value, trial_low, trial_high, trial, 2 * step
        else:
            left, right = (left, trial) if trial > c else (trial, right)
    return low, high, c


@step
def _nearest_point(t: Floats, y: Floats, curve: Curve) -> int:
    low, high, c = curve
    nearest, least = 0, math.inf
    for i in range(len(t)):
        error = abs(low + (high - low) * position(t[i], t, c) - y[i])
        if error < least:
            nearest, least = i, error
    return nearest


@step
def _best_line(
    t: Floats, y: Floats, c: float, prior: Prior, scratch: Floats, touched: np.ndarray
) -> tuple[float, float, float]:
    """The cost and end pressures of the least-absolute-error curve for this c.

    Such a line passes through two points. The best line through one has the weighted median of the slopes
    to the others; pivoting on the point it meets descends to the optimum. `touched` keeps the pair for
    the next call.
    """
    x, slopes, weights = scratch[0], scratch[1], scratch[2]
    for i in range(len(t)):
        x[i] = position(t[i], t, c)
    least, low, high = math.inf, 0.0, 0.0
    while True:
        pivot = touched[0]
        for i in range(len(t)):
            run = x[i] - x[pivot]
            weights[i] = abs(run)
            slopes[i] = (y[i] - y[pivot]) / run if run != 0 else 0.0
        met = weighted_median(slopes, weights, touched[1])
        intercept = y[pivot] - slopes[met] * x[pivot]
        value = cost(t, y, intercept, intercept + slopes[met], c, prior)
        if not value < least * (1 - 1e-12):
            return least, low, high
        least, low, high = value, intercept, intercept + slopes[met]
        touched[0], touched[1] = met, pivot
