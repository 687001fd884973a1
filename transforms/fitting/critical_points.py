"""Estimates of Tb, Tc, Pc and Vc by every method, each with its interval, domain flag and checks."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, fields

import numpy as np
import pandas as pd

from schemas.tables.methods import CriticalEstimates, EstimateCalibrations
from schemas.vocabulary import RECOMMENDED_COLUMNS
from transforms.fitting.cross_validation import ALL_DATA, Trained, folds_of, train
from transforms.fitting.intervals import Calibration, calibrate, novelty
from transforms.methods.critical import BOILING_POINT_ONLY, CRITICAL_PROPERTIES, STRUCTURE_ONLY
from transforms.methods.fitted_curves import antoine
from transforms.methods.learned import KernelForm
from transforms.methods.registry import Array, Method, Model, methods_for

# Tb comes first: its estimate is an input of the others.
ESTIMATED_PROPERTIES = ("tb", *CRITICAL_PROPERTIES)
OUT_OF_DOMAIN_WIDENING = 1.5
# An Antoine line reads about a tenth low at a measured critical point, and within this for 19 in 20.
MAX_LINE_RATIO = 1.5
# A kernel's cost grows as the cube of its compounds.
_MOST_KERNEL_COMPOUNDS = 1500
_MAX_CURVE_MISS = 0.03
_MAX_STRUCTURE_MISS = 0.2
# The 95 % error in ln Tb of an Antoine curve, per unit of ln T that it is extrapolated.
_EXTRAPOLATION_ERROR = 0.25
# More digits would only make every estimate change whenever one training value does.
_DIGITS = 4

ModelOfFold = Callable[[int], Model | None]


def fit_critical_points(known: pd.DataFrame, seed: int) -> tuple[dict[str, pd.DataFrame], list[Trained]]:
    """`critical_estimates` and `estimate_calibrations` for the `compound_inputs`, and the models behind them."""
    estimates, calibrations, all_trained = [], [], []
    known = known.assign(structure_tb_k=np.nan)
    for property in ESTIMATED_PROPERTIES:
        measured = known[RECOMMENDED_COLUMNS[property]].to_numpy(dtype=float)
        has_value = np.isfinite(measured)
        folds = np.where(has_value, folds_of(known["compound_id"], seed), ALL_DATA)
        novelties = novelty(known, known[has_value], seed)
        for method in methods_for(property):
            trained = train(method, training_rows(method, known, seed), seed) if method.trainer else None
            all_trained += [trained] if trained else []
            values = predict(method, known, folds, trained.models.get if trained else lambda fold: None)
            if property == "tb":
                known = known.assign(structure_tb_k=values)
            if calibration := calibrate(values, measured, novelties):
                calibrations.append({"property": property, "method": method.name, **asdict(calibration)})
                rows = with_intervals(method, known, values, novelties, calibration)
                estimates.append(rows.assign(is_measured=has_value[rows.index]))
            elif property == "tb":
                known = known.assign(structure_tb_k=np.nan)
    table = checked(estimates, known)
    is_fallback = table["method"].isin([STRUCTURE_ONLY, BOILING_POINT_ONLY])
    tables = {
        "critical_estimates": CriticalEstimates.conform(
            table[~is_fallback | table["best"] | table["is_measured"]]
        ),
        "estimate_calibrations": EstimateCalibrations.conform(pd.DataFrame(calibrations)),
    }
    return tables, all_trained


def training_rows(method: Method, known: pd.DataFrame, seed: int) -> pd.DataFrame:
    measured = known[RECOMMENDED_COLUMNS[method.property]]
    rows = known.assign(measured=measured)[measured.notna() & method.applies(known)]
    if isinstance(method.trainer, KernelForm) and len(rows) > _MOST_KERNEL_COMPOUNDS:
        return rows.sample(_MOST_KERNEL_COMPOUNDS, random_state=seed % 2**32).sort_index()
    return rows


def predict(method: Method, frame: pd.DataFrame, folds: Array, model_of: ModelOfFold) -> Array:
    """Each row by the model that held out its entry in `folds`."""
    if method.trainer is None:
        return _rounded(method.predict(frame))
    values = np.full(len(frame), np.nan)
    applies = method.applies(frame)
    for fold in np.unique(folds[applies]):
        rows = applies & (folds == fold)
        values[rows] = method.predict(frame[rows], model_of(int(fold)))
    return _rounded(values)


def stored_calibrations(table: pd.DataFrame) -> Mapping[tuple[str, str], Calibration]:
    return {
        (row["property"], row["method"]): Calibration(*(row[field.name] for field in fields(Calibration)))
        for row in table.to_dict("records")
    }


def with_intervals(
    method: Method, frame: pd.DataFrame, values: Array, novelties: Array, calibration: Calibration
) -> pd.DataFrame:
    """The rows of `frame` that have a value, with interval and domain flag."""
    doubts = {
        "no organic structure to compare with measured compounds": np.isnan(novelties),
        "its structure is unlike those of the measured compounds": novelties > calibration.max_novelty,
    }
    half_width = calibration.half_width(novelties)
    if "boiling_k" in method.inputs or "antoine_b" in method.inputs:
        on_curve = "antoine_b" in method.inputs
        boiling_k = frame["curve_tb_k" if on_curve else "boiling_k"]
        half_width = np.hypot(half_width, _boiling_point_error(frame, on_curve))
        doubts["its boiling point is far from what its structure suggests"] = (
            _log_gap(boiling_k, frame["structure_tb_k"]) > _MAX_STRUCTURE_MISS
        )
    if "curve_slope" in method.inputs or "antoine_b" in method.inputs:
        doubts["its curve misses its boiling point"] = ~(
            _log_gap(frame["curve_tb_k"], frame["boiling_k"]) <= _MAX_CURVE_MISS
        )
    doubt = np.select(list(doubts.values()), range(len(doubts)), -1)
    factor = np.exp(np.minimum(half_width * np.where(doubt < 0, 1, OUT_OF_DOMAIN_WIDENING), 5))
    columns = {
        "compound_id": frame["compound_id"],
        "value": values,
        "lower": _rounded(values / factor),
        "upper": _rounded(values * factor),
        "in_domain": doubt < 0,
        "note": pd.array(list(doubts), dtype="str").take(doubt, allow_fill=True),
    }
    rows = pd.DataFrame(columns)[np.isfinite(values)]
    return rows.assign(property=method.property, method=method.name, error_pct=calibration.mean_abs_pct)


def _boiling_point_error(frame: pd.DataFrame, on_curve: bool) -> Array:
    tb = frame["curve_tb_k"]
    extrapolated = _log_gap(tb, tb.clip(frame["antoine_t_min_k"], frame["antoine_t_max_k"]))
    of_curve = _EXTRAPOLATION_ERROR * extrapolated
    reported = (frame["tb_uncertainty_k"] / frame["tb_k"]).to_numpy(dtype=float)
    return np.nan_to_num(of_curve if on_curve else np.where(frame["tb_k"].isna(), of_curve, reported))


def _log_gap(one: pd.Series, other: pd.Series) -> Array:
    return np.abs(np.log((one / other).to_numpy(dtype=float)))


def checked(parts: Iterable[pd.DataFrame], frame: pd.DataFrame) -> pd.DataFrame:
    """All methods' rows as one table, with the best marked and each critical point held against the line."""
    filled = [part for part in parts if len(part)]
    if not filled:
        return CriticalEstimates.blank().assign(is_measured=False)
    table = pd.concat(filled).rename_axis("row").reset_index()
    # Out of domain, no method is safer than the one with the lowest error; a bad input is the exception.
    ranked = table.sort_values(["in_domain", "error_pct", "method"], ascending=[False, True, True])
    table["best"] = ~ranked.duplicated(["row", "property"])
    table = table.merge(_line_checks(table, frame), on=["row", "property", "method"], how="left")
    return table.sort_values(["compound_id", "property", "method"], ignore_index=True)


