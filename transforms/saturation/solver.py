"""A robust Bayesian linear fit of many curves, each to several groups of observations.

A group (a series, a correlation, a boiling point) shares systematic errors, so its length cannot outvote
the other groups. Each group is in one of several states, from precise to wild; the solver picks the states
that explain all the evidence best, and judges each group against the curve that the others give.

The parameters are whitened: their prior is the unit normal. A Gaussian factor is held as the symmetric
matrix [[H, g], [g, q]], for the density exp(-(x'Hx - 2 g'x + q)/2).
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

N_EFFECTS = 4
N_PARAMETERS = 5
_RESIDUAL = N_EFFECTS + N_PARAMETERS

# Factor on the group's offset, on its other systematic errors, on its scatter, and the prior probability.
STATES = np.array(
    [
        [0.4, 0.4, 1.0, 0.36],
        [1.0, 1.0, 1.0, 0.36],
        [3.0, 3.0, 1.0, 0.18],
        [10.0, 8.0, 1.5, 0.07],
        [60.0, 30.0, 4.0, 0.018],
        [1000.0, 3.0, 1.0, 0.008],
        [1000.0, 300.0, 100.0, 0.003],
        [30000.0, 10000.0, 10.0, 0.001],
    ]
)
FIRST_FAULTY_STATE = 4
_OFFSET_STATE = 5
_MOST_EFFECTIVE_POINTS = 12.0
_STUDENT_DEGREES = 3.0


class Solution(NamedTuple):
    """`other_*` compare with the curve fitted without the observation's own group."""

    parameters: Floats
    covariance: Floats
    state: Integers
    log_odds_faulty: Floats
    information: Floats
    other_offset: Floats
    other_offset_variance: Floats
    own_offset_variance: Floats
    other_residual: Floats
    other_sd: Floats
    series_residual: Floats
    series_sd: Floats


def solve(
    rows: Floats,
    noise: Floats,
    group_starts: Integers,
    curve_starts: Integers,
    is_series: NDArray[np.bool_],
    doubt: Floats,
) -> Solution:
    """`rows` holds each observation's systematic effects, design and residual from the prior mean.

    `group_starts` cuts the observations into groups and `curve_starts` the groups into curves. `doubt` adds
    to the prior log odds that a group is faulty.
    """
    n_curves, n_groups = len(curve_starts) - 1, len(group_starts) - 1
    parameters = np.zeros((n_curves, N_PARAMETERS))
    covariance = np.zeros((n_curves, N_PARAMETERS, N_PARAMETERS))
    state = np.zeros(n_groups, dtype=np.int64)
    by_group, by_point = np.zeros((n_groups, 5)), np.zeros((len(rows), 4))
    _solve_all(
        np.ascontiguousarray(rows),
        np.array(noise),
        np.array(group_starts),
        np.array(curve_starts),
        np.array(is_series),
        np.array(doubt),
        STATES,
        parameters,
        covariance,
        state,
        by_group,
        by_point,
    )
    return Solution(parameters, covariance, state, *by_group.T, *by_point.T)


@njit(cache=True, nogil=True)
def _eliminate(matrix: Floats, count: int) -> None:
    """Integrates the first `count` variables out of a factor, in place, in its upper triangle."""
    size = len(matrix)
    for k in range(count):
        pivot = max(matrix[k, k], 1e-12)
        for i in range(k + 1, size):
            ratio = matrix[k, i] / pivot
            for j in range(i, size):
                matrix[i, j] -= ratio * matrix[k, j]
        matrix[size - 1, size - 1] += np.log(pivot)


@njit(cache=True, nogil=True)
def _moments(factor: Floats) -> tuple[Floats, Floats]:
    """A factor's mean and covariance, by Gauss-Jordan sweeps."""
    size = len(factor) - 1
    swept = np.empty((size, size + 1))
    for i in range(size):
        for j in range(size + 1):
            swept[i, j] = factor[min(i, j), max(i, j)]
    for k in range(size):
        pivot = max(swept[k, k], 1e-12)
        swept[k, k] = 1.0
        for j in range(size + 1):
            swept[k, j] /= pivot
        for i in range(size):
            if i != k:
                ratio = swept[i, k]
                swept[i, k] = 0.0
                for j in range(size + 1):
                    swept[i, j] -= ratio * swept[k, j]
    return swept[:, size].copy(), swept


@njit(cache=True, nogil=True)
def _add(target: Floats, source: Floats, times: float, at: int) -> None:
    for i in range(len(source)):
        for j in range(i, len(source)):
            target[at + i, at + j] += times * source[i, j]


@njit(cache=True, nogil=True)
def _group_factor(rows: Floats, weights: Floats) -> Floats:
    factor = np.zeros((_RESIDUAL + 1, _RESIDUAL + 1))
    for n in range(len(rows)):
        for i in range(_RESIDUAL + 1):
            for j in range(i, _RESIDUAL + 1):
                factor[i, j] += weights[n] * rows[n, i] * rows[n, j]
    return factor


