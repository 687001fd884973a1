"""Pressures and their bands, from the curves as a warehouse stores them."""

import numpy as np
import pandas as pd

from transforms.common.equations import ln_pressure
from transforms.saturation.curve_evidence import CURVE_KEY


def stored_pressures(queries: pd.DataFrame, curves: pd.DataFrame, bands: pd.DataFrame) -> pd.DataFrame:
    """For each compound_id, phase and temperature_k: its curve's row, `pressure_pa` and the band's `factor`.

    The last two are null outside the curve.
    """
    rows = (
        queries[[*CURVE_KEY, "temperature_k"]].merge(curves, on=CURVE_KEY, how="left").set_axis(queries.index)
    )
    inside = rows[rows["temperature_k"].between(rows["t_min_k"], rows["t_max_k"])]
    pressure = pd.Series(np.exp(ln_pressure(inside, inside["temperature_k"])), index=inside.index)
    return rows.assign(pressure_pa=pressure, factor=_band_factors(inside, bands))


def _band_factors(rows: pd.DataFrame, bands: pd.DataFrame) -> pd.Series:
    asked = rows[CURVE_KEY].drop_duplicates().assign(curve=lambda found: np.arange(len(found)))
    knots = bands.merge(asked, on=CURVE_KEY).sort_values(["curve", "temperature_k"])
    curve, kelvin = (
        rows[CURVE_KEY].merge(asked, how="left")["curve"].to_numpy(),
        rows["temperature_k"].to_numpy(),
    )
    at, factor = knots["temperature_k"].to_numpy(), knots["factor"].to_numpy()
    first, end = (np.searchsorted(knots["curve"].to_numpy(), curve, side) for side in ("left", "right"))
    # Complex numbers sort by their real part first.
    above = np.searchsorted(knots["curve"].to_numpy() + 1j * at, curve + 1j * kelvin).clip(first + 1, end - 1)
    share = ((kelvin - at[above - 1]) / np.maximum(at[above] - at[above - 1], 1e-9)).clip(0, 1)
    return pd.Series(factor[above - 1] + share * (factor[above] - factor[above - 1]), index=rows.index)
