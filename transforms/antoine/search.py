"""The whole search for one series: the physical start, the GA, the polish, and Marquardt beside them."""

import numpy as np

from transforms.antoine.genetic import evolve
from transforms.antoine.marquardt import least_squares_at, marquardt
from transforms.antoine.objective import (
    C_LIMITS,
    Curve,
    Floats,
    Prior,
    boiling_point_through,
    cost,
    physical_constants,
    position,
    weighted_median,
)
from transforms.antoine.polish import polish
from transforms.common.compiling import allocating_step, kernel, step

# How far c typically lies from its physical value, as a share of the boiling point.
C_SCATTER = 0.02
_MIN_C_SCATTER_K = 2.0
# A gross error is this many times the median error, and over 2 % in pressure.
_GROSS_FACTOR = 10.0
_GROSS_LOG10 = 0.009
_MIN_RISE_LOG10 = 1e-3


@kernel
def physical_start(t: Floats, y: Floats, strength: float, solid: bool) -> tuple[Curve, Prior]:
    """The physical curve through the middle of the points, and a prior of this strength around its c."""
    # The medians of T and log P lie on any rising curve, and no outlier can move them far.
    t_middle, y_middle = t[(len(t) - 1) // 2], _median(y)
    tb = boiling_point_through(t_middle, y_middle)
    b, c = physical_constants(tb)
    c_min, c_max = C_LIMITS[0] * t[0], C_LIMITS[1] * t[0]
    # A solid's enthalpy of sublimation hardly changes, so its physical curve is straight in 1/T.
    c = 0.0 if solid else max(c, c_min)
    a = y_middle + b / (t_middle + c)
    physical = (a - b / (t[0] + c), a - b / (t[-1] + c), c)
    return physical, Prior(c_min, c_max, c, strength / max(C_SCATTER * tb, _MIN_C_SCATTER_K))


@kernel
def fit_one(
    t: Floats, y: Floats, seed: int, strength: float, solid: bool, ga: Floats, squares: Floats
) -> bool:
    """Writes a, b and c of both fits into `ga` and `squares`, and tells whether the GA held c."""
    physical, prior = physical_start(t, y, strength, solid)
    c = prior.c_physical
    _store(t, marquardt(t, y, prior), squares)

    evolved = evolve(t, y, physical, prior, seed)
    best = _settle(t, y, evolved, physical, prior)
    if strength > 0:
        # Gross errors pass for scatter, and would hold c even where the other points fix it well.
        sound_t, sound_y = _without_gross_errors(t, y, best)
        if 3 < len(sound_t) < len(t) and sound_t[-1] - sound_t[0] > 0.5 * (t[-1] - t[0]):
            best = _settle(sound_t, sound_y, evolved, physical, prior)
            t = sound_t
    _store(t, best, ga)
    return strength > 0 and best[2] == c


@step
def _settle(t: Floats, y: Floats, evolved: Curve, physical: Curve, prior: Prior) -> Curve:
    """The GA's curve polished, or the physical curve polished if that is no worse."""
    best = _unless_worse(t, y, polish(t, y, physical, prior), polish(t, y, evolved, prior), prior)
    # Between two parallel series all curves tie, and the polish ends on one that crosses the gap.
    return _unless_worse(t, y, least_squares_at(t, y, best[2]), best, prior)


@step
def _unless_worse(t: Floats, y: Floats, rival: Curve, best: Curve, prior: Prior) -> Curve:
    return rival if cost(t, y, *rival, prior) <= cost(t, y, *best, prior) * (1 + 1e-6) else best


@allocating_step
def _without_gross_errors(t: Floats, y: Floats, curve: Curve) -> tuple[Floats, Floats]:
    low, high, c = curve
    errors, kept = np.empty(len(t)), np.empty((2, len(t)))
    for i in range(len(t)):
        errors[i] = -abs(low + (high - low) * position(t[i], t, c) - y[i])
    # Negated for the upper median, since the curve passes exactly through two or three points.
    limit, count = max(-_GROSS_FACTOR * _median(errors), _GROSS_LOG10), 0
    for i in range(len(t)):
        if -errors[i] <= limit:
            kept[0, count], kept[1, count] = t[i], y[i]
            count += 1
    return kept[0][:count], kept[1][:count]


@allocating_step
def _median(values: Floats) -> float:
    weights = np.empty(len(values))
    weights.fill(1.0)
    return values[weighted_median(values, weights, len(values) // 2)]


@step
def _store(t: Floats, curve: Curve, constants: Floats) -> None:
    low, high, c = curve
    if high - low > _MIN_RISE_LOG10:
        b = (high - low) * (t[0] + c) * (t[-1] + c) / (t[-1] - t[0])
        constants[0], constants[1], constants[2] = low + b / (t[0] + c), b, c
