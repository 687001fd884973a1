"""Pressures and their intervals from the stored recommended curves."""

import numpy as np
import pandas as pd

from transforms.common.equations import ln_pressure
from transforms.common.wording import amount
from transforms.saturation.evidence import CURVE_KEY

# A curve this little beyond its evidence is not worth a warning.
_MARGIN_K = 0.5


def predict_pressures(
    queries: pd.DataFrame, curves: pd.DataFrame, bands: pd.DataFrame, constants: pd.DataFrame
) -> pd.DataFrame:
    """The pressure, its 95 % interval and a note, for each compound_id, phase and temperature_k."""
    rows = queries[[*CURVE_KEY, "temperature_k"]].merge(curves, on=CURVE_KEY, how="left")
    temperature = rows["temperature_k"]
    answered = temperature.between(rows["t_min_k"], rows["t_max_k"])
    pressure = pd.Series(
        np.exp(ln_pressure(rows[answered], temperature[answered])), index=rows.index[answered]
    )
    factor = _band_factors(rows[answered], bands)
    spanned = temperature.between(rows["evidence_t_min_k"] - _MARGIN_K, rows["evidence_t_max_k"] + _MARGIN_K)
    rows["tm_k"] = rows["compound_id"].map(constants.set_index("compound_id")["tm_k"]).astype(float)
    rows["has_other_phase"] = rows["compound_id"].isin(curves["compound_id"])
    noted = ~answered | ((rows["phase"] == "liquid") & (temperature < rows["tm_k"] - _MARGIN_K))
    return pd.DataFrame(
        {
            "pressure_pa": pressure,
            "lower_pa": pressure / factor,
            "upper_pa": pressure * factor,
            "basis": rows["basis"].where(answered),
            "extrapolated": (~spanned).astype("boolean").where(answered),
            "note": pd.Series(
                map(_note, rows[noted].to_dict("records")), index=rows.index[noted], dtype="str"
            ),
        },
        index=rows.index,
    )


def _band_factors(rows: pd.DataFrame, bands: pd.DataFrame) -> pd.Series:
    factor = pd.Series(np.nan, index=rows.index)
    knots = (
        bands[bands["compound_id"].isin(rows["compound_id"])].sort_values("temperature_k").groupby(CURVE_KEY)
    )
    for key, temperatures in rows.groupby(CURVE_KEY)["temperature_k"]:
        band = knots.get_group(key)
        factor[temperatures.index] = np.interp(temperatures, band["temperature_k"], band["factor"])
    return factor


def _note(row: dict) -> str:
    if np.isnan(row["t_min_k"]):
        other = "solid" if row["phase"] == "liquid" else "liquid"
        hint = f"; a phase column that says {other} would give that phase's" if row["has_other_phase"] else ""
        return f"the warehouse has no curve for the {row['phase']}{hint}"
    if row["temperature_k"] > row["t_max_k"]:
        end = "the critical temperature" if row["phase"] == "liquid" else "the end of the solid's curve"
        return f"above {end}, {amount('temperature', row['t_max_k'])}"
    if not row["temperature_k"] >= row["t_min_k"]:
        return f"below the start of the curve, {amount('temperature', row['t_min_k'])}"
    return f"supercooled liquid: it melts at {amount('tm', row['tm_k'])}"
