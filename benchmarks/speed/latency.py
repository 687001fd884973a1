"""How long a person waits for `sql`, `show` and the review app's pages.

    python -m benchmarks.speed.latency [WAREHOUSE]

Without a warehouse it first builds one from the built-in sources and the ThermoML CSV.
"""

import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from subprocess import DEVNULL, run

from playwright.sync_api import Page, sync_playwright

from benchmarks.common.outside import outside_file
from benchmarks.common.watched import Watched, built
from warehouse.query.lookup import require_compound
from warehouse.store.connection import open_warehouse

REPEATS = 5
# Among the compounds with the most records.
COMPOUNDS = ("water", "ethanol", "toluene", "methanol", "hexane")
COMMANDS = {
    "sql, a compound by synonym": ["sql", "FROM compound_lookup WHERE synonym = 'benzol'"],
    "sql, open anomalies by rule": ["sql", "SELECT rule, count(*) FROM open_anomalies GROUP BY rule"],
    "show ethanol": ["show", "ethanol"],
}

Timings = Iterator[tuple[str, list[float]]]


def seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def commands(warehouse: Path) -> Timings:
    program = Path(sys.executable).with_name("vaporbase")
    for name, arguments in COMMANDS.items():
        once = partial(run, [program, *arguments, "-w", warehouse], check=True, stdout=DEVNULL)
        yield name, [seconds(once) for _ in range(REPEATS)]


def open_compound(page: Page, url: str) -> tuple[float, float]:
    """The seconds until the page has loaded, and until its charts are drawn."""
    loaded = seconds(lambda: page.goto(url))
    return loaded, loaded + seconds(lambda: page.wait_for_function("() => 'drawn' in chart.dataset"))


def pages(address: str, compound_ids: list[str], chromium: str) -> Timings:
    urls = [f"{address}compound?id={key}" for key in compound_ids]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        queue, visits, first_visits = [], [], []
        for url in urls:
            with browser.new_context() as empty_cache:
                page = empty_cache.new_page()
                queue.append(seconds(partial(page.goto, address)))
                page.wait_for_function("() => sessionStorage.getItem('plotly')")
                visits.append(open_compound(page, url))
            with browser.new_context() as empty_cache:
                first_visits.append(open_compound(empty_cache.new_page(), url))
    yield "queue, empty browser cache", queue
    for name, times in (("after the queue", visits), ("empty browser cache", first_visits)):
        yield f"compound page, {name}: loaded", [loaded for loaded, _ in times]
        yield f"compound page, {name}: charts drawn", [drawn for _, drawn in times]


@contextmanager
def review_app(warehouse: Path) -> Iterator[str]:
    """The address of `vaporbase review` on that warehouse."""
    server = Watched("review", "--port", 0, "-w", warehouse, cwd=warehouse.parent)
    try:
        if not server.until(lambda: "http" in server.out):
            raise RuntimeError(server.err)
        yield server.out.split()[-1]
    finally:
        server.kill_all()


def served_pages(warehouse: Path) -> Timings:
    if not (chromium := shutil.which("chromium")):
        print("skipped the pages: Chromium is not on PATH", file=sys.stderr)
        return
    with open_warehouse(warehouse) as database:
        compound_ids = [require_compound(database, name) for name in COMPOUNDS]
    with review_app(warehouse) as address:
        yield from pages(address, compound_ids, chromium)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        warehouse = Path(sys.argv[1]).absolute() if sys.argv[1:] else Path(folder, "vaporbase-data")
        if not sys.argv[1:]:
            built(outside_file("thermoml_vapor_pressure.csv").absolute(), cwd=Path(folder))
        print(f"{'':<52}{'median':>8}{'slowest':>10}")
        for timings in (commands, served_pages):
            for name, times in timings(warehouse):
                print(f"{name:<52}{statistics.median(times):>6.2f} s{max(times):>8.2f} s", flush=True)


if __name__ == "__main__":
    main()
