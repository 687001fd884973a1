import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from schemas.errors import InputError
from transforms.ingest.text import units
from transforms.ingest.text.headings import parse_heading
from transforms.ingest.text.units import from_si, parse_unit, to_si

PASCALS = {
    **{"Pa": 1, "KPA": 1e3, "hPa": 100, "mPa": 1e-3, "MPa": 1e6, "µPa": 1e-6, "bar": 1e5, "MBAR": 100},
    **{"atm": constants.atm, "Torr": constants.torr, "mm Hg": constants.mmHg, "psia": constants.psi},
    **{"kgf/cm²": constants.kgf * 1e4, "kN·m⁻²": 1e3, "10^5 Pa": 1e5, "10⁻³ Pa": 1e-3, "bar (abs)": 1e5},
}


@pytest.mark.parametrize(("unit", "pascals"), PASCALS.items())
def test_pressure_units(unit, pascals):
    assert to_si(1, unit, "pressure") == pytest.approx(pascals, rel=1e-12)


@pytest.mark.parametrize(
    ("unit", "boiling"),
    [("K", 373.15), ("°C", 100), ("℃", 100), ("ºC", 100), ("deg C", 100), ("°F", 212), ("°R", 671.67)],
)
def test_temperature_units(unit, boiling):
    assert to_si(boiling, unit, "temperature") == pytest.approx(373.15, rel=1e-12)


@pytest.mark.parametrize(
    ("unit", "si"),
    [("cm³/mol", 1e-6), ("cm3 mol-1", 1e-6), ("m3/kmol", 1e-3), ("ft3/lbmol", 0.3048**3 / 453.59237)],
)
def test_volume_units(unit, si):
    assert to_si(1, unit, "volume") == pytest.approx(si, rel=1e-12)


@pytest.mark.parametrize(
    ("unit", "cause"),
    [("mpa", "mPa or MPa"), ("MPA", "mPa or MPa"), ("psig", "gauge"), ("K", "not a unit of pressure")],
)
def test_unclear_units_are_refused(unit, cause):
    with pytest.raises(InputError, match=cause):
        parse_unit(unit, "pressure")


@given(st.floats(1e-3, 1e9), st.sampled_from(list(PASCALS)))
def test_a_reported_unit_converts_back(value, unit):
    label = parse_unit(unit, "pressure").label
    assert from_si(to_si(value, unit, "pressure"), label, "pressure") == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "role", "unit"),
    [
        *(
            (text, "temperature", "K")
            for text in ("T/K", "T, K", "T [K]", "Temperature in K", "T_K", "温度（K）")
        ),
        ("t (°C)", "temperature", "°C"),
        ("T (C)", "temperature", "C"),
        ("temperature_k", "temperature", "k"),
        ("TemperatureKelvin", "temperature", "Kelvin"),
        *((text, "pressure", "kPa") for text in ("p_kPa", "Psat (kPa)", "p*/kPa", "Vapour pressure, kPa")),
        ("P (in Hg)", "pressure", "in Hg"),
        ("P (kgf/cm²)", "pressure", "kgf/cm^2"),
        ("Pc [bar]", "pc", "bar"),
        ("T_c (K)", "tc", "K"),
        ("CRITICAL TEMPERATURE (K)", "tc", "K"),
        ("Tb (K) at 1 atm", "tb", "K"),
        ("b.p. (°C)", "tb", "°C"),
        ("vc_m3_mol", "vc", "m3_mol"),
        *((text, "omega", "") for text in ("ω", "acentric factor", "Omega", "Acentric factor (ω)")),
        ("CAS No.", "cas", ""),
        ("u(p)/kPa", "uncertainty", "kPa"),
        ("pressure_uncertainty_pa", "uncertainty", "pa"),
        *((text, None, "") for text in ("T_r", "1000/T", "P×10^3 (Pa)", "density at 20 °C", "pH", "time")),
    ],
)
def test_headings(text, role, unit):
    heading = parse_heading(text)
    assert (heading.role, heading.unit) == (role, unit)


@pytest.mark.parametrize(
    ("text", "role", "unit", "at"),
    [
        ("10 kPa", "temperature", "", ("10", "kPa")),
        ("t (°C) at 760 mmHg", "temperature", "°C", ("760", "mmHg")),
        ("Tb at 10 Torr [K]", "temperature", "K", ("10", "Torr")),
        ("T_100Pa_K", "temperature", "K", ("100", "Pa")),
        ("P(25 °C)/kPa", "pressure", "kPa", ("25", "°C")),
        ("-20 °C (mmHg)", "pressure", "mmHg", ("-20", "°C")),
        ("vapor pressure at 298.15 K (Pa)", "pressure", "Pa", ("298.15", "K")),
    ],
)
def test_handbook_headings(text, role, unit, at):
    heading = parse_heading(text)
    assert (heading.role, heading.unit, heading.at) == (role, unit, at)


@given(st.text("TPtpcbK°C/()[], _1.0uakmlog", max_size=16))
def test_any_heading_keeps_its_text(text):
    assert parse_heading(text).text == text


@pytest.mark.parametrize("label", units.COMMON_UNITS)
def test_the_common_units_are_pints(label):
    [quantity] = [quantity for quantity in units.SI_UNITS if units.is_unit(label, quantity)]
    ours, theirs = units.parse_unit(label, quantity), units.defined_by_pint(label, quantity)
    assert (ours.scale, ours.offset) == pytest.approx((theirs.scale, theirs.offset), rel=1e-15)
