"""Predicts PHYSPROP's pressures at 25 °C for the stable phase, beside EPI Suite's estimates.

No value of PHYSPROP trains or tunes anything, though a compound's handbook records may share their source.
"""

import argparse
from pathlib import Path

import pandas as pd

from benchmarks.common.outside import outside_file
from benchmarks.common.scoring import accuracy, scores, show
from transforms.ingest.config import load_config
from transforms.ingest.files import read_queries
from warehouse.query.prediction import answer_queries
from warehouse.store.builds import DEFAULT_WAREHOUSE, find_build
from warehouse.store.connection import BuildTables


def _beside_epi_suite(rows: pd.DataFrame) -> pd.Series:
    answered = rows[rows["pressure_pa"].notna()]
    theirs = accuracy(answered["epi_suite_pa"], answered["measured_pa"])
    shown = {f"EPI Suite: {name}": theirs[name] for name in ("median error, decades", "RMSE, decades")}
    return pd.concat([scores(rows), pd.Series(shown)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-w", "--warehouse", type=Path, default=DEFAULT_WAREHOUSE)
    tables, path = BuildTables(find_build(parser.parse_args().warehouse)), outside_file("physprop_25c.csv")
    known = pd.read_csv(path).rename(columns={"P (Pa)": "measured_pa"})[["measured_pa", "epi_suite_pa"]]
    rows = answer_queries(read_queries(path, load_config(None)), tables, {}, "stable").join(known)
    answered = rows[rows["pressure_pa"].notna()]
    parts = {"all": rows} | dict(list(answered.groupby("phase"))) | dict(list(answered.groupby("basis")))
    show("PHYSPROP at 25 °C", {str(name): _beside_epi_suite(part) for name, part in parts.items()})


if __name__ == "__main__":
    main()
