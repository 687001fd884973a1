"""The review app and the report in headless Chromium."""

import duckdb
import pytest
from playwright.sync_api import expect

from tests.fixtures.desk import MARKUP_NAME
from warehouse.review.reasons import PRESETS
from warehouse.store.decisions import read_decisions

expect.set_options(timeout=30_000)


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def previewed(page, choice, name):
    page.wait_for_selector("#preview[aria-busy=false]")
    return float(
        page.locator(f"#preview [data-choice={choice}] [data-property={name}]").get_attribute("data-value")
    )


def test_an_accepted_suggestion_is_previewed_built_and_closed(page, served, own_project):
    page.goto(served)
    page.locator(".item", has_text="Pc = 273.6 kPa").get_by_role("link", name="heptane").first.click()
    page.wait_for_function("() => chart.data?.some((trace) => trace.name === 'after accept')")
    before, promised = (previewed(page, choice, "pc") for choice in ("now", "accept"))
    anomaly = page.locator("#anomalies .item").first
    anomaly.get_by_role("button", name="Accept: Pc = 2.736 MPa").click()
    expect(page.locator("#status")).to_contain_text("1 decision waiting")

    own_project.build()
    page.reload()

    [built] = own_project.rows("FROM recommended_constants WHERE compound_id = find_compound('heptane')")
    assert abs(built["pc_pa"] - promised) < 0.001 * built["pc_uncertainty_pa"] < abs(promised - before) / 100
    assert abs(promised - 2.736e6) < abs(before - 2.736e6)
    expect(anomaly.locator(".verdict")).to_contain_text("closed")
    expect(page.locator("#records .row", has_text="2.736 MPa").first).to_contain_text("was value = 273600")
    page.goto(served + "report.html")
    expect(page.locator("main")).to_contain_text("1 decision applied")


@pytest.fixture
def many_items(own_project):
    """Ask for it before `served`, since the database cannot be written while the app reads it."""
    with duckdb.connect(own_project.warehouse / "vaporbase.duckdb") as database:
        database.execute("""
            INSERT INTO anomalies BY NAME
            SELECT record_id, compound_id, source_id, record_id AS anomaly_id, record_id AS cause_id,
                   'planted' AS rule, 'warning' AS severity, 'Planted.' AS message, 'open' AS state
            FROM vapor_pressure_points
        """)


def test_fifty_decisions_with_no_pause_are_all_saved(many_items, page, served, own_project):
    """Requests are held back and let go now and then, so that the page refreshes amid the keys."""
    page.goto(served + "?rule=planted")
    shown = page.locator(".item").evaluate_all("items => items.map((item) => item.dataset.record)")
    held = []
    page.route("**/decisions", lambda route: held.append(route))
    for place in range(50):
        press(page, "re"[place % 2], "2")
        if place % 7 == 6 and held:
            held.pop().continue_()
        press(page, "Enter")
    page.unroute("**/decisions")

    expect(page.locator("#status")).to_contain_text("50 decisions waiting")
    saved = [(made.record[0].id, made.action, made.reason) for made in read_decisions(own_project.decisions)]
    actions = ["reject", "keep"] * 25
    assert saved == [(key, action, PRESETS[action][1]) for key, action in zip(shown, actions, strict=True)]
    expect(page.locator("#refused")).to_be_hidden()


def test_many_items_are_decided_and_taken_back_at_once(page, served, own_project):
    page.goto(served)
    count = page.locator(".item").count()
    press(page, "x", "j", "x", "x", "r")
    page.get_by_text(PRESETS["reject"][0]).click()
    expect(page.locator("#status")).to_contain_text("3 decisions waiting")
    press(page, "u")
    expect(page.locator(".item:visible")).to_have_count(count)
    assert [made.action for made in read_decisions(own_project.decisions)] == ["reject"] * 3 + ["undo"] * 3

    suggested = page.locator(".item [data-action=accept]").count()
    press(page, "X", "a")
    expect(page.locator("#status")).to_contain_text(f"{suggested} decisions waiting")
    expect(page.locator("#refused li", has_text="it has no suggestion")).to_have_count(count - suggested)


def test_a_decision_outlasts_a_silent_server_and_the_page(page, served, own_project):
    page.goto(served)
    page.route("**/decisions", lambda route: route.abort())
    press(page, "r", "1", "Enter")
    expect(page.locator("#toast")).to_contain_text("1 decision not saved yet")
    page.reload()
    page.unroute("**/decisions")
    expect(page.locator("#status")).to_contain_text("1 decision waiting")
    assert len(read_decisions(own_project.decisions)) == 1


