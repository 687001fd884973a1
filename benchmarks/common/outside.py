"""Where the benchmarks find other people's data, none of which is in the repository."""

import os
import sys
from pathlib import Path

_BESIDE_CHECKOUT = Path(__file__).parents[3] / "shared" / "data"


def outside_file(name: str) -> Path:
    """The named data file. Without it the benchmark says so and ends."""
    path = Path(os.environ.get("VAPORBASE_BENCHMARK_DATA", _BESIDE_CHECKOUT)) / name
    if not path.exists():
        print(f"skipped: {path} is absent; set VAPORBASE_BENCHMARK_DATA to its folder", file=sys.stderr)
        sys.exit(0)
    return path
