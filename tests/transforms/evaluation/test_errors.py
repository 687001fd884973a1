import chemicals
import numpy as np
import pandas as pd
import pytest

from transforms.evaluation.errors import error_tables
from transforms.evaluation.slices import by_pressure_decade, by_reduced_temperature

CASES = pd.DataFrame(
    {
        "compound_id": list("aabc"),
        "family": ["acid", "acid", "acid", "ether"],
        "measured": [10.0, 20, 1000, 1000],
    }
)
PREDICTIONS = {
    "riedel": np.array([11, 18, 2000, 1000]),
    "lee_kesler": np.array([10, 40, 1100, np.nan]),
    "wagner": CASES["measured"].to_numpy(),
}


@pytest.fixture(scope="module")
def tables():
    return error_tables("vapor_pressure", CASES, PREDICTIONS, [by_pressure_decade(CASES["measured"])])


def test_errors_by_hand(tables):
    rows = tables["method_errors"].query("method == 'riedel'").set_index("slice")
    assert rows["n"].to_dict() == {"all": 4, "acid": 3, "ether": 1, "10 Pa": 2, "1 kPa": 2}
    figures = rows.loc["all", ["n_compounds", "mean_abs_pct", "median_abs_pct", "bias"]].tolist()
    assert figures == pytest.approx([3, 30, 10, np.log10(1.1 * 0.9 * 2) / 4])


def test_duels_count_shared_points_and_leave_out_a_compounds_own_fit(tables):
    wins = tables["method_wins"].query("slice == 'all'").set_index(["method", "opponent"])
    assert wins["wins"].to_dict() == {("lee_kesler", "riedel"): 2, ("riedel", "lee_kesler"): 1}
    assert set(wins["n"]) == {3}


def test_worst_cases_name_each_compound_once(tables):
    worst = tables["method_worst_cases"].query("method == 'riedel'")
    assert worst[["compound_id", "predicted"]].to_numpy().tolist() == [["b", 2000], ["a", 18], ["c", 1000]]


def test_the_critical_point_belongs_to_the_last_band():
    slicing = by_reduced_temperature(pd.Series([0.7, 1.0, np.nan]))
    assert slicing.slices["slice"].tolist() == ["0.7-0.8", "0.9-1.0"]
    assert slicing.codes.tolist() == [0, 1, -1]


def test_the_stage_scores_a_method_as_chemicals_would(handbook_tables, method_tables):
    rows = handbook_tables["vapor_pressure_points"].merge(handbook_tables["consensus_constants"])
    rows = rows.dropna(subset=["tc_k", "pc_pa"]).query("temperature_k <= tc_k")
    predicted = [chemicals.Lee_Kesler(r.temperature_k, r.tc_k, r.pc_pa, r.omega) for r in rows.itertuples()]
    found = method_tables["method_errors"].query("property == 'vapor_pressure' and method == 'lee_kesler'")
    assert set(found["slice_by"]) > {"all", "family", "pressure_decade", "reduced_temperature"}
    expected = 100 * np.abs(predicted / rows["pressure_pa"] - 1).mean()
    assert found.query("slice_by == 'all'")["mean_abs_pct"].item() == pytest.approx(expected)


def test_refitted_methods_are_scored_on_held_out_compounds(method_tables):
    scored = method_tables["method_errors"].query("slice_by == 'all' and property != 'vapor_pressure'")
    both = scored.merge(method_tables["fitted_models"], on=["property", "method"])
    assert len(both) > 20
    assert set(both["evaluation"]) == {"cross_validated"}
    assert both["mean_abs_pct"].tolist() == pytest.approx(both["cv_mean_abs_pct"].tolist(), rel=0.01)
