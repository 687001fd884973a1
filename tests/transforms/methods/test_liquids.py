import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from schemas.tables.liquids import LIQUID_UNITS
from transforms.methods.base.registry import method_named, methods_for

BENZENE = {
    "tb_k": 353.22,
    "tc_k": 562.02,
    "pc_pa": 4.907e6,
    "vc_m3_mol": 256.3e-6,
    "omega": 0.211,
    "molar_mass_g_mol": 78.112,
    "volume_a3": 84.7,
    # Poling's constants.
    "antoine_a": 8.98523,
    "antoine_b": 1184.24,
    "antoine_c": -55.578,
    "antoine_a_mmhg": 6.86033,
    "antoine_c_celsius": 217.572,
    "antoine_t_min_k": 279.6,
    "antoine_t_max_k": 377.1,
}


def benzene(temperature_k, **changed):
    return pd.DataFrame([BENZENE | {"temperature_k": temperature_k} | changed])


def reference_equation(property, t):
    def saturated(output, quality=0):
        return PropsSI(output, "T", t, "Q", quality, "Benzene")

    if property.startswith("enthalpy"):
        return saturated("Hmolar", 1) - saturated("Hmolar")
    outputs = {"liquid_density": "D", "surface_tension": "I", "liquid_viscosity": "V"}
    return saturated(outputs.get(property, "L"))


@pytest.mark.parametrize(
    ("property", "name", "temperature_k", "tolerance"),
    [
        ("liquid_density", "yen_woods", 320, 0.02),
        ("surface_tension", "brock_bird", 320, 0.03),
        ("enthalpy_of_vaporization", "vetere", 450, 0.02),
        ("enthalpy_of_vaporization", "antoine_slope", 300, 0.01),
        ("enthalpy_of_vaporization", "antoine_slope", 370, 0.01),
        ("enthalpy_of_vaporization_at_tb", "vetere", 353.22, 0.02),
        ("enthalpy_of_vaporization_at_tb", "antoine_expansion", 353.22, 0.04),
        ("liquid_viscosity", "letsou_stiel", 450, 0.15),
        ("liquid_thermal_conductivity", "sato_riedel", 330, 0.1),
    ],
)
def test_published_methods_follow_benzenes_reference_equation(property, name, temperature_k, tolerance):
    predicted = method_named(property, name).predict(benzene(temperature_k))
    assert predicted == pytest.approx([reference_equation(property, temperature_k)], rel=tolerance)


def test_the_printed_forms_that_carry_a_caveat_are_those_that_miss():
    printed = [m for p in LIQUID_UNITS for m in methods_for(p) if m.name.endswith("expansion")]
    assert len(printed) == 4
    for method in printed:
        ratio = method.predict(benzene(353.22))[0] / reference_equation(method.property, 353.22)
        assert (abs(np.log(ratio)) > 0.1) == bool(method.caveat), method.property


@pytest.mark.parametrize(
    ("property", "name", "inputs", "reason"),
    [
        ("liquid_density", "yen_woods", benzene(600), "T below Tc"),
        ("liquid_density", "yen_woods", benzene(300, vc_m3_mol=400e-6), "Zc from"),
        ("surface_tension", "brock_bird", benzene(300, tb_k=570), "Tb below Tc"),
        ("enthalpy_of_vaporization", "antoine_slope", benzene(450), "range of the Antoine"),
        ("liquid_viscosity", "expansion_refit", benzene(540), "T/Tc from"),
    ],
)
def test_outside_its_domain_a_method_gives_the_reason(property, name, inputs, reason):
    found = method_named(property, name).estimate(inputs).iloc[0]
    assert np.isnan(found["value"]) and reason in found["reason"]
