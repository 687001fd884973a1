import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from transforms.ingest.text.numbers import PLACEHOLDERS, decimal_marks, parse_number, parse_numbers

VALUES = st.floats(-1e12, 1e12, allow_nan=False).filter(lambda value: value not in PLACEHOLDERS)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((text, 0.0012) for text in ("1.2e-3", "1.2D-03", "1.2×10^-3", "1.2 x 10-3", "1.2·10⁻³", "1,2E-3")),
        *(
            (text, 101325.5)
            for text in ("101,325.5", "101.325,5", "101 325.5", "101\u202f325,5", "101'325.5")
        ),
        *(
            (text, 512.6)
            for text in ("512.6*", "512.6ᵃ", "512.6 [3]", "５１２．６", "+512.6", '="512.6"', "512,6")
        ),
        ("−12.5", -12.5),
        ("–12.5", -12.5),
        (".5", 0.5),
        ("10⁵", 1e5),
        ("0.001 234", 0.001234),
    ],
)
def test_spellings(text, value):
    number = parse_number(text)
    assert (number.value, number.suffix, number.problem) == (value, "", "")


@pytest.mark.parametrize(
    ("text", "value", "uncertainty"),
    [
        ("512.6(5)", 512.6, 0.5),
        ("512.60(12)", 512.6, 0.12),
        ("512.6(1.5)", 512.6, 1.5),
        ("512(3)", 512, 3),
        ("1.23(4)e-3", 0.00123, 0.00004),
        ("512.6 ± 0.5", 512.6, 0.5),
        ("512.6+/-0.5", 512.6, 0.5),
        ("200 ± 1%", 200, 2),
        ("(1.2 ± 0.1)×10^3", 1200, 100),
    ],
)
def test_uncertainties(text, value, uncertainty):
    assert parse_number(text)[:2] == pytest.approx((value, uncertainty))


@pytest.mark.parametrize("text", ["", "n/a", "N/A", "NaN", "—", "-", "-999", "−999.0", "-9999"])
def test_missing_values_are_no_problem(text):
    number = parse_number(text)
    assert math.isnan(number.value) and not number.problem


@pytest.mark.parametrize(
    "text",
    [
        "<0.1",
        "≥5",
        "~300",
        "300-310",
        "1.2.3",
        "12 5",
        "1/2",
        "inf",
        "1e999",
        "(7.1)",
        "7.1-",
        "1.2 ± 0.1e-3",
        "2²",
    ],
)
def test_what_is_not_one_number_is_a_problem(text):
    number = parse_number(text)
    assert math.isnan(number.value) and text in number.problem


def test_three_digits_after_a_mark_depend_on_the_decimal_mark():
    assert [parse_number("1,234", mark).value for mark in ".,"] == [1234, 1.234]
    assert "thousands separator" in parse_number("1,234", None).problem
    assert decimal_marks(pd.Series(["1,234", "12"], dtype="str")) == set()
    assert decimal_marks(pd.Series(["1,234", "0,123"], dtype="str")) == {","}


@given(VALUES, st.sampled_from(["{!r}", "{:.17e}", "{:,.3f}", "{:.4f}"]), st.sampled_from(".,"))
def test_any_formatted_number_is_read_back(value, form, mark):
    english = form.format(value)
    expected = float(english.replace(",", ""))
    text = english if mark == "." else english.translate(str.maketrans(".,", ",."))
    assert expected in PLACEHOLDERS or parse_number(text.replace("-", "−"), mark).value == expected


@given(
    st.lists(st.text("0123456789.,-+eE ()±x^", max_size=9), max_size=30), st.sampled_from([".", ",", None])
)
def test_a_column_is_read_as_its_cells_are(texts, mark):
    cells = pd.Series([text.strip() for text in texts], dtype="str")
    expected = [parse_number(text, mark).value for text in cells]
    assert parse_numbers(cells, mark)["value"].tolist() == pytest.approx(expected, nan_ok=True, rel=0, abs=0)


@given(st.text(max_size=20))
def test_any_text_is_a_finite_number_or_none(text):
    assert not math.isinf(parse_number(text).value)
