import numpy as np
import pandas as pd
import pytest

from schemas.errors import InputError
from transforms.mixtures.tie_lines import read_tie_lines

HEADER = "x1_i,x2_i,x3_i,x1_ii,x2_ii,x3_ii\n"
ROW = "0.15,0.8,0.05,0.65,0.25,0.1\n"
PAIR = np.array([[[0.15, 0.8, 0.05], [0.65, 0.25, 0.1]]])


@pytest.fixture
def read(tmp_path):
    def write_and_read(text):
        (tmp_path / "lines.csv").write_text(text, encoding="utf-8")
        return read_tie_lines(tmp_path / "lines.csv")

    return write_and_read


@pytest.mark.parametrize(
    "text",
    [
        HEADER + ROW,
        "\ufeff# run 4, 25 °C\n" + HEADER + "\n" + ROW + "# checked\n",
        "x3 (II);x1 (II);X1 (I);x3 (I)\r\n0,100;0,650;0,150;0,050\r\n",
        "x1'\tx2'\tx1''\tx2''\n0.15\t0.8\t0.65\t0.25\n",
        "x₁′ x₂′ x₁″ x₂″\n0.15 0.8 0.65 0.25\n",
    ],
)
def test_spellings_of_one_tie_line(read, text):
    assert read(text) == (pytest.approx(PAIR), [])


def test_a_workbook(tmp_path):
    pd.DataFrame([PAIR.ravel()], columns=HEADER.strip().split(",")).to_excel(tmp_path / "a.xlsx", index=False)
    assert read_tie_lines(tmp_path / "a.xlsx")[0] == pytest.approx(PAIR)


def test_what_is_not_used_is_said(read):
    pairs, notices = read(f"T (K),{HEADER}308,{ROW}308,0.4,0.5,0.1,0.4,0.5,0.1\n")
    assert pairs == pytest.approx(PAIR)
    assert "'T (K)'" in notices[0] and "line 3 is left out" in notices[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "lines.csv: "),
        ("a,b\n1,2\n", "no header"),
        (HEADER, "holds 0 tie lines"),
        ("x1_i,x2_i,x1_ii\n0.1,0.9,0.8\n", "line 1: needs two or all of x1_ii"),
        ("x1_i,x1 (I),x2_i,x1_ii,x2_ii\n", "line 1: two columns"),
        (HEADER + ROW + "15,80,5,65,25,10\n", "line 3: mole fractions must be from 0 to 1"),
        (HEADER + "0.15,0.7,0.05,0.65,0.25,0.1\n", "line 2: the mole fractions add up to 0.9"),
        (HEADER + "0.15,abc,0.05,0.65,0.25,0.1\n", "line 2: 'abc' is not a number"),
        (HEADER + "0.15,0.8,0.05,0.65\n", "line 2: each liquid needs"),
        (HEADER + "0,15,0,8,0,05,0,65,0,25,0,1\n", "line 2: the row has more cells"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
