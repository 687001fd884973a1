"""Each file is read back and its program's equation evaluated, with none of the exporter's code."""

import csv
import io
import re
from pathlib import Path
from xml.etree import ElementTree

import chemicals
import numpy as np
import pytest
from chemicals.dippr import EQ101

import vaporbase
from warehouse.export.simulators import aspen_input


@pytest.fixture
def export(cli, phases_warehouse):
    def run(*arguments):
        result = cli("export", *arguments, "--compound", "water", "-w", phases_warehouse)
        assert result.status == 0, result.err
        return result.out

    return run


@pytest.fixture
def largest_error(phases_warehouse):
    def percent(pascals, t_min_k, t_max_k):
        t = np.linspace(t_min_k, t_max_k, 300)
        with vaporbase.open(phases_warehouse) as data:
            return 100 * np.abs(pascals(t) / data.vapor_pressure("water", t) - 1).max()

    return percent


def test_antoine_constants_over_a_range(export, largest_error):
    [row] = csv.DictReader(
        io.StringIO(export("antoine", "--range", "20:150C", "--convention", "log10 mmHg C"))
    )
    a, b, c = (float(row[name]) for name in "ABC")
    assert (float(row["Tmin (°C)"]), float(row["Tmax (°C)"])) == (20, 150)
    error = largest_error(lambda t: 133.322368 * 10 ** (a - b / (t - 273.15 + c)), 293.15, 423.15)
    assert error == pytest.approx(float(row["max_abs_pct"]), rel=0.01) and error < 0.2


def test_the_recommended_constants_in_another_convention(export):
    rows = csv.DictReader(io.StringIO(export("recommended_antoine", "--convention", "log10 bar K")))
    [(a, b, c)] = [[float(row[name]) for name in "ABC"] for row in rows if row["pressure_range"] == "normal"]
    assert 10 ** (a - b / (373.124 + c)) == pytest.approx(1.01325, rel=0.01)


@pytest.mark.parametrize(("options", "limit_pct"), [([], 0.3), (["--range", "300:305"], 0.001)])
def test_aspen(export, largest_error, options, limit_pct):
    text = export("--format", "aspen", *options)
    assert max(map(len, text.splitlines())) <= 80
    sentences = re.sub(r"&\n|;.*\n", "", text)
    c1, c2, c3, c4, c5, c6, c7, c8, c9 = map(
        float, re.search(r"PLXANT\s+PVAL WATER (.*)", sentences)[1].split()
    )
    assert (
        largest_error(lambda t: np.exp(c1 + c2 / (t + c3) + c4 * t + c5 * np.log(t) + c6 * t**c7), c8, c9)
        < limit_pct
    )
    assert re.search(r"PROP-LIST TC\s+PVAL WATER 647.096\n", text)


def test_aspen_ids_are_short_and_distinct_and_a_name_stays_a_comment():
    numbers = "constant inverse linear logarithm power exponent t_min_k t_max_k max_abs_pct"
    others = "cas notes molar_mass_g_mol tb_k tc_k pc_pa vc_m3_mol omega"
    row = dict.fromkeys(numbers.split(), 1.0) | dict.fromkeys(others.split())
    text = aspen_input([row | {"name": name} for name in ["2-methylpentane"] * 12 + ["α\nPVAL X"]], "")
    ids = re.findall(r"^ *PVAL (\S+)", text, re.MULTILINE)
    assert len(ids) == len(set(ids)) == 13 and all(re.fullmatch(r"[A-Z][A-Z\d]{0,7}", key) for key in ids)


def test_hysys(export, largest_error):
    [row] = csv.DictReader(io.StringIO(export("--format", "hysys")))
    a, b, c, d, e, f, low, high = (float(row[name]) for name in [*"abcdef", "Tmin (K)", "Tmax (K)"])
    error = largest_error(lambda t: 1000 * np.exp(a + b / (t + c) + d * np.log(t) + e * t**f), low, high)
    assert error == pytest.approx(float(row["max_abs_pct"]), rel=0.02) and error < 0.3
    assert (low, high, float(row["Pc (kPa)"])) == (273.15, 647.096, 22064)


def test_chemsep_has_the_elements_and_units_of_chemseps_own_library(export, largest_error):
    [ours] = ElementTree.fromstring(export("--format", "chemsep"))
    library = ElementTree.parse(next(Path(chemicals.__file__).parent.glob("Misc/ChemSep*.xml")))
    theirs = library.find("compound/CAS[@value='7732-18-5']/..")
    for element in ours.iter():
        twin = next(theirs.iter(element.tag)) if element.tag not in ("Tmin", "Tmax") else element
        assert (element.get("name"), element.get("units")) == (twin.get("name"), twin.get("units"))
    equation = {element.tag: float(element.get("value")) for element in ours.find("VaporPressure")}
    assert equation["eqno"] == 101
    pascals = np.vectorize(lambda t: EQ101(t, *(equation[name] for name in "ABCDE")))
    assert largest_error(pascals, equation["Tmin"], equation["Tmax"]) < 0.3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["antoine", "--range", "20C"], "not a range"),
        (["antoine", "--range", "150C:20C"], "does not rise"),
        (["curves", "--range", "300:400"], "--range applies"),
    ],
)
def test_a_bad_range_is_bad_input(cli, phases_warehouse, arguments, message):
    result = cli("export", *arguments, "-w", phases_warehouse)
    assert result.status == 2 and message in result.err
