import math

import pytest

from transforms.common.equations import ln_pressure


@pytest.mark.parametrize(
    ("heading", "stored", "joules", "kelvin"),
    [
        ("ΔHvap (kJ/mol)", "hvap", 30e3, math.nan),
        ("Hvap298 [kJ/mol]", "hvap", 30e3, 298.15),
        ("ΔvapH at 20 °C (kcal/mol)", "hvap", 125520, 293.15),
        ("ΔsubH(300 K)/kJ mol-1", "hsub", 30e3, 300),
        ("ΔvapH° (J/mol)", "hvap", 30, 298.15),
        ("Heat of vaporization at Tb (J/g)", "hvap", 30 * 78.11, 353.2),
        ("enthalpy of fusion (MJ/kmol)", "hfus", 30e3, math.nan),
    ],
)
def test_an_enthalpy_with_the_temperature_in_its_heading(read_input, heading, stored, joules, kelvin):
    last = read_input(f"name,formula,Tb (K),{heading}\nbenzene,C6H6,353.2,30").records.constants.iloc[-1]
    assert last["property"] == stored
    assert [last["value"], last["temperature_k"]] == pytest.approx([joules, kelvin], rel=1e-4, nan_ok=True)


@pytest.mark.parametrize(
    "text",
    [
        "name,T (K),Hvap (kJ/mol)\nwater,298,44\nwater,373,40.7",
        "name,Hvap 298 K (kJ/mol),Hvap 373 K (kJ/mol)\nwater,44,40.7",
        "name,property,value,unit,T (K)\nwater,Hvap,44,kJ/mol,298\nwater,Hvap,40.7,kJ/mol,373",
        "name,T (K),P (kPa),Hvap (kJ/mol)\nwater,298,3.14,44\nwater,373,100.8,40.7",
    ],
)
def test_enthalpies_at_several_temperatures(read_input, text):
    source = read_input(text)
    assert source.records.constants[["temperature_k", "value"]].values.tolist() == [
        [298, 44e3],
        [373, 40.7e3],
    ]
    assert not source.notices


def test_an_enthalpy_that_cannot_be_read_does_not_cost_the_table(read_input):
    source = read_input("name,Tb (K),Hvap (furlongs)\nwater,373.1,40.7")
    assert source.records_read == 1 and "a column was left out" in source.notices[0]


@pytest.mark.parametrize(
    ("heading", "factor"),
    [("u(P)", 1), ("U(P)", 2), ("P std", 1), ("expanded uncertainty", 2), ("error", math.nan)],
)
def test_a_heading_says_whether_an_uncertainty_is_standard_or_expanded(read_input, heading, factor):
    first = read_input(f"name,T (K),P (kPa),{heading} (kPa)\nwater,300,3.5,0.1").records.points.iloc[0]
    assert [first["pressure_uncertainty_pa"], first["coverage_factor"]] == pytest.approx(
        [100, factor], nan_ok=True
    )


def test_all_seven_of_aspens_terms_count(read_input):
    text = "name,C1,C2,C3,C4,C5,C6,C7\nours,50,-6000,-10,0.002,-6,1e-6,2"
    found = read_input(text, equation="Aspen PLXANT, bar").records.correlations
    expected = 50 - 6000 / 390 + 0.8 - 6 * math.log(400) + 0.16 + math.log(1e5)
    assert ln_pressure(found, [400]) == pytest.approx([expected])
