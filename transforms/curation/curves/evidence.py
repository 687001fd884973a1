"""Turns points, correlations and constants into groups of observations of ln P, with their likely errors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from schemas.records import Records
from schemas.vocabulary import ATMOSPHERE_PA
from transforms.curation.curves.solver import Floats
from transforms.equations import ln_pressure

CURVE_KEY = ["compound_id", "phase"]
SERIES_KEY = [*CURVE_KEY, "source_id", "dataset"]
SAME_POINT = [*SERIES_KEY, "temperature_k", "pressure_pa"]
LN_ATMOSPHERE = float(np.log(ATMOSPHERE_PA))
# d ln P / d ln T near the boiling point.
TYPICAL_SLOPE = 11.5

_SAMPLES = 8
_OFFSET_SD = 0.004
_TILT, _BOW, _SCATTER = 0.6, 0.3, 0.5
# A group's errors relative to those of a measured series.
ERROR_FACTORS = {"measured": 1.0, "compiled": 2.0, "correlation": 0.7, "estimated": 10.0, "antoine": 2.0}
_GROUP_COLUMNS = [*SERIES_KEY, "kind", "record_id", "origin", "error_factor"]


@dataclass(frozen=True)
class Evidence:
    """`groups` is sorted by curve. `observations` is sorted by `group`, a position in `groups`, and by T."""

    groups: pd.DataFrame
    observations: pd.DataFrame


def pressure_sd(ln_p: ArrayLike) -> Floats:
    """The typical relative error between laboratories: 0.6 % at 1 bar, 2 % at 1 kPa, 20 % at 0.1 Pa."""
    return 0.02 * np.exp(np.minimum(-0.25 * (np.asarray(ln_p, dtype=float) - np.log(1e3)), 2.5))


def without_duplicates(points: pd.DataFrame) -> pd.DataFrame:
    return points.sort_values("record_id").drop_duplicates(SAME_POINT, ignore_index=True)


def usable_range(correlations: pd.DataFrame) -> tuple[Floats, Floats]:
    """Each equation's stated range; a missing end is put where it gives 1 kPa or 200 kPa."""
    low, high = (correlations[name].to_numpy(dtype=float, copy=True) for name in ("t_min_k", "t_max_k"))
    high = np.where(np.isnan(high), correlations["tc_k"], high)
    open_ended = np.isnan(low) | np.isnan(high)
    grid = np.geomspace(2, 6000, 800)
    ln_p = ln_pressure(correlations[open_ended], np.tile(grid, (open_ended.sum(), 1)))
    for end, pressure in ((low, 1e3), (high, 2e5)):
        reached = ln_p > np.log(pressure)
        crossing = np.where(reached.any(axis=1), grid[reached.argmax(axis=1)], np.nan)
        end[open_ended] = np.where(np.isnan(end[open_ended]), crossing, end[open_ended])
    low = np.where(correlations["t_min_k"].isna(), np.fmin(low, 0.9 * high), low)
    high = np.where(correlations["t_max_k"].isna(), np.fmax(high, 1.1 * low), high)
    return low, np.where(
        correlations["equation"].str.startswith("wagner"), np.fmin(high, correlations["tc_k"]), high
    )


def sample_temperatures(correlations: pd.DataFrame) -> Floats:
    """One row of temperatures for each equation, evenly spread over its range."""
    low, high = usable_range(correlations)
    return np.minimum(low[:, None] + (high - low)[:, None] * np.linspace(0, 1, _SAMPLES), high[:, None])


def gather(records: Records, anchors: pd.DataFrame, scales: dict[str, float] | None = None) -> Evidence:
    """All the records' points and correlations, and `anchors`: single points that constants imply.

    `anchors` has compound_id, kind, origin, temperature_k, ln_p and sd. `scales` multiplies sources' errors.
    """
    parts = [_series(records.points), _correlations(records.correlations), _anchors(anchors)]
    offsets = np.cumsum([0, *(len(groups) for groups, _ in parts)])
    groups = pd.concat([groups.reindex(columns=_GROUP_COLUMNS) for groups, _ in parts], ignore_index=True)
    groups = groups.astype(dict.fromkeys(_GROUP_COLUMNS, "str") | {"error_factor": float})
    observations = pd.concat(
        [found.assign(group=found["group"] + at) for (_, found), at in zip(parts, offsets, strict=False)],
        ignore_index=True,
    )
    observations = observations[np.isfinite(observations["ln_p"]) & (observations["temperature_k"] > 0)]
    groups = groups.loc[observations["group"].unique()].sort_values([*SERIES_KEY, "kind", "record_id"])
    position = pd.Series(np.arange(len(groups)), index=groups.index)
    observations = observations.assign(group=position.loc[observations["group"]].to_numpy())
    observations = observations.sort_values(["group", "temperature_k", "ln_p"], ignore_index=True)
    groups = groups.reset_index(drop=True)

    # Handbook equations are mostly refits of the same measurements, so several count for less than their sum.
    derived = (groups["origin"] == "correlation") & groups["kind"].isin(["series", "correlation"])
    copies = derived.groupby([groups[name] for name in CURVE_KEY]).transform("sum").where(derived, 1)
    groups["error_factor"] *= copies**0.25 * groups["source_id"].map(scales or {}).astype(float).fillna(1.0)
    groups["curve"] = groups.groupby(CURVE_KEY).ngroup()
    span = observations.groupby("group")["temperature_k"]
    return Evidence(groups.assign(n=span.size(), t_min_k=span.min(), t_max_k=span.max()), observations)


