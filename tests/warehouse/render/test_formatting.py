import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.render.formatting import Units, quantity


@pytest.mark.parametrize(
    ("value", "name", "uncertainty", "units", "text"),
    [
        (591.7743, "tc", 0.46, None, "591.8 ± 0.5 K"),
        (591.7743, "tc", 0.146, "C", "318.62 ± 0.15 °C"),
        (591.7743, "tc", 1.0, "F", "605.5 ± 1.8 °F"),
        (912.345, "tc", 63.0, None, "910 ± 60 K"),
        (3.155769e-4, "vc", 6.1e-6, None, "316 ± 6 cm³/mol"),
        (-0.0021, "omega", 0.004, None, "-0.0021 ± 0.0040"),
        (1.2345e-9, "vapor_pressure", 4e-11, None, "1.23e-09 ± 4e-11 Pa"),
        (40_650.0, "hvap", None, "kcal/mol", "9.7156 kcal/mol"),
    ],
)
def test_a_value_has_the_digits_that_it_deserves(value, name, uncertainty, units, text):
    assert quantity(value, name, uncertainty, Units.parse(units)) == text


@given(st.floats(1e-3, 1e5), st.floats(1e-5, 3))
def test_rounding_moves_a_value_by_a_fraction_of_its_uncertainty(value, share):
    shown, _, spread, _ = quantity(value, "tb", share * value).replace(",", "").split()
    assert abs(float(shown) - value) <= 0.17 * share * value
    assert float(spread) == pytest.approx(share * value, rel=0.17)
