"""The recommended constants: the consensus, with gaps filled by estimates and moved onto the curve."""

import numpy as np
import pandas as pd

from schemas.tables.curation import RecommendedConstants
from schemas.vocabulary import GAS_CONSTANT
from transforms.common.equations import LN10
from transforms.consensus.agreement import PROPERTY_KEY
from transforms.consensus.averaging import Z_95, as_columns, as_rows
from transforms.methods.acentric import OMEGA_TR
from transforms.saturation import Curves
from transforms.saturation.anchors import CRITICAL_SLOPE
from transforms.saturation.evidence import LN_ATMOSPHERE

# Up to this error in ln P, a curve rests on nearby data rather than on its usual shape.
_FIRM_SD = 0.04
_LONE_TB_SD = 0.004
_PLAUSIBLE_ZC, _ZC_SD = (0.08, 0.42), 0.3


def with_estimates(consensus: pd.DataFrame, estimates: pd.DataFrame) -> pd.DataFrame:
    """The constants in rows. Where the sources have nothing, or only estimates, the best model has a say.

    `model` then names it, and `model_share` is its weight.
    """
    best = estimates[estimates["best"]]
    best = best[PROPERTY_KEY].assign(
        model=best["method"],
        model_x=np.log(best["value"]),
        model_sd=np.log(best["upper"] / best["lower"]) / (2 * Z_95),
    )
    rows = as_rows(consensus).merge(best, on=PROPERTY_KEY, how="outer")
    under_vacuum = _observed_under_vacuum(rows, consensus)
    rows = rows.assign(origin=rows["origin"].mask(under_vacuum), sd=rows["sd"].mask(under_vacuum))
    open_to_estimate = (rows["origin"].isna() | (rows["origin"] == "estimated")) & rows["model"].notna()
    share = (
        (rows["sd"] ** 2 / (rows["sd"] ** 2 + rows["model_sd"] ** 2)).fillna(1.0).where(open_to_estimate, 0.0)
    )
    theirs, ours = rows["x"].fillna(rows["model_x"]), rows["model_x"].fillna(rows["x"])
    scatter = np.sqrt(share * (1 - share)) * (ours - theirs)
    return rows.assign(
        value=rows["value"].mask(open_to_estimate, np.exp(theirs + share * (ours - theirs))),
        sd=rows["sd"].mask(open_to_estimate, np.hypot(np.fmin(rows["sd"], rows["model_sd"]), scatter)),
        origin=rows["origin"].fillna("estimated"),
        model=rows["model"].where(open_to_estimate),
        model_share=share,
    )


def _observed_under_vacuum(rows: pd.DataFrame, consensus: pd.DataFrame) -> pd.Series:
    """Handbook boiling points far below what the structure suggests, or below it and the melting point."""
    shortfall = rows["model_x"] - rows["x"]
    melting = rows["compound_id"].map(consensus.set_index("compound_id")["tm_k"]).astype(float)
    lone = rows["sd"] > _LONE_TB_SD
    unlikely = shortfall > np.maximum(0.2, 3 * rows["model_sd"])
    solid = (rows["value"] < melting) & (shortfall > 0.1)
    return (rows["property"] == "tb") & (rows["origin"] == "compiled") & ((lone & unlikely) | solid)


def on_curves(
    values: pd.DataFrame, curves: Curves, curve_table: pd.DataFrame, consensus: pd.DataFrame
) -> pd.DataFrame:
    """`recommended_constants`. A compound with a liquid curve takes Tb, Tc, Pc and ω from it."""
    liquids = curve_table[curve_table["phase"] == "liquid"].set_index("compound_id")
    position = curves.positions(liquids.index)
    origin, sd = (
        values.pivot(index="compound_id", columns="property", values=name).reindex(
            index=liquids.index, columns=["tc", "pc"]
        )
        for name in ("origin", "sd")
    )
    origin, sd = origin.astype("str"), sd.astype(float)
    about = curves.table.iloc[position].set_index("compound_id")
    critical = _critical_point(curves, position, about, origin, sd, liquids)
    reported = consensus.set_index("compound_id").reindex(liquids.index)
    parts = [_boiling_point(curves, position, reported, liquids), *critical]
    fitted = pd.concat([part.dropna(subset="value").reset_index() for part in parts])
    # A substance that does not boil at 1 atm keeps no Tb; its other constants stand as they were.
    kept = values[~(values["compound_id"].isin(liquids.index) & (values["property"] == "tb"))]
    rows = pd.concat([fitted, kept], ignore_index=True).drop_duplicates(PROPERTY_KEY)
    table = as_columns(_with_plausible_volumes(rows.reset_index(drop=True)), consensus["compound_id"])
    return RecommendedConstants.conform(table.assign(tm_k=consensus["tm_k"].to_numpy()))


