"""The report's account of each estimation method: errors overall and by slice, duels, worst cases, plots."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.tables.liquids import LIQUID_UNITS
from warehouse.diff.rows import Tables
from warehouse.report.plots import Axis, Points, scatter

_FIRST_PROPERTIES = ("vapor_pressure", "omega", "tb", "tc", "pc", "vc")
# These come first, and any other slicing follows under its own name.
_SLICES = {
    "family": "chemical family",
    "pressure_decade": "pressure decade",
    "reduced_temperature": "reduced temperature",
    "constants": "origin of the input constants",
}
_NOT_TABULATED = ("all", "family_at_pressure")
# A method must not win on the few values that it covers, nor a fit on the values that it was fitted to.
_GROUPS = (
    "Predictive",
    "Predictive, for fewer compounds or a narrower range",
    "Printed forms that must not be used",
    "Fitted to each compound's own data",
)
_LEAST_COVERAGE = 0.75
_PLOT_UNITS = {
    "pc": ("MPa", 1e-6),
    "vc": ("cm³/mol", 1e6),
    "enthalpy_of_vaporization": ("kJ/mol", 1e-3),
    "enthalpy_of_vaporization_at_tb": ("kJ/mol", 1e-3),
    "surface_tension": ("mN/m", 1e3),
    "liquid_viscosity": ("mPa s", 1e3),
}
_WORST_SHOWN = 5
_LOG_AXIS_FROM_RATIO = 100

Rows = list[dict[str, Any]]


def method_sections(tables: Tables) -> Rows:
    """One section per scored property."""
    catalogue = tables["methods"].drop(columns="evaluation")
    errors = tables["method_errors"].merge(catalogue, on=["property", "method"], how="left")
    worst = tables["method_worst_cases"].query(f"rank <= {_WORST_SHOWN}")
    worst = worst.merge(tables["compounds"][["compound_id", "name"]], on="compound_id", how="left")
    scored = errors["property"][errors["slice_by"] == "all"].unique().tolist()
    ordered = [name for name in _FIRST_PROPERTIES if name in scored] + sorted(
        {*scored} - {*_FIRST_PROPERTIES}
    )
    parts = (errors, tables["method_wins"], worst, tables["method_predictions"])
    return [_section(name, *(part[part["property"] == name] for part in parts)) for name in ordered]


def _section(
    name: str, errors: pd.DataFrame, wins: pd.DataFrame, worst: pd.DataFrame, predictions: pd.DataFrame
) -> dict[str, Any]:
    errors = errors.assign(group=_groups(errors))
    overall = errors[errors["slice_by"] == "all"]
    methods = overall.sort_values(["group", "median_abs_pct", "method"]).to_dict("records")
    slicings = dict.fromkeys([*_SLICES, *sorted(errors["slice_by"].unique())])
    names = list(dict.fromkeys(method["method"] for method in methods))
    fits = {method["method"] for method in methods if method["kind"] == "per_compound"}
    leagues = [[name for name in names if (name in fits) == own_fit] for own_fit in (False, True)]
    unusable = overall["method"][overall["caveat"].notna()].tolist()
    unit = next(iter(overall["unit"].dropna()), "")
    plots = _plots(name, unit, predictions, unusable)
    cases = {method: rows.to_dict("records") for method, rows in worst.groupby("method")}
    return {
        "property": name,
        "unit": unit,
        "truth": _truth(name),
        "methods": methods,
        "groups": _GROUPS,
        "slices": {
            _SLICES.get(key, key.replace("_", " ")): _slice_grid(rows, methods)
            for key in slicings
            if key not in _NOT_TABULATED and len(rows := errors[errors["slice_by"] == key])
        },
        "duels": [grid for rivals in leagues if (grid := _duels(wins[wins["slice_by"] == "all"], rivals))],
        "plots": {method: plots[method] for method in names if method in plots},
        "worst": {method: cases[method] for method in names if method in cases},
    }


def _truth(name: str) -> str:
    return "handbook" if name in LIQUID_UNITS else "measured"


def _groups(errors: pd.DataFrame) -> NDArray[np.int64]:
    """Each row's place in `_GROUPS`, within its slice."""
    own_fit, unusable = errors["kind"] == "per_compound", errors["caveat"].notna()
    widest = (
        errors["n"].mask(own_fit | unusable).groupby([errors["slice_by"], errors["slice"]]).transform("max")
    )
    return np.select([own_fit, unusable, errors["n"] < _LEAST_COVERAGE * widest], [3, 2, 1], 0)


