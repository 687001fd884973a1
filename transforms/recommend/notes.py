"""What a reader of a compound's values must be told: that it sublimes, decomposes, or is beyond the prior."""

import numpy as np
import pandas as pd

from schemas.frames import among
from schemas.tables.curation import CompoundNotes
from transforms.common.wording import amount, significant
from transforms.saturation.joint import Estimate
from transforms.saturation.model import LN_ATMOSPHERE
from transforms.saturation.traits import INORGANIC_FAMILIES

# Iodine, the textbook case, has 12 kPa at its triple point.
_SUBLIMES_FROM_PA = 1e4
# Below this nothing is handled as a solid, and its triple point is no news.
_COLDEST_SOLID_K = 290.0
# Carbon-carbon bonds begin to break at about this temperature, and most polar groups do sooner.
_PYROLYSIS_K = 675.0
# A listed boiling point this far below the estimate's was not taken at 1 atm.
_SHORTFALL = 0.1
# In ln P at the reference temperature: beyond a factor of 1.5, the records say little beside the structure.
_VAGUE_SD = 0.4


def compound_notes(
    found: Estimate, constants: pd.DataFrame, priors: pd.DataFrame, reported: pd.DataFrame
) -> pd.DataFrame:
    """`constants` are the recommended ones, and `reported` the records of constants."""
    substances = found.substances
    rows = constants.assign(
        triple_pa=np.exp(substances.ln_triple_p.clip(max=30)),
        family=found.prior.compounds["family"].array,
        sd=found.at(2 * substances.everyone, substances.reference_k)[1],
        sublimation_k=_sublimation_points(found),
    )
    parts = _subliming(rows), _decomposing(rows, reported), _out_of_domain(rows, priors)
    return CompoundNotes.concat(parts)


def _sublimation_points(found: Estimate) -> np.ndarray:
    """Where each solid reaches 1 atm, by Newton's method in 1/T."""
    substances = found.substances
    kelvin, (_, b, c) = substances.tm_k, substances.solid
    with np.errstate(all="ignore"):
        for _ in range(4):
            kelvin = kelvin / (
                1 + (substances.solid_ln_p(substances.everyone, kelvin) - LN_ATMOSPHERE) / (c - b / kelvin)
            )
    return kelvin


def _subliming(rows: pd.DataFrame) -> pd.DataFrame:
    # The triple point of a compound with no known pressure or melting point is too vague to speak of.
    rows = rows[rows["tm_k"].notna() & (rows["tm_origin"] != "estimated") & (rows["sd"] < 3 * _VAGUE_SD)]
    never_melts = rows["triple_pa"] > np.exp(LN_ATMOSPHERE)
    rows = rows[never_melts | ((rows["triple_pa"] > _SUBLIMES_FROM_PA) & (rows["tm_k"] > _COLDEST_SOLID_K))]
    notes = [
        f"It sublimes: the solid reaches 1 atm at about {sublimation:.0f} K, and melts only under pressure."
        if pressure > np.exp(LN_ATMOSPHERE)
        else f"It sublimes readily: the solid reaches about {amount('pressure', pressure)} before it melts."
        for pressure, sublimation in zip(
            significant(rows["triple_pa"], 2), rows["sublimation_k"], strict=True
        )
    ]
    return rows.assign(kind="sublimes", note=notes)


def _decomposing(rows: pd.DataFrame, reported: pd.DataFrame) -> pd.DataFrame:
    rows = rows[~rows["family"].isin([*INORGANIC_FAMILIES, "unknown"]) & (rows["tb_origin"] == "estimated")]
    listed = (
        reported[(reported["property"] == "tb") & (reported["value"] > 0)]
        .groupby("compound_id")["value"]
        .max()
    )
    rows = rows.assign(listed_k=rows["compound_id"].map(listed).astype(float))
    rows["is_short"] = (rows["listed_k"] < (1 - _SHORTFALL) * rows["tb_k"]) & (
        rows["listed_k"] > rows["tb_k"] / 2
    )
    rows = rows[rows["is_short"] | (rows["tb_k"] + rows["tb_uncertainty_k"] / 2 > _PYROLYSIS_K)]
    notes = [
        f"Tables list a boiling point of {listed_k:.0f} K, where it decomposes or boils under vacuum."
        if is_short
        else "It probably decomposes before it boils, so its boiling and critical points are hypothetical."
        for listed_k, is_short in zip(rows["listed_k"], rows["is_short"], strict=True)
    ]
    return rows.assign(kind="decomposes", note=notes)


def _out_of_domain(rows: pd.DataFrame, priors: pd.DataFrame) -> pd.DataFrame:
    rows = rows[
        among(rows["compound_id"], priors["compound_id"][~priors["in_domain"]]) & (rows["sd"] > _VAGUE_SD)
    ]
    return rows.assign(
        kind="out_of_domain", note="Its structure is unlike those that the estimate was learned from."
    )
