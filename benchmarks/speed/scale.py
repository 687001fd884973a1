"""Time and memory of a first build at multiples of the ThermoML extract's size."""

import argparse
import sqlite3
import sys
import tempfile
from contextlib import closing
from datetime import datetime
from pathlib import Path

from benchmarks.common.synthetic import THERMOML_POINTS, write_points
from benchmarks.common.watched import built
from flows.runtime.server import PRIVATE_HOME
from warehouse.render.terminal import print_rows
from warehouse.store.builds import find_build

_COLUMNS = ["factor", "points", "compounds", "seconds", "seconds_per_million", "peak_gb", "single_tasks_pct"]


def single_task_share(warehouse: Path) -> float:
    """Of the time of all tasks in Prefect's history, the share of stages that are not cut into batches."""
    with closing(sqlite3.connect(warehouse / PRIVATE_HOME / "prefect.db")) as history:
        runs = history.execute("SELECT name, start_time, end_time FROM task_run").fetchall()
    seconds = [
        (" of " in name, (datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds())
        for name, start, end in runs
    ]
    return sum(spent for is_batch, spent in seconds if not is_batch) / sum(spent for _, spent in seconds)


def measure(factor: float, options: list[str]) -> list[object]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        points = write_points(folder / "synthetic.csv", round(factor * THERMOML_POINTS))
        run = built("--no-builtin", points, *options, cwd=folder, timeout=6 * 3600)
        print(f"{factor:g} times: {run.seconds:.0f} s, {run.peak_gb:.2f} GB\n{run.err}", file=sys.stderr)
        counts = find_build(folder / "vaporbase-data").manifest["counts"]
        single = single_task_share(folder / "vaporbase-data")
    per_million = round(1e6 * run.seconds / counts["read"])
    sizes = [factor, counts["read"], counts["compounds"]]
    return [*sizes, round(run.seconds), per_million, round(run.peak_gb, 2), round(100 * single)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("factors", nargs="*", type=float, default=[1, 10, 100])
    parser.add_argument("--dask", action="store_true", help="run the batches on two local Dask workers")
    arguments = parser.parse_args()
    options = ["--dask", "local", "--workers", "2"] if arguments.dask else []
    print_rows(_COLUMNS, [measure(factor, options) for factor in arguments.factors])


if __name__ == "__main__":
    main()
