import chemicals
import numpy as np
import pandas as pd
import pytest

from benchmarks.accuracy.low_pressure import log_errors, table_a1
from schemas.vocabulary import ATMOSPHERE_PA, MMHG_PA
from transforms.methods import fitted_curves, hwang_chung
from transforms.methods.base.domains import gomez_s
from transforms.methods.base.registry import method_named, methods_for
from transforms.methods.low_pressure import EQ_11

BENZENE = {"tb_k": 353.25, "tc_k": 562.16, "pc_pa": 48.34 * ATMOSPHERE_PA, "omega": 0.21}
TRIDECENE = {"tb_k": 505.928, "tc_k": 674.265, "pc_pa": 17.141e5, "family": "monoolefin", "n_carbon": 13}


def pressures(name, temperatures, compound):
    frame = pd.DataFrame({"temperature_k": temperatures, **compound})
    return method_named("vapor_pressure", name).predict(frame)


@pytest.fixture(scope="module")
def tridecene(cases):
    table = pd.read_csv(cases / "hwang_tridecene.csv")
    return table["T (K)"].to_numpy(), MMHG_PA * table["P (mmHg)"].to_numpy()


@pytest.mark.parametrize(
    ("name", "peer"),
    [
        (
            "clausius_clapeyron",
            lambda t, tb, tc, pc, omega: chemicals.boiling_critical_relation(t, tb, tc, pc),
        ),
        ("lee_kesler", lambda t, tb, tc, pc, omega: chemicals.Lee_Kesler(t, tc, pc, omega)),
        ("ambrose_walton", lambda t, tb, tc, pc, omega: chemicals.Ambrose_Walton(t, tc, pc, omega)),
    ],
)
def test_agrees_with_chemicals(name, peer):
    temperatures = [280.0, 350.0, 450.0, 560.0]
    expected = [peer(t, *BENZENE.values()) for t in temperatures]
    assert pressures(name, temperatures, BENZENE) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "name", ["clausius_clapeyron", "riedel", "gomez_thodos", *(f"hwang_chung_{n}" for n in range(1, 6))]
)
def test_passes_through_the_boiling_point_and_the_critical_point(name):
    found = pressures(name, [TRIDECENE["tb_k"], TRIDECENE["tc_k"]], TRIDECENE)
    assert found == pytest.approx([ATMOSPHERE_PA, TRIDECENE["pc_pa"]], rel=1e-9)


def test_gomez_thodos_for_benzene():
    assert gomez_s(*list(BENZENE.values())[:3]) == pytest.approx(6.5578, abs=5e-5)
    assert pressures("gomez_thodos", [353.25], BENZENE) == pytest.approx(ATMOSPHERE_PA)


def test_errors_on_table_a1_are_the_recomputed_ones():
    points = table_a1()
    is_alcohol = points["compound_id"].str.contains(r"ol\b|alcohol", case=False)
    is_alcohol &= ~points["compound_id"].str.contains("oxy")
    assert (len(points), is_alcohol.sum()) == (297, 132)
    riedel = log_errors(method_named("vapor_pressure", "riedel").predict(points), points)
    assert (riedel.mean(), riedel[is_alcohol].mean()) == pytest.approx((0.276, 0.398), abs=1e-3)
    signed = np.log10(EQ_11.printed.predict(points) / points["measured"])
    assert signed.abs().mean() == pytest.approx(0.237, abs=2e-3)
    assert signed.median() == pytest.approx(-0.06, abs=5e-3)
    centred = (signed - signed.median()).abs()
    assert (centred.mean(), centred[is_alcohol].mean()) == pytest.approx((0.226, 0.241), abs=1e-3)


def test_eq_11_is_far_off_with_pc_in_bar():
    points = table_a1()
    in_bar = EQ_11.printed.predict(points.assign(pc_pa=10 * points["pc_pa"]))
    assert log_errors(in_bar, points).mean() == pytest.approx(0.6, abs=0.06)


def test_hwang_chungs_four_constants_for_tridecene(tridecene):
    t, p = tridecene
    found = fitted_curves.hwang_chung_four_constant(
        t, 15.55555, -16.2037, -10.67077, 0.64815, 5, 674.265, 17.008e5
    )
    assert 100 * np.abs(found / p - 1).mean() == pytest.approx(0.12, abs=0.005)


def test_hwang_chungs_eq_10_for_tridecene(tridecene):
    t, p = tridecene
    d = hwang_chung.solve_d(*np.array([[505.928], [674.265], [17.141e5]]), hwang_chung.C_OF_D[3])
    assert d == pytest.approx(1.0702, abs=5e-5)
    assert 100 * np.abs(pressures("hwang_chung_3", t, TRIDECENE) / p - 1).mean() == pytest.approx(
        0.43, abs=0.005
    )


@pytest.mark.parametrize("degree", range(1, 6))
def test_every_degree_takes_the_physical_root(degree, tridecene):
    t, p = tridecene
    assert np.abs(pressures(f"hwang_chung_{degree}", t, TRIDECENE) / p - 1).mean() < 0.015


def test_the_refit_recovers_each_familys_line():
    lines = {"alkane": (4.0, -15.0), "alcohol": (6.0, -17.0)}
    frame = pd.DataFrame(
        {"compound_id": f"{family}{n}", "family": family, "tb_k": 280.0 + 25 * n, "tc_k": 450.0 + 25 * n}
        | {"pc_pa": 4e6 - 2.5e5 * n, "temperature_k": tr * (450 + 25 * n)}
        for family in lines
        for n in range(8)
        for tr in (0.4, 0.5, 0.6, 0.9)
    )
    frame["measured"] = hwang_chung.FamilyLines(lines | {"all": (0, 0)}).predict(frame)
    form = hwang_chung.FamilyLinesForm()
    restored = form.restore(form.fit(frame, 0).coefficients())
    assert [restored.lines[family] for family in lines] == [
        pytest.approx(line, abs=0.05) for line in lines.values()
    ]


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("riedel", {"temperature_k": 700.0}, "needs T at or below Tc"),
        ("riedel", {"tb_k": 680.0}, "needs Tb below Tc and Pc above 1 atm"),
        ("riedel", {"pc_pa": np.nan}, "needs pc_pa"),
        ("hwang_chung_3", {"family": "alcohol"}, "needs a monoolefin"),
        ("hwang_chung_3", {"tb_k": 660.0}, "gives no physical value here"),
        ("hwang_chung_refit", {}, "has too little data to be fitted"),
        ("yamamoto_tochigi", {"omega_eq9": 0.6, "n_oxygen": 0, "n_nitrogen": 0}, "needs a polar compound"),
    ],
)
def test_outside_its_domain_a_method_gives_no_value_and_a_reason(name, change, reason):
    frame = pd.DataFrame([TRIDECENE | {"temperature_k": 400.0} | change])
    value, given = method_named("vapor_pressure", name).estimate(frame).iloc[0]
    assert np.isnan(value)
    assert given.startswith(reason)


def test_every_method_is_described_and_its_limits_need_only_its_inputs():
    for method in methods_for():
        assert method.description and method.reference
        assert len(method.applies(pd.DataFrame([dict.fromkeys(method.inputs, 1.0)]))) == 1
