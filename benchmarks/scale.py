"""Time and memory of a first build at multiples of the ThermoML extract's size."""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.synthetic import THERMOML_POINTS, write_points
from benchmarks.watched import built
from warehouse.render.terminal import print_rows
from warehouse.store.builds import find_build


def measure(factor: float) -> list[object]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        points = write_points(folder / "synthetic.csv", round(factor * THERMOML_POINTS))
        run = built("--no-builtin", points, cwd=folder, timeout=6 * 3600)
        print(f"{factor:g} times: {run.seconds:.0f} s, {run.peak_gb:.2f} GB\n{run.err}", file=sys.stderr)
        counts = find_build(folder / "vaporbase-data").manifest["counts"]
    per_million = round(1e6 * run.seconds / counts["read"])
    return [
        factor,
        counts["read"],
        counts["compounds"],
        round(run.seconds),
        per_million,
        round(run.peak_gb, 2),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("factors", nargs="*", type=float, default=[1, 10, 100])
    rows = [measure(factor) for factor in parser.parse_args().factors]
    print_rows(["factor", "points", "compounds", "seconds", "seconds_per_million", "peak_gb"], rows)


if __name__ == "__main__":
    main()
