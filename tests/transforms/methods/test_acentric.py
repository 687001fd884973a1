import chemicals
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from benchmarks.accuracy.low_pressure import table_a1
from schemas.vocabulary import ATMOSPHERE_PA
from transforms.estimation.cross_validation import durbin_watson
from transforms.methods import acentric, vapor_pressure
from transforms.methods.base.registry import method_named
from transforms.methods.growth_curves import GOMPERTZ, LOGISTIC

BENZENE = pd.DataFrame([{"tb_k": 353.25, "tc_k": 562.16, "pc_pa": 48.34 * ATMOSPHERE_PA}])


def omega(name, frame=BENZENE):
    return method_named("omega", name).predict(frame)


@pytest.fixture(scope="module")
def uno(cases):
    table = pd.read_csv(cases / "uno_table_1.csv")
    kept = table[(LOGISTIC.printed.at(table["s"]) - table["omega"]).abs() <= 0.015]
    assert len(table) - len(kept) == 7
    return kept["s"].to_numpy(), kept["omega"].to_numpy()


def test_lee_kesler_agrees_with_chemicals():
    assert omega("lee_kesler") == pytest.approx(chemicals.LK_omega(*BENZENE.iloc[0]))


def test_edmister_is_the_definition_on_the_straight_line_in_chemicals():
    tb, tc, pc = BENZENE.iloc[0]
    at_0_7 = chemicals.boiling_critical_relation(0.7 * tc, tb, tc, pc)
    assert omega("edmister") == pytest.approx(chemicals.omega_definition(at_0_7, pc))


def test_ambrose_walton_puts_its_curve_through_the_boiling_point():
    points = table_a1()
    rows = zip(points["tb_k"], points["tc_k"], points["pc_pa"], omega("ambrose_walton", points), strict=True)
    assert [chemicals.Ambrose_Walton(*row) for row in rows] == pytest.approx([ATMOSPHERE_PA] * len(points))


def test_gomez_thodos_for_benzene():
    assert omega("gomez_thodos") == pytest.approx(0.2102, abs=5e-5)


def test_the_definition_gives_coolprops_value_and_does_not_extrapolate():
    constants = {"tc_k": PropsSI("Tcrit", "Benzene"), "pc_pa": PropsSI("pcrit", "Benzene")}
    curve = {"antoine_a": 8.98523, "antoine_b": 1184.24, "antoine_c": -55.578, "antoine_t_min_k": 280.0}
    found = omega("definition", pd.DataFrame({**constants, **curve, "antoine_t_max_k": [400.0, 377.0]}))
    assert found[0] == pytest.approx(PropsSI("acentric", "Benzene"), abs=0.003)
    assert np.isnan(found[1])


def test_table_a1s_omega_is_eq_9():
    points = table_a1()
    assert np.abs(omega("yamamoto_tochigi", points) - points["printed_omega"]).max() < 0.00145


def test_riedels_alpha_is_the_line_in_omega_that_poling_gives():
    points = table_a1()
    alpha = vapor_pressure.riedel_alpha(points["tb_k"], points["tc_k"], points["pc_pa"])
    line = method_named("omega", "riedel_alpha_refit").trainer.fit(
        points.assign(measured=omega("riedel", points)), 0
    )
    assert (-line.intercept / line.slope, 1 / line.slope) == pytest.approx((5.811, 4.919), abs=0.02)
    assert np.corrcoef(alpha, points["printed_omega"])[0, 1] > 0.99


@pytest.mark.parametrize("form", [LOGISTIC, GOMPERTZ], ids=["logistic", "gompertz"])
def test_unos_curves_and_his_fit_on_his_table(form, uno):
    s, measured = uno
    printed = form.printed.at(s) - measured
    assert np.abs(printed).mean() == pytest.approx(0.0023, abs=1e-4)
    assert durbin_watson(printed) == pytest.approx(1.85, abs=0.15)
    assert np.abs(form.fit_points(s, measured).at(s) - measured).mean() < 0.0024


def test_a_wrong_omega_does_not_bend_unos_refit():
    points = table_a1().drop_duplicates("compound_id", ignore_index=True)
    exact = LOGISTIC.printed.predict(points)
    fitted = LOGISTIC.fit(points.assign(measured=exact + 0.5 * (points.index == 3)), 0)
    assert fitted.predict(points) == pytest.approx(exact, abs=0.003)


def test_the_ga_recovers_eq_9():
    points = table_a1().drop_duplicates("compound_id")
    fitted = acentric.EQ_9.fit(points.assign(measured=points["printed_omega"]), 0)
    assert np.abs(fitted.predict(points) - points["printed_omega"]).mean() < 0.001


def test_durbin_watson_by_hand():
    assert durbin_watson(np.array([1.0, -1.0, 1.0, -1.0])) == 3
    assert durbin_watson(np.ones(4)) == 0
