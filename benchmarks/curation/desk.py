"""A steward's sitting in Chromium: how soon previews come, and whether fast decisions are saved as previewed.

    python -m benchmarks.curation.desk WAREHOUSE

It works on a copy, which it rebuilds. The warehouse must have been built with no configuration file.
"""

import shutil
import statistics
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import typer
from playwright.sync_api import Page, sync_playwright

from benchmarks.common.watched import built
from benchmarks.speed.latency import review_app, seconds
from transforms.recommend.constants import COLUMNS
from warehouse.store.builds import find_build
from warehouse.store.connection import BuildTables
from warehouse.store.decisions import read_decisions

_READ_ITEM = """() => {
    const item = selectedItem(), table = one("#preview table"), subject = subjectOf(item);
    const rowOf = (choice) => table && one(`[data-choice=${choice}]`, table);
    const row = ["accept", "reject", "keep"].map(rowOf).find(Boolean);
    const cells = row ? all("[data-value]", row).filter((cell) => cell.dataset.value) : [];
    const values = Object.fromEntries(cells.map(({ dataset }) => [dataset.property, Number(dataset.value)]));
    return [subject.of, row?.dataset.choice ?? "keep", values];
}"""
_ITEMS_READ, _READING_S = 8, 3
_KEYS = {"accept": ("a",), "reject": ("r", "1", "Enter"), "keep": ("e", "1", "Enter")}


class Item(NamedTuple):
    compound_id: str
    choice: str
    previewed: dict[str, float]


def previews(page: Page) -> list[Item]:
    """At first it reads each item a while. Then it goes on at once, so that nothing is worked out ahead."""

    def await_preview() -> None:
        page.wait_for_function("() => one('#preview').ariaBusy === 'false'", polling=10)

    def step() -> None:
        page.keyboard.press("j")
        await_preview()

    await_preview()
    items, times = [Item(*page.evaluate(_READ_ITEM))], []
    for place in range(page.locator(".item").count() - 1):
        page.wait_for_timeout(1000 * _READING_S * (place < _ITEMS_READ))
        times.append(seconds(step))
        items.append(Item(*page.evaluate(_READ_ITEM)))
    paces = {
        f"after reading for {_READING_S} s": times[:_ITEMS_READ],
        "with no pause": times[2 * _ITEMS_READ :],
    }
    for pace, waits in paces.items():
        print(f"previews {pace}: median {statistics.median(waits):.2f} s, slowest {max(waits):.2f} s")
    return items


def decide(page: Page, items: list[Item]) -> None:
    def press_all() -> None:
        for key in (key for item in items for key in _KEYS[item.choice]):
            page.keyboard.press(key)

    page.reload()
    print(f"{len(items)} decisions by keyboard in {seconds(press_all):.1f} s")
    page.wait_for_function("() => !outbox.waiting().length")
    print("refused:", page.locator("#refused li").all_inner_texts())


def compare_with_rebuild(warehouse: Path, items: list[Item]) -> None:
    """Each item was previewed alone, so only compounds with one decision can be compared."""
    tables = BuildTables(find_build(warehouse))
    constants = tables["recommended_constants"].set_index("compound_id")
    decided = tables["decisions"].groupby("compound_id")["decision_id"].nunique()
    listed = Counter(item.compound_id for item in items)
    alone = [
        item for item in items if listed[item.compound_id] == 1 and decided.get(item.compound_id, 1) == 1
    ]
    shares = [
        abs(value - constants.loc[item.compound_id, COLUMNS[name]])
        / constants.loc[item.compound_id, COLUMNS[name].replace(name, f"{name}_uncertainty", 1)]
        for item in alone
        for name, value in item.previewed.items()
    ]
    print(
        f"{len(shares)} previewed constants of {len(alone)} compounds: "
        f"the rebuilt ones differ by at most {max(shares):.2g} of their uncertainty"
    )


def main(warehouse: Path, rebuild: bool = True) -> None:
    build = find_build(warehouse)
    inputs = [build.locate(path).absolute() for path in build.manifest["input_paths"]]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        copy = shutil.copytree(warehouse, folder / "vaporbase-data", symlinks=True)
        # With a configuration of its own, the copy has its own decisions file.
        (folder / "vaporbase.toml").touch()
        with review_app(copy) as address, sync_playwright() as playwright:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=["--disable-gpu"]
            )
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.set_default_timeout(300_000)
            page.goto(address)
            items = previews(page)
            decide(page, items)
        print("saved:", len(read_decisions(folder / "decisions.toml")), flush=True)
        if not rebuild:
            return
        built(*inputs, "--accept", *([] if build.manifest["builtin"] else ["--no-builtin"]), cwd=folder)
        compare_with_rebuild(copy, items)


if __name__ == "__main__":
    typer.run(main)
