"""How much each anomaly matters to the recommended values, which orders the steward's queue."""

import numpy as np
import pandas as pd

from schemas.records import Records
from schemas.vocabulary import RECOMMENDED_COLUMNS
from transforms.common.equations import ln_pressure
from transforms.consensus.agreement import PROPERTY_KEY, log_scale
from transforms.consensus.averaging import as_rows
from transforms.saturation import Curves
from transforms.saturation.evidence import pressure_sd, sample_temperatures

# A record that is off by more than a factor of ten is not more likely to be right for it.
_WIDEST_GAP = float(np.log(10))
# A record that would give a value where there is none counts as moving it by 100 %.
_FILLS_A_GAP = float(np.log(2))


def with_impact(
    anomalies: pd.DataFrame, records: Records, recommended: pd.DataFrame, curves: Curves
) -> pd.DataFrame:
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
            _constant_shifts(flagged.constants, records.accepted().constants, recommended),
        ]
    )
    return anomalies.assign(
        impact_pct=(100 * np.expm1(anomalies["record_id"].map(shifts).astype(float))).round(2)
    )


def _curve_shifts(rows: pd.DataFrame, temperature: np.ndarray, ln_p: np.ndarray, curves: Curves) -> pd.Series:
    fitted, sd = curves.at(curves.positions(rows["compound_id"], rows["phase"]), temperature)
    share = sd**2 / (sd**2 + (2 * pressure_sd(fitted)) ** 2 + 0.01**2)
    shift = pd.DataFrame(share * np.minimum(np.abs(ln_p - fitted), _WIDEST_GAP), index=rows["record_id"])
    has_no_curve = np.isnan(fitted).all(axis=1) & (rows["status"] == "rejected").to_numpy()
    return shift.median(axis=1).mask(has_no_curve, _FILLS_A_GAP)


def _constant_shifts(rows: pd.DataFrame, accepted: pd.DataFrame, recommended: pd.DataFrame) -> pd.Series:
    rivals = accepted.groupby(PROPERTY_KEY).size().rename("rivals")
    final = as_rows(recommended).set_index(PROPERTY_KEY)["x"]
    rows = rows.join(rivals, on=PROPERTY_KEY).join(final, on=PROPERTY_KEY)
    voices = rows["rivals"].fillna(0) + (rows["status"] == "rejected")
    gap = (log_scale(rows) - rows["x"]).abs().clip(upper=_WIDEST_GAP)
    gap = gap.mask(rows["x"].isna() & rows["property"].isin(RECOMMENDED_COLUMNS), _FILLS_A_GAP)
    return (gap / voices).set_axis(rows["record_id"])
