"""Refits Yamamoto and Tochigi's Eq. 11 to their Table A-1 from random starts, beside Riedel."""

import argparse
import time
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd

from transforms.estimation.cross_validation import N_FOLDS, folds_of
from transforms.methods.acentric import EQ_9
from transforms.methods.base.expansion_engine import EXHAUSTIVE
from transforms.methods.base.registry import Array, method_named
from transforms.methods.low_pressure import EQ_11
from warehouse.render.terminal import print_frame
from warehouse.store.connection import read_table

_PRESSURES_PA = {"1 Pa": 1.0, "10 Pa": 10.0, "100 Pa": 100.0, "1 kPa": 1e3, "10 kPa": 1e4}


def table_a1() -> pd.DataFrame:
    """One row per point, with the inputs of Eq. 11."""
    path = files("transforms.ingest.builtin.papers") / "yamamoto_table_a1.csv"
    names = {"Name": "compound_id", "Tb [K]": "tb_k", "Tc [K]": "tc_k", "ω": "printed_omega"}
    with path.open("rb") as file:
        table = pd.read_csv(file).rename(columns=names)
    table["pc_pa"] = 1e5 * table["Pc [bar]"]
    points = table.melt([*names.values(), "pc_pa"], list(_PRESSURES_PA), "measured", "temperature_k")
    points = points.dropna(ignore_index=True)
    assert EQ_9.printed
    return points.assign(
        measured=points["measured"].map(_PRESSURES_PA), omega_eq9=EQ_9.printed.predict(points)
    )


def log_errors(predicted: Array, points: pd.DataFrame) -> Array:
    return np.abs(np.log10(predicted / points["measured"].to_numpy()))


def _cross_validated(points: pd.DataFrame, seed: int) -> Array:
    folds, values = folds_of(points["compound_id"], seed), np.empty(len(points))
    for fold in range(1, N_FOLDS + 1):
        values[folds == fold] = EQ_11.fit(points[folds != fold], seed).predict(points[folds == fold])
    return values


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-w", "--warehouse", type=Path, help="also compare the two on this build's points")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    points = table_a1()
    assert EQ_11.printed
    results = [
        (
            "Riedel",
            "published_coefficients",
            method_named("vapor_pressure", "riedel").predict(points),
            np.nan,
        ),
        ("Eq. 11", "published_coefficients", EQ_11.printed.predict(points), np.nan),
    ]
    for seed in range(arguments.seeds):
        start = time.process_time()
        fitted = replace(EQ_11, effort=EXHAUSTIVE).fit(points, seed).predict(points)
        results.append((f"exhaustive refit, seed {seed}", "in_sample", fitted, time.process_time() - start))
    results.append(("a build's refit", "in_sample", EQ_11.fit(points, 0).predict(points), np.nan))
    results.append(("a build's refit", "cross_validated", _cross_validated(points, 0), np.nan))

    print(f"Table A-1: {len(points)} points of {points['compound_id'].nunique()} compounds\n")
    rows = [(name, how, log_errors(values, points).mean(), seconds) for name, how, values, seconds in results]
    print_frame(
        pd.DataFrame(rows, columns=["method", "evaluation", "mean_abs_log10", "cpu_seconds"]).round(4)
    )
    if arguments.warehouse:
        print("\nThe build's measured points of polar compounds up to 10 kPa, where both answer\n")
        wins = read_table(arguments.warehouse, "method_wins")
        wins = wins.query("slice == 'polar up to 10 kPa' and opponent == 'riedel'")
        print_frame(wins[["method", "n", "mean_abs_log10", "opponent_mean_abs_log10", "win_pct"]].round(3))


if __name__ == "__main__":
    main()
