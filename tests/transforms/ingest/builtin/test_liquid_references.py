import pytest
from CoolProp.CoolProp import PropsSI

from transforms.ingest.builtin.liquid_references import handbook_boiling_point, read_liquid_references

TOLUENE = "108-88-3"


def reference_equation(row):
    def saturated(output, quality=0):
        return PropsSI(output, "T", row.temperature_k, "Q", quality, "Toluene")

    if row.property.startswith("enthalpy"):
        return saturated("Hmolar", 1) - saturated("Hmolar")
    outputs = {"liquid_density": "D", "surface_tension": "I", "liquid_viscosity": "V"}
    return saturated("Dmolar" if row.per_mole else outputs.get(row.property, "L"))


def test_every_table_is_read_in_si_units():
    values = read_liquid_references().query("cas == @TOLUENE and 250 < temperature_k < 450")
    assert values.groupby(["property", "handbook"]).ngroups == 11
    for row in values.itertuples():
        assert row.value == pytest.approx(reference_equation(row), rel=0.06), row


def test_handbook_boiling_points():
    assert handbook_boiling_point(TOLUENE) == (pytest.approx(383.75, abs=0.05), "heos")
    assert handbook_boiling_point("629-50-5") == (pytest.approx(508.6, abs=0.5), "crc_organic")
    assert handbook_boiling_point("") == (None, "")
