"""A second build, after decisions and edits to the sources, one of which makes a decision stale."""

import json

import pytest
from lxml import html

SIGNED = {"author": "me", "reason": "checked"}


@pytest.fixture(scope="module")
def project(desk_project, tmp_path_factory):
    project = desk_project.copy(tmp_path_factory.mktemp("diff"))
    client = project.client()
    glycerol = project.anomaly("bank_antoine", 6)
    for choice in (
        {"action": "accept", "cause": project.anomaly("bank_constants", 3)["cause_id"]},
        {"action": "accept", "cause": project.anomaly("bank_constants", 9)["cause_id"]},
        {
            "action": "reject",
            "cause": project.rows("FROM open_anomalies WHERE name = 'carbon dioxide'")[0]["cause_id"],
        },
        {"action": "reassign", "value": "methanol", "record": glycerol["record_id"]},
        {
            "action": "reject",
            "compound": project.anomaly("labs", 32)["compound_id"],
            "series": ["labs", "B", "liquid"],
        },
    ):
        client.post("/decisions", json=SIGNED | choice).raise_for_status()
    handbook = project.folder / "handbook.csv"
    handbook.write_text(
        handbook.read_text() + "ethanol,,351.4,516.2,63.8,167\npentane,,309.2,469.7,33.7,311\n"
    )
    heading, *lines = (project.folder / "labs.csv").read_text().splitlines(keepends=True)
    (project.folder / "labs.csv").write_text("".join([heading, *reversed(lines)]))
    bank = project.folder / "bank_constants.csv"
    bank.write_text(bank.read_text().replace("234.95", "508.2"))
    project.build()
    return project


def changes(cli, project, *builds):
    return json.loads(cli("diff", *builds, "--format", "json", "-w", project.warehouse).out)


def matching(rows, **wanted):
    return [row for row in rows if wanted.items() <= row.items()]


def test_a_move_is_traced_to_its_decision_or_source(cli, project):
    found = changes(cli, project, 1, 2, "--min-change", 0)
    [xylene] = matching(found, subject="recommended", name="o-xylene", item="tc")
    assert abs(xylene["after"] - 630.32) < abs(xylene["before"] - 630.32)
    assert "bank_constants: decision" in xylene["cause"]
    assert "correct, by me" in xylene["cause"]
    [ethanol] = matching(found, subject="recommended", name="ethanol", item="tc", change="moved")
    assert ethanol["cause"].startswith("handbook: ")
    assert matching(found, subject="compound", name="pentane", change="added")


def test_an_anomaly_is_credited_to_the_decision_that_closed_it(cli, project):
    """The record was left out already, so the decision changes no record and no value."""
    [made] = project.rows("FROM decisions WHERE compound_id = find_compound('carbon dioxide')")
    [closed] = matching(changes(cli, project, 1, 2), subject="anomaly", name="carbon dioxide")
    assert (closed["change"], closed["cause"]) == (
        "closed",
        f"decision {made['decision_id']} (reject, by me)",
    )
    [reopened] = matching(changes(cli, project, 2, 1), subject="anomaly", name="carbon dioxide")
    assert (reopened["change"], reopened["cause"]) == (
        "reopened",
        f"decision {made['decision_id']} is removed",
    )


def test_reordered_rows_change_no_record_and_keep_their_decision(cli, project):
    [labs] = matching(changes(cli, project, 1, 2), subject="records", item="labs")
    assert (labs["change"], labs["after"]) == ("rejected", 10)


def test_a_record_can_be_reassigned_to_a_compound_that_no_source_lists(project):
    [moved] = project.rows("FROM vapor_pressure_correlations WHERE compound_id = find_compound('methanol')")
    assert moved["reported_name"] == "glycerol"


def test_a_decision_whose_record_changed_is_reported_everywhere(cli, project):
    assert matching(changes(cli, project), subject="decision", change="stale", name="acetone")
    explanation = "The source now has property = tc, value = 508.2"
    report = html.parse(project.warehouse / "report.html").getroot()
    assert explanation in report.get_element_by_id("unapplied").text_content()
    assert explanation in project.client().get("/decisions?state=stale").text


def test_the_report_lists_what_moved_since_the_build_before(project):
    report = html.parse(project.warehouse / "builds" / "0002" / "report.html").getroot()
    assert "ethanol" in report.get_element_by_id("moved").text_content()
    assert "dodecane" not in report.get_element_by_id("new").text_content()


def test_the_table_format_summarises(cli, project):
    text = cli("diff", 1, 2, "--limit", 1, "-w", project.warehouse).out
    assert text.startswith("Build 1 to build 2\n")
    assert "Decisions: 4 applied, 1 stale" in text
    assert "more; --limit 0 lists all" in text
    assert cli("diff", 1, 1, "-w", project.warehouse).out == "Build 1 to build 1: no differences\n"


@pytest.mark.parametrize(("builds", "message"), [([], "no build before build 1"), ([7], "no build 7")])
def test_a_missing_build_is_explained(cli, desk_project, builds, message):
    result = cli("diff", *builds, "-w", desk_project.warehouse)
    assert result.status == 2
    assert message in result.err
