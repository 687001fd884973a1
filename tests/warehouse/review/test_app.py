import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from lxml import html

from warehouse.review.server import listen
from warehouse.store.decisions import read_decisions

REJECT = {"action": "reject", "author": "steward", "reason": "checked"}


def items(client, **filters):
    response = client.get("/", params=filters)
    assert response.status_code == 200
    return html.fromstring(response.text).find_class("item")


def texts(found, part):
    return [" ".join(item.find_class(part)[0].text_content().split()) for item in found]


def test_the_queue_leads_with_what_would_move_and_ends_with_what_is_left_out_anyway(desk_project):
    causes = desk_project.rows(
        """SELECT cause_id, max(impact_pct) AS effect, bool_or(impact_action != 'keep') AS is_gain,
                  bool_and(severity = 'error' AND suggested_value IS NULL) AS is_left_out
           FROM anomalies WHERE severity != 'info' GROUP BY ALL"""
    )
    by_id = {row["cause_id"]: row for row in causes}
    found = [by_id[item.get("data-cause")] for item in items(desk_project.client())]
    assert len(found) == len(causes) < len(desk_project.rows("FROM open_anomalies"))
    gains = sorted((row["effect"] for row in causes if row["is_gain"] and row["effect"] >= 1), reverse=True)
    assert len(set(gains)) > 1
    assert [row["effect"] for row in found[: len(gains)]] == gains
    idle = [row for row in found if row["is_left_out"] and row["effect"] < 1]
    assert idle
    assert found[-len(idle) :] == idle


@pytest.mark.parametrize(
    ("filters", "condition"),
    [
        ({"rule": "series_wrong_unit"}, "rule = 'series_wrong_unit'"),
        ({"source": "bank_antoine"}, "source_id = 'bank_antoine'"),
        ({"severity": "warning"}, "severity = 'warning'"),
        ({"severity": "info"}, "severity = 'info'"),
        ({"q": "benzene"}, "name = 'benzene'"),
        ({"q": "xylen"}, "name = 'o-xylene'"),
        ({"q": "95-47-6"}, "name = 'o-xylene'"),
        ({"q": " O-Xylene", "severity": "error"}, "name = 'o-xylene' AND severity = 'error'"),
    ],
)
def test_the_queue_is_filtered(desk_project, filters, condition):
    wanted = {row["cause_id"] for row in desk_project.rows(f"FROM open_anomalies WHERE {condition}")}
    if not {"severity", "rule"} & filters.keys():
        wanted -= {row["cause_id"] for row in desk_project.rows("FROM anomalies WHERE severity = 'info'")}
    assert wanted
    assert {item.get("data-cause") for item in items(desk_project.client(), **filters)} == wanted


@pytest.mark.parametrize("filters", [{"q": "' OR 1=1 --"}, {"q": "%\0"}, {"rule": "'"}, {"state": "closed"}])
def test_a_filter_that_matches_nothing_gives_an_empty_queue(desk_project, filters):
    assert items(desk_project.client(), **filters) == []


def test_every_compound_has_a_page(desk_project):
    client = desk_project.client()
    for compound in desk_project.rows("FROM compounds"):
        page = html.fromstring(client.get("/compound", params={"id": compound["compound_id"]}).text)
        assert page.findtext(".//h1") == compound["name"]


def test_a_compounds_page_has_its_structure_evidence_and_raw_rows(desk_project):
    client = desk_project.client()
    page = html.fromstring(client.get("/search", params={"q": "c1ccccc1"}).text)
    assert "<svg" in client.get(page.find(".//header/img").get("src")).text
    [omega] = desk_project.rows("FROM acentric_provenance WHERE compound_id = find_compound('benzene')")
    assert omega["evidence"] in page.text_content()
    assert any(
        "353.2" in raw.text_content() and "0.211" in raw.text_content() for raw in page.find_class("raw")
    )


def test_the_chart_has_each_correlation_and_its_deviation(desk_project):
    page = html.fromstring(desk_project.client().get("/search", params={"q": "benzene"}).text)
    lines = json.loads(page.get_element_by_id("chart-data").text)["correlations"]
    assert len(lines) == 2
    for line in lines:
        t = line["t"][30]
        [row] = desk_project.rows("SELECT log10(vapor_pressure('benzene', $t)) AS recommended", t=t)
        assert line["p"][30] == pytest.approx(8.98523 - 1184.24 / (t - 55.578), abs=1e-4)
        assert line["deviation"][30] == pytest.approx(line["p"][30] - row["recommended"], abs=1e-5)


