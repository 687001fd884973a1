"""How long a large CSV file takes to read and validate, beside pandas reading it with no checks."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd

from benchmarks.common.synthetic import write_points
from schemas.config import Config
from transforms.common.normalize import normalize
from transforms.common.validation import validate
from transforms.ingest.files import read_file


def measure(path: Path) -> dict[str, float]:
    """Processor seconds of each step. Compounds are not resolved: that costs per compound, not per row."""
    marks = [time.process_time()]
    sources = read_file(path, Config())
    marks.append(time.process_time())
    records = normalize(sources)
    points = records.points.assign(compound_id=records.points["reported_smiles"])
    valid, quarantine = validate(replace(records, points=points))
    marks.append(time.process_time())
    plain = pd.read_csv(path)
    marks.append(time.process_time())
    if len(valid) + len(quarantine) != len(plain):
        raise RuntimeError("rows went missing")
    return {
        "rows": len(plain),
        "read_s": marks[1] - marks[0],
        "normalize_validate_s": marks[2] - marks[1],
        "total_s": marks[2] - marks[0],
        "pandas_read_csv_s": marks[3] - marks[2],
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # The first run loads the libraries, which would flatter the ratio.
        _, *runs = (
            measure(write_points(Path(folder, "points.csv"), rows)) for rows in (100, 100_000, 1_000_000)
        )
    print(pd.DataFrame(runs).round(2).to_string(index=False))
    print(f"Ten times the rows took {runs[1]['total_s'] / runs[0]['total_s']:.1f} times as long.")


if __name__ == "__main__":
    main()
