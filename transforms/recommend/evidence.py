"""The records behind each recommended value."""

import numpy as np
import pandas as pd

from schemas.tables.curation import RecommendationEvidence
from transforms.common.wording import stated
from transforms.consensus.agreement import PROPERTY_KEY, log_scale
from transforms.consensus.averaging import Z_95, as_rows
from transforms.saturation import Curves

_ANCHORS = {
    "tb": "the boiling point",
    "critical": "the critical point",
    "omega": "the reported ω, at 0.7 Tc",
    "triple_point": "the solid's curve, at the melting point",
}


def evidence_table(
    shares: pd.DataFrame, values: pd.DataFrame, recommended: pd.DataFrame, curves: Curves
) -> pd.DataFrame:
    """`shares` are the reported constants with their weights, `values` those before the curve's say."""
    final = as_rows(recommended)
    before = final[PROPERTY_KEY].merge(values, on=PROPERTY_KEY, how="left")
    # The curve's share is how far it moved the value, in 95 % intervals. ω is always the curve's own.
    moved = (final["x"] - log_scale(before)).abs() / (Z_95 * before["sd"])
    has_curve = final["compound_id"].isin(curves.table["compound_id"][~curves.table["is_solid"]])
    moved = moved.mask(has_curve & (final["property"] == "omega")).fillna(1.0).clip(upper=1).round(1)
    final = final.rename(columns={"value": "recommended"}).assign(curve_share=moved)

    reported = shares.merge(values[[*PROPERTY_KEY, "model_share"]], on=PROPERTY_KEY)
    reported = reported.assign(
        weight=reported["weight"] * (1 - reported["model_share"]),
        description=[stated(*pair) for pair in zip(reported["property"], reported["value"], strict=True)],
    )
    modelled = values[values["model"].notna()]
    modelled = modelled.assign(
        origin="estimated",
        weight=modelled["model_share"],
        value=np.exp(modelled["model_x"]),
        description="the estimate of " + modelled["model"],
    )
    rows = pd.concat([reported, modelled], ignore_index=True)
    rows = rows.merge(final[[*PROPERTY_KEY, "recommended", "curve_share"]], on=PROPERTY_KEY)
    rows["weight"] *= 1 - rows["curve_share"]
    rows["deviation_pct"] = 100 * (rows["value"] / rows["recommended"].mask(rows["recommended"] == 0) - 1)
    derived = final.assign(weight=moved, description="the recommended curve")[moved > 0]
    derived.loc[derived["property"] == "vc", "description"] = "the recommended Tc, Pc and ω, by Pitzer's Zc"
    found = RecommendationEvidence.concat([rows, derived, _behind_curves(curves)])
    return found.round({"weight": 4, "deviation_pct": 3})


def _behind_curves(curves: Curves) -> pd.DataFrame:
    groups, seen = curves.groups, curves.observations
    fitted, _ = curves.at(groups["curve"].to_numpy()[seen["group"]], seen["temperature_k"])
    offset = (seen["ln_p"] - fitted).groupby(seen["group"]).median()
    descriptions = [
        _ANCHORS.get(kind)
        or f"{'an equation' if kind == 'correlation' else f'{n} points' if n > 1 else 'one point'}"
        + (f" from {low:.5g} to {high:.5g} K" if high > low else f" at {low:.5g} K")
        for kind, n, low, high in groups[["kind", "n", "t_min_k", "t_max_k"]].itertuples(index=False)
    ]
    estimated = (groups["kind"] == "tb") & (groups["origin"] == "estimated")
    information = groups["information"].clip(lower=1e-12)
    return groups.assign(
        property=np.where(groups["phase"] == "solid", "sublimation_pressure", "vapor_pressure"),
        description=pd.Series(descriptions, dtype="str").mask(estimated, "an estimate of the boiling point"),
        weight=information / information.groupby(groups["curve"]).transform("sum"),
        deviation_pct=100 * np.expm1(offset.clip(upper=50)),
    )
