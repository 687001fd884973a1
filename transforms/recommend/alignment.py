"""Moves estimated critical temperatures to where the curves reach their critical pressures."""

import numpy as np
import pandas as pd

from transforms.saturation import Curves
from transforms.saturation.anchors import CRITICAL_SLOPE, INORGANIC_FAMILIES

# A smaller miss in ln Pc is left to Pc alone.
_LEAST_MISS = 0.15


def with_aligned_tc(values: pd.DataFrame, curves: Curves) -> pd.DataFrame:
    """`values`, with each estimated Tc taking its share of the curve's miss at the critical point.

    An estimate of Tc rests on a boiling point, which may have been wrong. One of Pc rests on the structure.
    """
    estimated = values[(values["property"] == "tc") & (values["origin"] == "estimated")]
    position = curves.positions(estimated["compound_id"])
    estimated, position = estimated[position >= 0], position[position >= 0]
    about = curves.table.iloc[position].set_axis(estimated.index)
    top, below = curves.at(position, np.outer(about["scale_k"], [1, 0.9]))[0].T
    miss = np.log(about["pc"]) - top
    leverage = (CRITICAL_SLOPE * about["tc_sd"]) ** 2
    share = (leverage / (leverage + about["pc_sd"] ** 2)).clip(lower=1 - _LEAST_MISS / miss.abs())
    target = (top + share * miss).to_numpy(dtype=float)
    # Above the curve's end, ln P goes on straight in 1/T.
    beyond = about["scale_k"] / (1 - (target - top) / (top - below) / 9).clip(0.6)
    aligned = beyond.where(miss > 0, curves.temperature_at(position, target))
    aligned = aligned[(miss.abs() > _LEAST_MISS) & ~about["family"].isin(INORGANIC_FAMILIES)].dropna()
    shift = np.log(aligned / values["value"][aligned.index]).reindex(values.index, fill_value=0.0)
    return values.assign(value=values["value"] * np.exp(shift), sd=np.hypot(values["sd"], shift / 3))
