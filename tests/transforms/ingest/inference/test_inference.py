import io

import openpyxl
import pytest

from benchmarks.curation.inference import trials
from schemas.config import Config
from schemas.errors import InputError
from transforms.ingest.files import read_file

CRITICAL = "benzene,562.05,48.95\ntoluene,591.75,41.08\nwater,647.1,220.64\nhexane,507.6,30.25\n"
CRITICAL += "methane,190.56,45.99\nethane,305.32,48.72\npropane,369.83,42.48\n"


def values(source, name):
    return source.records.constants.query("property == @name")["value"].tolist()


def test_rewritten_tables_are_never_misread_and_nearly_always_read():
    results = trials(range(100))
    assert results.query("outcome == 'misread'").empty
    large = results.query("compounds >= 10")
    assert len(large) >= 60 and (large["outcome"] == "read").mean() >= 0.95


def test_the_reading_is_recorded_with_its_evidence_whatever_the_order_of_rows(read_input):
    source = read_input("name,Tc,Pc\n" + CRITICAL)
    assert values(source, "pc")[0] == 48.95e5
    assert "'Pc' has no unit; read in bar, as this agrees with 7 of the 7 known compounds" in source.inferred
    assert read_input("name,Tc,Pc\n" + "\n".join(CRITICAL.split()[::-1])).inferred == source.inferred


def test_two_readings_are_refused_with_the_setting_to_paste(read_input):
    with pytest.raises(InputError, match=r"could be bar or atm.*--unit pc=bar.*units = \{ pc = \"bar\" \}"):
        read_input("name,Pc\nbenzene,48.9")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("benzene,56\ntoluene,59\nwater,64", "no reading agrees with the 3 known compounds"),
        ("ours,562\ntheirs,591", "no compound here is known"),
        ("benzene,562\ntoluene,591.8\nwater,647\nhexane,234.5\nmethane,-82.6", "could be K or °C"),
    ],
)
def test_values_that_fit_no_unit_or_mix_two_are_refused(read_input, rows, cause):
    with pytest.raises(InputError, match=cause):
        read_input("name,Tc\n" + rows)


def test_the_slope_tells_ln_from_log10(read_input):
    # In atm, both logarithms are zero at the boiling point.
    text = "name,A,B,C\nbenzene,9.16318,2726.81,-55.578\ntoluene,9.31331,3056.96,-55.525\n"
    text += "hexane,9.20039,2696.04,-48.833\nacetone,9.70008,2756.22,-45.09"
    assert set(read_input(text).records.correlations["reported_unit"]) == {"ln(P/atm) = A - B/(T/K + C)"}


def test_headings_are_enough_for_unknown_compounds(read_input):
    found = read_input("name,A [ln(kPa)],B [K],C [K]\nours,14,3000,-50").records.correlations
    assert found["reported_unit"].tolist() == ["ln(P/kPa) = A - B/(T/K + C)"]


def test_a_title_or_a_sheet_of_notes_settles_a_tie(read_input):
    assert values(read_input("Units: K and bar\nname,Pc\nbenzene,48.9"), "pc") == [48.9e5]
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["All pressures are in atm."])
    sheet = book.create_sheet("data")
    for row in (["name", "Pc"], ["ours", 30]):
        sheet.append(row)
    book.save(content)
    assert values(read_input(content.getvalue(), "book.xlsx"), "pc") == [30 * 101325]


def test_formulas_stand_in_for_names_in_another_language(read_input):
    text = "name,formula,Tc\nвода,H2O,374.0\nметан,CH4,-82.6\nпропан,C3H8,96.7\nбутан,C4H10,152"
    assert values(read_input(text), "tc")[0] == pytest.approx(647.15)


@pytest.mark.parametrize(
    "text",
    [
        "name,T,P\nethanol,20,44.0\nethanol,40,134.3\nethanol,60,351.5\nethanol,78.3,760",
        "name,T (°C),log P\nethanol,20,1.6435\nethanol,40,2.128\nethanol,60,2.546\nethanol,78.3,2.8808",
        "name,20 °C,40 °C,60 °C\nethanol,44.0,134.3,351.5",
        "name,44 mmHg,134.3 mmHg,351.5 mmHg\nethanol,20,40,60",
    ],
)
def test_points_in_any_shape(read_input, text):
    first = read_input(text).records.points.iloc[0]
    assert first[["temperature_k", "pressure_pa"]].tolist() == pytest.approx([293.15, 5866], rel=1e-3)


def test_a_wide_table_is_read_for_the_columns_that_we_know(read_input):
    foreign = ",".join(f"X{number}Y" for number in range(100, 200))
    source = read_input(f"name,Tc,Pc,Tm,{foreign}\n" + CRITICAL.replace("\n", ",273" + ",1" * 100 + "\n"))
    assert set(source.records.constants["property"]) == {"tc", "pc"}
    assert "a column was left out. 'Tm' has no unit" in source.notices[-2]
    assert source.notices[-1].endswith("'X111Y', and 88 more")


def test_flags_outrank_the_values_and_the_configuration(cli, tmp_path, small_warehouse):
    (tmp_path / "bank.csv").write_text("what,Tc,Pc\nbenzene,562.05,48.9")
    (tmp_path / "v.toml").write_text('[[sources]]\npath = "bank.csv"\nunits = { tc = "K", pc = "kPa" }')
    check = "check", tmp_path / "bank.csv", "-w", small_warehouse, "-c", tmp_path / "v.toml"
    outcome = cli(*check, "--unit", "pc=bar", "--column", "name=what")
    assert (outcome.status, outcome.err.splitlines()[-1]) == (
        0,
        "2 records checked: 0 error, 0 warning, 0 info",
    )
    assert "did you mean 'bar'" in cli(*check, "--unit", "pc=barr").err
    assert "needs a role and a value" in cli(*check, "--unit", "bar").err


@pytest.mark.parametrize(
    ("name", "units"),
    [
        ("cantera_critical_properties.yaml", {"K", "Pa", "m3/kmol"}),
        ("clapeyron_antoine.csv", {"log10(P/Pa) = A - B/(t/°C + C)"}),
        ("clapeyron_critical.csv", {"K", "Pa", "m3/mol"}),
        ("clapeyron_dippr101.csv", {"DIPPR 101, Pa, K"}),
        ("energetics_antoine.csv", {"log10(P/atm) = A - B/(T/K + C)", "°C"}),
        (
            "neqsim_COMP.csv",
            {
                "°C",
                "K",
                "bar",
                "cm3/mol",
                "J/mol",
                "log10(P/Pa) = A - B/(T/K + C)",
                "log10(P/bar) = A - B/(t/°C + C)",
            },
        ),
    ],
)
def test_real_databanks_need_no_configuration(outside_data, name, units):
    [source] = read_file(outside_data / "databanks" / name, Config())
    assert set(source.records.stacked("reported_unit")["reported_unit"].dropna()) == units
