"""Time and memory of `predict` for long lists of new structures.

python -m benchmarks.speed.long_lists WAREHOUSE [LENGTH ...]
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.common.synthetic import write_queries
from benchmarks.common.watched import Watched
from warehouse.render.terminal import print_rows


def measure(warehouse: Path, length: int) -> list[object]:
    with tempfile.TemporaryDirectory() as name:
        queries = write_queries(Path(name) / "structures.csv", length)
        run = Watched("predict", queries, "--warehouse", warehouse.absolute(), cwd=Path(name))
        if run.finish(3600) or run.out.count("\n") != length + 1:
            raise RuntimeError(f"predict did not answer every row:\n{run.err}")
    return [length, round(run.seconds, 1), round(1000 * run.seconds / length, 2), round(run.peak_gb, 2)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("warehouse", type=Path)
    parser.add_argument("lengths", nargs="*", type=int, default=[10_000, 100_000])
    options = parser.parse_args()
    rows = [measure(options.warehouse, length) for length in options.lengths]
    print_rows(["structures", "seconds", "ms_each", "peak_gb"], rows)


if __name__ == "__main__":
    main()
