"""One robust, linear Bayesian update for each of many compounds.

A group of observations shares its systematic errors, so its length cannot outvote other groups. It is first
reduced to at most six moments. The solver then finds the states (see `error_model`) that explain all of a
compound's moments best, and hears each faulty group's side before it settles.

The parameters are whitened: before any observation, they follow the unit normal distribution.
"""

from typing import NamedTuple

import numpy as np

from transforms.common.compiling import kernel, step
from transforms.saturation.error_model import FIRST_FAULTY_STATE, N_STATES, STATE_TABLE, SYSTEMATIC_ERRORS
from transforms.saturation.linear import cholesky, invert, solve_lower
from transforms.saturation.model import N_PARAMETERS, Floats, Integers
from transforms.saturation.moments import MOST_MOMENTS, Moments

# A curve in the shifted state has the right shape at any level, as in a wrong unit.
_USUAL_STATE, _SHIFTED_STATE = 1, FIRST_FAULTY_STATE + 1
_BLENDS = 4
# A change of state that gains less log probability than this cannot tip another group's.
_SMALL_GAIN = 1.0
_BEST, _RIVAL, _WITHOUT_RUNS = range(3)  # the rows of `spare_states`
_PROBABILITY, _SCALE, _BLUNDER, _SHIFT = range(4)


class Groups(NamedTuple):
    """One entry per group. `doubt` adds to the log odds of a fault, and `voice` is the group's share of the
    say of its paper or file. `waviness` multiplies the errors of its bow and finer waves. A compound's groups
    lie between two neighbouring `starts`."""

    starts: Integers
    kind: Integers
    doubt: Floats
    voice: Floats
    waviness: Floats


class Verdicts(NamedTuple):
    """A `state` and `log_odds_faulty` per group, a `variance` and `shift` per moment."""

    state: Integers
    log_odds_faulty: Floats
    variance: Floats
    shift: Floats


class _Problem(NamedTuple):
    """One compound: its moments' design and residuals, and their errors in each state."""

    design: Floats
    residual: Floats
    starts: Integers
    variance: Floats
    shift: Floats
    log_prior: Floats


class _Fit(NamedTuple):
    """The posterior under some errors. `roots @ roots.T` is the covariance of the fitted moments."""

    variance: Floats
    shift: Floats
    factor: Floats
    roots: Floats
    centre: Floats
    scores: Floats
    other_variance: Floats
    scratch: Floats
    spare_states: Integers


@step
def _update(problem: _Problem, fit: _Fit) -> float:
    """Fills in the posterior for `fit`'s errors, and returns the log probability of the moments.

    That leaves out the logarithms of the errors themselves, which only `_adopt` needs.
    """
    design, factor, centre, roots = problem.design, fit.factor, fit.centre, fit.roots
    for i in range(N_PARAMETERS):
        centre[i] = 0.0
        for j in range(N_PARAMETERS):
            factor[i, j] = 1.0 if i == j else 0.0
    misfit = 0.0
    for n in range(len(design)):
        residual, weight = problem.residual[n] - fit.shift[n], 1 / fit.variance[n]
        misfit += residual * residual * weight
        for i in range(N_PARAMETERS):
            weighted = design[n, i] * weight
            centre[i] += weighted * residual
            # The whole row, since a loop of fixed length is done several columns at a time.
            for j in range(N_PARAMETERS):
                factor[i, j] += weighted * design[n, j]
    misfit += cholesky(factor, len(centre))
    solve_lower(factor, centre, len(centre))
    for i in range(N_PARAMETERS):
        misfit -= centre[i] * centre[i]
    # All moments step by step together, so that no step waits for the one before it.
    for i in range(N_PARAMETERS):
        for n in range(len(design)):
            rest = design[n, i]
            for k in range(i):
                rest -= factor[i, k] * roots[n, k]
            roots[n, i] = rest * factor[i, i]
    return -misfit / 2


@step
def _score_states(
    problem: _Problem, fit: _Fit, group: int, low: int | np.int64, high: int | np.int64
) -> None:
    """The log probability of the group in the states from `low` to before `high`, given the other groups."""
    first, size = problem.starts[group], problem.starts[group + 1] - problem.starts[group]
    gap, others, trial, vectors = fit.scratch[0], fit.scratch[1], fit.scratch[2], fit.scratch[3]
    own, apart, scaled = vectors[0], vectors[1], vectors[2]
    for i in range(size):
        rest = problem.residual[first + i] - fit.shift[first + i]
        for k in range(N_PARAMETERS):
            rest -= fit.roots[first + i, k] * fit.centre[k]
        own[i] = rest
        for j in range(i + 1):
            rest = fit.variance[first + i] if i == j else 0.0
            for k in range(N_PARAMETERS):
                rest -= fit.roots[first + i, k] * fit.roots[first + j, k]
            gap[i, j] = rest
    # With R the group's errors and S its fitted covariance, the others predict it within R (R − S)⁻¹ R − R.
    invert(gap, others, size)
    for i in range(size):
        apart[i] = fit.shift[first + i]
        for j in range(size):
            apart[i] += fit.variance[first + i] * others[i, j] * own[j]
            others[i, j] *= fit.variance[first + i] * fit.variance[first + j]
        others[i, i] = max(others[i, i] - fit.variance[first + i], 0.0)
        fit.other_variance[first + i] = others[i, i]
    for state in range(low, high):
        if size == 1:
            # Most groups are one number, which needs no factor.
            miss = apart[0] - problem.shift[first, state]
            variance = others[0, 0] + problem.variance[first, state]
            misfit = np.log(variance) + miss * miss / variance
        else:
            for i in range(size):
                scaled[i] = apart[i] - problem.shift[first + i, state]
                for j in range(i + 1):
                    trial[i, j] = others[i, j]
                trial[i, i] += problem.variance[first + i, state]
            misfit = cholesky(trial, size)
            solve_lower(trial, scaled, size)
            for i in range(size):
                misfit += scaled[i] * scaled[i]
        fit.scores[group, state] = problem.log_prior[group, state] - misfit / 2


