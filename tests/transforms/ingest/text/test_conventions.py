import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from schemas.errors import InputError
from transforms.ingest.text.conventions import Convention, parse_convention

PASCALS = {
    "Pa": 1,
    "kPa": 1e3,
    "bar": 1e5,
    "atm": constants.atm,
    "mmHg": constants.mmHg,
    "psia": constants.psi,
}
SCALES = {"K": "K", "°C": "C", "°F": "F", "°R": "R"}
SIGNS = st.sampled_from([1, -1])
CONVENTIONS = st.builds(
    Convention,
    st.just("antoine"),
    st.sampled_from(["ln", "log10"]),
    st.sampled_from(list(PASCALS)),
    st.sampled_from(list(SCALES)),
    SIGNS,
    SIGNS,
)


@given(CONVENTIONS, st.floats(280, 400))
def test_every_convention_gives_the_same_curve(convention, kelvin):
    si = (8.98523, 1184.24, -55.578)
    a, b, c = convention.from_si(*si)
    t = constants.convert_temperature(kelvin, "K", SCALES[convention.temperature_unit])
    exponent = a + convention.b_sign * b / (t + convention.c_sign * c)
    pressure = (math.e if convention.log == "ln" else 10) ** exponent * PASCALS[convention.pressure_unit]
    assert pressure == pytest.approx(10 ** (si[0] - si[1] / (kelvin + si[2])), rel=1e-9)
    assert convention.to_si(a, b, c) == pytest.approx(si)
    assert parse_convention(str(convention)) == convention


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("log10 mmHg C", ("antoine", "log10", "mmHg", "°C", 1)),
        ("ln,kPa,K", ("antoine", "ln", "kPa", "K", 1)),
        ("antoine_log10_bar_K", ("antoine", "log10", "bar", "K", 1)),
        ("Antoine (ln, Pa, K, T-C)", ("antoine", "ln", "Pa", "K", -1)),
        ("log₁₀(P/bar) = A − (B / (T/K + C))", ("antoine", "log10", "bar", "K", 1)),
        ("log P = A - B/(C + t), P in mm Hg, t in °C", ("antoine", "log10", "mmHg", "°C", 1)),
        ("ln(Psat[kPa]) = A - B/(T[K] - C)", ("antoine", "ln", "kPa", "K", -1)),
        ("P/atm = 10^(A - B/(T/K + C))", ("antoine", "log10", "atm", "K", 1)),
        ("log10(P/bar) = A - B/(T/K + C - 273.15)", ("antoine", "log10", "bar", "°C", 1)),
        ("LOG10(P/KPA) = A - B/(T/K + C)", ("antoine", "log10", "kPa", "K", 1)),
        ("extended Antoine, log10 bar °C", ("antoine_extended", "log10", "bar", "°C", 1)),
        ("Wagner 3-6", ("wagner_36", "ln", "Pa", "K", 1)),
        ("wagner_255", ("wagner_255", "ln", "Pa", "K", 1)),
        ("Wagner (2.5, 5)", ("wagner_255", "ln", "Pa", "K", 1)),
        ("ln(P/Pc) = (Aτ + Bτ^1.5 + Cτ^3 + Dτ^6)/Tr", ("wagner_36", "ln", "Pa", "K", 1)),
        ("DIPPR 101", ("dippr101", "ln", "Pa", "K", 1)),
        ("ln(P/bar) = C1 + C2/T + C3 ln(T) + C4*T^C5", ("dippr101", "ln", "bar", "K", 1)),
    ],
)
def test_ways_to_state_a_convention(text, expected):
    assert parse_convention(text) == Convention(*expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Antoine", "logarithm or pressure unit or temperature unit"),
        ("log10 P = A - B/(T + C)", "pressure unit or temperature unit"),
        ("log10 P = a - b/(T + c)", "pressure unit"),
        ("Wagner", "which Wagner form"),
        ("log10 P = A + B/T + C log10 T + D T + E T^2", "not an equation that can be read"),
        ("log10 bar kPa K", "not an equation that can be read"),
        ("log10 mpa K", "mPa or MPa"),
    ],
)
def test_nothing_is_assumed(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_convention(text)