def error_model(evidence: Evidence) -> tuple[Floats, Floats]:
    """Each observation's systematic errors (offset, low-pressure bias, tilt, bow), and its own scatter."""
    group = evidence.observations["group"].to_numpy()
    low, high, factor = evidence.groups[["t_min_k", "t_max_k", "error_factor"]].to_numpy()[group].T
    temperature = evidence.observations["temperature_k"].to_numpy()
    along = (2 * temperature - low - high) / np.maximum(high - low, 1.0)
    stated = evidence.observations["sd"].to_numpy()
    sd = np.where(np.isnan(stated), pressure_sd(evidence.observations["ln_p"]), stated)
    spread = np.hypot(sd, _OFFSET_SD)
    effects = np.column_stack(
        [np.full(len(sd), _OFFSET_SD), sd, _TILT * spread * along, _BOW * spread * (1.5 * along**2 - 0.5)]
    )
    return effects * factor[:, None], _SCATTER * spread * factor


def _observed(
    group: ArrayLike, temperature: ArrayLike, ln_p: ArrayLike, sd: ArrayLike, row: ArrayLike
) -> pd.DataFrame:
    columns = {"group": group, "temperature_k": temperature, "ln_p": ln_p, "sd": sd, "row": row}
    types = {"group": "int64", "temperature_k": float, "ln_p": float, "sd": float, "row": "int64"}
    return pd.DataFrame({name: np.asarray(values) for name, values in columns.items()}).astype(types)


def _series(points: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    group = points.groupby([*SERIES_KEY, "origin"]).ngroup().to_numpy()
    groups = points.iloc[np.unique(group, return_index=True)[1]][[*SERIES_KEY, "origin"]]
    groups = groups.assign(kind="series", error_factor=groups["origin"].map(ERROR_FACTORS))
    ln_p = np.log(points["pressure_pa"].to_numpy())
    # A stated uncertainty (taken as 95 %) can only widen the usual error: laboratories are optimists.
    sd = np.fmax(
        pressure_sd(ln_p), np.minimum(points["pressure_uncertainty_pa"] / points["pressure_pa"] / 2, 0.5)
    )
    return groups, _observed(group, points["temperature_k"], ln_p, sd, np.arange(len(points)))


def _correlations(correlations: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    grade = correlations["origin"].mask(correlations["equation"] == "antoine", "antoine")
    grade = grade.mask(correlations["origin"] == "estimated", "estimated")
    groups = correlations.assign(kind="correlation", error_factor=grade.map(ERROR_FACTORS))
    temperatures = sample_temperatures(correlations)
    rows = np.repeat(np.arange(len(correlations)), _SAMPLES)
    ln_p = ln_pressure(correlations, temperatures).ravel()
    return groups, _observed(rows, temperatures.ravel(), ln_p, np.full(len(rows), np.nan), rows)


def _anchors(anchors: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows = np.arange(len(anchors))
    groups = anchors.assign(phase="liquid", error_factor=1.0)
    return groups, _observed(rows, anchors["temperature_k"], anchors["ln_p"], anchors["sd"], rows)


def boiling_anchors(boiling: pd.DataFrame) -> pd.DataFrame:
    """Anchors at 1 atm, from a frame with compound_id, origin, `value` in K and `sd` of ln T."""
    return boiling.assign(
        kind="tb", temperature_k=boiling["value"], ln_p=LN_ATMOSPHERE, sd=TYPICAL_SLOPE * boiling["sd"]
    )


def boiling_sd(tb_k: pd.Series, origin: pd.Series, n_sources: pd.Series) -> pd.Series:
    """The likely relative error of a boiling point.

    Few compounds survive boiling above 550 K, so handbook values there are extrapolated or predicted, as is
    many a value that only one table lists.
    """
    compiled = np.where(n_sources > 1, 0.002, 0.008) * np.exp(((tb_k - 500) / 100).clip(0, 2))
    return compiled.mask(origin.isin(["measured", "correlation"]), 0.001).mask(origin == "estimated", 0.03)
