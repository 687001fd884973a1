import openpyxl
import pytest

from warehouse.store.decisions import read_decisions


def filled(project, entries):
    """A copy of the spreadsheet, with entries by (source_id, source_row) on the first anomaly of each."""
    workbook = openpyxl.load_workbook(project.warehouse / "anomalies.xlsx")
    headings, *rows = workbook["anomalies"].rows
    for row in rows:
        cells = {heading.value: cell for heading, cell in zip(headings, row, strict=True)}
        for name, value in entries.pop((cells["source_id"].value, cells["source_row"].value), {}).items():
            cells[name].value = value
    assert not entries
    workbook.save(project.folder / "filled.xlsx")
    return project.folder / "filled.xlsx"


def test_a_filled_spreadsheet_becomes_decisions_once(cli, own_project):
    entries = {
        ("bank_constants", 3): {"decision": "Accept"},
        ("bank_constants", 9): {"decision": "correct", "new_value": 508.1, "reason": "°C", "author": "other"},
        ("bank_antoine", 6): {"decision": "reassign", "new_value": "water", "reason": "copied"},
    }
    command = (
        "review",
        "--import",
        filled(own_project, entries),
        "--author",
        "me",
        "-w",
        own_project.warehouse,
    )
    assert "Added 3 decisions" in cli(*command).out
    assert "Added 0 decisions" in cli(*command).out
    made = {d.record[0].compound: (d.author, d.record[0].set) for d in read_decisions(own_project.decisions)}
    assert made == {
        "o-xylene": ("me", {"value": 630.32}),
        "acetone": ("other", {"value": 508.1}),
        "glycerol": ("me", {"compound_id": "XLYOFNOQVPJJNP-UHFFFAOYSA-N"}),
    }


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"decision": "maybe"}, "the decision is 'maybe'"),
        ({"decision": "reject"}, "'reason' is missing"),
        ({"decision": "keep", "new_value": 5, "reason": "x"}, "takes no new_value"),
        ({"decision": "correct", "new_value": "508,1", "reason": "x"}, "is not a number"),
    ],
)
def test_one_faulty_row_stops_the_import(cli, own_project, entry, message):
    sheet = filled(own_project, {("bank_constants", 3): {"decision": "accept"}, ("bank_constants", 9): entry})
    result = cli("review", "--import", sheet, "-w", own_project.warehouse)
    assert result.status == 2
    assert "filled.xlsx, line " in result.err
    assert message in result.err
    assert not own_project.decisions.exists()


def test_another_kind_of_file_is_refused(cli, desk_project):
    result = cli("review", "--import", desk_project.folder / "labs.csv", "-w", desk_project.warehouse)
    assert result.status == 2
    assert "cannot be read as a spreadsheet" in result.err