def test_an_item_moves_from_open_to_pending_and_back(own_project):
    client, anomaly = own_project.client(), own_project.anomaly("labs", 32)
    saved = client.post("/decisions", json={"action": "accept", "author": "me", "cause": anomaly["cause_id"]})
    [decision] = read_decisions(own_project.decisions)
    assert (decision.action, len(decision.record)) == ("correct", 10)
    assert items(client, rule=anomaly["rule"]) == []
    assert "correct by me" in texts(items(client, rule=anomaly["rule"], state="pending"), "verdict")[0]
    client.post("/decisions", json=REJECT | {"action": "undo", "undoes": saved.json()["id"]})
    assert len(items(client, rule=anomaly["rule"])) == 1


def test_one_anomaly_of_an_item_can_be_decided_singly(own_project):
    client, cause = own_project.client(), own_project.anomaly("labs", 32)["cause_id"]
    first, *others = items(client, cause=cause)
    client.post("/decisions", json=REJECT | {"cause": first.get("data-cause")})
    [decision] = read_decisions(own_project.decisions)
    assert [record.id for record in decision.record] == [first.get("data-record")]
    assert len(items(client, cause=cause)) == len(others) == 9


def test_a_copied_project_keeps_its_own_decisions_and_says_how_to_rebuild(own_project, monkeypatch):
    assert own_project.settings().decisions_path == own_project.decisions
    monkeypatch.chdir(own_project.folder)
    [command] = html.fromstring(own_project.client().get("/decisions").text).find_class("command")
    assert (
        command.text
        == "vaporbase build bank_antoine.csv bank_constants.csv handbook.csv labs.csv --no-builtin"
    )


def test_a_list_is_answered_entry_by_entry_and_saved_once_however_often_it_is_sent(own_project):
    first, second = (row["record_id"] for row in own_project.rows("FROM constants LIMIT 2"))
    sent = [
        REJECT | {"id": "a" * 10, "record": first},
        REJECT | {"id": "b" * 10, "record": "unknown"},
        REJECT | {"id": "c" * 10, "record": second},
        REJECT | {"id": "d" * 10, "action": "undo", "undoes": "a" * 10},
    ]
    for _ in range(2):
        answers = own_project.client().post("/decisions", json=sent).json()
        assert ["error" in answer for answer in answers] == [False, True, False, False]
    assert [decision.id[0] for decision in read_decisions(own_project.decisions)] == ["a", "c", "d"]


def test_stewards_deciding_at_once_lose_nothing(own_project):
    ids = [row["record_id"] for row in own_project.rows("FROM constants LIMIT 8")]
    client = own_project.client()
    with ThreadPoolExecutor(4) as stewards:
        list(stewards.map(lambda key: client.post("/decisions", json=REJECT | {"record": key}), ids))
    assert sorted(decision.record[0].id for decision in read_decisions(own_project.decisions)) == sorted(ids)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"reason": " "}, "'reason' is missing"),
        ({"author": ""}, "'author' is missing"),
        ({"record": "unknown"}, "no such record"),
        ({"build": 99}, "a new build has arrived"),
        ({"action": "correct", "value": "-3"}, "not above zero"),
        ({"action": "correct", "value": "inf"}, "not a number"),
        ({"action": "correct", "field": "pressure_pa", "value": "3"}, "constants have no 'pressure_pa'"),
        ({"action": "reassign", "value": "benzenne"}, "did you mean: benzene"),
        ({"action": "undo", "undoes": "unknown"}, "no such decision"),
        ({"action": "accept"}, "no suggestion"),
    ],
)
def test_a_faulty_decision_is_explained_and_not_saved(desk_project, fields, message):
    record = desk_project.anomaly("bank_constants", 3)["record_id"]
    response = desk_project.client().post("/decisions", json=REJECT | {"record": record} | fields)
    assert response.status_code == 400
    assert message in response.json()["error"]
    assert not desk_project.decisions.exists()


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:9999"},
        {"Origin": "null"},
        {"Host": "other.example:8765", "Origin": "http://other.example:8765"},
        {"Host": "127.0.0.1.other.example"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Content-Type": "text/plain"},
    ],
)
def test_writes_from_other_origins_or_hosts_are_refused(desk_project, headers):
    record = desk_project.anomaly("bank_constants", 3)["record_id"]
    response = desk_project.client().post("/decisions", json=REJECT | {"record": record}, headers=headers)
    assert response.status_code == 403
    assert not desk_project.decisions.exists()


def test_another_host_name_cannot_read_either(desk_project):
    assert desk_project.client().get("/", headers={"Host": "other.example"}).status_code == 403


def test_it_listens_on_loopback_and_explains_a_busy_port(cli, desk_project):
    with listen(0) as listener:
        host, port = listener.getsockname()
        result = cli("review", "--port", port, "-w", desk_project.warehouse)
    assert (host, result.status) == ("127.0.0.1", 2)
    assert f"cannot listen on port {port}" in result.err


def test_a_broken_decisions_file_is_explained_on_the_page(own_project):
    own_project.decisions.write_text("version = 1\n<<<<<<< HEAD\n")
    assert "decisions.toml, line 2: is not valid TOML" in own_project.client().get("/").text
