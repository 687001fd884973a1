"""Estimates of Tb, Tc, Pc and Vc by every method, each with its interval, domain flag and checks."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, fields

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.frames import among
from schemas.tables.methods import CriticalEstimates, EstimateCalibrations
from schemas.vocabulary import RECOMMENDED_COLUMNS
from transforms.estimation.cross_validation import ALL_DATA, Trained, folds_of, train
from transforms.estimation.intervals import MIN_SCORED, Calibration, calibrate, novelty
from transforms.methods.base.registry import Array, Method, Model, method_named, methods_for
from transforms.methods.critical import BOILING_POINT_ONLY, CRITICAL_PROPERTIES, STRUCTURE_ONLY
from transforms.methods.fitted_curves import antoine
from transforms.methods.from_structure import PRIOR
from transforms.methods.learned import KernelForm

# Tb comes first: its estimate is an input of the others.
ESTIMATED_PROPERTIES = ("tb", *CRITICAL_PROPERTIES)
# Published only where nothing better applies, or where a measurement can score them.
FALLBACKS = (STRUCTURE_ONLY, BOILING_POINT_ONLY, PRIOR)
OUT_OF_DOMAIN_WIDENING = 1.5
# Nine in ten measured critical points lie within this factor of their Antoine line.
MAX_LINE_RATIO = 1.5
# A kernel's cost grows as the cube of its compounds.
_MOST_KERNEL_COMPOUNDS = 1500
_MAX_CURVE_MISS = 0.03
_MAX_STRUCTURE_MISS = 0.2
# The 95 % error in ln Tb of an Antoine curve, per unit of ln T that it is extrapolated.
_EXTRAPOLATION_ERROR = 0.45
# More digits would only make every estimate change whenever one training value does.
_DIGITS = 4

ModelOfFold = Callable[[int], Model | None]


def with_structure_tb(known: pd.DataFrame, critical_estimates: pd.DataFrame) -> pd.DataFrame:
    tb = critical_estimates[critical_estimates["property"] == "tb"].set_index("compound_id")
    value, upper = tb[["value", "upper"]].reindex(known["compound_id"]).to_numpy(dtype=float).T
    return known.assign(structure_tb_k=value, structure_tb_half_width=np.log(upper / value))


def fit_estimates(
    known: pd.DataFrame, properties: Iterable[str], seed: int
) -> tuple[dict[str, pd.DataFrame], list[Trained]]:
    """`critical_estimates` and `estimate_calibrations` for the `compound_inputs`, and the models.

    Unless Tb is the first of the properties, `known` must come `with_structure_tb`.
    """
    estimates, calibrations = [], []
    models: list[Trained] = []
    for property in properties:
        methods, measured = methods_for(property), known[RECOMMENDED_COLUMNS[property]].to_numpy(dtype=float)
        trained = {m.name: train(m, training_rows(m, known, seed), seed) for m in methods if m.trainer}
        folds, novelties = folds_and_novelties(property, known, known, seed)
        values = {m.name: predict(m, known, folds, _model_of_fold(trained.get(m.name))) for m in methods}
        errors = pd.DataFrame(values).div(measured, axis=0).pipe(np.log)
        table = _calibrations(errors, novelties, _is_inorganic(known)).assign(property=property)
        rows = with_intervals(known, values, novelties, table)
        if property == "tb":
            known = with_structure_tb(known, rows)
        estimates.append(rows.assign(is_measured=np.isfinite(measured)[rows.index]))
        calibrations.append(table)
        models += filter(None, trained.values())
    table = checked(estimates, known)
    is_wanted = table["best"] | table["is_measured"] | ~table["method"].isin(FALLBACKS)
    tables = {
        "critical_estimates": CriticalEstimates.conform(table[is_wanted]),
        "estimate_calibrations": EstimateCalibrations.concat(calibrations),
    }
    return tables, models


def _model_of_fold(trained: Trained | None) -> ModelOfFold:
    return trained.models.get if trained else lambda fold: None


def _is_inorganic(frame: pd.DataFrame) -> NDArray[np.bool_]:
    return (frame["family"] == "inorganic").to_numpy()


def folds_and_novelties(
    property: str, frame: pd.DataFrame, known: pd.DataFrame, seed: int
) -> tuple[Array, Array]:
    """For each row of `frame`: which model may estimate it, and how far it is from that model's compounds."""
    measured = known[known[RECOMMENDED_COLUMNS[property]].notna()]
    is_measured = among(frame["compound_id"], measured["compound_id"])
    folds = np.where(is_measured, folds_of(frame["compound_id"], seed), ALL_DATA)
    return folds, novelty(frame, folds, measured, seed)


