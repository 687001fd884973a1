import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.fixtures.curation import BENZENE, BENZENE_CONSTANTS, benzene_series, constants, curate, equation
from transforms.common.typos import explain
from transforms.identity.rules import IDENTIFIER_CONFLICT
from transforms.screening.stage import screen_across_compounds


def reviews():
    near = {name: value * 1.002 for name, value in BENZENE_CONSTANTS.items()}
    return constants("review", "measured", **BENZENE_CONSTANTS), constants("handbook", **near)


def laboratories():
    return benzene_series("lab_a"), benzene_series("lab_b", 283, 376, factor=1.002), *reviews()


@pytest.mark.parametrize(
    ("changes", "rule", "field", "suggestion"),
    [
        ({"c": -5557.8}, "correlation_pole", "c", -55.578),
        ({"b": -1184.24}, "correlation_wrong_sign", "b", 1184.24),
        ({"c": 55.578}, "correlation_wrong_convention", "c", -55.578),
        ({"a": 5.98523}, "correlation_wrong_convention", "a", 8.98523),
        ({"b": 1814.24}, "correlation_outlier", "b", 1184.24),
        ({"t_min_k": 28.0}, "correlation_impossible_range", None, None),
        ({"t_min_k": 400.0}, "correlation_impossible_range", None, None),
        ({"t_max_k": 777.0}, "correlation_impossible_range", None, None),
        ({"a": 5.05, "b": 106.9, "c": 214.4}, "correlation_impossible_slope", None, None),
    ],
)
def test_faults_of_an_equation(changes, rule, field, suggestion):
    [found] = curate(equation("table", **changes), *laboratories()).findings.to_dict("records")
    assert (found["source_id"], found["rule"], found["status"]) == ("table", rule, "rejected")
    if field:
        assert (found["suggested_field"], float(found["suggested_value"])) == (
            field,
            pytest.approx(suggestion),
        )
    else:
        assert not isinstance(found["suggested_value"], str)


def test_a_range_of_one_temperature_counts_as_that_point():
    # The slope is nonsense, and must not be heard.
    result = curate(equation("table", a=5.00572 + 100 / 353.2, b=100.0, c=0.0, t_min_k=353.2, t_max_k=353.2))
    assert (result.rules(), result.rules(["info"])) == (set(), {("table", "correlation_single_point")})
    assert result.recommended()["tb_k"] == pytest.approx(353.2, abs=0.5)
    assert result.predict([320])["pressure_pa"][0] == pytest.approx(32e3, rel=0.25)


def test_a_stand_in_for_the_start_of_a_range_costs_only_the_start():
    result = curate(equation("table", t_min_k=1.0))
    assert (result.rules(), result.rules(["info"])) == (set(), {("table", "correlation_open_range")})
    assert result.recommended()["tb_k"] == pytest.approx(353.2, abs=0.5)


def test_a_row_that_was_copied_from_another_compound():
    copied = constants("table", compound="hexadecane", tc=562.05, pc=4.895e6, omega=0.6)
    own = constants("review", "measured", "hexadecane", tb=560.0, tc=722.0, pc=1.4e6)
    formulas = {"benzene": "C6H6", "hexadecane": "C16H34"}
    found = curate(copied, own, *reviews(), about={"formula": formulas}).findings
    assert found[["source_id", "rule"]].to_numpy().tolist() == [["table", "row_copied"]] * 3
    assert "of benzene" in found["message"][0]


def test_a_value_that_a_table_gives_to_many_compounds():
    melting = [573.15] * 12 + [560.0 + 3 * k for k in range(12)]
    rows = [constants("table", compound=f"solid {k}", tm=tm) for k, tm in enumerate(melting)]
    found = curate(*rows).findings
    assert found[["rule", "value"]].to_numpy().tolist() == [["template_value", 573.15]] * 12
    assert found["cause_id"].nunique() == 1


