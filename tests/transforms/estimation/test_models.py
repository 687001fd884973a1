import pandas as pd
import pytest

from schemas.tables import published_tables, sort_order
from transforms.common.recall import recalling
from transforms.estimation.critical_points import fit_estimates, with_structure_tb
from transforms.methods.base.inputs import inputs_from

OCTANE = "TVMXDCGIABBOFY-UHFFFAOYSA-N"


def overall(tables, property):
    return tables["method_errors"].query("slice_by == 'all' and property == @property").set_index("method")


def test_the_tables_are_valid(method_tables):
    for name, frame in method_tables.items():
        assert len(published_tables()[name].validate(frame)), name


def test_the_learned_model_beats_the_published_ones(method_tables):
    for property, target in (("tc", 1.2), ("pc", 4.5)):
        errors = overall(method_tables, property)["mean_abs_pct"]
        assert errors["learned"] < min(target, errors["joback"], errors["wilson_jasperson"], errors["slides"])


def test_each_compound_has_one_best_estimate_inside_its_interval(method_tables):
    rows = method_tables["critical_estimates"]
    assert (rows.groupby(["compound_id", "property"])["best"].sum() == 1).all()
    assert ((rows["lower"] < rows["value"]) & (rows["value"] < rows["upper"])).all()
    assert (rows["note"].isna() == rows["in_domain"]).all()


def test_refitted_coefficients_stand_beside_the_printed_ones(method_tables):
    rows = method_tables["model_coefficients"].query("held_out_fold == 0").dropna()
    assert rows.query("method == 'slides_refit' and term == 0")["printed_value"].tolist() == [32.773, 28.067]
    assert {"yamamoto_tochigi_refit", "uno_logistic_refit", "hwang_chung_refit"} < set(rows["method"])


def test_a_compounds_own_value_and_the_range_of_its_curve_do_not_reach_its_estimate(
    handbook_tables, method_tables
):
    known = with_structure_tb(inputs_from(handbook_tables), method_tables["critical_estimates"])
    known.loc[known["compound_id"] == OCTANE, ["tc_k", "pc_pa", "vc_m3_mol", "antoine_t_max_k"]] *= 1.3
    changed = fit_estimates(known, ["tc"], 0)[0]["critical_estimates"]
    before = method_tables["critical_estimates"].query("property == 'tc'")
    values = [rows[rows["compound_id"] == OCTANE]["value"].tolist() for rows in (changed, before)]
    assert len(values[0]) == 12
    assert values[0] == values[1]
    assert changed["value"].tolist() != before["value"].tolist()


def test_the_order_of_rows_changes_nothing(handbook_tables, method_tables, fit_and_evaluate):
    shuffled = {name: frame.sample(frac=1, random_state=0) for name, frame in handbook_tables.items()}
    for name, frame in fit_and_evaluate(shuffled).items():
        order = sort_order(published_tables()[name])
        ours, theirs = (rows.sort_values(order, ignore_index=True) for rows in (frame, method_tables[name]))
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True, obj=name)


def test_estimates_and_rejected_points_neither_train_nor_score(handbook_tables, fit_and_evaluate):
    points = handbook_tables["vapor_pressure_points"].copy()
    points.loc[0::3, "status"], points.loc[1::3, "origin"], points.loc[2::3, "phase"] = (
        "rejected",
        "correlation",
        "solid",
    )
    constants = handbook_tables["consensus_constants"]
    constants = constants.assign(**dict.fromkeys(constants.filter(like="_origin"), "estimated"))
    tables = fit_and_evaluate(
        handbook_tables | {"vapor_pressure_points": points, "consensus_constants": constants}
    )
    assert [len(tables[name]) for name in ("fitted_models", "method_errors", "critical_estimates")] == [
        0,
        0,
        0,
    ]


@pytest.mark.parametrize("n_compounds", [0, 1, 3])
def test_works_on_next_to_nothing(n_compounds, handbook_tables, fit_and_evaluate):
    kept = handbook_tables["vapor_pressure_points"]["compound_id"].unique()[:n_compounds]
    own = {name: f[f["compound_id"].isin(kept)] for name, f in handbook_tables.items() if "compound_id" in f}
    tables = fit_and_evaluate(own)
    assert tables["fitted_models"].empty
    assert ("five_term" in set(tables["method_errors"]["method"])) == bool(n_compounds)
    assert tables["model_coefficients"]["printed_value"].notna().all()


def test_recalled_fits_give_exactly_what_fitting_anew_does(handbook_tables, method_tables):
    known = with_structure_tb(inputs_from(handbook_tables), method_tables["critical_estimates"])
    _, earlier = recalling(None, lambda: fit_estimates(known, ["vc"], 0))
    known.loc[known["compound_id"] == OCTANE, "vc_m3_mol"] *= 1.01
    (recalled, _), steps = recalling(earlier, lambda: fit_estimates(known, ["vc"], 0))
    assert 0 < steps["key"].isin(earlier["key"]).mean() < 1
    for name, table in fit_estimates(known, ["vc"], 0)[0].items():
        pd.testing.assert_frame_equal(recalled[name], table, check_exact=True)
