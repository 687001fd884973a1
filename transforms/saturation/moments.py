"""Reduces each group of observations to its level, tilt, bow and finer waves, with stray points set aside.

These moments are the coefficients of polynomials in 1/T that are orthonormal under the observations' usual
errors, so each is in units of that error and their noise is independent.
"""

from typing import NamedTuple

import numpy as np

from transforms.common.compiling import allocating_step, kernel, step
from transforms.saturation.error_model import SYSTEMATIC_ERRORS, USUAL_SCATTER
from transforms.saturation.linear import invert
from transforms.saturation.model import N_PARAMETERS, Floats, Integers

MOST_MOMENTS = len(SYSTEMATIC_ERRORS)
_STUDENT_DEGREES = 3.0
_REWEIGHTINGS = 8
# A series' own smooth course may leave the estimate by this many systematic errors, and besides by these
# shares of its whole rise. Its level is free.
_COURSE_ERRORS = 4.0
_COURSE_SHARES = np.array([1e3, 0.2, 0.01, 0.002, 0.0, 0.0])
# The usual scatter counts as this many points, since a short series cannot show how small its own is.
_USUAL_SCATTER_POINTS = 2.0
_SD_PER_MEDIAN = 1.5


class Observations(NamedTuple):
    """One entry per observation; a group's lie between two neighbouring `starts`.

    `position` runs from −1 to 1 along a group. `weight`, `course_residual` and `course_sd` are results:
    how far a point of a series counts, and its distance from the series' own course beside the usual one.
    """

    starts: Integers
    is_series: np.ndarray
    position: Floats
    observed: Floats
    sd: Floats
    weight: Floats
    course_residual: Floats
    course_sd: Floats


class Moments(NamedTuple):
    """`design` and `residual` have a row per moment. Per group, `level_sd` is the unit of its first moment
    on the observations' scale, and `noise` the variance that scatter gives each moment."""

    starts: Integers
    design: Floats
    residual: Floats
    level_sd: Floats
    noise: Floats


@allocating_step
def _polynomials(position: Floats, sd: Floats, weight: Floats, count: int) -> Floats:
    """Each orthonormal polynomial's values over `sd`, as a row; zeros for one that the points cannot fix."""
    rows, total = np.zeros((count, len(sd))), 0.0
    for n in range(len(sd)):
        total += weight[n]
    for order in range(count):
        before = 0.0
        for n in range(len(sd)):
            rows[order, n] = 1 / sd[n] if order == 0 else position[n] * rows[order - 1, n]
            before += weight[n] * rows[order, n] ** 2
        for lower in range(order):
            overlap = 0.0
            for n in range(len(sd)):
                overlap += weight[n] * rows[order, n] * rows[lower, n] / total
            for n in range(len(sd)):
                rows[order, n] -= overlap * rows[lower, n]
        square = 0.0
        for n in range(len(sd)):
            square += weight[n] * rows[order, n] ** 2
        for n in range(len(sd)):
            rows[order, n] *= np.sqrt(total / square) if square > 1e-6 * before else 0.0
    return rows


@step
def _median(values: Floats) -> float:
    """By bisection, which compiles far faster than numba's sort."""
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    for _ in range(22):
        middle, below = (low + high) / 2, 0
        for value in values:
            below += value <= middle
        if 2 * below > len(values):
            high = middle
        else:
            low = middle
    return high


@allocating_step
def _weigh_series(seen: Observations, group: int, residual: Floats, count: int) -> float:
    """Student-t weights about the series' own course, which starts parallel to the estimate.

    Returns the series' scatter in units of the usual error.
    """
    low, high = seen.starts[group], seen.starts[group + 1]
    sd, weight, apart = seen.sd[low:high], seen.weight[low:high], seen.course_residual[low:high]
    size, centre, scatter = high - low, _median(residual) if high - low > 2 else residual[0], USUAL_SCATTER
    for n in range(size):
        weight[n], apart[n] = 1.0, residual[n] - centre if size > 2 else 0.0
    rows = _polynomials(seen.position[low:high], sd, weight, count)
    rise = 0.0
    for n in range(size if count > 1 else 0):
        rise += rows[1, n] * (seen.observed[low + n] - residual[n]) / sd[n] / size
    normal, inverse, scaled = np.zeros((count, count)), np.zeros((count, count)), np.zeros(size)
    for turn in range(_REWEIGHTINGS + 1):
        for n in range(size):
            scaled[n] = abs(apart[n]) / sd[n]
        shown = size * (_SD_PER_MEDIAN * _median(scaled)) ** 2
        scatter = np.sqrt((shown + _USUAL_SCATTER_POINTS * USUAL_SCATTER**2) / (size + _USUAL_SCATTER_POINTS))
        for n in range(size):
            weight[n] = (_STUDENT_DEGREES + 1) / (_STUDENT_DEGREES + (scaled[n] / scatter) ** 2)
            seen.course_sd[low + n] = scatter * sd[n]
        if turn == _REWEIGHTINGS or size <= 2:
            break
        sums = np.zeros(count)
        for i in range(count):
            for j in range(i + 1):
                normal[i, j] = 0.0
                for n in range(size):
                    normal[i, j] += weight[n] * rows[i, n] * rows[j, n]
            freedom = _COURSE_ERRORS * SYSTEMATIC_ERRORS[i] + _COURSE_SHARES[i] * (abs(rise) + (i == 0))
            normal[i, i] += (scatter / freedom) ** 2
            for n in range(size):
                sums[i] += weight[n] * rows[i, n] * (residual[n] - centre) / sd[n]
        invert(normal, inverse, count)
        for n in range(size):
            apart[n] = residual[n] - centre
        for i in range(count):
            coefficient = 0.0
            for j in range(count):
                coefficient += inverse[i, j] * sums[j]
            for n in range(size):
                apart[n] -= coefficient * rows[i, n] * sd[n]
    return scatter


@kernel
def take_moments(
    seen: Observations, groups: Integers, residual: Floats, design: Floats, weigh: bool, moments: Moments
) -> None:
    """Fills in the moments of these groups, whose observations `residual` and `design` hold in order.

    With `weigh`, the points of each series are weighed anew.
    """
    at = 0
    for group in groups:
        low, high = seen.starts[group], seen.starts[group + 1]
        first, count = moments.starts[group], moments.starts[group + 1] - moments.starts[group]
        scatter = USUAL_SCATTER if high - low > 1 else 0.0
        if weigh and seen.is_series[group]:
            scatter = _weigh_series(seen, group, residual[at : at + high - low], count)
        sd, weight, total = seen.sd[low:high], seen.weight[low:high], 0.0
        rows = _polynomials(seen.position[low:high], sd, weight, count)
        for n in range(high - low):
            total += weight[n]
        if weigh:
            moments.noise[group] = scatter**2 / total
        moments.level_sd[group] = rows[0, 0] * sd[0]
        for order in range(count):
            moments.residual[first + order] = 0.0
            for k in range(N_PARAMETERS):
                moments.design[first + order, k] = 0.0
            for n in range(high - low):
                share = weight[n] * rows[order, n] / sd[n] / total
                moments.residual[first + order] += share * residual[at + n]
                for k in range(N_PARAMETERS):
                    moments.design[first + order, k] += share * design[at + n, k]
        at += high - low