def test_a_handbooks_guess_beside_a_measurement_is_only_information():
    result = curate(constants("guesses", tc=590.0), *laboratories())
    assert (result.rules(), result.rules(["info"])) == (set(), {("guesses", "source_dispute")})


def test_no_repair_is_suggested_where_two_would_do():
    # As °C, 31.1 is 304.25 K, and with its decimal point moved it is 311 K.
    assert explain(31.1, 307.0, "tc", 0.02) is None
    assert explain(31.1, 304.2, "tc", 0.002).value == pytest.approx(304.25)


def test_natural_logarithms_taken_for_decimal_ones():
    natural = equation("table", a=BENZENE["a"] * 2.302585, b=BENZENE["b"] * 2.302585)
    [found] = curate(natural, *laboratories()).findings.to_dict("records")
    assert (found["rule"], found["suggested_field"]) == ("correlation_wrong_convention", "a, b")
    assert list(map(float, found["suggested_value"].split(","))) == pytest.approx(
        [BENZENE["a"], BENZENE["b"]]
    )


def test_an_equation_that_misses_the_boiling_point():
    assert curate(equation("table", a=9.37), *reviews()).rules() == {("table", "boiling_point_missed")}


def test_coefficients_copied_from_another_compound():
    toluene = [constants(name, compound="toluene", tb=tb) for name, tb in (("a", 383.8), ("b", 383.7))]
    [found] = curate(equation("table"), equation("table", "toluene"), *reviews(), *toluene).findings.to_dict(
        "records"
    )
    assert (found["compound_id"], found["rule"]) == ("toluene", "coefficients_copied")
    assert "coefficients of benzene" in found["message"]


@pytest.mark.parametrize(
    ("name", "typed", "unit", "rule", "suggestion", "cause"),
    [
        ("tc", 288.9, "K", "source_disagreement", 562.05, "°C"),
        ("tc", 652.05, "K", "source_disagreement", 562.05, "swapped"),
        ("tc", 0.56205, "K", "impossible_value", 562.05, "decimal point"),
        ("pc", 4.895e5, "bar", "source_disagreement", 4.895e6, "MPa, not bar"),
        ("omega", -0.21, None, "omega_inconsistent", 0.21, "sign"),
    ],
)
def test_the_cause_of_a_wrong_constant(name, typed, unit, rule, suggestion, cause):
    result = curate(constants("table", unit=unit, **BENZENE_CONSTANTS | {name: typed}), *reviews())
    [found] = result.findings.to_dict("records")
    assert (found["source_id"], found["property"], found["rule"]) == ("table", name, rule)
    assert float(found["suggested_value"]) == pytest.approx(suggestion)
    assert cause in found["message"]
    assert result.recommended()["tc_k"] == pytest.approx(562.05, abs=0.5)


@pytest.mark.parametrize("placeholder", [-1, 0, -999, 9999])
def test_a_placeholder_costs_the_row_only_that_value(placeholder):
    result = curate(constants("table", **BENZENE_CONSTANTS | {"tb": placeholder}))
    assert result.rules() == {("table", "placeholder_value")}
    assert set(result.records.accepted().constants["property"]) == {"tc", "pc", "vc", "omega"}


def test_a_metals_range_may_start_at_its_melting_point_but_no_lower():
    def errors(start):
        # Roughly liquid gallium.
        liquid = equation("table", "gallium", a=10.76, b=13984.0, c=0.0, t_min_k=start, t_max_k=1600.0)
        return curate(liquid, constants("handbook", compound="gallium", tm=302.9)).rules(["error"])

    assert errors(302.9) == set()
    assert errors(230.9) == {("table", "correlation_impossible_range")}