@step
def _adopt(problem: _Problem, fit: _Fit, states: Integers) -> float:
    """Fits under these states, and returns their log probability."""
    score = 0.0
    for group in range(len(states)):
        score += problem.log_prior[group, states[group]]
        for n in range(problem.starts[group], problem.starts[group + 1]):
            fit.variance[n] = problem.variance[n, states[group]]
            fit.shift[n] = problem.shift[n, states[group]]
            score -= np.log(fit.variance[n]) / 2
    return score + _update(problem, fit)


@step
def _copy(states: Integers, into: Integers) -> None:
    for group in range(len(states)):
        into[group] = states[group]


@step
def _climb(problem: _Problem, fit: _Fit, states: Integers, trusted: int | np.int64) -> float:
    """Steepest ascent, so that no group loses for being looked at first. `trusted` may not be faulty."""
    best, is_last = fit.spare_states[_BEST], False
    for turn in range(3 * len(states) + 1):
        score = _adopt(problem, fit, states)
        if is_last or turn == 3 * len(states):
            break
        top_gain, top_group = 0.0, 0
        for group in range(len(states)):
            _score_states(problem, fit, group, np.int64(0), np.int64(N_STATES))
            best[group] = states[group]
            for state in range(FIRST_FAULTY_STATE if group == trusted else N_STATES):
                if fit.scores[group, state] > fit.scores[group, best[group]]:
                    best[group] = state
            gain = fit.scores[group, best[group]] - fit.scores[group, states[group]]
            if gain > top_gain:
                top_gain, top_group = gain, group
        states[top_group] = best[top_group]
        is_last = top_gain < _SMALL_GAIN
        if is_last:
            for group in range(len(states)):
                if best[group] < FIRST_FAULTY_STATE and states[group] < FIRST_FAULTY_STATE:
                    states[group] = best[group]
    return score


@step
def _best_defence(problem: _Problem, fit: _Fit, rival: Integers, group: np.int64, voice: Floats) -> float:
    """Turns `rival` into the best account in which the group is sound, and returns its log probability."""
    rival[group] = _USUAL_STATE
    # The runs of one paper hold each other up, so no climb leaves them one at a time.
    without_runs, n_runs = fit.spare_states[_WITHOUT_RUNS], 0
    for other in range(len(rival)):
        is_run = voice[other] < 1 and other != group and rival[other] < FIRST_FAULTY_STATE
        without_runs[other], n_runs = _SHIFTED_STATE if is_run else rival[other], n_runs + is_run
    score = _climb(problem, fit, rival, group)
    if n_runs > 1:
        other_score = _climb(problem, fit, without_runs, group)
        if other_score > score:
            score = other_score
            _copy(without_runs, rival)
    return score


@step
def _settle_disputes(problem: _Problem, fit: _Fit, states: Integers, voice: Floats, log_odds: Floats) -> None:
    """Hears each faulty group's side, and adopts its account if that is better."""
    nobody, rival, was_disputed = np.int64(-1), fit.spare_states[_RIVAL], False
    score = _climb(problem, fit, states, nobody)
    for _ in range(3):
        improved = False
        for group in range(len(states)):
            log_odds[group] = 0.0
            if states[group] >= FIRST_FAULTY_STATE:
                was_disputed = True
                _copy(states, rival)
                log_odds[group] = score - _best_defence(problem, fit, rival, np.int64(group), voice)
                if log_odds[group] < -1e-3:
                    _copy(rival, states)
                    score, improved, log_odds[group] = _climb(problem, fit, states, nobody), True, 0.0
        if not improved:
            break
    if was_disputed:
        _adopt(problem, fit, states)


