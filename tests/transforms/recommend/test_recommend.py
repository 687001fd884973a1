import numpy as np
import pandas as pd
import pytest
from chemicals.vapor_pressure import Wagner
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.records import Records
from tests.fixtures.curation import (
    BENZENE_CONSTANTS,
    Curated,
    benzene_series,
    constants,
    curate,
    equation,
    records_of,
    series,
    true_pressure,
)
from transforms.common.equations import ln_pressure
from transforms.methods.vapor_pressure import ambrose_walton
from transforms.saturation.model import SHAPE_MODES, wagner_terms

CRITICAL = {"tc": 562.02, "pc": 4.907e6}


@pytest.fixture(scope="module")
def benzene():
    return curate(
        benzene_series("lab", 300, 360),
        constants("review", "measured", **CRITICAL),
        constants("table", tm=278.7),
    )


def test_the_curve_follows_the_points_and_stays_physical_up_to_the_critical_point(benzene):
    temperatures = np.linspace(280, 562, 48)
    found, truth = benzene.predict(temperatures), true_pressure("Benzene", temperatures)
    inside = (temperatures >= 300) & (temperatures <= 360)
    assert found["pressure_pa"][inside].to_numpy() == pytest.approx(truth[inside], rel=0.002)
    assert found["pressure_pa"].to_numpy() == pytest.approx(truth, rel=0.015)
    assert ((found["lower_pa"] < truth) & (truth < found["upper_pa"])).all()
    assert found["extrapolated"].tolist() == (~inside).tolist()
    assert set(found["basis"]) == {"measured"}


def test_the_constants_lie_on_the_curve(benzene):
    row, curve = benzene.recommended(), benzene["recommended_curves"].query("phase == 'liquid'").iloc[0]

    def pressure(kelvin):
        return Wagner(kelvin, curve["tc_k"], curve["pc_pa"], *(curve[name] for name in "abcd"))

    assert pressure(row["tb_k"]) == pytest.approx(101_325, rel=1e-5)
    assert pressure(row["tc_k"]) == pytest.approx(row["pc_pa"], rel=1e-5)
    assert row["omega"] == pytest.approx(-np.log10(pressure(0.7 * row["tc_k"]) / row["pc_pa"]) - 1, abs=1e-5)
    assert (row["tb_k"], row["omega"]) == (pytest.approx(353.22, abs=0.1), pytest.approx(0.2108, abs=0.003))
    assert set(row[["tb_origin", "tc_origin", "pc_origin", "omega_origin"]]) == {"measured"}


def test_where_there_is_no_answer_a_note_says_why(benzene):
    found = benzene.predict([600, 20, 260])
    assert found["pressure_pa"].isna().tolist() == [True, True, False]
    assert [note.split()[0] for note in found["note"]] == ["above", "below", "supercooled"]


def test_each_values_evidence_sums_to_one():
    parts = (
        benzene_series("lab"),
        equation("handbook"),
        constants("table", **BENZENE_CONSTANTS),
        constants("other", tc=563.0),
    )
    weights = curate(*parts)["recommendation_evidence"].groupby("property")["weight"].sum()
    assert weights.to_dict() == pytest.approx(
        dict.fromkeys([*BENZENE_CONSTANTS, "vapor_pressure"], 1), abs=1e-3
    )


def test_a_long_series_does_not_outweigh_several_short_ones():
    short = [benzene_series(f"short_{k}", 300 + k, 350 + k, 3) for k in range(3)]
    found = curate(benzene_series("long", count=500, factor=1.05), *short).predict([330])
    assert found["pressure_pa"][0] == pytest.approx(true_pressure("Benzene", [330])[0], rel=0.01)


def test_a_priority_moves_the_curve_towards_its_source():
    parts = benzene_series("low", factor=0.99), benzene_series("high", 291, 371, factor=1.01)
    low, even, high = (
        curate(*parts, priorities=p).predict([330])["pressure_pa"][0] for p in ({"low": 9}, {}, {"high": 9})
    )
    assert low < even * 0.997 < even * 1.003 < high


