"""Time and memory of a first build with the ThermoML extract, and of the rebuilds that follow it."""

import shutil
import sys
import tempfile
from datetime import date
from pathlib import Path

from benchmarks.outside import outside_file
from benchmarks.watched import Watched, built
from flows.output import print_rows
from schemas.decisions import Decision, RecordTarget
from warehouse.builds import find_build
from warehouse.connection import read_table
from warehouse.decisions import append_decisions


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


def main() -> None:
    rows: list[list[object]] = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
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


if __name__ == "__main__":
    main()