def test_copies_of_a_wrong_value_do_not_outvote_independent_ones():
    copies = [constants(f"copy_{k}", tc=490.0) for k in range(4)]
    independent = [constants(f"lab_{k}", "measured", tc=562.0 + k / 5) for k in range(2)]
    assert {source for source, _ in curate(*copies, *independent).rules(["error"])} == {
        f"copy_{k}" for k in range(4)
    }


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"tc": 288.9}, "tb_tc_ratio"),
        ({"vc": 2560e-6}, "critical_compressibility"),
        ({"omega": 0.61}, "omega_inconsistent"),
    ],
)
def test_a_row_that_contradicts_itself(changes, rule):
    [found] = curate(constants("table", **BENZENE_CONSTANTS | changes)).findings.to_dict("records")
    assert (found["rule"], found["property"]) == (rule, *changes)
    assert float(found["suggested_value"]) == pytest.approx(BENZENE_CONSTANTS[found["property"]], rel=0.02)


def test_a_boiling_point_observed_under_vacuum():
    assert curate(*laboratories(), constants("catalogue", tb=295.0)).rules() == {
        ("catalogue", "boiling_point_too_low")
    }


@pytest.mark.parametrize(
    ("family", "values"),
    [
        ("inorganic", {"tb": 4.22, "tc": 5.195, "pc": 2.276e5, "vc": 57.5e-6, "omega": -0.385}),
        ("inorganic", {"tb": 20.37, "tc": 33.15, "pc": 1.296e6, "vc": 64.5e-6, "omega": -0.219}),
        ("inorganic", {"tb": 629.8, "tc": 1735, "pc": 1.608e8, "vc": 42.7e-6, "omega": -0.164}),
        ("acid", {"tb": 373.9, "tc": 588, "pc": 5.81e6, "vc": 125e-6, "omega": 0.317}),
    ],
    ids=["helium", "hydrogen", "mercury", "formic acid"],
)
def test_unusual_substances_are_not_wrong(family, values):
    assert curate(constants("table", **values), about={"family": family}).rules() == set()


def test_a_break_in_a_homologous_series():
    boiling = {5: 309.2, 6: 341.9, 7: 371.6, 8: 398.8, 9: 442.0, 10: 447.3, 11: 469.1, 12: 489.5, 13: 508.6}
    rows = [constants("table", compound="C" * carbons, tb=tb) for carbons, tb in boiling.items()]
    found = curate(*rows, about={"smiles": {"C" * n: "C" * n for n in boiling}}).findings
    assert found[["compound_id", "rule"]].to_numpy().tolist() == [["C" * 9, "homologous_break"]]


@given(st.floats(100, 2000), st.sampled_from([-3, -2, -1, 1, 2, 3]))
def test_any_slipped_decimal_is_undone(right, power):
    slip = explain(right * 10.0**power, right * 1.0005, "tc", 0.001, digits=False)
    assert slip.value == pytest.approx(right, rel=0.015)


@given(st.floats(100, 2000), st.floats(0.97, 1.03))
def test_a_small_difference_is_no_slip(right, factor):
    assert explain(right * factor, right, "tc", 0.2) is None


@pytest.mark.parametrize(("a", "is_suggested"), [(BENZENE["a"], True), (9.37, False)])
def test_another_number_is_suggested_only_if_the_values_fit_its_compound(a, is_suggested):
    result = curate(equation("table", a=a), *reviews())
    conflict = IDENTIFIER_CONFLICT.flag(result.records.correlations, "A clash.", "reported_cas", ["71-43-2"])
    found = screen_across_compounds(
        result.reported, result.compounds, pd.concat([result.anomalies, conflict])
    )
    assert found.query("rule == 'identifier_conflict'")["suggested_value"].notna().item() == is_suggested


def test_a_rounded_value_is_no_template():
    boiling = [float(tb) for tb in range(395, 400) for _ in range(9)] + [395.05 + k / 10 for k in range(50)]
    assert (
        curate(*(constants("table", compound=f"liquid {k}", tb=tb) for k, tb in enumerate(boiling))).rules()
        == set()
    )