@njit(cache=True, nogil=True)
def _in_state(group: Floats, count: float, state: Floats) -> Floats:
    """The group's factor with the state's prior on its systematic errors."""
    factor = np.zeros_like(group)
    _add(factor, group, 1 / state[2] ** 2, 0)
    for k in range(N_EFFECTS):
        scale = state[0] if k == 0 else state[1]
        factor[k, k] += 1 / scale**2
        factor[_RESIDUAL, _RESIDUAL] += 2 * np.log(scale)
    factor[_RESIDUAL, _RESIDUAL] += 2 * count * np.log(state[2]) - 2 * np.log(state[3])
    return factor


@njit(cache=True, nogil=True)
def _median(values: Floats) -> float:
    """By bisection, which compiles far faster than numba's sort."""
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    for _ in range(24):
        middle, below = (low + high) / 2, 0
        for value in values:
            below += value <= middle
        if 2 * below > len(values):
            high = middle
        else:
            low = middle
    return high


@njit(cache=True, nogil=True)
def _weigh_points(
    rows: Floats, noise: Floats, others: Floats, free: Floats, weights: Floats, out: Floats
) -> None:
    """Student-t weights about the series' own smooth course, which starts parallel to the others' curve."""
    n = len(rows)
    fitted, scaled = np.zeros(_RESIDUAL), np.empty(n)
    mean, _ = _moments(others)
    for k in range(N_PARAMETERS):
        fitted[N_EFFECTS + k] = mean[k]
    for step in range(9):
        for i in range(n):
            out[i, 2] = rows[i, _RESIDUAL]
            for k in range(_RESIDUAL):
                out[i, 2] -= rows[i, k] * fitted[k]
            scaled[i] = out[i, 2]
        centre = _median(scaled) if step == 0 and n > 2 else 0.0
        for i in range(n):
            scaled[i] = abs(out[i, 2] - centre) / noise[i]
        # A short series cannot show how small its scatter is.
        scatter = np.sqrt(((1.5 * _median(scaled)) ** 2 * n + 2.0) / (n + 2.0))
        for i in range(n):
            out[i, 3] = scatter * noise[i]
            student = (_STUDENT_DEGREES + 1) / (_STUDENT_DEGREES + (scaled[i] / scatter) ** 2)
            weights[i] = student / out[i, 3] ** 2
        factor = _in_state(_group_factor(rows, weights), 0.0, free)
        _add(factor, others, 1.0, N_EFFECTS)
        fitted, _ = _moments(factor)
    for i in range(n):
        weights[i] *= min(1.0, _MOST_EFFECTIVE_POINTS / n)


@njit(cache=True, nogil=True)
def _combined(sites: Floats, state: Integers, without: int | np.int64) -> Floats:
    total = np.zeros((N_PARAMETERS + 1, N_PARAMETERS + 1))
    for k in range(N_PARAMETERS):
        total[k, k] = 1.0
    for g in range(len(state)):
        if g != without:
            _add(total, sites[g, state[g]], 1.0, 0)
    return total


@njit(cache=True, nogil=True)
def _state_scores(sites: Floats, state: Integers, total: Floats, g: int) -> Floats:
    """The log probability of all the evidence, for each state of group g."""
    scores = np.empty(sites.shape[1])
    for k in range(len(scores)):
        trial = total.copy()
        _add(trial, sites[g, state[g]], -1.0, 0)
        _add(trial, sites[g, k], 1.0, 0)
        _eliminate(trial, N_PARAMETERS)
        scores[k] = -trial[N_PARAMETERS, N_PARAMETERS] / 2
    return scores


@njit(cache=True, nogil=True)
def _choose_states(sites: Floats, state: Integers, trusted: int | np.int64) -> float:
    """Steepest ascent, so that no group loses for being looked at first. `trusted` may not be faulty."""
    score = 0.0
    for _ in range(3 * len(state) + 3):
        total = _combined(sites, state, np.int64(-1))
        best_gain, best_group, best_state = 1e-3, -1, 0
        for g in range(len(state)):
            scores = _state_scores(sites, state, total, g)
            score = scores[state[g]]
            for k in range(FIRST_FAULTY_STATE if g == trusted else len(scores)):
                if scores[k] - score > best_gain:
                    best_gain, best_group, best_state = scores[k] - score, g, k
        if best_group < 0:
            break
        state[best_group] = best_state
    return score


@njit(cache=True, nogil=True)
def _settle_disputes(sites: Floats, state: Integers, log_odds: Floats) -> None:
    """Hears each faulty group's side: the best account in which it is right. Adopts that if it is better."""
    score = _choose_states(sites, state, np.int64(-1))
    for _ in range(3):
        improved = False
        for g in range(len(state)):
            log_odds[g] = 0.0
            if state[g] >= FIRST_FAULTY_STATE:
                rival = state.copy()
                rival[g] = 1
                log_odds[g] = score - _choose_states(sites, rival, g)
                if log_odds[g] < -1e-3:
                    for h in range(len(state)):
                        state[h] = rival[h]
                    score, improved, log_odds[g] = _choose_states(sites, state, np.int64(-1)), True, 0.0
        if not improved:
            break


