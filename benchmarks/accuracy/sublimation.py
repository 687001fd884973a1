"""Predicts the sublimation pressures of thermoml_xml.tgz from a warehouse that never read those papers.

With --peer, another release's `vaporbase` command answers the same file from its own warehouse.
"""

import argparse
import io
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.common.outside import outside_file
from benchmarks.common.scoring import scores, show
from transforms.common.normalize import normalize
from transforms.ingest.config import load_config
from transforms.ingest.files import read_file
from warehouse.store.builds import DEFAULT_WAREHOUSE

_HEADINGS = {"reported_name": "name", "reported_inchi": "InChI", "temperature_k": "T (K)", "phase": "phase"}


def _answers(command: list[str], warehouse: str | Path, points: pd.DataFrame) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        points[list(_HEADINGS)].rename(columns=_HEADINGS).to_csv(
            path := Path(folder, "asked.csv"), index=False
        )
        asked = [*command, "predict", str(path), "-w", str(Path(warehouse).absolute())]
        printed = subprocess.run(asked, capture_output=True, text=True, check=True, cwd=folder).stdout
    return pd.read_csv(io.StringIO(printed)).assign(measured_pa=points["pressure_pa"].to_numpy())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-w", "--warehouse", type=Path, default=DEFAULT_WAREHOUSE)
    parser.add_argument("--peer", nargs=2, metavar=("COMMAND", "WAREHOUSE"))
    arguments = parser.parse_args()
    points = normalize(read_file(outside_file("thermoml_xml.tgz"), load_config(None))).points
    points = points[(points["phase"] == "solid") & (points["pressure_pa"] > 0)]
    ours = _answers([sys.executable, "-m", "vaporbase"], arguments.warehouse, points)
    parts = {"this release": ours}
    if arguments.peer:
        parts["peer"] = _answers(arguments.peer[:1], arguments.peer[1], points)
        both = ours["pressure_pa"].notna() & parts["peer"]["pressure_pa"].notna()
        parts |= {f"{name}, where both answer": rows[both] for name, rows in parts.items()}
    title = f"Sublimation pressures of {points['reported_name'].nunique()} compounds"
    show(title, {name: scores(rows) for name, rows in parts.items()})


if __name__ == "__main__":
    main()
