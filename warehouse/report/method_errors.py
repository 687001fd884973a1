"""The report's account of each estimation method: errors overall and by slice, duels, worst cases, plots."""

import math
from typing import Any

import numpy as np
import pandas as pd

from warehouse.diff.causes import Tables
from warehouse.report.plots import Axis, scatter

_FIRST_PROPERTIES = ("vapor_pressure", "omega", "tc", "pc", "vc")
_SLICES = {
    "family": "chemical family",
    "pressure_decade": "pressure decade",
    "reduced_temperature": "reduced temperature",
    "polarity_and_pressure": "polarity and pressure",
}
_PLOT_UNITS = {"pc": ("MPa", 1e-6), "vc": ("cm³/mol", 1e6)}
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
    # A fit to the compound's own data predicts nothing, so it does not compete for the top.
    overall = errors[errors["slice_by"] == "all"].assign(own_fit=lambda rows: rows["kind"] == "per_compound")
    methods = overall.sort_values(["own_fit", "median_abs_pct", "method"]).to_dict("records")
    names = list(dict.fromkeys(method["method"] for method in methods))
    unit = next(iter(overall["unit"].dropna()), "")
    plots = _plots(name, unit, predictions)
    cases = {method: rows.to_dict("records") for method, rows in worst.groupby("method")}
    return {
        "property": name,
        "unit": unit,
        "methods": methods,
        "slices": {
            title: _slice_grid(rows, methods)
            for key, title in _SLICES.items()
            if len(rows := errors[errors["slice_by"] == key])
        },
        "duels": _duels(wins[wins["slice_by"] == "all"], names),
        "plots": {method: plots[method] for method in names if method in plots},
        "worst": {method: cases[method] for method in names if method in cases},
    }


def _slice_grid(errors: pd.DataFrame, methods: Rows) -> Rows:
    """A row per slice and a cell per method. A cell's `heat` grows with its error over the row's best."""
    cells: dict[str, dict[tuple[str, str], dict[str, Any]]] = {}
    for cell in errors.sort_values(["slice_value", "slice"]).to_dict("records"):
        cells.setdefault(cell["slice"], {})[cell["method"], cell["evaluation"]] = cell
    grid = []
    for name, by_method in cells.items():
        rivals = [c for c in by_method.values() if c["kind"] != "per_compound" and c["median_abs_pct"] > 0]
        best = min((cell["median_abs_pct"] for cell in rivals), default=0)
        for cell in rivals:
            cell["heat"] = min(4, math.ceil(2 * math.log2(cell["median_abs_pct"] / best) - 1e-9))
        row = [by_method.get((method["method"], method["evaluation"])) for method in methods]
        grid.append({"slice": name, "cells": row})
    return grid


def _duels(wins: pd.DataFrame, methods: list[str]) -> dict[str, list[dict[str, Any] | None]]:
    pairs = {(duel["method"], duel["opponent"]): duel for duel in wins.to_dict("records")}
    rivals = [method for method in methods if method in {first for first, _ in pairs}]
    return {method: [pairs.get((method, opponent)) for opponent in rivals] for method in rivals}


def _plots(name: str, unit: str, predictions: pd.DataFrame) -> dict[str, Rows]:
    """A parity and a residual plot per method. A property's plots share their axes, to be comparable."""
    if predictions.empty:
        return {}
    unit, factor = _PLOT_UNITS.get(name, (unit, 1.0))
    x, predicted = (predictions[column].to_numpy() * factor for column in ("measured", "predicted"))
    log = bool(name != "omega" and x.min() > 0 and x.max() > _LOG_AXIS_FROM_RATIO * x.min())
    with np.errstate(all="ignore"):
        if name == "omega":
            title, residual = "predicted − measured", predicted - x
        elif log:
            title, residual = "log₁₀(predicted / measured)", np.log10(predicted / x)
        else:
            title, residual = "error, %", 100 * (predicted / x - 1)
    suffix = f", {unit}" if unit else ""
    measured = Axis.around(f"measured{suffix}", x, log, trim_pct=0.1)
    estimated = Axis(f"predicted{suffix}", measured.low, measured.high, log)
    error = Axis.around(title, np.concatenate([residual, -residual]), trim_pct=2)
    ends = [10**end if log else end for end in (measured.low, measured.high)]
    return {
        method: [
            scatter(measured, estimated, {"s0": (x[rows], predicted[rows])}, {"guide": (ends, ends)}),
            scatter(measured, error, {"s0": (x[rows], residual[rows])}, {"guide": (ends, [0, 0])}),
        ]
        for method, rows in predictions.groupby("method").indices.items()
    }
