"""Samples of correlations, in the range of pressure where three constants can follow them."""

import numpy as np
import pandas as pd

from schemas.frames import among
from transforms.antoine.batch import MIN_TEMPERATURES
from transforms.antoine.objective import Floats
from transforms.common.equations import has_stand_in_start, ln_pressure

# The usual range of Antoine tables. It also keeps a correlation's critical point out of the constants.
WINDOW_PA = (1e3, 2e5)
SAMPLES_PER_CORRELATION = 12
_POINT_COLUMNS = ["compound_id", "temperature_k", "pressure_pa"]
_MAX_LN_P = 500  # beyond this the pressure would overflow
_GRID = np.linspace(0, 1, 25)


def sample_window(correlations: pd.DataFrame, tabulated: pd.DataFrame) -> pd.DataFrame:
    """Points inside each compound's window: samples of its equations, and rows of tables made from one."""
    correlations, inverse_t, ln_p = _rising_grids(correlations)
    tabulated = tabulated[_POINT_COLUMNS]
    ln_tabulated = np.log(tabulated["pressure_pa"].to_numpy())
    ids = correlations["compound_id"]
    windows = _windows(
        pd.concat([ids, ids, tabulated["compound_id"]]),
        np.concatenate([ln_p[:, 0], ln_p[:, -1], ln_tabulated]),
    )

    limits = windows.loc[ids].to_numpy()
    first, last = (_interpolate(limits[:, end], ln_p, inverse_t) for end in (0, 1))
    t = 1 / np.linspace(first, last, SAMPLES_PER_CORRELATION, axis=1)
    t = np.clip(t.round(6), correlations[["t_min_k"]].to_numpy(), correlations[["t_max_k"]].to_numpy())
    overlaps = first > last
    samples = pd.DataFrame(
        {
            "compound_id": ids[overlaps].repeat(SAMPLES_PER_CORRELATION).array,
            "temperature_k": t[overlaps].ravel(),
            "pressure_pa": np.exp(ln_pressure(correlations, t)[overlaps].ravel()),
        }
    )

    # A coarse table may have too few rows in the window: those nearest to it make up the number.
    low, high = windows.loc[tabulated["compound_id"]].to_numpy().T
    outside = pd.Series(np.abs(ln_tabulated - np.clip(ln_tabulated, low, high)), tabulated.index)
    is_near = outside.groupby(tabulated["compound_id"]).rank(method="min") <= MIN_TEMPERATURES
    is_needed = is_near & ~among(tabulated["compound_id"], ids[overlaps])
    return pd.concat([samples, tabulated[(outside == 0) | is_needed]], ignore_index=True)


def _rising_grids(correlations: pd.DataFrame) -> tuple[pd.DataFrame, Floats, Floats]:
    """The correlations that rise throughout a real range, with 1/T and ln P on a grid over it."""
    ranged = _with_closed_ranges(correlations)
    ranged = ranged[(ranged["t_min_k"] > 0) & (ranged["t_min_k"] < ranged["t_max_k"])]
    t_min, t_max = ranged[["t_min_k"]].to_numpy(), ranged[["t_max_k"]].to_numpy()
    t = np.clip(1 / (1 / t_min + _GRID * (1 / t_max - 1 / t_min)), t_min, t_max)
    ln_p = ln_pressure(ranged, t)
    usable = (np.diff(np.where(np.abs(ln_p) < _MAX_LN_P, ln_p, np.nan)) > 0).all(axis=1)
    return ranged[usable], 1 / t[usable], ln_p[usable]


def _with_closed_ranges(correlations: pd.DataFrame) -> pd.DataFrame:
    """An end that the source leaves open is put where the equation first passes through the window."""
    closed = correlations.reset_index(drop=True)
    closed["t_min_k"] = closed["t_min_k"].where((closed["t_min_k"] > 0) & ~has_stand_in_start(closed))
    unbounded = closed[closed["t_min_k"].isna() | closed["t_max_k"].isna()]
    t = np.geomspace(1, 1e4, 1000)
    ln_p = ln_pressure(unbounded, np.tile(t, (len(unbounded), 1)))
    low, high = np.log(WINDOW_PA)
    is_past = np.maximum.accumulate((ln_p[:, :-1] <= high) & (ln_p[:, 1:] > high), axis=1)
    inside = np.where((ln_p[:, 1:] >= low) & (ln_p[:, 1:] > ln_p[:, :-1]) & ~is_past, t[1:], np.nan)
    ends = pd.DataFrame(inside, unbounded.index)
    closed = closed.fillna({"t_min_k": ends.min(axis=1), "t_max_k": ends.max(axis=1)})
    return closed.assign(t_max_k=np.fmin(closed["t_max_k"], closed["tc_k"]))


def _windows(compound_ids: pd.Series, ln_p: Floats) -> pd.DataFrame:
    """Each compound's limits of ln P: the usual ones, widened where its data barely reach them."""
    reach = pd.Series(ln_p).groupby(compound_ids.to_numpy()).agg(["min", "max"])
    low, high = np.log(WINDOW_PA)
    return pd.DataFrame(
        {
            "low": np.minimum(low, reach["max"] - np.log(100)),
            "high": np.maximum(high, reach["min"] + np.log(5)),
        }
    )


def _interpolate(at: Floats, x: Floats, y: Floats) -> Floats:
    """`np.interp` for each row."""
    rows = np.arange(len(at))
    right = np.clip((x < at[:, None]).sum(axis=1), 1, x.shape[1] - 1)
    share = np.clip((at - x[rows, right - 1]) / (x[rows, right] - x[rows, right - 1]), 0, 1)
    return (1 - share) * y[rows, right - 1] + share * y[rows, right]
