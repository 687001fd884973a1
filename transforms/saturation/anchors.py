"""The single points of a liquid's curve that constants give: the boiling point and the critical point."""

import numpy as np
import pandas as pd

from transforms.saturation.evidence import LN_ATMOSPHERE

# d ln P / d ln T near the boiling point and at the critical point.
TYPICAL_SLOPE, CRITICAL_SLOPE = 11.5, 7.0
# A critical temperature known better than this was measured.
TRUSTED_TC_SD = 0.008
_ESTIMATE_DOUBT = 2.5
# Handbook equations often end at an estimated Pc. They should give way to a measured one.
_MEASURED_PC_SD, _MEASURED_FACTOR, _MEASURED_DOUBT = 0.04, 0.4, -3.0
# Estimates for metals and salts often miss by a factor of ten.
_INORGANIC_FACTOR = 4.0
INORGANIC_FAMILIES = ("inorganic", "unknown", "salt")


def boiling_anchors(boiling: pd.DataFrame) -> pd.DataFrame:
    """Anchors at 1 atm, from a frame with compound_id, origin, `value` in K and `sd` of ln T.

    The vaguer a boiling point, the likelier that it was really observed at a reduced pressure.
    """
    return boiling.assign(
        kind="tb",
        temperature_k=boiling["value"],
        ln_p=LN_ATMOSPHERE,
        sd=TYPICAL_SLOPE * boiling["sd"],
        doubt=np.log(boiling["sd"] / 0.001).clip(0, 2).where(boiling["origin"] == "compiled", 0.0),
    )


def boiling_sd(tb_k: pd.Series, origin: pd.Series, n_sources: pd.Series) -> pd.Series:
    """The likely relative error of a boiling point.

    Few compounds survive boiling above 550 K, so handbook values there are extrapolated or predicted, as is
    many a value that only one table lists.
    """
    compiled = np.where(n_sources > 1, 0.002, 0.008) * np.exp(((tb_k - 500) / 100).clip(0, 2))
    return compiled.mask(origin.isin(["measured", "correlation"]), 0.001).mask(origin == "estimated", 0.03)


def critical_anchors(known: pd.DataFrame) -> pd.DataFrame:
    """The critical point is evidence like any other, so that vapor pressures can overrule a bad estimate."""
    rows = known.dropna(subset=["tc", "pc"]).rename_axis("compound_id").reset_index()
    trusted = rows["tc_sd"] < TRUSTED_TC_SD
    factor = np.where(rows["family"].isin(INORGANIC_FAMILIES) & ~trusted, _INORGANIC_FACTOR, 1.0)
    measured = trusted & (rows["pc_sd"] < _MEASURED_PC_SD)
    return rows.assign(
        kind="critical",
        origin=np.select([measured, trusted], ["measured", "compiled"], "estimated"),
        temperature_k=rows["tc"],
        ln_p=np.log(rows["pc"]),
        sd=np.hypot(rows["pc_sd"], CRITICAL_SLOPE * rows["tc_sd"])
        * np.where(measured, _MEASURED_FACTOR, factor),
        doubt=np.select([measured, trusted], [_MEASURED_DOUBT, 0.0], _ESTIMATE_DOUBT),
    )