@njit(cache=True, nogil=True)
def _compare(rows: Floats, weights: Floats, others: Floats, by_group: Floats, by_point: Floats) -> None:
    mean, covariance = _moments(others)
    average, total = np.zeros(_RESIDUAL + 1), 0.0
    for n in range(len(rows)):
        total += weights[n]
    for n in range(len(rows) + 1):
        # The last turn compares the group's weighted average.
        row = rows[n] if n < len(rows) else average
        residual, variance = row[_RESIDUAL], 0.0
        for i in range(N_PARAMETERS):
            residual -= row[N_EFFECTS + i] * mean[i]
            for j in range(N_PARAMETERS):
                variance += row[N_EFFECTS + i] * covariance[i, j] * row[N_EFFECTS + j]
        if n < len(rows):
            by_point[n, 0], by_point[n, 1] = residual, np.sqrt(max(variance, 0.0))
            for k in range(_RESIDUAL + 1):
                average[k] += row[k] * weights[n] / total
        else:
            by_group[2], by_group[3], by_group[4] = residual, max(variance, 0.0), 1 / total
    for k in range(N_EFFECTS):
        by_group[4] += average[k] ** 2


@njit(cache=True, nogil=True)
def _averaged_sites(sites: Floats, state: Integers) -> Floats:
    """Each group's factor averaged over its states, so that the curve has no jump where a state changes."""
    total = _combined(sites, state, np.int64(-1))
    averaged = np.zeros((len(state), 1, N_PARAMETERS + 1, N_PARAMETERS + 1))
    for g in range(len(state)):
        scores, norm = _state_scores(sites, state, total, g), 0.0
        for score in scores:
            norm += np.exp(score - scores[state[g]])
        for k in range(len(scores)):
            _add(averaged[g, 0], sites[g, k], np.exp(scores[k] - scores[state[g]]) / norm, 0)
    return averaged


@njit(cache=True, nogil=True)
def _solve_all(
    rows: Floats,
    noise: Floats,
    group_starts: Integers,
    curve_starts: Integers,
    is_series: NDArray[np.bool_],
    doubt: Floats,
    states: Floats,
    parameters: Floats,
    covariances: Floats,
    all_states: Integers,
    by_group: Floats,
    by_point: Floats,
) -> None:
    weights = np.empty(len(noise))
    for n in range(len(noise)):
        weights[n] = 1 / noise[n] ** 2
    for curve in range(len(curve_starts) - 1):
        first, count = curve_starts[curve], curve_starts[curve + 1] - curve_starts[curve]
        starts, state = group_starts[first:], all_states[first : first + count]
        sites = np.zeros((count, len(states), N_PARAMETERS + 1, N_PARAMETERS + 1))
        log_odds = np.zeros(count)
        # The first round weighs each series against the prior alone, the second against the other groups.
        for _ in range(2):
            revised = np.zeros(sites.shape)
            for g in range(count):
                a, b = starts[g], starts[g + 1]
                if is_series[first + g]:
                    others = _combined(sites, state, g)
                    _weigh_points(
                        rows[a:b], noise[a:b], others, states[_OFFSET_STATE], weights[a:b], by_point[a:b]
                    )
                group = _group_factor(rows[a:b], weights[a:b])
                for k in range(len(states)):
                    factor = _in_state(group, min(float(b - a), _MOST_EFFECTIVE_POINTS), states[k])
                    _eliminate(factor, N_EFFECTS)
                    if k >= FIRST_FAULTY_STATE:
                        factor[_RESIDUAL, _RESIDUAL] -= 2 * doubt[first + g]
                    _add(revised[g, k], factor[N_EFFECTS:, N_EFFECTS:].copy(), 1.0, 0)
            sites = revised
            for g in range(count):
                state[g] = 1
            _settle_disputes(sites, state, log_odds)

        averaged, only = _averaged_sites(sites, state), np.zeros(count, dtype=np.int64)
        mean, covariance = _moments(_combined(averaged, only, np.int64(-1)))
        for i in range(N_PARAMETERS):
            parameters[curve, i] = mean[i]
            for j in range(N_PARAMETERS):
                covariances[curve, i, j] = covariance[i, j]
                for g in range(count):
                    by_group[first + g, 1] += covariance[i, j] * averaged[g, 0, min(i, j), max(i, j)]
        for g in range(count):
            a, b = starts[g], starts[g + 1]
            by_group[first + g, 0] = log_odds[g]
            _compare(
                rows[a:b], weights[a:b], _combined(averaged, only, g), by_group[first + g], by_point[a:b]
            )