def _with_plausible_volumes(rows: pd.DataFrame) -> pd.DataFrame:
    """An estimated Vc that gives an impossible Zc gives way to Pitzer's Zc = 0.291 − 0.08 ω."""
    tc, pc, omega = (
        rows["compound_id"]
        .map(rows[rows["property"] == name].set_index("compound_id")["value"])
        .astype(float)
        for name in ("tc", "pc", "omega")
    )
    ideal = GAS_CONSTANT * tc / pc
    impossible = (rows["property"] == "vc") & (rows["origin"] == "estimated") & (ideal * omega).notna()
    impossible &= ~(rows["value"] / ideal).between(*_PLAUSIBLE_ZC)
    pitzer = ideal * (0.291 - 0.08 * omega).clip(0.1)
    return rows.assign(value=rows["value"].mask(impossible, pitzer), sd=rows["sd"].mask(impossible, _ZC_SD))


def _boiling_point(
    curves: Curves, position: np.ndarray, reported: pd.DataFrame, liquids: pd.DataFrame
) -> pd.DataFrame:
    tb = pd.Series(curves.temperature_at(position, LN_ATMOSPHERE), index=liquids.index)
    # Where handbooks list the point at which the solid sublimes, the liquid never boils at 1 atm.
    sublimes = (tb < 0.99 * reported["tb_k"]) & (reported["tb_k"] < reported["tm_k"])
    tb = tb.where((tb >= liquids["t_min_k"]) & ~sublimes)
    (_, sd), (above, _) = curves.at(position, tb), curves.at(position, tb * 1.001)
    spanned = tb.between(liquids["evidence_t_min_k"] - 5, liquids["evidence_t_max_k"] + 5)
    measured = curves.groups[
        (curves.groups["origin"] == "measured")
        & (curves.groups["kind"] != "critical")
        & ~curves.groups["faulty"]
    ]
    near = measured["compound_id"].map(tb).astype(float)
    measured = measured[
        (measured["phase"] == "liquid") & near.between(measured["t_min_k"] - 5, measured["t_max_k"] + 5)
    ]
    derived = pd.Series("correlation", index=tb.index).where(
        spanned & (liquids["basis"] != "estimated"), "estimated"
    )
    kept = (tb - reported["tb_k"]).abs() <= np.maximum(2 * reported["tb_uncertainty_k"], 0.003 * tb)
    found = (
        reported["tb_origin"]
        .where(kept.fillna(False) & (reported["tb_origin"] != "estimated"))
        .fillna(derived)
    )
    return pd.DataFrame(
        {
            "property": "tb",
            "value": tb,
            "sd": sd * 0.001 / (above - LN_ATMOSPHERE),
            "origin": found.mask(tb.index.isin(measured["compound_id"]), "measured"),
        }
    )


def _critical_point(
    curves: Curves,
    position: np.ndarray,
    about: pd.DataFrame,
    origin: pd.DataFrame,
    sd: pd.DataFrame,
    liquids: pd.DataFrame,
) -> list[pd.DataFrame]:
    # A critical point that only gave the curve its scale is no estimate worth publishing.
    tc = about["scale_k"].where(origin["tc"].notna())
    tc_origin = origin["tc"].mask(about["tc_is_guess"], "estimated")
    ln_pc, pc_sd = curves.at(position, tc)
    ln_p, p_sd = curves.at(position, OMEGA_TR * tc)
    # Where the curve has left the reported Pc behind, it is the curve's own estimate.
    moved = about["tc_is_guess"] | ~((ln_pc - np.log(about["pc"])).abs() <= np.maximum(3 * sd["pc"], 0.06))
    pc_sd = np.hypot(pc_sd, CRITICAL_SLOPE * about["tc_sd"])
    pc_sd = np.hypot(sd["pc"], (ln_pc - np.log(about["pc"])) / 2).mask(moved).fillna(pc_sd)
    pc_origin = origin["pc"].mask(moved, "estimated")

    omega_sd = np.sqrt(p_sd**2 + pc_sd**2 + (12 * about["tc_sd"]) ** 2 * 0.5) / LN10
    both = pd.concat([tc_origin, pc_origin], axis=1)
    firm = (p_sd < _FIRM_SD) & (liquids["basis"] != "estimated")
    omega_origin = pd.Series("estimated", index=tc.index)
    omega_origin = omega_origin.mask(
        (both != "estimated").all(axis=1) & (liquids["basis"] != "estimated"), "compiled"
    )
    omega_origin = omega_origin.mask((both == "measured").all(axis=1) & firm, "measured")
    columns = {
        "tc": (tc, about["tc_sd"], tc_origin),
        "pc": (np.exp(ln_pc), pc_sd, pc_origin),
        "omega": ((ln_pc - ln_p) / LN10 - 1, omega_sd, omega_origin),
    }
    return [
        pd.DataFrame({"property": name, "value": value, "sd": spread, "origin": whence}, index=tc.index)
        for name, (value, spread, whence) in columns.items()
    ]
