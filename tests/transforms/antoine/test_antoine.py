from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from benchmarks.common.antoine_peers import absolute_error, exact_error, log_pressure
from schemas.errors import InputError
from transforms.antoine import fit_points
from transforms.antoine.batch import Series, fit_series
from transforms.antoine.genetic import evolve, fill_with_random_bits
from transforms.antoine.objective import C_LIMITS, Prior, cost, weighted_median

BENZENE = np.array([8.98523, 1184.24, -55.578])  # Poling
OCTANOL = np.array([8.90225, 1274.8, -141.16])  # far from the physical c of about -71


def noisy(seed, n=15, noise=0.004):
    random = np.random.default_rng(seed)
    t = np.sort(random.uniform(285, 375, n))
    return t, log_pressure(BENZENE, t) + noise * random.standard_t(2, n)


def one(t, y):
    return Series.of(["x"] * len(t), t, 10**y)


@pytest.mark.parametrize("method", ["ga", "marquardt"])
@pytest.mark.parametrize(("constants", "start"), [(BENZENE, 290), (OCTANOL, 350)])
def test_exact_points_give_their_constants_back(method, constants, start):
    t = np.linspace(start, start + 80, 6)
    fit = fit_points(t, 10 ** log_pressure(constants, t), method=method)
    assert fit[:3] == pytest.approx(constants, rel=1e-5)
    assert not fit.c_held


@pytest.mark.parametrize("seed", range(6))
def test_without_the_prior_it_reaches_the_linear_programs_optimum(seed):
    t, y = noisy(seed)
    fit = fit_series(one(t, y), seed, prior=False).ga[0]
    assert absolute_error(fit, t, y) == pytest.approx(exact_error(t, y, grid_size=9), rel=1e-3)


def test_the_ga_comes_close_before_any_polish():
    prior = Prior(-200.0, 85.0, -50.0, 0.0)
    ratios = []
    for seed in range(20):
        t, y = noisy(seed)
        a, b, c = fit_series(one(t, y), 0, prior=False).ga[0]
        best = cost(t, y, a - b / (t[0] + c), a - b / (t[-1] + c), c, prior)
        ratios.append(cost(t, y, *evolve(t, y, (y[0] - 0.3, y[-1] + 0.3, -50.0), prior, seed), prior) / best)
    assert np.median(ratios) < 1.05


def test_the_generator_gives_splitmix64s_reference_sequence():
    draws = np.empty((2, 4), np.uint16)
    state = fill_with_random_bits(draws, np.uint64(0))
    assert draws.view(np.uint64).ravel().tolist() == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]
    fill_with_random_bits(draws, np.uint64(state))
    assert draws.view(np.uint64)[0, 0] == 0x06C45D188009454F


@pytest.mark.parametrize("seed", range(4))
def test_marquardt_agrees_with_minpack(seed):
    t, y = noisy(seed, noise=0.001)
    expected = least_squares(lambda k: log_pressure(k, t) - y, BENZENE, method="lm", xtol=1e-14, ftol=1e-14).x
    assert fit_points(t, 10**y, method="marquardt")[:3] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("end", [0, -1])
def test_a_wrong_end_point_moves_marquardt_but_not_the_ga(end):
    t = np.linspace(290, 350, 8)
    y = log_pressure(BENZENE, t)
    p = 10**y
    p[end] *= 1.2
    assert np.abs(log_pressure(fit_points(t, p)[:3], t) - y).max() < 1e-3
    assert np.abs(log_pressure(fit_points(t, p, method="marquardt")[:3], t) - y).max() > 0.03


@pytest.mark.parametrize("gap", [1.05, 1.3, 20])
def test_two_parallel_series_give_the_curve_between_them(gap):
    t = np.linspace(300, 340, 8)
    y = log_pressure(BENZENE, t)
    fit = fit_points([*t, *t], [*10**y, *gap * 10**y])
    assert log_pressure(fit[:3], t) == pytest.approx(y + np.log10(gap) / 2, abs=1e-3)


def test_a_wide_range_moves_c_in_spite_of_scatter():
    t = np.linspace(290, 470, 100)
    fit = fit_points(t, 10 ** (log_pressure(OCTANOL, t) + np.random.default_rng(0).normal(0, 0.03, len(t))))
    assert fit.c == pytest.approx(OCTANOL[2], abs=10)


def test_a_narrow_range_holds_c_at_its_physical_value():
    t = np.linspace(345, 355, 6)
    fit = fit_points(t, 10 ** (log_pressure(BENZENE, t) + 0.002 * np.array([1, -1, 0, -1, 0, 1])))
    assert fit.c_held
    assert fit.c + 273.15 == pytest.approx(291 - 0.19 * 353.2, abs=0.5)


@pytest.mark.parametrize(
    ("t", "p", "reason"),
    [
        ([], [], "fewer than 3"),
        ([300, 300, 310], [1, 2, 3], "fewer than 3"),
        ([300, 300.5, 301], [1, 2, 3], "span less"),
        ([300, 320, 340], [3, 2, 1], "does not rise"),
        ([300, 320, 340], [5, 5, 5], "does not rise"),
        ([300, 320, 340], [1, np.nan, 3], "finite"),
    ],
)
def test_refusals_give_the_reason(t, p, reason):
    with pytest.raises(InputError, match=reason):
        fit_points(t, p)


@given(st.lists(st.tuples(st.floats(1e-3, 1e6), st.floats(1e-300, 1e12)), min_size=3, max_size=12))
def test_any_points_give_physical_constants_or_a_reason(points):
    t, p = np.array(points).T
    fits = fit_series(Series.of(["x"] * len(t), t, p), 0)
    a, b, c = fits.ga[0]
    if fits.reasons[0]:
        assert np.isnan(b)
    else:
        assert np.isfinite(a) and b > 0 and C_LIMITS[0] * t.min() <= c <= C_LIMITS[1] * t.min()


@given(st.lists(st.tuples(st.integers(-5, 5), st.integers(0, 4)), min_size=1, max_size=12))
def test_the_weighted_median_minimizes_the_weighted_distance(pairs):
    values, weights = np.array(pairs, dtype=float).T.copy()
    distances = np.abs(values[:, None] - values) @ weights
    assert distances[weighted_median(values, weights, 0)] == distances.min()


def test_results_ignore_row_order_batch_and_threads():
    points = pd.concat(
        pd.DataFrame(dict(zip("ty", noisy(i), strict=True))).assign(name=f"c{i:03}") for i in range(200)
    )

    def fit(rows, threads):
        return fit_series(Series.of(rows["name"], rows["t"], 10 ** rows["y"]), 7, threads=threads).ga

    expected = fit(points, 1)
    with ThreadPoolExecutor(3) as workers:
        shuffled = list(workers.map(lambda n: fit(points.sample(frac=1, random_state=n), n), [2, 3, 4]))
    assert all(np.array_equal(result, expected) for result in shuffled)
    assert np.array_equal(fit(points[points["name"] >= "c150"], 2), expected[150:])
