import io
import json

import pytest
import xlsxwriter

from schemas.errors import InputError
from transforms.chemistry.handbooks import package_file
from transforms.common.equations import ln_pressure


def test_chemseps_library(read_input):
    source = read_input(package_file("Misc/ChemSep8.32.xml").read_bytes(), "chemsep1.xml")
    water = source.records.constants.query("reported_name == 'Water'").set_index("property")["value"]
    assert water[["tc", "pc", "vc", "hfus"]].tolist() == pytest.approx(
        [647.1, 22.06e6, 56e-6, 6010], rel=0.01
    )
    curves = source.records.correlations.query("reported_name == 'Water'")
    assert curves["equation"].tolist() == ["dippr101", "antoine"]
    assert ln_pressure(curves, [373.15] * 2) == pytest.approx([11.526] * 2, abs=0.01)
    assert source.quarantine["reason"].str.contains("ChemSep equation 200").tolist() == [True, True]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_mechanism_has_its_own_units(read_input, line_end):
    text = """units: {length: cm, quantity: mol, pressure: atm}
phases: [{name: gas}]
species:
# The first has no critical point.
- name: OH
- name: NO
  composition: {N: 1, O: 1}
  critical-parameters: {critical-temperature: 180, critical-pressure: 64, critical-molar-volume: 58}
- {name: N2, critical-parameters: {critical-pressure: 3.39 MPa}}
"""
    found = read_input(text.replace("\n", line_end).encode(), "gas.yaml").records.constants
    assert found["value"].tolist() == pytest.approx([180, 64 * 101325, 3.39e6, 58e-6])
    assert found.iloc[0][["reported_name", "reported_formula", "source_row"]].tolist() == ["NO", "NO", 6]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("species:\n- name: [x", "line 2: not valid YAML"), ("species:\n- x", "no species here")],
)
def test_yaml_that_cannot_be_used(read_input, text, cause):
    with pytest.raises(InputError, match=cause):
        read_input(text, "gas.yaml")


def test_blocks_of_several_fluids_and_a_boiling_point_under_vacuum(read_input):
    fluids = {name: {"critical": {"T (K)": tc, "p (bar)": 40}} for name, tc in (("x", 500), ("y", 600))}
    found = read_input(json.dumps(fluids), "fluids.json").records.constants
    assert found.query("property == 'tc'")[["reported_name", "value"]].values.tolist() == [
        ["x", 500],
        ["y", 600],
    ]
    vacuum = {"name": "x", "boiling": {"T (K)": 350, "P (kPa)": 2}}
    assert read_input(json.dumps(vacuum), "x.json").records.points["pressure_pa"].tolist() == [2000]


def test_formulas_and_formats_of_a_workbook(read_input):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(1, 1, ["name", "T (K)", "P (kPa)", "u(P) (%)"])
        for row, name in enumerate(["a", "b", "c", "d"], start=2):
            sheet.write_row(row, 1, [name, 300, 10])
        sheet.write(2, 4, 0.02, book.add_format({"num_format": "0.0%"}))
        sheet.write(3, 4, 3, book.add_format({"num_format": '0.0"%"'}))
        sheet.write_formula(3, 3, "=5*2", value=10)
        sheet.write_formula(4, 3, "=5*2")
        sheet.write_formula(5, 1, "=Z99", value="#REF!")
    source = read_input(content.getvalue(), "book.xlsx")
    assert source.records.points["pressure_uncertainty_pa"].tolist() == pytest.approx([200, 300])
    unsaved, unnamed = source.quarantine["reason"]
    assert "no saved value" in unsaved and unnamed == "name: the cell shows the spreadsheet error #REF!"
