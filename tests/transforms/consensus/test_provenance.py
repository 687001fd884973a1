import numpy as np
import pandas as pd
import pytest

from tests.fixtures.curation import benzene_series, constants, curate
from transforms.consensus.provenance import critical

MEASURED = {"tc": 562.05, "pc": 4.895e6}


@pytest.fixture(autouse=True)
def few_reviews_suffice(monkeypatch):
    monkeypatch.setattr(critical, "_FEWEST_MEASUREMENTS", 1)
    monkeypatch.setattr(critical, "_FEWEST_TO_JUDGE_A_SOURCE", 1)


def omega_verdict(*parts):
    return curate(*parts)["acentric_provenance"].query("compound_id == 'benzene'").iloc[0]


def test_omega_is_measured_where_tc_pc_and_the_curve_are():
    found = omega_verdict(
        constants("review", "measured", **MEASURED),
        constants("table", omega=0.21, **MEASURED),
        benzene_series("lab", 350, 420),
    )
    assert found["verdict"] == "measured"
    assert "of review" in found["evidence"]
    assert "give 0.21" in found["evidence"]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ({"tc": 572.0, "pc": 4.895e6, "omega": 0.16}, "1.8 % above the measured"),
        (MEASURED | {"omega": 0.28}, "contradicts"),
    ],
)
def test_omega_is_estimated_if_its_row_or_the_curve_departs_from_the_measurements(row, reason):
    found = omega_verdict(
        constants("review", "measured", **MEASURED),
        constants("table", **row),
        benzene_series("lab", 350, 420),
    )
    assert found["verdict"] == "estimated"
    assert reason in found["evidence"]


def test_omega_is_undetermined_without_vapor_pressures():
    found = omega_verdict(
        constants("review", "measured", **MEASURED), constants("table", omega=0.21, **MEASURED)
    )
    assert found["verdict"] == "undetermined"


def test_omega_is_estimated_where_no_review_knows_the_critical_point():
    other = constants("review", "measured", "toluene", tc=591.75, pc=4.108e6)
    assert (
        omega_verdict(other, constants("table", omega=0.21, **MEASURED), benzene_series("lab"))["verdict"]
        == "estimated"
    )


def test_silence_means_nothing_in_a_build_without_reviews():
    result = curate(constants("table", omega=0.21, **MEASURED), benzene_series("lab"))
    assert {*result["critical_provenance"]["verdict"], *result["acentric_provenance"]["verdict"]} == {
        "undetermined"
    }
    assert result.recommended()["tc_origin"] == "compiled"


def test_a_stated_uncertainty_tells_a_measurement_from_an_extrapolation():
    name, origin, records = constants("table", **MEASURED)
    records.constants["uncertainty"] = [0.2, 0.7e6]
    found = curate((name, origin, records))["critical_provenance"].set_index("property")["verdict"]
    assert found.to_dict() == {"tc": "measured", "pc": "undetermined"}


def table_rows(cases, noise):
    table = pd.read_csv(cases / "yamamoto_table_a1.csv")
    omegas = table["ω"] + np.random.default_rng(0).normal(0, noise, len(table))
    return [
        constants("paper", compound=name, tb=tb, tc=tc, pc=pc * 1e5, omega=omega)
        for name, tb, tc, pc, omega in zip(
            *(table[c] for c in ("Name", "Tb [K]", "Tc [K]", "Pc [bar]")), omegas, strict=True
        )
    ]


def test_table_a1_bears_the_fingerprint_of_eq_9(cases):
    found = curate(*table_rows(cases, 0))["acentric_provenance"]
    assert found[["verdict", "formula"]].value_counts().to_dict() == {("estimated", "yamamoto_tochigi"): 69}
    assert found["evidence"].str.contains("Eq. 9").all()


def test_values_that_are_merely_close_to_a_formula_bear_none(cases):
    assert curate(*table_rows(cases, 0.003))["acentric_provenance"]["formula"].isna().all()


def test_a_measurement_with_a_wrong_decimal_point_still_vouches_for_its_sound_copies():
    tables = (constants(name, tb=353.2, tc=tc) for name, tc in [("copy", 562.0), ("guess", 575.0)])
    result = curate(constants("review", "measured", tc=0.562), *tables)
    verdicts = result["critical_provenance"].set_index("source_id")["verdict"]
    assert verdicts[["copy", "guess"]].tolist() == ["measured", "estimated"]
    assert result.recommended()["tc_k"] == pytest.approx(562.0, abs=1)
