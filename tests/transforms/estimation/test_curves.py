import chemicals
import numpy as np
import pandas as pd
import pytest

from schemas.vocabulary import MMHG_PA
from transforms.estimation.curves import fit_curves, fit_five_term, fit_hwang_chung, fit_wagner
from transforms.methods import fitted_curves

T = np.linspace(290, 540, 20)
WAGNER = (-6.98273, 1.33213, -2.62863, -3.33399)
BENZENE_PA = np.array([chemicals.Wagner_original(t, 562.2, 48.9e5, *WAGNER) for t in T])


def test_wagner_recovers_the_coefficients_of_a_curve_from_chemicals():
    fit = fit_wagner(T, BENZENE_PA, 562.2, 48.9e5)
    assert [fit[name] for name in "abcd"] == pytest.approx(WAGNER)
    assert fitted_curves.wagner(T, **fit) == pytest.approx(BENZENE_PA)


@pytest.mark.parametrize("rows", [slice(None), slice(0, 7)], ids=["wide", "narrow"])
def test_the_five_term_form_follows_that_curve(rows):
    t, p = T[rows], BENZENE_PA[rows]
    assert fitted_curves.five_term(t, **fit_five_term(t, p)) == pytest.approx(p, rel=1e-3)


def test_hwang_chungs_search_does_as_well_as_their_constants_for_tridecene(cases):
    table = pd.read_csv(cases / "hwang_tridecene.csv")
    t, p = table["T (K)"].to_numpy(), MMHG_PA * table["P (mmHg)"].to_numpy()
    fit = fit_hwang_chung(t, p, 674.265)
    assert 100 * np.abs(fitted_curves.hwang_chung_four_constant(t, **fit) / p - 1).mean() < 0.12


def test_hwang_chungs_search_finds_n_and_drops_a_point_that_is_far_off():
    printed = {
        "a": 15.5556,
        "b": -16.20375,
        "c": -10.67077,
        "d": 0.64815,
        "e": 5,
        "tc_k": 674.265,
        "pc_pa": 17e5,
    }
    t = np.linspace(380, 660, 30)
    p = fitted_curves.hwang_chung_four_constant(t, **printed)
    p[12] *= 1.3
    assert fit_hwang_chung(t, p, 674.265) == pytest.approx(printed, rel=1e-5)


def test_each_compound_gets_the_equations_that_its_data_allow():
    known = pd.DataFrame(
        {"compound_id": ["all", "few", "no pc", "no tc"], "tc_k": [562.2] * 3 + [np.nan]}
        | {"pc_pa": [48.9e5, 48.9e5, np.nan, np.nan]}
    )
    points = pd.concat(
        pd.DataFrame({"compound_id": name, "temperature_k": T, "pressure_pa": BENZENE_PA}).head(n)
        for name, n in zip(known["compound_id"], (20, 6, 20, 20), strict=True)
    )
    assert fit_curves(points, known).groupby("compound_id")["method"].agg(set).to_dict() == {
        "all": {"five_term", "wagner", "hwang_chung_four_constant"},
        "no pc": {"five_term", "hwang_chung_four_constant"},
        "no tc": {"five_term"},
    }