def _line_checks(table: pd.DataFrame, frame: pd.DataFrame) -> pd.DataFrame:
    tc, pc = (table.loc[table["property"] == name, ["row", "method", "value"]] for name in ("tc", "pc"))
    points = tc.merge(pc, on=["row", "method"], suffixes=("_tc", "_pc"))
    a, b, c = frame.loc[points["row"], ["antoine_a", "antoine_b", "antoine_c"]].to_numpy(dtype=float).T
    with np.errstate(all="ignore"):
        ratio = points["value_pc"] / antoine(points["value_tc"].where(points["value_tc"] + c > 0), a, b, c)
    points = points.assign(
        line_deviation_pct=(100 * (ratio - 1)).round(),
        line_check=np.where(ratio.between(1 / MAX_LINE_RATIO, MAX_LINE_RATIO), "on_line", "off_line"),
    )[np.isfinite(ratio)].drop(columns=["value_tc", "value_pc"])
    return pd.concat([points.assign(property=name) for name in ("tc", "pc")])


def _rounded(values: Array) -> Array:
    """To _DIGITS significant digits. Powers of ten above 1 are exact, so it divides by or multiplies by one."""
    decimals = _DIGITS - 1 - np.floor(np.log10(values))
    up, down = 10 ** np.maximum(decimals, 0), 10 ** np.maximum(-decimals, 0)
    return np.round(values * up / down) / up * down