def test_a_measurement_is_not_diluted_by_estimates():
    row = curate(
        constants("review", "measured", tc=562.05), constants("guess", "estimated", tc=570.0)
    ).recommended()
    assert (row["tc_k"], row["tc_origin"]) == (pytest.approx(562.05, abs=0.1), "measured")


def test_gaps_are_filled_from_the_structure_and_marked_so(handbook_tables):
    priors = handbook_tables["structure_priors"].query("compound_id == 'UHOVQNZJYSORNB-UHFFFAOYSA-N'")
    prior = priors.assign(compound_id="benzene"), handbook_tables["prior_correlations"]
    alone, reported = (
        curate(constants("table", **known), prior=prior) for known in ({"tm": 278.7}, {"tb": 353.24})
    )
    assert set(alone.recommended()[["tb_origin", "tc_origin", "pc_origin", "omega_origin"]]) == {"estimated"}
    assert reported.recommended()[["tb_origin", "tc_origin"]].tolist() == ["compiled", "estimated"]
    assert reported.recommended()["tc_uncertainty_k"] < alone.recommended()["tc_uncertainty_k"]
    vague, firm = (result.predict([330]).iloc[0] for result in (alone, reported))
    assert vague["lower_pa"] < firm["lower_pa"] < true_pressure("Benzene", [330])[0] < firm["upper_pa"]
    assert (vague["basis"], vague["extrapolated"]) == ("estimated", True)


def test_a_curve_that_was_measured_throughout_owes_little_to_the_prior(handbook_tables):
    priors = handbook_tables["structure_priors"].query("compound_id == 'UHOVQNZJYSORNB-UHFFFAOYSA-N'")
    prior = priors.assign(compound_id="benzene"), handbook_tables["prior_correlations"]
    evidence = curate(benzene_series("lab", 280, 540, 30), prior=prior)["recommendation_evidence"]
    assert evidence.query("property == 'vapor_pressure' and source_id == 'lab'")["weight"].item() > 0.75


def test_an_estimated_tc_gives_way_to_the_curve():
    result = curate(benzene_series("lab"), constants("guess", "estimated", tc=470, pc=4.9e6))
    assert result.recommended()["tc_k"] == pytest.approx(562, rel=0.06)


def test_an_enthalpy_of_vaporization_fixes_the_slope_through_a_boiling_point():
    # Ethanol's 42.3 kJ/mol at 25 °C, by Majer and Svoboda (1985), is far above Trouton's rule.
    alone, with_enthalpy = (
        curate(constants("table", tb=351.4, **known)).predict([298.15])["pressure_pa"][0]
        for known in ({}, {"hvap": 42.3e3})
    )
    truth = true_pressure("Ethanol", [298.15])[0]
    assert with_enthalpy == pytest.approx(truth, rel=0.15)
    assert alone > 1.5 * truth


def test_a_solid_follows_from_the_liquid_and_the_enthalpy_of_fusion():
    # Span and Wagner (1996): dry ice reaches 1 atm at 194.686 K.
    kelvin = np.linspace(220, 300, 9)
    known = constants("table", compound="CO2", tt=216.59, tc=304.13, pc=7.377e6, hfus=9020)
    result = curate(
        series("lab", kelvin, true_pressure("CO2", kelvin), "CO2"), known, about={"family": "inorganic"}
    )
    [answer] = result.predict([194.686], "CO2", "stable").to_dict("records")
    assert (answer["phase"], answer["pressure_pa"]) == ("solid", pytest.approx(101_325, rel=0.1))
    assert answer["lower_pa"] < 101_325 < answer["upper_pa"] and "it sublimes" in answer["note"]
    assert np.isnan(result.recommended("CO2")["tb_k"])


