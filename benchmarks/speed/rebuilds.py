"""Time and memory of a first build with the ThermoML extract, and of the rebuilds that follow it."""

import argparse
import random
import shutil
import sys
import tempfile
from datetime import date
from pathlib import Path

import pandas as pd

from benchmarks.common.outside import outside_file
from benchmarks.common.watched import Watched, built
from schemas.decisions import Decision, RecordTarget
from warehouse.render.terminal import print_rows
from warehouse.store.builds import find_build
from warehouse.store.connection import BuildTables, read_table
from warehouse.store.decisions import append_decisions

# What rightly changes when a file's lines are shuffled.
_PLACE_IN_FILE = ["source_row", "sha256"]


def reject_a_measurement(folder: Path, source_id: str) -> None:
    """An accepted point, so that the compound's fit and recommendation must change."""
    points = read_table(folder / "vaporbase-data", "vapor_pressure_points")
    accepted = points[(points["source_id"] == source_id) & (points["status"] == "accepted")]
    target = RecordTarget(id=accepted["record_id"].min())
    decision = Decision(
        action="reject", author="benchmark", time=date.today(), reason="timing", record=[target]
    )
    append_decisions(folder / "decisions.toml", [decision])


def remove_a_line(path: Path) -> None:
    header, _, *rest = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join([header, *rest]))


def shuffle_lines(path: Path) -> None:
    header, *lines = path.read_bytes().splitlines()
    random.Random(0).shuffle(lines)
    path.write_bytes(b"\n".join([header, *lines, b""]))


def differences(one: Path, other: Path) -> list[str]:
    """The tables in which two warehouses differ by as much as one bit, but for where a record was written."""
    ours, theirs = (BuildTables(find_build(warehouse)) for warehouse in (one, other))
    found = []
    for name in ours:
        left, right = (_without_places(tables[name]) for tables in (ours, theirs))
        if columns := [column for column in left if not left[column].equals(right[column])]:
            found.append(f"{name}: {', '.join(columns)}")
    return found


def _without_places(table: pd.DataFrame) -> pd.DataFrame:
    table = table.drop(columns=_PLACE_IN_FILE, errors="ignore")
    return table.sort_values(list(table.columns), ignore_index=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--verify", action="store_true", help="compare with a clean build: one process, lines shuffled"
    )
    parser.add_argument("--folder", type=Path, help="an empty folder in which to keep the warehouses")
    options = parser.parse_args()
    rows: list[list[object]] = []
    with tempfile.TemporaryDirectory() as name:
        folder = (options.folder or Path(name)).absolute()
        points = Path(shutil.copyfile(outside_file("thermoml_vapor_pressure.csv"), folder / "thermoml.csv"))

        def measure(case: str) -> None:
            run = built(points, cwd=folder)
            print(f"{case}\n{run.err}{run.out}", file=sys.stderr)
            refitted = find_build(folder / "vaporbase-data").manifest["computed"]["fit-antoine"]
            rows.append([case, round(run.seconds, 1), round(run.peak_gb, 2), refitted])

        measure("first build")
        measure("unchanged")
        reject_a_measurement(folder, points.stem)
        measure("after one decision")
        remove_a_line(points)
        measure("after removing one line")
        query = Watched("sql", "SELECT count(*) FROM compounds", cwd=folder)
        if query.finish() == 0:
            rows.append(["sql", round(query.seconds, 1), round(query.peak_gb, 2), None])
        print_rows(["case", "seconds", "peak_gb", "compounds_refitted"], rows)
        if options.verify:
            shuffle_lines(points)
            built(points, "--workers", 1, "--warehouse", "clean", cwd=folder)
            found = differences(folder / "vaporbase-data", folder / "clean")
            print("\n".join(found) or "The incremental build equals the clean one.")
            sys.exit(bool(found))


if __name__ == "__main__":
    main()
