import numpy as np
import pandas as pd
import pytest
from chemicals.vapor_pressure import Wagner

from schemas.records import Records
from schemas.tables import published_tables
from schemas.tables.records import Constants, Correlations, Points
from transforms.antoine import fit_antoine

BENZENE = {"equation": "antoine", "a": 8.98523, "b": 1184.24, "c": -55.578}
WAGNER = {"a": -7.01433, "b": 1.55256, "c": -1.8479, "d": -3.713, "tc_k": 562.16, "pc_pa": 4.898e6}


def rows(model, frame, **values):
    frame = frame.assign(
        **{"compound_id": "x", "status": "accepted", "phase": "liquid", "source_row": 1} | values
    )
    return model.conform(frame.reindex(columns=list(model.column_types())))


def points(temperatures, factor=1, origin="measured", **values):
    t = np.array(temperatures, dtype=float)
    p = factor * 10 ** (BENZENE["a"] - BENZENE["b"] / (t + BENZENE["c"]))
    return rows(Points, pd.DataFrame({"temperature_k": t, "pressure_pa": p}), origin=origin, **values)


def correlation(t_min=280, t_max=370, **values):
    values = BENZENE | {"origin": "correlation", "t_min_k": t_min, "t_max_k": t_max} | values
    return rows(Correlations, pd.DataFrame(index=[0]), **values)


def fit(points=(), correlations=(), constants=()):
    records = Records(Points.concat(points), Correlations.concat(correlations), Constants.concat(constants))
    tables = fit_antoine(records, seed=0)
    for name, table in tables.items():
        published_tables()[name].validate(table)
    return tables


def ga(tables, name="antoine_fits"):
    assert tables[name]["method"].tolist() == ["ga", "marquardt"]
    return tables[name].iloc[0]


def test_no_records_give_empty_tables():
    assert [len(table) for table in fit().values()] == [0, 0, 0]


def test_accepted_measurements_come_first_and_stand_alone():
    others = [points(range(285, 380, 5), 2, "correlation"), points(range(281, 380, 5), 3, status="rejected")]
    row = ga(fit([points([300, 320, 340, 360]), *others], [correlation(a=9.5)]))
    assert (row["basis"], row["n_points"], row["t_min_k"], row["t_max_k"]) == ("measured", 4, 300, 360)
    assert row["max_abs_pct"] < 0.1


@pytest.mark.parametrize("origin", ["compiled", "correlation", "estimated"])
def test_the_basis_is_the_origin_of_the_points(origin):
    assert ga(fit([points([300, 320, 340], origin=origin)]))["basis"] == origin


def test_too_few_measurements_give_way_to_correlations_inside_their_range():
    row = ga(fit([points([300, 310], 5)], [correlation(290, 350)]))
    assert (row["basis"], row["t_min_k"], row["t_max_k"]) == ("correlation", 290, 350)
    assert row[["a", "b", "c"]].tolist() == pytest.approx([8.98523, 1184.24, -55.578], rel=1e-5)


@pytest.mark.parametrize("limits", [(200, 562.16), (np.nan, 562.16), (np.nan, np.nan)])
def test_a_full_range_curve_is_fitted_in_the_usual_window(limits):
    row = ga(fit(correlations=[correlation(*limits, equation="wagner_255", **WAGNER)]))
    t = np.linspace(row["t_min_k"], row["t_max_k"], 9)
    expected = [Wagner(value, WAGNER["tc_k"], WAGNER["pc_pa"], *(WAGNER[k] for k in "abcd")) for value in t]
    assert 10 ** (row["a"] - row["b"] / (t + row["c"])) == pytest.approx(expected, rel=3e-3)
    assert [expected[0], expected[-1]] == pytest.approx([1e3, 2e5], rel=0.2)


@pytest.mark.parametrize("limits", [(180, 230), (420, 480)])
def test_a_range_outside_the_window_is_still_fitted(limits):
    row = ga(fit(correlations=[correlation(*limits)]))
    assert limits[0] <= row["t_min_k"] < row["t_max_k"] - 20 < limits[1] - 19.99


def test_solids_have_their_own_table():
    tables = fit([points([300, 320, 340]), points([240, 250, 260, 270], 0.7, phase="solid")])
    assert ga(tables)["t_min_k"] == 300
    assert ga(tables, "antoine_sublimation_fits")["t_max_k"] == 270


def test_every_compound_without_a_fit_has_its_reason():
    tables = fit(
        [
            points([300, 310], compound_id="few"),
            points([300, 320, 340], compound_id="rejected", status="rejected"),
            points([250], compound_id="solid", phase="solid"),
        ],
        [correlation(353, 353, compound_id="flat"), correlation(c=-400, compound_id="pole")],
        [rows(Constants, pd.DataFrame({"value": [350.0]}), compound_id="constant")],
    )
    assert tables["antoine_fits"].empty
    unfitted = tables["antoine_unfitted"].set_index(["compound_id", "phase"])
    assert unfitted["reason"].str[:14].to_dict() == {
        ("constant", "liquid"): "no vapor-press",
        ("few", "liquid"): "fewer than 3 d",
        ("flat", "liquid"): "no correlation",
        ("pole", "liquid"): "no correlation",
        ("rejected", "liquid"): "all its vapor-",
        ("solid", "liquid"): "no vapor-press",
        ("solid", "solid"): "fewer than 3 d",
    }
    assert unfitted.loc[("few", "liquid"), "n_points"] == 2
