from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdkit import Chem

from schemas.errors import InputError
from transforms.mixtures.binodal import tie_line_at, trace_binodal
from transforms.mixtures.components import fedors, le_bas_volume, make_component, role_of, role_order
from transforms.mixtures.gcmw import cautions, interaction_parameters, make_mixture
from transforms.mixtures.regression import mean_deviation, refit_d
from transforms.mixtures.solvers import TieLine, solve_flash, solve_k_value

SYSTEM = [
    make_component("heptane", "CCCCCCC", 371.55),
    make_component("methanol", "CO", 337.85),
    make_component("benzene", "c1ccccc1", 353.25),
]
MIXTURE = make_mixture(SYSTEM, 298.15)
CRUDE_GUESS = TieLine(np.array([0.05, 0.95, 0]), np.array([0.9, 0.1, 0]))


def compositions(least):
    amounts = st.tuples(st.floats(0.01, 1), st.floats(0.01, 1), st.floats(least, 0.3))
    return amounts.map(lambda n: np.array(n) / sum(n))


mixtures = st.builds(make_mixture, st.just(SYSTEM), st.floats(280, 320), st.floats(0, 1))


@pytest.fixture(scope="module")
def binodal():
    return trace_binodal(MIXTURE)


def excess_gibbs(mixture, amounts):
    """n gE/RT, term by term from its definition."""
    x = amounts / amounts.sum()
    total = 0
    for i in range(3):
        alphas = [x[j] + mixture.d * sum(x[k] for k in range(3) if k not in (i, j)) for j in range(3)]
        total += amounts[i] * np.log(sum(x[j] * np.exp(-alphas[j] * mixture.tau[i, j]) for j in range(3)))
    return -1.5 * total


def activities(mixture, x):
    return x * np.exp(mixture.ln_gamma(x))


def test_inputs_are_those_that_reproduce_the_paper():
    inputs = [(c.tb_c, c.v25, c.delta25) for c in SYSTEM]
    assert inputs == [(98.4, 147.5, 15.2), (64.7, 40.7, 28.2), (80.1, 90.4, 18.8)]
    assert pytest.approx(0.24, abs=0.005) == MIXTURE.d


@pytest.mark.parametrize(
    ("smiles", "energy", "volume", "le_bas"),
    [("Cc1ccccc1", 31940 + 4710, 71.4 + 33.5, 118.2), ("CC(C)CC(C)(C)C", 33390, 163.4, 185.0)],
)
def test_group_sums(smiles, energy, volume, le_bas):
    molecule = Chem.MolFromSmiles(smiles)
    assert fedors(molecule) == pytest.approx((energy, volume), rel=1e-3)
    assert le_bas_volume(molecule) == pytest.approx(le_bas)


def test_volumes_follow_the_real_liquids_with_temperature():
    from chemicals.dippr import EQ105
    from chemicals.volume import rho_data_Perry_8E_105_l as perry

    for component, cas in zip(SYSTEM, ["142-82-5", "67-56-1", "71-43-2"], strict=True):
        density = EQ105(333.15, *perry.loc[cas, ["C1", "C2", "C3", "C4"]])
        assert component.volume(60) == pytest.approx(1e6 / density, rel=0.015)


def test_only_the_alkane_methanol_pair_changes_with_temperature():
    change = interaction_parameters(SYSTEM, 35) - interaction_parameters(SYSTEM, 25)
    assert change[[0, 1], [1, 0]] == pytest.approx([0.010708, -0.019202], abs=1e-6)
    assert np.count_nonzero(change) == 2


def test_table_5():
    line = solve_k_value(MIXTURE, 0.0439, CRUDE_GUESS)
    assert line.phase_i == pytest.approx([0.1737, 0.7824, 0.0439], abs=5e-4)
    assert line.phase_ii == pytest.approx([0.6546, 0.2516, 0.0938], abs=5e-4)


def test_table_6():
    feed = np.array([0.4072, 0.5277, 0.0651])
    line = solve_flash(MIXTURE, feed)
    assert line.fraction_i(feed) == pytest.approx(0.5183, abs=1e-3)
    assert line.phase_i == pytest.approx([0.1698, 0.7887, 0.0415], abs=1e-3)
    assert line.phase_ii == pytest.approx([0.6626, 0.2469, 0.0905], abs=1e-3)


@given(mixtures, compositions(1e-3))
def test_ln_gamma_is_the_derivative_of_the_excess_gibbs_energy(mixture, x):
    derivative = [excess_gibbs(mixture, x + 1e-20j * unit).imag * 1e20 for unit in np.eye(3)]
    assert mixture.ln_gamma(x) == pytest.approx(derivative, abs=1e-10)


@given(mixtures, compositions(1e-3), compositions(0))
def test_gibbs_duhem(mixture, x, towards):
    change = mixture.ln_gamma(x + 1e-20j * (towards - x)).imag * 1e20
    assert x @ change == pytest.approx(0, abs=1e-10)