@step
def _blend_states(problem: _Problem, fit: _Fit, states: Integers) -> None:
    """Gives each moment the error that pulls as its group's likely states do together.

    The estimate then has no jump where a group passes from one sound state to the next.
    """
    for group in range(len(states)):
        is_faulty = states[group] >= FIRST_FAULTY_STATE
        low, high = (FIRST_FAULTY_STATE, N_STATES) if is_faulty else (0, FIRST_FAULTY_STATE)
        _score_states(problem, fit, group, low, high)
        top = fit.scores[group, low]
        for state in range(low, high):
            top = max(top, fit.scores[group, state])
        for state in range(low, high):
            fit.scores[group, state] = np.exp(fit.scores[group, state] - top)
        for n in range(problem.starts[group], problem.starts[group + 1]):
            total, variance, shift = 0.0, 0.0, 0.0
            for state in range(low, high):
                pull = fit.scores[group, state] / (problem.variance[n, state] + fit.other_variance[n])
                total += pull
                variance += pull * problem.variance[n, state]
                shift += pull * problem.shift[n, state]
            fit.variance[n], fit.shift[n] = variance / total, shift / total
    _update(problem, fit)


@step
def _describe_errors(
    problem: _Problem, moments: Moments, groups: Groups, first_group: int, table: Floats
) -> None:
    """A group with a share of a voice enters with its probability raised to the power of that share."""
    for group in range(len(problem.log_prior)):
        at = first_group + group
        voice, first = groups.voice[at], problem.starts[group]
        for state in range(N_STATES):
            row = table[groups.kind[at], state]
            log_prior = np.log(row[_PROBABILITY]) + (groups.doubt[at] if state >= FIRST_FAULTY_STATE else 0.0)
            problem.log_prior[group, state] = voice * log_prior
            for order in range(problem.starts[group + 1] - first):
                usual = SYSTEMATIC_ERRORS[order] * (groups.waviness[at] if order > 1 else 1.0)
                variance = (row[_SCALE] * usual) ** 2 + moments.noise[at]
                problem.shift[first + order, state] = 0.0
                if order == 0:
                    variance += (row[_BLUNDER] / moments.level_sd[at]) ** 2
                    problem.shift[first, state] = row[_SHIFT] / moments.level_sd[at]
                problem.variance[first + order, state] = variance / voice
                if voice < 1:
                    problem.log_prior[group, state] += (1 - voice) / 2 * np.log(variance)


@kernel
def _solve(
    moments: Moments,
    groups: Groups,
    table: Floats,
    compounds: Integers,
    judge: bool,
    verdicts: Verdicts,
    mean: Floats,
    covariance: Floats,
) -> None:
    scratch = np.zeros((4, MOST_MOMENTS, MOST_MOMENTS))
    for compound in compounds:
        first, last = groups.starts[compound], groups.starts[compound + 1]
        low, high = moments.starts[first], moments.starts[last]
        starts = np.zeros(last - first + 1, dtype=np.int64)
        for group in range(len(starts)):
            starts[group] = moments.starts[first + group] - low
        problem = _Problem(
            moments.design[low:high],
            moments.residual[low:high],
            starts,
            np.zeros((high - low, N_STATES)),
            np.zeros((high - low, N_STATES)),
            np.zeros((last - first, N_STATES)),
        )
        fit = _Fit(
            verdicts.variance[low:high],
            verdicts.shift[low:high],
            np.zeros((N_PARAMETERS, N_PARAMETERS)),
            np.zeros((high - low, N_PARAMETERS)),
            np.zeros(N_PARAMETERS),
            np.zeros((last - first, N_STATES)),
            np.zeros(high - low),
            scratch,
            np.zeros((3, last - first), dtype=np.int64),
        )
        if judge:
            _describe_errors(problem, moments, groups, first, table)
            states = verdicts.state[first:last]
            for group in range(len(states)):
                states[group] = _USUAL_STATE
            _settle_disputes(
                problem, fit, states, groups.voice[first:last], verdicts.log_odds_faulty[first:last]
            )
            for _ in range(_BLENDS):
                _blend_states(problem, fit, states)
        else:
            _update(problem, fit)
        # The rows of `inverse` are the columns of the factor's inverse.
        inverse = np.zeros((N_PARAMETERS, N_PARAMETERS))
        for i in range(N_PARAMETERS):
            inverse[i, i] = 1.0
            solve_lower(fit.factor, inverse[i], len(inverse))
        for i in range(N_PARAMETERS):
            mean[compound, i] = 0.0
            for j in range(N_PARAMETERS):
                mean[compound, i] += inverse[i, j] * fit.centre[j]
                covariance[compound, i, j] = 0.0
                for k in range(N_PARAMETERS):
                    covariance[compound, i, j] += inverse[i, k] * inverse[j, k]


def solve(
    moments: Moments,
    groups: Groups,
    compounds: Integers,
    judge: bool,
    verdicts: Verdicts,
    mean: Floats,
    covariance: Floats,
) -> None:
    """Writes the rows of `mean` and `covariance` for these compounds.

    With `judge` it decides their `verdicts` anew; without, it keeps to those that are there.
    """
    _solve(moments, groups, STATE_TABLE, compounds, judge, verdicts, mean, covariance)
