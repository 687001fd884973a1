from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.low_pressure import log_errors, table_a1
from transforms.methods.base.expansion_engine import EXHAUSTIVE, Effort, fit_expansion
from transforms.methods.low_pressure import EQ_11

THOROUGH = Effort(starts=4, polish_steps=200, exponent_prior=2.0)


@pytest.fixture(scope="module")
def problem():
    x = np.random.default_rng(1).uniform(1, 5, (200, 3))
    return x, 2 + 3 * x[:, 0] ** 1.5 / x[:, 1] - 4 * x[:, 2] ** 0.5 * x[:, 1]


def evaluate(fit, x):
    constant, factors, exponents = fit
    return constant + (x[:, None, :] ** exponents).prod(axis=2) @ factors


def test_recovers_known_terms_despite_gross_errors(problem):
    x, y = problem
    spoiled = y + 30 * (np.arange(len(y)) % 25 == 0)
    fit = fit_expansion(x, spoiled, 2, seed=0, effort=THOROUGH)
    assert np.abs(evaluate(fit, x) - y).mean() < 0.05
    assert np.array(sorted(fit[2].tolist())) == pytest.approx(np.array([[0, 1, 0.5], [1.5, -1, 0]]), abs=0.05)


def test_the_order_of_rows_changes_nothing(problem):
    x, y = problem
    forward, backward = fit_expansion(x, y, 2, seed=3), fit_expansion(x[::-1], y[::-1], 2, seed=3)
    assert evaluate(forward, x).tolist() == evaluate(backward, x).tolist()


def test_a_descriptor_that_never_varies_gets_no_exponent(problem):
    x, y = problem
    assert not fit_expansion(np.column_stack([x, np.full(len(x), 7.0)]), y, 2, seed=0)[2][:, 3].any()


def test_refuses_a_descriptor_without_a_power(problem):
    x, y = problem
    with pytest.raises(ValueError, match="positive descriptors"):
        fit_expansion(x - 2, y, 1, seed=0)


def test_eq_11_from_random_starts_beats_the_paper_and_survives_storage():
    points, form = table_a1(), replace(EQ_11, effort=EXHAUSTIVE)
    model = form.fit(points, seed=0)
    assert log_errors(model.predict(points), points).mean() <= 0.185
    assert form.restore(model.coefficients()).predict(points).tolist() == model.predict(points).tolist()
