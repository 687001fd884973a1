"""How much each anomaly matters to the recommended values, which orders the steward's queue."""

import numpy as np
import pandas as pd

from schemas.records import Records
from transforms.common.agreement import PROPERTY_KEY, log_scale
from transforms.common.equations import ln_pressure
from transforms.recommend.constants import COLUMNS, constant_of
from transforms.saturation.curve_evidence import sample_temperatures
from transforms.saturation.error_model import pressure_sd
from transforms.saturation.posterior import Posterior

# A record that is off by more than a factor of ten is not more likely to be right for it.
_WIDEST_GAP = float(np.log(10))


def with_impact(anomalies: pd.DataFrame, records: Records, curves: Posterior) -> pd.DataFrame:
    """The record's distance from the recommended value, times the share it would have if fully believed."""
    flagged = records.map(lambda frame: frame[frame["record_id"].isin(anomalies["record_id"])])
    points, equations = flagged.points, flagged.correlations
    grid = sample_temperatures(equations)
    shifts = pd.concat(
        [
            _curve_shifts(
                points,
                points[["temperature_k"]].to_numpy(),
                np.log(points[["pressure_pa"]].to_numpy()),
                curves,
            ),
            _curve_shifts(equations, grid, ln_pressure(equations, grid), curves),
            _constant_shifts(flagged.constants, records.accepted().constants, curves),
        ]
    )
    return anomalies.assign(
        impact_pct=(100 * np.expm1(anomalies["record_id"].map(shifts).astype(float))).round(2)
    )


def _curve_shifts(
    rows: pd.DataFrame, temperature: np.ndarray, ln_p: np.ndarray, curves: Posterior
) -> pd.Series:
    fitted, sd = curves.at(curves.positions(rows["compound_id"], rows["phase"]), temperature)
    share = sd**2 / (sd**2 + (2 * pressure_sd(fitted)) ** 2 + 0.01**2)
    shift = pd.DataFrame(share * np.minimum(np.abs(ln_p - fitted), _WIDEST_GAP), index=rows["record_id"])
    return shift.median(axis=1)


def _constant_shifts(rows: pd.DataFrame, accepted: pd.DataFrame, found: Posterior) -> pd.Series:
    ours = pd.DataFrame(
        {name: constant_of(name)(found.substances) for name in COLUMNS}, index=found.compound_ids
    )
    rows = rows.join(accepted.groupby(PROPERTY_KEY).size().rename("rivals"), on=PROPERTY_KEY)
    x = ours.stack().reindex(pd.MultiIndex.from_frame(rows[PROPERTY_KEY])).to_numpy(dtype=float)
    voices = rows["rivals"].fillna(0) + (rows["status"] == "rejected")
    return (
        ((log_scale(rows) - x).abs().clip(upper=_WIDEST_GAP) / voices).fillna(0.0).set_axis(rows["record_id"])
    )