def test_a_steward_can_work_by_keyboard_alone(page, served, own_project):
    page.goto(served)
    items = page.locator(".item:visible")
    second = items.nth(1).get_attribute("data-record")
    page.keyboard.press("j")
    page.keyboard.press("r")
    page.keyboard.type("a rare reason")
    page.keyboard.press("Enter")
    expect(page.locator("#toast")).to_contain_text("Saved")
    expect(items.nth(1)).not_to_have_attribute("data-record", second)
    page.keyboard.press("u")
    expect(items.nth(1)).to_have_attribute("data-record", second)
    made, undo = read_decisions(own_project.decisions)
    assert (made.action, made.reason, made.author) == ("reject", "a rare reason", "steward")
    assert second in {record.id for record in made.record}
    assert undo.undoes == made.id

    third = items.nth(2).locator("a.open").inner_text()
    for key, heading in (
        ("Enter", items.nth(1).locator("a.open").inner_text()),
        ("n", third),
        ("q", "Queue"),
    ):
        with page.expect_navigation():
            page.keyboard.press(key)
        expect(page.locator("h1")).to_have_text(heading)
    expect(page.locator(".item.selected a.open")).to_have_text(third)


def test_a_whole_series_is_corrected_from_its_compounds_page(page, served, own_project):
    page.goto(served + "search?q=71-43-2")
    series = page.locator(".series", has_text="10 rejected")
    series.locator("summary").first.click()
    expect(series.locator(".points .row")).to_have_count(10)
    series.get_by_role("button", name="Correct").first.click()
    page.fill("#decide [name=value]", "a lot")
    page.fill("#decide [name=reason]", "kPa")
    page.keyboard.press("Enter")
    expect(page.locator("#refused")).to_contain_text("'a lot' is not a number")
    page.get_by_role("button", name="Try again").click()
    page.fill("#decide [name=value]", "1000")
    assert previewed(page, "correct", "tb") == pytest.approx(353.24, abs=0.1)
    page.keyboard.press("Enter")
    expect(page.locator("#toast")).to_contain_text("Saved")
    [decision] = read_decisions(own_project.decisions)
    assert (decision.dataset.name, decision.dataset.scale) == ("D", {"pressure_pa": 1000})


def test_points_that_could_not_be_loaded_say_so_and_load_at_the_next_try(page, served):
    page.goto(served + "search?q=71-43-2")
    series = page.locator(".series", has_text="10 rejected")
    points = series.get_attribute("data-points").partition("?")[0]
    page.route(lambda url: points in url, lambda route: route.abort(), times=1)
    summary = series.locator("summary").first
    summary.click()
    expect(series.locator(".points")).to_contain_text("could not be loaded")
    summary.click()
    summary.click()
    expect(series.locator(".points .row")).to_have_count(10)


def test_the_chart_marks_the_selected_item_and_leads_to_a_points_raw_row(page, served):
    page.goto(served + "?rule=series_wrong_unit")
    page.keyboard.press("Enter")
    page.wait_for_selector("#chart[data-drawn]")
    marked = "n => chart.data.find((trace) => trace.name === 'selected item').x.length === n"
    page.wait_for_function(marked, arg=10)
    page.keyboard.press("j")
    page.wait_for_function(marked, arg=1)
    page.select_option("#highlight", "labs: B")
    bright = (
        "chart.data.find((trace) => trace.name === 'labs').marker.opacity?.filter((value) => value === 1)"
    )
    page.wait_for_function(f"() => {bright}?.length === 10")
    page.select_option("#highlight", "")
    page.wait_for_function(f"() => {bright} === undefined")
    page.locator("#chart .xy .trace").filter(has=page.locator(".point:only-child")).first.locator(
        ".point"
    ).click(force=True)
    expect(page.locator(".points .row[open] .raw")).to_contain_text("benzene,A,333,")


def test_markup_in_a_name_stays_text_on_every_page(page, served, own_project):
    page.goto(served + "?q=script")
    page.get_by_role("link", name=MARKUP_NAME).first.click()
    page.wait_for_selector("#chart[data-drawn]")
    expect(page.locator("h1")).to_have_text(MARKUP_NAME)
    page.keyboard.press("e")
    page.keyboard.type(MARKUP_NAME)
    page.keyboard.press("Enter")
    expect(page.locator("#toast")).to_contain_text("Saved")
    report = (own_project.warehouse / "report.html").as_uri()
    for url in (page.url, served + "?state=all", served + "decisions", served + "search?q=<script>", report):
        page.goto(url)
        assert MARKUP_NAME in page.locator("main").text_content()
        assert page.title() != "run"
        expect(page.locator("img[src=x]")).to_have_count(0)
