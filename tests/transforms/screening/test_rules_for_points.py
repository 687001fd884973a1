import numpy as np
import pytest

from tests.fixtures.curation import (
    BENZENE_CONSTANTS,
    benzene_series,
    constants,
    curate,
    equation,
    series,
    true_pressure,
)

TEMPERATURES = np.linspace(290, 370, 9)


def backers():
    return (
        equation("handbook"),
        benzene_series("lab_a", 285, 365, 5, 1.003),
        benzene_series("lab_b", 300, 375, 4, 0.996),
    )


def test_sound_data_raise_nothing():
    assert curate(*backers(), constants("review", "measured", **BENZENE_CONSTANTS)).rules() == set()


@pytest.mark.parametrize(("position", "factor"), [(0, 10), (4, 0.1), (8, 10)])
def test_a_slipped_decimal_is_found_in_a_series_that_stands_alone(position, factor):
    right = true_pressure("Benzene", TEMPERATURES)
    slipped = np.where(np.arange(9) == position, right * factor, right)
    [found] = (
        curate(series("lab", TEMPERATURES, slipped)).findings.query("severity == 'error'").to_dict("records")
    )
    assert (found["rule"], found["status"], found["source_row"]) == (
        "point_outlier",
        "rejected",
        position + 2,
    )
    assert float(found["suggested_value"]) == pytest.approx(right[position])
    assert found["pressure_pa"] == slipped[position]


def test_the_right_points_of_a_mostly_wrong_series_are_kept():
    kelvin = np.array([290.0, 305.0, 320.0, 335.0, 350.0, 365.0])
    factors = np.array([0.11, 0.11, 0.11, 0.11, 1.1, 1.1])
    found = curate(series("table", kelvin, true_pressure("Benzene", kelvin) * factors), *backers()).findings
    assert sorted(found.query("severity == 'error' and rule == 'point_outlier'")["temperature_k"]) == [
        *kelvin[:4]
    ]


def test_swapped_digits_of_a_temperature_are_named():
    typed = np.where(TEMPERATURES == 310, 130, TEMPERATURES)
    found = curate(series("lab", typed, true_pressure("Benzene", TEMPERATURES)), *backers()).findings
    assert found.query("severity == 'error'")["temperature_k"].tolist() == [130]


def test_the_tolerance_widens_at_low_pressure():
    cold, warm = np.linspace(185, 215, 7), np.linspace(350, 380, 7)
    parts = [
        series(name, kelvin, true_pressure("Toluene", kelvin) * np.where(np.arange(7) == 3, 1.3, 1))
        for name, kelvin in (("cold", cold), ("warm", warm))
    ]
    assert curate(*parts).rules(["error"]) == {("warm", "point_outlier")}


@pytest.mark.parametrize(("factor", "unit"), [(1e3, "Pa"), (1e-3, "MPa"), (0.01, "bar"), (7.50062, "mmHg")])
def test_a_long_series_in_the_wrong_unit_does_not_outvote_short_ones(factor, unit):
    result = curate(benzene_series("long", count=200, factor=factor), *backers()[1:])
    found = result.findings.query("source_id == 'long'")
    assert result.rules() == {("long", "series_wrong_unit")}
    assert (len(found), found["cause_id"].nunique()) == (200, 1)
    assert f"in {unit}, not kPa" in found["message"].iloc[0]
    assert found["suggested_value"].astype(float).to_numpy() == pytest.approx(
        found["pressure_pa"] / factor, rel=1e-5
    )


def test_a_series_in_celsius():
    result = curate(series("lab", TEMPERATURES - 273.15, true_pressure("Benzene", TEMPERATURES)), *backers())
    assert result.rules() == {("lab", "series_wrong_unit")}
    assert sorted(result.findings["suggested_value"].astype(float)) == pytest.approx(TEMPERATURES)


def test_an_offset_series_is_rejected_only_if_it_is_outweighed():
    offset = benzene_series("lab", factor=1.6)
    assert curate(offset, *backers()).rules() == {("lab", "series_offset")}
    assert curate(offset, benzene_series("other", 292, 372)).rules(["error"]) == set()


def test_a_series_that_belongs_to_another_compound_of_the_same_paper():
    def toluene(source, temperatures, compound, **columns):
        return series(source, temperatures, true_pressure("Toluene", temperatures), compound, **columns)

    paper = {"reference": "10.1000/x"}
    mislabelled, own = (
        toluene("lab", TEMPERATURES, "benzene", **paper),
        toluene("lab", TEMPERATURES + 3, "toluene", **paper),
    )
    found = curate(mislabelled, own, *backers()).findings
    assert set(zip(found["rule"], found["suggested_value"], strict=True)) == {
        ("series_other_compound", "toluene")
    }


def test_a_reversed_column():
    result = curate(series("lab", TEMPERATURES, true_pressure("Benzene", TEMPERATURES)[::-1]))
    assert result.rules() == {("lab", "series_falling")}


def test_many_noisy_replicates_are_not_a_falling_series():
    temperatures = np.linspace(340, 350, 80)
    noise = np.random.default_rng(0).lognormal(0, 0.02, 80)
    assert (
        curate(series("lab", temperatures, true_pressure("Benzene", temperatures) * noise)).rules(["error"])
        == set()
    )


def test_a_point_above_the_critical_temperature():
    known = [constants(name, "measured", tc=562.05 + k / 10, pc=4.895e6) for k, name in enumerate("ab")]
    assert curate(series("lab", [590], [6.5e6]), *known).rules() == {("lab", "above_critical_point")}


def test_a_pressure_that_no_substance_has():
    assert curate(series("lab", [300], [5e8])).rules() == {("lab", "impossible_pressure")}


def test_sublimation_pressures_given_as_a_liquids():
    # Benzene's enthalpy of fusion is 9.87 kJ/mol.
    cold = np.array([225.0, 235.0, 245.0])
    liquid = 10 ** (8.98523 - 1184.24 / (cold - 55.578))
    solid = liquid * np.exp(-9870 / 8.314 * (1 / cold - 1 / 278.7))
    known = constants("table", tm=278.7, **BENZENE_CONSTANTS)
    found = curate(series("lab", cold, solid), known, *backers()).findings
    assert set(zip(found["rule"], found["suggested_value"], strict=True)) == {("solid_as_liquid", "solid")}


def test_repeated_points_count_once_and_share_their_originals_fate():
    pressures = true_pressure("Benzene", TEMPERATURES) * np.where(np.arange(9) == 4, 10, 1)
    once = curate(series("a", TEMPERATURES, pressures))
    twice = curate(series("a", TEMPERATURES, pressures), series("b", TEMPERATURES, pressures))
    assert twice.rules() == {("a", "point_outlier"), ("b", "point_outlier")}
    assert twice.rules(["info"]) == {("b", "duplicate_point")}
    assert twice.predict([330]).equals(once.predict([330]))


def test_one_paper_from_two_sources_is_rejected_the_second_time():
    both = (benzene_series(name, reference="10.1000/x") for name in ("csv", "xml"))
    assert curate(*both).rules() == {("xml", "series_repeated")}