def _calibrations(errors: pd.DataFrame, novelties: Array, is_inorganic: NDArray[np.bool_]) -> pd.DataFrame:
    found = {name: calibrate(errors[name].to_numpy(), novelties, is_inorganic) for name in errors}
    rows = [{"method": name, **asdict(calibration)} for name, calibration in found.items() if calibration]
    if not rows:
        return EstimateCalibrations.blank()
    table = pd.DataFrame(rows)
    scored = errors[table["method"]].abs()
    shared = scored.dropna()
    means = (shared if len(shared) >= MIN_SCORED else scored).mean()
    return table.assign(rank=means.rank(method="first").to_numpy())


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


def with_intervals(
    frame: pd.DataFrame, values: Mapping[str, Array], novelties: Array, calibrations: pd.DataFrame
) -> pd.DataFrame:
    """The `values` of each calibrated method as rows of `critical_estimates`, indexed like `frame`."""
    parts = [
        _rows_of_method(
            method_named(row["property"], row["method"]),
            frame,
            values[row["method"]],
            novelties,
            Calibration(*(row[field.name] for field in fields(Calibration))),
        ).assign(rank=row["rank"])
        for row in calibrations.to_dict("records")
    ]
    return pd.concat(parts) if parts else CriticalEstimates.blank()


def _rows_of_method(
    method: Method, frame: pd.DataFrame, values: Array, novelties: Array, calibration: Calibration
) -> pd.DataFrame:
    doubts = {
        "its structure is inorganic, unknown or too large to compare": np.isnan(novelties),
        "its structure is unlike those of the measured compounds": novelties > calibration.max_novelty,
    }
    half_width = calibration.half_width(novelties, _is_inorganic(frame))
    on_curve = "antoine_b" in method.inputs
    on_boiling_point = on_curve or "boiling_k" in method.inputs
    if on_boiling_point:
        half_width = np.hypot(half_width, _boiling_point_error(frame, on_curve))
    if on_boiling_point or method.property == "tc":
        # Either may be the wrong one, so the interval must reach both.
        gap = _log_gap(frame["curve_tb_k" if on_curve else "boiling_k"], frame["structure_tb_k"])
        doubts["its boiling point is far from what its structure suggests"] = gap > _MAX_STRUCTURE_MISS
        half_width = np.where(gap > _MAX_STRUCTURE_MISS, np.hypot(half_width, gap), half_width)
    if method.property == "tc" and ("structure_tb_k" in method.inputs or method.name == PRIOR):
        half_width = np.fmax(half_width, frame["structure_tb_half_width"].to_numpy())
    if on_curve or "curve_slope" in method.inputs:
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
    rows = pd.DataFrame(columns)[np.isfinite(values * factor)]
    return rows.assign(property=method.property, method=method.name)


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
    # The ranks were won on organic compounds.
    width = (table["upper"] / table["lower"]).where(table["row"].isin(frame.index[_is_inorganic(frame)]), 0)
    ranked = table.iloc[np.lexsort((table["rank"], width, ~table["in_domain"]))]
    table["best"] = ~ranked.duplicated(["row", "property"])
    table = table.merge(_line_checks(table, frame), on=["row", "property", "method"], how="left")
    return table.sort_values(["compound_id", "property", "method"], ignore_index=True)


def _line_checks(table: pd.DataFrame, frame: pd.DataFrame) -> pd.DataFrame:
    tc, pc = (table.loc[table["property"] == name, ["row", "method", "value"]] for name in ("tc", "pc"))
    points = tc.merge(pc, on=["row", "method"], suffixes=("_tc", "_pc"))
    checks = line_check(frame.loc[points["row"]], *points[["value_tc", "value_pc"]].to_numpy(dtype=float).T)
    points = points[["row", "method"]].join(checks, how="inner")
    return pd.concat([points.assign(property=name) for name in ("tc", "pc")])


def line_check(inputs: pd.DataFrame, tc_k: Array, pc_pa: Array) -> pd.DataFrame:
    """Each critical point against its row's Antoine line, by position, where there is such a line."""
    a, b, c = inputs[["antoine_a", "antoine_b", "antoine_c"]].to_numpy(dtype=float).T
    with np.errstate(all="ignore"):
        ratio = pd.Series(pc_pa / antoine(np.where(tc_k + c > 0, tc_k, np.nan), a, b, c))
    checks = {
        "line_deviation_pct": (100 * (ratio - 1)).round(),
        "line_check": np.where(ratio.between(1 / MAX_LINE_RATIO, MAX_LINE_RATIO), "on_line", "off_line"),
    }
    return pd.DataFrame(checks)[np.isfinite(ratio)]


def _rounded(values: Array) -> Array:
    """To _DIGITS significant digits, using only the powers of ten that a float holds exactly."""
    decimals = _DIGITS - 1 - np.floor(np.log10(values))
    up, down = 10 ** np.maximum(decimals, 0), 10 ** np.maximum(-decimals, 0)
    return np.round(values * up / down) / up * down
