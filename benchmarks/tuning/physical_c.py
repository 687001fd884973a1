"""Fits the rule for the physical value of Antoine's c, and measures what holding c costs and gains."""

import math

import numpy as np
import pandas as pd
import typer
from scipy.optimize import least_squares

from transforms.antoine.objective import physical_constants
from transforms.chemistry.homologs import homologous_series
from transforms.common.curves import CurveArrays
from transforms.recommended_antoine.minimax import (
    C_COEFFICIENTS,
    LOWEST_FITTED_PC_PA,
    c_terms,
    fit_curves,
    usual_c,
)
from transforms.recommended_antoine.ranges import NORMAL_RANGE_PA, TOLERANCE_PCT, normal_tolerance_pct
from vaporbase.cli.options import WarehouseOption
from warehouse.render.terminal import print_frame, print_rows
from warehouse.store.builds import DEFAULT_WAREHOUSE, find_build
from warehouse.store.connection import BuildTables

_FEWEST_EQUATIONS = 3
# A curve this far from the rule begins to count for less.
_USUAL_DISTANCE_K = 3.0
_CARBONS = (5, 30)
_SLACK_K = 2.0
_NOT_ORGANIC = ("unknown", "inorganic", "salt", "organometallic")


def _fitted(rows: pd.DataFrame, tolerance_pct: np.ndarray | float) -> pd.DataFrame:
    curves = CurveArrays.of(rows)
    low, high = (curves.temperature_at(math.log(pressure)) for pressure in NORMAL_RANGE_PA)
    return rows.assign(**fit_curves(curves, low, high, tolerance_pct)._asdict())


def _print_rule(known: pd.DataFrame) -> None:
    curves, best = CurveArrays.of(known), _fitted(known, 0)["c"].to_numpy()
    terms = c_terms(curves)
    refit = least_squares(
        lambda x: x @ terms - best, C_COEFFICIENTS, loss="soft_l1", f_scale=_USUAL_DISTANCE_K
    ).x
    print(f"{len(known)} well-known liquids give the coefficients {refit.round(3).tolist()}\n")
    rules = {
        "the usual c, in sample": usual_c(curves),
        "Yamamoto's": [physical_constants(t)[1] for t in terms[0]],
    }
    rows = [(name, np.median(np.abs(best - c)).round(1)) for name, c in rules.items()]
    print_rows(["rule", "median distance from the best c, K"], rows)


def _print_series(members: pd.DataFrame) -> None:
    tolerances: dict[str, np.ndarray | float] = {
        "none": 0,
        "narrow": TOLERANCE_PCT,
        "as built": normal_tolerance_pct(CurveArrays.of(members)),
    }
    rows = []
    for name, tolerance in tolerances.items():
        fits = _fitted(members, tolerance)
        steps = fits.groupby("series")[["b", "c"]].diff().dropna()
        wrong = (steps["b"] < 0) | (steps["c"] > _SLACK_K)
        rows.append((name, len(steps), wrong.sum(), round(fits["max_abs_pct"].median(), 2)))
    print_rows(["tolerance", "steps along series", "the wrong way", "median largest error, %"], rows)


def _print_bands(liquids: pd.DataFrame, bands: pd.DataFrame) -> None:
    """The narrowest band of each curve that has data, by its boiling point."""
    factors = bands.query("phase == 'liquid'").groupby("compound_id")["factor"].min()
    rows = liquids.query("basis != 'estimated'")
    boiling = pd.cut(c_terms(CurveArrays.of(rows))[0], [0, 400, 450, np.inf]).astype(str)
    widths = (100 * (rows["compound_id"].map(factors) - 1)).groupby(boiling).median().round(1)
    print_frame(widths.rename("median 95 % band, %").rename_axis("Tb, K").reset_index())


def main(warehouse: WarehouseOption = DEFAULT_WAREHOUSE) -> None:
    tables = BuildTables(find_build(warehouse))
    organic = tables["compounds"][~tables["compounds"]["family"].isin(_NOT_ORGANIC)]
    liquids = tables["recommended_curves"].query("phase == 'liquid'").merge(organic[["compound_id"]])
    is_known = liquids["n_correlations"] >= _FEWEST_EQUATIONS
    _print_rule(liquids[is_known & (liquids["pc_pa"] > LOWEST_FITTED_PC_PA)])
    members = homologous_series(organic).merge(liquids).sort_values(["series", "carbons"])
    print()
    _print_series(members[members["carbons"].between(*_CARBONS)])
    print()
    _print_bands(liquids, tables["recommended_curve_bands"])


if __name__ == "__main__":
    typer.run(main)