def _slice_grid(errors: pd.DataFrame, methods: Rows) -> Rows:
    """A row per slice and a cell per method. A cell's `heat` grows with its error over the row's best."""
    cells: dict[str, dict[tuple[str, str], dict[str, Any]]] = {}
    for cell in errors.sort_values(["slice_value", "slice"]).to_dict("records"):
        cells.setdefault(cell["slice"], {})[cell["method"], cell["evaluation"]] = cell
    grid = []
    for name, by_method in cells.items():
        rivals = [c for c in by_method.values() if c["group"] == 0 and c["median_abs_pct"] > 0]
        best = min((cell["median_abs_pct"] for cell in rivals), default=0)
        for cell in rivals:
            cell["heat"] = min(4, math.ceil(2 * math.log2(cell["median_abs_pct"] / best) - 1e-9))
        row = [by_method.get((method["method"], method["evaluation"])) for method in methods]
        grid.append({"slice": name, "cells": row, "contested": bool(rivals)})
    return [row for row in grid if row["contested"]] or grid


def _duels(wins: pd.DataFrame, methods: list[str]) -> dict[str, list[dict[str, Any] | None]]:
    pairs = {(duel["method"], duel["opponent"]): duel for duel in wins.to_dict("records")}
    rivals = [method for method in methods if method in {first for first, _ in pairs}]
    return {method: [pairs.get((method, opponent)) for opponent in rivals] for method in rivals}


def _plots(name: str, unit: str, predictions: pd.DataFrame, unusable: list[str]) -> dict[str, Rows]:
    """A parity and a residual plot per method. A property's plots share their axes, to be comparable."""
    if predictions.empty:
        return {}
    unit, factor = _PLOT_UNITS.get(name, (unit, 1.0))
    x, predicted = (predictions[column].to_numpy() * factor for column in ("measured", "predicted"))
    low, high = np.percentile(x, [2, 98])
    log, truth = bool(name != "omega" and x.min() > 0 and high > _LOG_AXIS_FROM_RATIO * low), _truth(name)
    with np.errstate(all="ignore"):
        if name == "omega":
            title, residual = f"predicted − {truth}", predicted - x
        elif log:
            title, residual = f"log₁₀(predicted / {truth})", np.log10(predicted / x)
        else:
            title, residual = "error, %", 100 * (predicted / x - 1)
    suffix = f", {unit}" if unit else ""
    measured = Axis.around(f"{truth}{suffix}", x, log, trim_pct=0.1)
    estimated = Axis(f"predicted{suffix}", measured.low, measured.high, log)
    usual = residual[~predictions["method"].isin(unusable).to_numpy()]
    error = Axis.around(title, np.concatenate([usual, -usual]), trim_pct=0.5)
    ends = [10**end if log else end for end in (measured.low, measured.high)]
    return {
        method: [
            scatter(measured, estimated, _dots(estimated, x[rows], predicted[rows]), {"guide": (ends, ends)}),
            scatter(measured, error, _dots(error, x[rows], residual[rows]), {"guide": (ends, [0, 0])}),
        ]
        for method, rows in predictions.groupby("method").indices.items()
    }


def _dots(axis: Axis, x: NDArray[np.float64], y: NDArray[np.float64]) -> dict[str, Points]:
    beyond = np.isin(axis.shares(y), (0, 1))
    return {"s0": (x[~beyond], y[~beyond]), "s1": (x[beyond], y[beyond])}
