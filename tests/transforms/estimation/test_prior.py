import numpy as np
import pandas as pd
import pytest

from transforms.estimation.prior import process, training
from transforms.estimation.prior.features import Molecules, describe_molecules
from transforms.estimation.prior.kernel import matern, tuned_kernels

ONLY_VOLATILITY = {"volatility": 1000}


def described(*smiles):
    return describe_molecules(pd.DataFrame({"compound_id": smiles, "smiles": smiles}))


@pytest.fixture(scope="module")
def lesson(handbook_tables):
    """The structures of Poling's table, and where its equations reach 1 kPa."""
    compounds = handbook_tables["compounds"].query("family != 'inorganic'")
    fits = handbook_tables["antoine_fits"].merge(compounds[["compound_id"]])
    value = np.log(fits["b"] / (fits["a"] - 3) - fits["c"])
    return describe_molecules(compounds), fits[["compound_id"]].assign(
        trait="volatility", value=value, sd=0.003
    )


def learned(features, targets):
    return training.learned_tables(features, targets, ONLY_VOLATILITY)


@pytest.mark.parametrize("n_outliers", [3, 40])
def test_few_outliers_or_many_get_the_weights_of_a_direct_solution(n_outliers):
    x, noise = np.linspace(0, 5, 80), np.full(80, 1e-3)
    matrix, values = np.exp(-np.abs(x[:, None] - x)), np.sin(x)
    values[: 2 * n_outliers : 2] += 3
    weights, _, discounted = process.solve_robustly(matrix.copy, noise, values)
    assert (discounted > noise).sum() >= n_outliers
    assert weights == pytest.approx(np.linalg.solve(matrix + np.diag(discounted), values), abs=1e-8)


def test_the_compiled_sums_are_those_of_the_kernel():
    random = np.random.default_rng(0)
    points, others = (random.normal(size=(n, 5)) * random.lognormal(0, 1.5, (n, 1)) for n in (200, 50))
    weights, squares = random.normal(size=50), ((points[:, None] - others) ** 2).sum(axis=2)
    smooth, novelty = process._sums(points, others, weights)
    assert novelty == pytest.approx(((squares + 1e-3) ** -4).sum(axis=1) ** (-1 / 8))
    assert smooth == pytest.approx(matern(squares) @ weights, abs=1e-9)


def test_the_held_out_prediction_is_that_of_a_process_trained_without_the_molecule(lesson):
    rows = training.pooled_targets(*lesson)
    molecules = Molecules.of(lesson[0].set_index("compound_id").loc[rows["compound_id"]])
    kernel, values = tuned_kernels()["volatility"], rows["value"].to_numpy()
    # So vague that no value is an outlier, whose weight would depend on the others.
    sd = np.full(len(rows), 0.5)
    _, held_out = process.train("volatility", kernel, molecules, values, sd)
    rest, _ = process.train("volatility", kernel, molecules.take(slice(1, None)), values[1:], sd[1:])
    found = process.predict("volatility", kernel, rest, molecules.take(slice(1)))
    assert found.value[0] == pytest.approx(held_out.value[0], abs=1e-4)


def test_no_value_of_a_compound_or_its_stereoisomer_reaches_its_prior(lesson):
    pair = ["C/C=C/CCCC", "C/C=C\\CCCC"]
    features = pd.concat([lesson[0], described(*pair)], ignore_index=True)

    def priors(kelvin):
        own = pd.DataFrame(
            {"compound_id": pair[:1], "trait": "volatility", "value": np.log(kelvin), "sd": 0.003}
        )
        table = learned(features, pd.concat([lesson[1], own]))["structure_priors"]
        return table.set_index("compound_id")["volatility"]

    low, high = priors(266.0), priors(269.0)
    assert high[pair].tolist() == pytest.approx(low[pair].tolist(), abs=1e-4)
    assert (high - low).abs().max() > 5e-4


def test_a_stored_prior_extrapolates_along_a_series_and_widens_for_the_unknown(lesson):
    model = training.PriorModel.restore(learned(*lesson)["_prior_arrays"])
    found = model.priors(described("C" * 22, "C" * 26, "C" * 30, "CCCCC(C)C(C)CC", "C[Ge](C)(I)N=[N+]=[N-]"))
    # The Antoine constants of Landolt-Börnstein put docosane at 1 kPa near 484 K.
    assert np.exp(found["volatility"][0]) == pytest.approx(484, rel=0.03)
    assert found["volatility"][:3].is_monotonic_increasing
    assert found["volatility_sd"][4] > 2 * found["volatility_sd"][3]
    assert found["in_domain"][3:].tolist() == [True, False]


def test_too_few_compounds_teach_nothing(lesson):
    tables = learned(lesson[0], lesson[1].head(training.FEWEST_MOLECULES - 1))
    assert tables["structure_priors"].empty and training.PriorModel.restore(tables["_prior_arrays"]) is None
