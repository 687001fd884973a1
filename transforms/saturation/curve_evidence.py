"""Points and published equations as groups of observations of ln P, with their likely errors."""

import numpy as np
import pandas as pd

from transforms.common.equations import has_stand_in_start, ln_pressure
from transforms.saturation import error_model
from transforms.saturation.model import Floats

CURVE_KEY = ["compound_id", "phase"]
SERIES_KEY = [*CURVE_KEY, "source_id", "dataset"]

_SAMPLES = 8
_LN_HIGH_PRESSURE = float(np.log(3e5))
# In ln P. A larger stated uncertainty is more likely a slip than a confession.
_WIDEST_STATED_SD = 0.5

Observed = tuple[pd.DataFrame, pd.DataFrame]
"""Groups, and their observations. An observation's `group` is a position, and `row` its record's."""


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
    low[has_stand_in_start(correlations).to_numpy()] = np.nan
    has_start = ~np.isnan(low)
    high = np.where(np.isnan(high), correlations["tc_k"], high)
    open_ended = np.isnan(low) | np.isnan(high)
    grid = np.geomspace(2, 6000, 800)
    ln_p = ln_pressure(correlations[open_ended], np.tile(grid, (open_ended.sum(), 1)))
    for end, pressure in ((low, 1e3), (high, 2e5)):
        reached = ln_p > np.log(pressure)
        crossing = np.where(reached.any(axis=1), grid[reached.argmax(axis=1)], np.nan)
        end[open_ended] = np.where(np.isnan(end[open_ended]), crossing, end[open_ended])
    low = np.where(has_start, low, np.fmin(low, 0.9 * high))
    high = np.where(correlations["t_max_k"].isna(), np.fmax(high, 1.1 * low), high)
    return low, np.where(
        correlations["equation"].str.startswith("wagner"), np.fmin(high, correlations["tc_k"]), high
    )


def sample_temperatures(correlations: pd.DataFrame) -> Floats:
    """One row of temperatures for each equation, evenly spread over its range."""
    low, high = usable_range(correlations)
    return np.minimum(low[:, None] + (high - low)[:, None] * np.linspace(0, 1, _SAMPLES), high[:, None])


def stated_sd(records: pd.DataFrame, column: str) -> pd.Series:
    """The standard deviation behind each stated uncertainty."""
    return records[column] / records["coverage_factor"].fillna(2.0)


def observed_series(points: pd.DataFrame) -> Observed:
    group = points.groupby([*SERIES_KEY, "origin"]).ngroup().to_numpy()
    groups = points.iloc[np.unique(group, return_index=True)[1]][[*SERIES_KEY, "origin", "reference"]]
    groups = groups.assign(kind="series", grade=groups["origin"])
    ln_p = np.log(points["pressure_pa"].to_numpy())
    # A stated uncertainty can only widen the usual error: laboratories are optimists.
    stated = stated_sd(points, "pressure_uncertainty_pa") / points["pressure_pa"]
    sd = np.fmax(
        _usual_sd(ln_p, (points["origin"] == "correlation").to_numpy()), stated.clip(upper=_WIDEST_STATED_SD)
    )
    observations = {"group": group, "temperature_k": points["temperature_k"], "observed": ln_p, "sd": sd}
    return groups, pd.DataFrame(observations).assign(row=np.arange(len(points)))


def observed_equations(correlations: pd.DataFrame) -> Observed:
    is_antoine = (correlations["equation"] == "antoine") & (correlations["origin"] != "estimated")
    groups = correlations[[*CURVE_KEY, "source_id", "record_id", "origin", "reference"]]
    groups = groups.assign(kind="correlation", grade=groups["origin"].mask(is_antoine, "antoine"))
    temperatures = sample_temperatures(correlations)
    rows = np.repeat(np.arange(len(correlations)), _SAMPLES)
    ln_p = ln_pressure(correlations, temperatures).ravel()
    observations = {"temperature_k": temperatures.ravel(), "observed": ln_p, "sd": _usual_sd(ln_p, True)}
    return groups, pd.DataFrame(observations).assign(group=rows, row=rows)


def _usual_sd(ln_p: Floats, is_derived: np.ndarray | bool) -> Floats:
    heading_for_pc = is_derived * error_model.HIGH_PRESSURE_SD * np.clip(ln_p - _LN_HIGH_PRESSURE, 0, 4)
    return np.sqrt(error_model.pressure_sd(ln_p) ** 2 + error_model.LEAST_PRESSURE_SD**2 + heading_for_pc**2)


def with_curve_errors(groups: pd.DataFrame, scales: dict[str, float]) -> pd.DataFrame:
    """Adds each series' and equation's `error_factor`, `doubt`, `voice` and `waviness`."""
    curve = [groups[name] for name in CURVE_KEY]
    # One paper is one voice, however many runs it has, and so is a file that names no papers.
    voices = groups.groupby([*CURVE_KEY, "source_id", "reference"], dropna=False)["kind"].transform("size")
    # Handbook equations are mostly refits of the same measurements, so several count for less than their sum.
    is_derived = groups["kind"] == "correlation"
    handbooks = (is_derived / voices).groupby(curve).transform("sum").where(is_derived)
    shared = np.maximum(handbooks**0.25, error_model.LONE_FACTOR / handbooks**0.5).fillna(1.0)
    usual = groups["grade"].map(error_model.ERROR_FACTORS).astype(float)
    scale = groups["source_id"].map(scales).astype(float).fillna(1.0)
    scale = scale.mask(groups["kind"] == "correlation", scale.clip(error_model.LEAST_EQUATION_SCALE))
    return groups.assign(
        states="curve",
        error_factor=usual * shared * scale,
        doubt=error_model.ANTOINE_DOUBT * (groups["grade"] == "antoine"),
        voice=1 / voices,
        waviness=np.where(groups["grade"] == "antoine", error_model.ANTOINE_WAVINESS, 1.0),
    )
