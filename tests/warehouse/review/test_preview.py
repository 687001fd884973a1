"""Previews against the builds that follow them."""

import pytest
from lxml import html

from transforms.recommend.constants import COLUMNS

SIGNED = {"author": "me", "reason": "checked"}


def preview(project, name, **asked):
    """By compound and choice, the previewed constants."""
    [compound] = project.rows("SELECT find_compound($name) AS id", name=name)
    response = project.client().post("/preview", params={"of": compound["id"]}, json=asked)
    assert response.status_code == 200, response.text
    return {
        (table.get("data-compound"), row.get("data-choice")): {
            COLUMNS[cell.get("data-property")]: float(value) if (value := cell.get("data-value")) else None
            for cell in row.findall("td[@data-property]")
        }
        for table in html.fragments_fromstring(response.json()["html"])
        for row in table.findall(".//tr[@data-choice]")
    }


def assert_built(project, previewed, choice):
    """Far within the promised tenth of an uncertainty."""
    chosen = {key: values for (key, name), values in previewed.items() if name == choice}
    assert chosen
    for key, values in chosen.items():
        [built] = project.rows("FROM recommended_constants WHERE compound_id = $id", id=key)
        known = {column: built[column] for column in values if built[column] is not None}
        previewed_values = {column: value for column, value in values.items() if value is not None}
        assert previewed_values == pytest.approx(known, rel=1e-6)


def test_previews_equal_the_rebuild_with_decisions_waiting_built_and_undone(own_project):
    project, client = own_project, own_project.client()
    [acetone] = project.rows("FROM open_anomalies WHERE name = 'acetone' AND suggested_value IS NOT NULL")
    [toluene] = project.rows(
        "FROM constants WHERE compound_id = find_compound('toluene') AND property = 'pc'"
    )
    series = {"compound": project.anomaly("labs", 32)["compound_id"], "series": ["labs", "B", "liquid"]}
    choices = [
        ("acetone", {"action": "accept", "cause": acetone["cause_id"]}),
        ("benzene", {"action": "correct", "operation": "scale", "value": "1.01", **series}),
        ("toluene", {"action": "reassign", "value": "nonane", "record": toluene["record_id"]}),
    ]
    # This one is still waiting when benzene is previewed.
    waiting = client.post(
        "/decisions", json=SIGNED | series | {"action": "reject", "series": ["labs", "A", "liquid"]}
    )
    previews = [preview(project, name, **choice) for name, choice in choices]
    saved = client.post("/decisions", json=[SIGNED | choice for _, choice in choices]).json()
    before = project.copy(project.folder.parent / "before")
    project.build()

    assert len({key for key, _ in previews[-1]}) == 2
    for found, (_, choice) in zip(previews, choices, strict=True):
        assert_built(project, found, choice["action"])
        assert all(found[key, choice["action"]] != found[key, "now"] for key, _ in found)

    client.post(
        "/decisions",
        json=[SIGNED | {"action": "undo", "undoes": made["id"]} for made in [waiting.json(), *saved]],
    )
    for name in ("acetone", "benzene", "toluene", "nonane"):
        assert_built(before, preview(project, name, action="keep"), "now")


def test_a_choice_that_would_be_refused_says_why(desk_project):
    [slip] = desk_project.rows("FROM open_anomalies WHERE rule = 'placeholder_value'")
    asked = {"action": "keep", "cause": slip["cause_id"]}
    answer = desk_project.client().post("/preview", params={"of": slip["compound_id"]}, json=asked).json()
    keep, reject = (
        html.fromstring(answer["html"]).xpath(f"string(//tr[th = '{name}'])") for name in ("Keep", "Reject")
    )
    assert "is not above zero" in keep
    assert "nothing moves" in reject
    assert not desk_project.decisions.exists()
