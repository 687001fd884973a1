import numpy as np
import pytest
from chemicals.vapor_pressure import Wagner
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from tests.fixtures.curation import benzene_series, constants, equation, records_of, series, true_pressure
from transforms.saturation.joint import estimate
from transforms.saturation.left_out import judged
from transforms.saturation.model import Substances
from transforms.saturation.traits import Prior

ONLY = np.array([0])
# About two standard deviations of organic compounds, either way, in each parameter.
RANGES = [(5, 6.4), (-0.5, 0.1), (14, 15.8), *[(-1, 1)] * 3, (-0.1, 0.1), (4.8, 5.1), (1, 2.5), (-2, 2)]
substances = st.tuples(*(st.floats(*ends) for ends in RANGES)).map(lambda row: Substances(np.array([row])))


def estimated(*parts):
    records, compounds = records_of(*parts)
    return estimate(records, Prior.of(compounds))


@given(substances)
def test_every_property_follows_from_one_wagner_curve(one):
    def pressure(kelvin):
        return Wagner(kelvin, one.tc_k[0], np.exp(one.ln_pc[0]), *one.wagner[:, 0])

    kelvin = one.reference_k[0]
    assert (pressure(kelvin), pressure(one.tb_k[0])) == pytest.approx((1e3, 101_325), rel=1e-6)
    assert one.omega[0] == pytest.approx(np.log10(pressure(one.tc_k[0]) / pressure(0.7 * one.tc_k[0])) - 1)
    rise = np.log(pressure(1.0001 * kelvin) / pressure(kelvin / 1.0001)) / (2 * np.log(1.0001))
    assert one.reference_slope[0] == pytest.approx(rise, rel=1e-5)


@given(substances)
def test_the_solid_leaves_the_liquid_at_the_melting_point_steeper_by_the_enthalpy_of_fusion(one):
    assert one.solid_ln_p(ONLY, one.tm_k) == pytest.approx(one.liquid_ln_p(ONLY, one.tm_k), abs=1e-9)
    vaporization = 8.314462618 * one.tm_k * one.liquid_slope(ONLY, one.tm_k)
    assert one.sublimation_enthalpy(ONLY, one.tm_k) == pytest.approx(vaporization + one.fusion_enthalpy)


def test_the_enthalpy_of_vaporization_of_a_fitted_curve_is_the_reference_equations():
    found = estimated(
        benzene_series("lab", 290, 550, 20), constants("review", "measured", tc=562.02, pc=4.907e6)
    )
    kelvin = np.array([300.0, 353.0, 420.0])
    liquid, vapor = (PropsSI("Hmolar", "T", kelvin, "Q", quality, "Benzene") for quality in (0, 1))
    assert found.substances.vaporization_enthalpy(ONLY, kelvin) == pytest.approx(vapor - liquid, rel=0.02)


def test_a_group_is_judged_as_the_estimate_without_it_predicts():
    others = benzene_series("lab"), equation("handbook")
    groups, _ = judged(estimated(*others, series("new", [340], 1.01 * true_pressure("Benzene", [340]))))
    [own] = groups[groups["source_id"] == "new"].to_dict("records")
    without = estimated(*others)
    [ln_p], [sd] = without.at(without.positions(["benzene"]), [340])
    assert own["other_offset"] == pytest.approx(
        np.log(1.01 * true_pressure("Benzene", [340])[0]) - ln_p, abs=5e-4
    )
    assert np.sqrt(own["other_offset_variance"]) == pytest.approx(sd, rel=0.2)


def test_a_paper_is_one_voice_however_many_runs_it_has():
    runs = [benzene_series("loud", 300 + k, 350 + k, factor=1.5, dataset=f"run {k}") for k in range(4)]
    found = estimated(*runs, benzene_series("one", 295), benzene_series("other", 297))
    assert set(found.groups["source_id"][found.groups["faulty"]]) == {"loud"}
