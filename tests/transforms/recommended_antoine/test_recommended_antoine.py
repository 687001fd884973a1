import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from transforms.common.curves import CurveArrays
from transforms.common.equations import ln_pressure
from transforms.recommended_antoine.minimax import fit_curves, physical_c
from transforms.recommended_antoine.ranges import SHORTEN_ABOVE_PCT, TOLERANCE_PCT
from transforms.recommended_antoine.stage import recommend_antoine

# Curves like toluene's and ethanol's, one with a very low critical pressure, and a solid's.
CURVES = pd.DataFrame(
    [
        ("toluene", "liquid", -7.316, 1.59425, -1.93165, -3.7222, 591.8, 4.106e6, 130.0, 591.8),
        ("ethanol", "liquid", -8.68587, 1.17831, -4.8762, 1.588, 513.92, 6.132e6, 110.0, 513.92),
        ("wax", "liquid", -14.4, 7.6, -19.5, -6.3, 1028.0, 1.5e5, 400.0, 1028.0),
        ("dye", "solid", 60.0, -20000.0, -3.0, 0.0, np.nan, np.nan, 200.0, 400.0),
    ],
    columns=["compound_id", "phase", "a", "b", "c", "d", "tc_k", "pc_pa", "t_min_k", "t_max_k"],
).assign(equation=["wagner_255"] * 3 + ["dippr101"], e=1.0)
ARRAYS = CurveArrays.of(CURVES)


@pytest.fixture(scope="module")
def table():
    return recommend_antoine(CURVES)


def test_slopes_and_boiling_points_agree_with_the_stored_equations():
    t = 0.7 * ARRAYS.t_max_k
    assert ARRAYS.ln_pressure(t) == pytest.approx(ln_pressure(CURVES, t), rel=1e-12)
    rise = ln_pressure(CURVES, t + 1e-3) - ln_pressure(CURVES, t - 1e-3)
    assert ARRAYS.slope_k(t) == pytest.approx(t**2 * rise / 2e-3, rel=1e-7)
    assert ARRAYS.temperature_at(ln_pressure(CURVES, t)) == pytest.approx(t, rel=1e-12)


def test_each_row_states_its_true_largest_error(table):
    t = np.linspace(table["t_min_k"], table["t_max_k"], 500).T
    true = np.exp(ln_pressure(table[["compound_id"]].merge(CURVES, how="left"), t))
    a, b, c = (table[[name]].to_numpy() for name in "abc")
    worst = 100 * np.abs(10 ** (a - b / (t + c)) / true - 1).max(axis=1)
    assert worst == pytest.approx(table["max_abs_pct"].to_numpy(), rel=0.01)
    assert worst.max() <= SHORTEN_ABOVE_PCT


def test_the_ranges_meet_end_to_end_with_at_most_one_normal_row(table):
    for curve in CURVES.itertuples():
        rows = table[table["compound_id"] == curve.compound_id]
        assert rows["t_min_k"].tolist()[1:] == rows["t_max_k"].tolist()[:-1]
        assert rows["t_max_k"].iloc[-1] == curve.t_max_k
        assert (rows["pressure_range"] == "normal").sum() == (curve.phase == "liquid")
    normal = table.query("compound_id == 'toluene' and pressure_range == 'normal'")
    ends = np.exp(ln_pressure(CURVES[:1], normal[["t_min_k", "t_max_k"]]))
    assert ends[0] == pytest.approx([1e3, 2e5], rel=1e-3)


def test_c_is_held_where_it_can_be_and_moves_no_further_than_it_must():
    low, high = np.array([275.0, 270.0]), np.array([409.0, 350.0])
    curves = ARRAYS.take([0, 1])
    held, best = fit_curves(curves, low, high, TOLERANCE_PCT), fit_curves(curves, low, high, 0)
    physical = physical_c(curves)
    # Poling, Prausnitz and O'Connell list c = −55.5 K for toluene.
    assert held.c[0] == physical[0] == pytest.approx(-55.5, rel=0.1)
    tight = fit_curves(curves, low, high, 0.2)
    assert ((tight.c - physical) * (best.c - tight.c) > 0).all()
    assert tight.max_abs_pct == pytest.approx(0.2, rel=0.15)


@pytest.mark.parametrize(("row", "low", "high"), [(0, 275.0, 409.0), (0, 200.0, 590.0), (1, 370.0, 513.92)])
def test_without_a_tolerance_no_linear_program_does_better(row, low, high):
    t = np.linspace(low, high, 80)
    y, ones = ARRAYS.take(row).ln_pressure(t), np.ones(len(t))
    fit = fit_curves(ARRAYS.take([row]), np.array([low]), np.array([high]), 0)

    def least_error(c):
        line = np.column_stack([ones, 1000 / (t + c)])
        limits = np.block([[line, -ones[:, None]], [-line, -ones[:, None]]])
        return linprog([0, 0, 1], limits, np.concatenate([y, -y]), bounds=(None, None)).fun

    assert fit.max_abs_pct[0] < 1.1 * 100 * min(map(least_error, fit.c[0] + np.linspace(-5, 5, 21)))


def test_a_compound_does_not_depend_on_its_batch(table):
    alone = recommend_antoine(CURVES[1:2])
    together = table[table["compound_id"] == "ethanol"].reset_index(drop=True)
    pd.testing.assert_frame_equal(alone, together, check_exact=True)
    assert recommend_antoine(CURVES[:0]).empty