@settings(max_examples=40)
@given(mixtures, compositions(0))
def test_a_split_balances_mass_and_activities_and_lowers_the_gibbs_energy(mixture, feed):
    line = solve_flash(mixture, feed)
    if line is None:
        trials = np.random.default_rng(0).dirichlet([1, 1, 1], 3000)
        gains = np.log(activities(mixture, trials) / np.maximum(activities(mixture, feed), 1e-30))
        assert (trials * gains).sum(axis=1).min() > -1e-9
        return
    share = line.fraction_i(feed)
    assert 0 <= share <= 1 and line.length > 1e-3
    assert share * line.phase_i + (1 - share) * line.phase_ii == pytest.approx(feed, abs=1e-10)
    assert activities(mixture, line.phase_i) == pytest.approx(activities(mixture, line.phase_ii), abs=1e-10)
    split = sum(n * excess_gibbs(mixture, x) + n * x @ np.log(x + 1e-300) for n, x in parts(line, share))
    assert split < excess_gibbs(mixture, feed) + feed @ np.log(feed + 1e-300)


def parts(line, share):
    return (share, line.phase_i), (1 - share, line.phase_ii)


def test_the_two_solvers_agree_along_the_binodal(binodal):
    for before, flashed in zip(binodal.tie_lines, binodal.tie_lines[1:], strict=False):
        line = solve_k_value(MIXTURE, flashed.phase_i[2], before)
        assert [*line.phase_i, *line.phase_ii] == pytest.approx(
            [*flashed.phase_i, *flashed.phase_ii], abs=1e-6
        )


def test_feeds_just_inside_the_binodal_split_and_just_outside_do_not(binodal):
    for line in binodal.spaced(6):
        for end, other in ((line.phase_i, line.phase_ii), (line.phase_ii, line.phase_i)):
            assert solve_flash(MIXTURE, end + 1e-3 * (other - end)).phase_i == pytest.approx(
                line.phase_i, abs=1e-6
            )
            assert solve_flash(MIXTURE, end - 1e-3 * (other - end)) is None


@pytest.mark.parametrize("feed", [(1, 0, 0), (0, 0.5, 0.5), (0.5, 0, 0.5), (0.3, 0.3, 0.4), (0.02, 0.98, 0)])
def test_one_phase_feeds(feed):
    assert solve_flash(MIXTURE, np.array(feed, dtype=float)) is None


def test_tie_lines_vanish_at_the_plait_point(binodal):
    assert binodal.tie_lines[0].middle[2] == 0
    step = 2e-5 * np.array([0.5, 0.5, -1])
    assert solve_flash(MIXTURE, binodal.plait_point + step).length < 0.02
    assert solve_flash(MIXTURE, binodal.plait_point - step) is None
    assert tie_line_at(MIXTURE, binodal, binodal.plait_point[2] + 0.01) is None


def test_a_band_across_the_triangle_has_no_plait_point():
    band = trace_binodal(
        make_mixture([*SYSTEM[:2], make_component("ethylbenzene", "CCc1ccccc1", 409.35)], 298.15)
    )
    assert band.plait_point is None
    assert band.tie_lines[-1].middle[0] < 1e-3


def test_refitting_finds_the_d_that_made_the_tie_lines():
    truth = replace(MIXTURE, d=0.65)
    measured = [solve_k_value(truth, x3, CRUDE_GUESS) for x3 in (0.02, 0.06)]
    refitted = refit_d(MIXTURE, measured)
    assert refitted.d == pytest.approx(0.65, abs=1e-3)
    assert mean_deviation(refitted, measured) < 1e-4 < 0.01 < mean_deviation(MIXTURE, measured)
    with pytest.raises(InputError, match="three components"):
        refit_d(MIXTURE, [CRUDE_GUESS])


@pytest.mark.parametrize(
    ("smiles", "reason"),
    [
        ("CCO", "neither methanol nor a hydrocarbon"),
        ("Clc1ccccc1", "neither"),
        ("C1CCCCC1", "cycloalkane"),
        ("C=CCCCC", "unsaturated"),
        ("CCCCCC.c1ccccc1", "mixture"),
        (None, "not known"),
    ],
)
def test_other_compounds_are_refused(smiles, reason):
    with pytest.raises(InputError, match=reason):
        role_of("it", smiles)


def test_roles_come_in_any_order_but_all_are_needed():
    assert role_order("abc", ["c1ccccc1", "CCCCCC", "CO"]) == [1, 2, 0]
    with pytest.raises(InputError, match="no aromatic hydrocarbon"):
        role_order("abc", ["CCCCC", "CCCCCC", "CO"])
    with pytest.raises(InputError, match="liquid at 25"):
        make_component("butane", "CCCC", 272.7)


def test_cautions():
    assert cautions(SYSTEM, 298.15, 0.24) == []
    assert "verified" in cautions(SYSTEM, 308.15, 0.24)[0]
    assert "outside 0 to 1" in cautions(SYSTEM, 298.15, 1.8)[0]
    xylene = make_component("o-xylene", "Cc1ccccc1C", 417.6)
    assert "splits methanol + o-xylene" in cautions([*SYSTEM[:2], xylene], 298.15, 0.5)[1]
