"""Marquardt's least-squares fit in log P, the conventional method that the GA is compared with."""

from transforms.antoine.objective import Curve, Floats, Prior, position
from transforms.common.compiling import step

_MAX_STEPS = 100


@step
def marquardt(t: Floats, y: Floats, prior: Prior) -> Curve:
    """Damped Gauss-Newton steps in c, with the two linear constants solved exactly at each.

    It starts from the GA's physical c and keeps to its limits, but feels no pull.
    """
    c, damping = prior.c_physical, 1e-3
    squares, low, high, step = _linearized(t, y, c)
    for _ in range(_MAX_STEPS):
        trial = min(max(c + step / (1 + damping), prior.c_min), prior.c_max)
        if not abs(trial - c) > 1e-7:
            break
        trial_squares, trial_low, trial_high, trial_step = _linearized(t, y, trial)
        if trial_squares < squares:
            c, squares, low, high, step = trial, trial_squares, trial_low, trial_high, trial_step
            damping /= 10
        else:
            damping = max(10 * damping, 0.1)
    return low, high, c


@step
def least_squares_at(t: Floats, y: Floats, c: float) -> Curve:
    _, low, high, _ = _linearized(t, y, c)
    return low, high, c


@step
def _linearized(t: Floats, y: Floats, c: float) -> tuple[float, float, float, float]:
    """For this c: the least sum of squares, its two end pressures, and the Gauss-Newton step in c."""
    mean_x = mean_y = 0.0
    for i in range(len(t)):
        mean_x += position(t[i], t, c) / len(t)
        mean_y += y[i] / len(t)
    xx = xy = 0.0
    for i in range(len(t)):
        x = position(t[i], t, c) - mean_x
        xx += x * x
        xy += x * (y[i] - mean_y)
    slope = xy / xx
    low = mean_y - slope * mean_x

    squares = gradient = sum_j = jj = jx = 0.0
    for i in range(len(t)):
        x = position(t[i], t, c)
        residual = y[i] - low - slope * x
        jacobian = slope * x * (1 / (t[-1] + c) - 1 / (t[i] + c))
        squares += residual * residual
        gradient += jacobian * residual
        sum_j += jacobian
        jj += jacobian * jacobian
        jx += jacobian * (x - mean_x)
    # Only the part of the Jacobian that the linear constants cannot absorb counts.
    curvature = jj - sum_j * sum_j / len(t) - jx * jx / xx
    return squares, low, low + slope, gradient / curvature if curvature > 0 else 0.0
