import csv
import datetime
import io
import json

import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from schemas.config import Limits, SourceSettings
from schemas.errors import InputError
from transforms.ingest.formats import read_sheets
from transforms.ingest.tables.header import HeaderFinder

HEADER = ["name", "t (°C)", "P (Pa)"]
ROWS = [["1,2-dichloroethane", 25.5, 10500.0], ["acetic acid", 117.9, 101325.0], ["water", -0.5, 589.25]]
EXPECTED = [[name, pytest.approx(celsius + 273.15), pascals] for name, celsius, pascals in ROWS]
FRAME = pd.DataFrame(ROWS, columns=HEADER)
CSV = FRAME.to_csv(index=False, lineterminator="\n")
GERMAN = FRAME.to_csv(index=False, sep=";", decimal=",")


def values(source):
    assert source.quarantine.empty
    return source.records.points[["reported_name", "temperature_k", "pressure_pa"]].to_numpy().tolist()


def workbook(sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


SAVED = {
    "byte-order mark": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.encode("utf-16"),
    "UTF-16 without a mark": CSV.encode("utf-16-be"),
    "Windows-1252": CSV.encode("cp1252"),
    "Shift-JIS": CSV.replace("name,t (°C)", "物質名,温度（℃）").encode("shift_jis"),
    "old Mac lines": CSV.replace("\n", "\r"),
    "doubled returns": CSV.replace("\n", "\r\r\n"),
    "tabs": FRAME.to_csv(index=False, sep="\t"),
    "semicolons and decimal commas": GERMAN,
    "sep line": "sep=;\n" + GERMAN,
    "thousands points": GERMAN.replace("10500,0", "10.500").replace("101325,0", "101.325"),
    "thousands commas": CSV.replace("10500.0", '"10,500"').replace("101325.0", '"101,325"'),
    "pandas index": FRAME.to_csv(),
    "capitals": CSV.replace("name,t (°C),P (Pa)", "NAME,T (°C),P (PA)"),
    "title, blanks and footnotes": "Table 3. Pressure, T and name\n\n"
    + CSV
    + ",,\nNote: see Smith, 1990\nᵃ Dried.\n",
    "row of units": CSV.replace("t (°C),P (Pa)", "t,P\n,[°C],[Pa]"),
    "comments": '# a "quote\n' + CSV.replace("water", "# old,1,2\nwater"),
    "total": CSV + "Total,142.9,112414.25\n",
    "aligned": FRAME.to_string(index=False, col_space=[20, 10, 12]),
    "aligned by pandas": FRAME.to_string(index=False),
    "single blanks": "name t (°C) P (Pa)\n" + "\n".join(" ".join(map(str, row)) for row in ROWS),
    "Markdown": "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [HEADER, ["---"] * 3, *ROWS]),
    "JSON Lines": FRAME.to_json(orient="records", lines=True),
    **{
        f"JSON by {way}": FRAME.to_json(orient=way)
        for way in ("records", "columns", "split", "index", "table")
    },
    "JSON lists": json.dumps(FRAME.to_dict("list")),
    "JSON nested": json.dumps(
        {
            "authors": [{"name": "A"}],
            "data": [
                {"name": n, "points": [{"T": {"value": t, "unit": "C"}, "p_pa": p}]} for n, t, p in ROWS
            ],
        }
    ),
    "JSON by compound": json.dumps({n: [{"t_C": t, "p_Pa": p}] for n, t, p in ROWS}),
    "Parquet": FRAME.to_parquet(),
    "xlsx": workbook({"Sheet1": [["A title"], [], HEADER, *ROWS]}),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_gives_the_same_points(read_input, form):
    assert values(read_input(SAVED[form])) == EXPECTED


def test_old_and_open_workbooks(read_input):
    ods, xls, book = io.BytesIO(), io.BytesIO(), xlwt.Workbook()
    FRAME.to_excel(ods, engine="odf", index=False)
    sheet = book.add_sheet("data")
    for number, row in enumerate([HEADER, *ROWS]):
        for column, cell in enumerate(row):
            sheet.write(number + 2, column + 1, cell)
    book.save(xls)
    assert values(read_input(ods.getvalue(), "data.ods")) == EXPECTED
    source = read_input(xls.getvalue(), "data.xls")
    assert (values(source), source.records.points["source_row"].tolist()) == (EXPECTED, [4, 5, 6])


def test_each_sheet_is_read_and_names_its_compound(read_input):
    content = workbook(
        {
            "About": [["Measured in 2020"]],
            "benzene": [["T (K)", "P (kPa)"], [300, 13.818]],
            "toluene": [["T (K)", "P (kPa)"], [], [300, "4,18"]],
            "Constants": [["CAS", "Tc (K)"], [datetime.datetime(1975, 5, 8), 545.5]],
        }
    )
    source = read_input(content, "book.xlsx")
    assert values(source) == [["benzene", 300, 13818], ["toluene", 300, 4180]]
    assert source.records.points[["source_part", "source_row"]].to_numpy().tolist() == [
        ["benzene", 2],
        ["toluene", 3],
    ]
    assert source.records.constants["reported_cas"].item() == "1975-05-08"
    assert "'About'" in source.notices[0]
    assert read_input(content, "book.xlsx", sheets=["toluene"]).records_read == 1
    with pytest.raises(InputError, match="no sheet 'Toluol'; the sheets are About, benzene"):
        read_input(content, "book.xlsx", sheets=["Toluol"])


def test_one_unreadable_sheet_fails_the_workbook(read_input):
    content = workbook({"good": [HEADER, *ROWS], "bad": [["name", "T", "P"], ["w", 1, 2]]})
    with pytest.raises(InputError, match=r"book\.xlsx, sheet 'bad', line 1: 'T' and 'P' have no unit"):
        read_input(content, "book.xlsx")


def test_an_empty_cell_in_aligned_text_keeps_its_place(read_input):
    source = read_input(
        "name         Tb (K)   Tc (K)   Pc (bar)\nacetic acid           592.7    57.86\n"
        "water        373.1    647.1"
    )
    found = source.records.constants
    assert found.loc[found["source_row"] == 2, "property"].tolist() == ["tc", "pc"]
    shifted = read_input("name Tb/K Tc/K Pc/bar\nacid 592.7 57.86\nwater 373.1 647.1 220.6")
    assert set(shifted.records.constants["source_row"]) == {3}


def test_lines_are_counted_as_an_editor_shows_them(read_input):
    source = read_input('title\n\nname,T (K),P (Pa),note\nw,300,1,"two\nlines"\n\nw,310,2,')
    assert source.records.points["source_row"].tolist() == [4, 7]


@pytest.mark.parametrize(
    "last", ["", "\r\n", "\r\nw,1,2,3", '\r\n"two\nlines",1,2', '\r\n"open,1,2\r\nw,1,2\r\n"w,1,2']
)
def test_a_large_file_is_read_as_a_small_one_is(monkeypatch, last):
    rows = [f'"1,{n}-diol",{300 + n}, 0.{n}' if n % 50 else "" for n in range(1, 200)]
    content = ("\r\n".join(["A title,,,,", "name,T (K),P (Pa)", *rows]) + last).encode()

    def outcome(bulk_characters):
        monkeypatch.setattr("transforms.ingest.formats.text._BULK_CHARACTERS", bulk_characters)
        try:
            [sheet] = read_sheets(content, SourceSettings(), Limits(), HeaderFinder(SourceSettings()).score)
        except InputError as error:
            return str(error)
        return sheet.cells.join(sheet.rows)[sheet.rows["raw"] != ""].to_dict("list")

    assert outcome(0) == outcome(10**9)


def test_an_ambiguous_decimal_mark_needs_its_setting(read_input):
    text = "name;T (K);P (kPa)\nw;300;1,234"
    with pytest.raises(InputError, match=r"line 2: '1,234' may have a decimal mark.*set decimal"):
        read_input(text)
    assert [values(read_input(text, decimal=mark))[0][2] for mark in ",."] == [1234, 1_234_000]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,T (K),P (Pa)\nбензол,300,1".encode("cp1251"), "line 2: is not UTF-8.*set encoding"),
        ('name,T (K),P (Pa)\n"w,300,1\nw,310,2\n', "line 2: a quote opens a cell"),
        ('name,T (K),P (Pa)\n"w,300,1\nw,310,2\n"w,320,3\n', "line 2: a quote opens a cell"),
        (bytes(range(256)) * 4, "binary data"),
        (SAVED["xlsx"][:2000], "damaged"),
        (SAVED["Parquet"][:-20], "damaged"),
        ('[\n{"T (K)": 1,}\n]', "line 2: not valid JSON"),
        ('{"T (K)": [1, 2], "P (Pa)": [1]}', "differ in length"),
        ("[" * 100_000, "nested too deeply"),
        ("<html><table></table></html>", "not ThermoML"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 45 else "",
)
def test_unreadable_content_names_its_cause(read_input, content, message):
    with pytest.raises(InputError, match=message):
        read_input(content)


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    rows=st.lists(
        st.tuples(
            st.from_regex(r'[1-4],[1-4]-[a-zé]{4,8}[ ;"][a-z]{3}', fullmatch=True),
            st.floats(1, 999),
            st.floats(1e-9, 1e8),
        ),
        min_size=1,
        max_size=6,
    ),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_any_written_table_is_read_back(read_input, rows, delimiter, encoding, quoting):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows([["name", "T (K)", "P (Pa)"], *rows])
    assert values(read_input(text.getvalue().encode(encoding, "replace"))) == [list(row) for row in rows]


@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, len(CSV)), st.integers(0, 12), st.text(',;"\n\t #-(1T', max_size=6))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(read_input, start, length, inserted):
    try:
        source = read_input(CSV[:start] + inserted + CSV[start + length :])
    except InputError as error:
        assert "data.csv" in str(error)
    else:
        assert source.records_read <= len(ROWS) + 6
