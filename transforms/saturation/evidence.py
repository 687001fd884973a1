"""Turns points, correlations and constants into groups of observations of ln P, with their likely errors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from schemas.records import Records
from schemas.vocabulary import ATMOSPHERE_PA
from transforms.common.equations import ln_pressure
from transforms.saturation.solver import Floats

CURVE_KEY = ["compound_id", "phase"]
SERIES_KEY = [*CURVE_KEY, "source_id", "dataset"]

LN_ATMOSPHERE = float(np.log(ATMOSPHERE_PA))


_SAMPLES = 8
_OFFSET_SD = 0.003
_LONE_FACTOR = 3.0
_HIGH_PRESSURE_SD = 0.015
_TILT, _BOW, _SCATTER = 0.7, 0.55, 0.6
# A group's errors relative to those of a measured series.
ERROR_FACTORS = {"measured": 1.0, "compiled": 2.0, "correlation": 0.7, "estimated": 10.0, "antoine": 3.0}
_GROUP_COLUMNS = [*SERIES_KEY, "kind", "record_id", "origin", "error_factor", "doubt"]
# Antoine tables have more slips than other sources; this adds to the log odds of one.
_ANTOINE_DOUBT = 0.7


@dataclass(frozen=True)
class Evidence:
    """`groups` is sorted by curve. `observations` is sorted by `group`, a position in `groups`, and by T."""

    groups: pd.DataFrame
    observations: pd.DataFrame


def pressure_sd(ln_p: ArrayLike) -> Floats:
    """The typical relative error between laboratories: 0.6 % at 1 bar, 2 % at 1 kPa, 20 % at 0.1 Pa."""
    depth = 0.25 * (np.log(1e3) - np.asarray(ln_p, dtype=float))
    return 0.02 * np.exp(np.minimum(depth, 2.5)) * (1 + np.clip(depth - 2.5, 0, 10) / 2)


def without_duplicates(points: pd.DataFrame) -> pd.DataFrame:
    return points[originals(points) == points["record_id"]].sort_values("record_id", ignore_index=True)


def originals(points: pd.DataFrame) -> pd.Series:
    """For each point, the record that stands for all reports of the same temperature and pressure."""
    keyed = points[[*SERIES_KEY, "record_id"]].assign(
        kelvin=points["temperature_k"].round(3),
        ln_p=np.log(points["pressure_pa"]).round(5),
        derived=points["origin"] != "measured",
    )
    same_point = [*CURVE_KEY, "kelvin", "ln_p"]
    twins = keyed[keyed.duplicated(same_point, keep=False)].sort_values(["derived", *SERIES_KEY, "record_id"])
    return (
        twins.groupby(same_point)["record_id"]
        .transform("first")
        .reindex(points.index)
        .fillna(points["record_id"])
    )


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


def gather(records: Records, anchors: list[pd.DataFrame], scales: dict[str, float] | None = None) -> Evidence:
    """All the records' points and correlations, and `anchors`: single points that constants imply.

    Anchors have compound_id, kind, origin, temperature_k, ln_p, sd and doubt. `scales` multiplies errors.
    """
    parts = [_series(records.points), _correlations(records.correlations), *map(_anchors, anchors)]
    offsets = np.cumsum([0, *(len(groups) for groups, _ in parts)])
    groups = pd.concat([groups.reindex(columns=_GROUP_COLUMNS) for groups, _ in parts], ignore_index=True)
    groups = groups.astype(
        dict.fromkeys(_GROUP_COLUMNS, "str") | {"error_factor": float, "doubt": float}
    ).fillna({"doubt": 0.0})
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
    copies = derived.groupby([groups[name] for name in CURVE_KEY]).transform("sum").where(derived)
    # A compound that only one handbook covers was seldom measured well.
    shared = np.maximum(copies**0.25, _LONE_FACTOR / copies**0.5).fillna(1.0)
    groups["error_factor"] *= shared * groups["source_id"].map(scales or {}).astype(float).fillna(1.0)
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
    groups = correlations.assign(
        kind="correlation", error_factor=grade.map(ERROR_FACTORS), doubt=_ANTOINE_DOUBT * (grade == "antoine")
    )
    temperatures = sample_temperatures(correlations)
    rows = np.repeat(np.arange(len(correlations)), _SAMPLES)
    ln_p = ln_pressure(correlations, temperatures).ravel()
    # Above a few bar, most equations merely head for a critical point that may be an estimate.
    sd = np.hypot(pressure_sd(ln_p), _HIGH_PRESSURE_SD * np.clip(ln_p - np.log(3e5), 0, 4))
    return groups, _observed(rows, temperatures.ravel(), ln_p, sd, rows)


def _anchors(anchors: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows = np.arange(len(anchors))
    groups = anchors.assign(phase="liquid", error_factor=1.0)
    return groups, _observed(rows, anchors["temperature_k"], anchors["ln_p"], anchors["sd"], rows)
