"""The single points of a liquid's curve that constants and the solid's curve imply."""

import numpy as np
import pandas as pd

from schemas.records import Records
from transforms.common.equations import LN10
from transforms.methods.acentric import OMEGA_TR
from transforms.saturation import fit_curves
from transforms.saturation.anchors import boiling_anchors

_COLUMNS = ["compound_id", "kind", "origin", "temperature_k", "ln_p", "sd", "doubt"]
_MELTING_POINT_SD = 0.1
_DERIVED_DOUBT = 1.5
_FIRM_SD = 0.05
# d ln P / d ln Tc at a fixed temperature of 0.7 Tc.
_SLOPE_AT_OMEGA = 12.0


def anchors_for(
    values: pd.DataFrame,
    data: Records,
    consensus: pd.DataFrame,
    known: pd.DataFrame,
    scales: dict[str, float],
) -> pd.DataFrame:
    """`values` are the constants in rows; `data` has the accepted points and correlations."""
    boiling = boiling_anchors(values[values["property"] == "tb"])
    # What the structure suggests is too vague to move a curve, but it settles a conflict.
    second = values[(values["property"] == "tb") & values["model"].isna() & values["model_x"].notna()]
    predicted = boiling_anchors(
        second.assign(value=np.exp(second["model_x"]), sd=second["model_sd"], origin="estimated")
    )
    triple = _triple_points(data, boiling.iloc[:0], consensus, known, scales)
    liquid = pd.concat(
        [frame[frame["phase"] == "liquid"][["compound_id"]] for frame in (data.points, data.correlations)]
    )
    # A reported ω was derived from the same curves and boiling points, so it speaks only in their absence.
    omegas = values[
        (values["property"] == "omega") & ~values["compound_id"].isin(liquid["compound_id"].unique())
    ]
    firm_tb = boiling["compound_id"][boiling["model"].isna() & (boiling["sd"] < _FIRM_SD)]
    omegas = omegas[~omegas["compound_id"].isin(firm_tb)].join(known, on="compound_id")
    acentric = omegas.assign(
        kind="omega",
        doubt=_DERIVED_DOUBT,
        temperature_k=OMEGA_TR * omegas["tc"],
        ln_p=np.log(omegas["pc"]) - LN10 * (1 + omegas["value"]),
        sd=np.hypot(LN10 * omegas["sd"], _SLOPE_AT_OMEGA * omegas["tc_sd"]),
    )
    return pd.concat(
        [part[_COLUMNS] for part in (boiling, predicted, triple, acentric)], ignore_index=True
    ).dropna()


def _triple_points(
    data: Records,
    no_anchors: pd.DataFrame,
    consensus: pd.DataFrame,
    known: pd.DataFrame,
    scales: dict[str, float],
) -> pd.DataFrame:
    """The two phases' curves meet at the melting point."""
    solid = Records(*(frame[frame["phase"] == "solid"] for frame in (data.points, data.correlations)))
    if not len(solid):
        return no_anchors
    curves = fit_curves(solid, no_anchors, known, scales)
    melting = curves.table["compound_id"].map(consensus.set_index("compound_id")["tm_k"]).astype(float)
    ln_p, sd = curves.at(np.arange(len(melting)), melting)
    found = curves.table.assign(
        kind="triple_point",
        doubt=_DERIVED_DOUBT,
        origin="correlation",
        temperature_k=melting,
        ln_p=ln_p,
        sd=np.hypot(sd, _MELTING_POINT_SD),
    )
    return found[melting.between(0.9 * found["scale_k"], 1.4 * found["scale_k"])]