def test_the_solid_has_its_own_curve_which_meets_the_liquids():
    # Ice, by Wagner, Riethmann, Feistel and Harvey (2011).
    ice = series(
        "lab", [230, 240, 250, 260, 270], [8.947, 27.27, 76.01, 195.8, 470.1], "water", phase="solid"
    )
    result = curate(
        ice, constants("table", compound="water", tb=373.12, tm=273.15), about={"family": "inorganic"}
    )
    solid, liquid = (
        result.predict([250, 273.15], "water", phase)["pressure_pa"] for phase in ("solid", "liquid")
    )
    assert solid.tolist() == pytest.approx([76.01, 611.2], rel=0.01)
    assert liquid[1] == pytest.approx(611.2, rel=0.1)
    assert liquid[0] > 1.1 * solid[0]


def test_results_depend_neither_on_order_nor_on_other_compounds():
    own = benzene_series("lab", factor=1.01), equation("handbook"), constants("table", **BENZENE_CONSTANTS)
    other = series("lab", [300, 320, 340], true_pressure("Toluene", [300, 320, 340]), "toluene")
    records, compounds = records_of(*own, other)
    alone, together = (
        curate(*own),
        Curated(records.map(lambda frame: frame[::-1].reset_index(drop=True)), compounds),
    )
    for name in ("recommended_constants", "recommended_curves", "recommended_curve_bands"):
        pd.testing.assert_frame_equal(
            together[name].query("compound_id == 'benzene'"), alone[name], check_exact=True
        )


@pytest.mark.filterwarnings("error")
def test_every_sparse_mix_of_records_can_be_curated():
    liquid, solid = [series("lab", [300], [13_800])], [series("lab", [250], [500], phase="solid")]
    omega, tc, tm = (
        [constants("table", **value)] for value in ({"omega": 0.21}, {"tc": 400.0}, {"tm": 400.0})
    )
    for some_points, some_constants in [
        ([], []),
        ([], omega),
        ([], tm),
        (liquid, []),
        (liquid, tm),
        (solid, tc),
    ]:
        result = curate(*some_points, *some_constants)
        assert len(result["recommended_constants"]) == bool(some_points or some_constants)
        assert len(result["recommended_curves"]) >= len(some_points)
    assert len(Curated(Records(), records_of()[1]).anomalies) == 0


@pytest.mark.filterwarnings("error")
@settings(max_examples=6)
@given(st.lists(st.tuples(st.floats(1, 9000), st.floats(-30, 11)), min_size=1, max_size=6))
def test_whatever_the_points_the_curve_rises(points):
    temperatures, decades = np.array(points).T
    for _, curve in curate(series("lab", temperatures, 10**decades))["recommended_curves"].groupby("phase"):
        grid = np.linspace(curve["t_min_k"].iloc[0] + 0.02, curve["t_max_k"].iloc[0], 20)
        assert (np.diff(ln_pressure(curve, grid[None, :])) > 0).all()


def test_the_shape_modes_span_how_real_curves_depart_from_ambrose_walton(builtin_sources):
    curves = pd.concat(builtin_sources[name].records.correlations for name in ("vdi_ppds", "poling_wagner"))
    tc, pc = (curves[[name]].to_numpy() for name in ("tc_k", "pc_pa"))
    reduced = np.linspace(0.35, 0.99, 30)
    omega = (np.log(pc) - ln_pressure(curves, 0.7 * tc)) / np.log(10) - 1
    departures = ln_pressure(curves, reduced * tc) - np.log(ambrose_walton(reduced * tc, tc, pc, omega))
    departures = (departures / (0.3 + omega))[omega[:, 0] > 0]
    modes = wagner_terms(reduced).T @ SHAPE_MODES.T
    scores = np.linalg.lstsq(modes, departures.T, rcond=None)[0]
    assert np.abs(departures.T - modes @ scores).max() < 0.05
    assert np.sqrt((scores**2).mean(axis=1)) == pytest.approx([1, 1, 1], rel=0.35)
