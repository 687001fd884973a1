"""The review app and the report in headless Chromium."""

from playwright.sync_api import expect

from tests.fixtures.desk import MARKUP_NAME
from warehouse.store.decisions import read_decisions

expect.set_options(timeout=30_000)


def test_accepting_a_suggestion_moves_the_recommended_value_and_closes_the_anomaly(page, served, own_project):
    page.goto(served)
    page.locator(".item", has_text="Tc = 63032 K").get_by_role("link", name="o-xylene").first.click()
    page.wait_for_selector("#chart[data-drawn]")
    before = page.locator("#recommended-tc dd").first.inner_text()
    anomaly = page.locator("#anomalies .item").first
    anomaly.get_by_role("button", name="Accept: Tc = 630.32 K").click()
    expect(page.locator("#status")).to_contain_text("1 decision waiting")

    own_project.build()
    page.reload()

    after = page.locator("#recommended-tc dd").first.inner_text()
    assert abs(float(after.removesuffix(" K")) - 630.32) < abs(float(before.removesuffix(" K")) - 630.32)
    expect(anomaly.locator(".verdict")).to_contain_text("closed")
    expect(page.locator("#records .row", has_text="630.32 K").first).to_contain_text("was value = 63032")
    page.goto(served + "report.html")
    expect(page.locator("main")).to_contain_text("1 decision applied")


def test_a_steward_can_work_by_keyboard_alone(page, served, own_project):
    page.goto(served)
    items = page.locator(".item")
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
    expect(page.locator("#decide .problem")).to_contain_text("'a lot' is not a number")
    page.fill("#decide [name=value]", "1000")
    page.keyboard.press("Enter")
    expect(page.locator("#toast")).to_contain_text("Saved")
    [decision] = read_decisions(own_project.decisions)
    assert (decision.dataset.name, decision.dataset.scale) == ("D", {"pressure_pa": 1000})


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
