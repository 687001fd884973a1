"""Pressures and their intervals from the stored recommended curves."""

from collections.abc import Mapping
from functools import reduce

import numpy as np
import pandas as pd

from schemas.frames import among
from schemas.vocabulary import PHASES
from transforms.common.wording import amount
from transforms.saturation.stored import stored_pressures

STABLE = "stable"
# A curve this little beyond its evidence is not worth a warning.
_MARGIN_K = 0.5


def predict_pressures(queries: pd.DataFrame, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The phase, the pressure, its 95 % interval and a note, for each compound_id, phase and temperature_k.

    `tables` has the recommended curves, their bands, the recommended constants and the compounds' notes.
    """
    curves, constants = tables["recommended_curves"], tables["recommended_constants"].set_index("compound_id")
    queries = queries.join(constants[["tm_k", "tm_origin", "tm_uncertainty_k"]], on="compound_id")
    rows = stored_pressures(
        queries.assign(phase=_phases(queries, curves)), curves, tables["recommended_curve_bands"]
    )
    temperature, answered = rows["temperature_k"], rows["pressure_pa"].notna()
    spanned = temperature.between(rows["evidence_t_min_k"] - _MARGIN_K, rows["evidence_t_max_k"] + _MARGIN_K)
    rows = rows.assign(
        tm_k=queries["tm_k"],
        tm_is_estimate=queries["tm_origin"] == "estimated",
        has_other_phase=among(rows["compound_id"], curves["compound_id"]),
        may_be_either=(queries["phase"] == STABLE)
        & ((temperature - queries["tm_k"]).abs() < queries["tm_uncertainty_k"]),
    )
    supercooled = (rows["phase"] == "liquid") & (temperature < rows["tm_k"] - _MARGIN_K)
    noted = rows[~answered | supercooled | (rows["may_be_either"] & rows["tm_is_estimate"])]
    own = pd.Series(map(_note, noted.to_dict("records")), index=noted.index, dtype="str").reindex(rows.index)
    notes = tables["compound_notes"]
    notes = notes[among(notes["compound_id"], rows["compound_id"])]
    notes = notes.assign(note=notes["note"].str[0].str.lower() + notes["note"].str[1:].str.rstrip("."))
    of_compound = rows["compound_id"].map(notes.groupby("compound_id")["note"].agg("; ".join)).astype("str")
    return pd.DataFrame(
        {
            "phase": rows["phase"],
            "pressure_pa": rows["pressure_pa"],
            "lower_pa": rows["pressure_pa"] / rows["factor"],
            "upper_pa": rows["pressure_pa"] * rows["factor"],
            "basis": rows["basis"].where(answered),
            "extrapolated": (~spanned).astype("boolean").where(answered),
            "note": joined_notes(own, of_compound),
        }
    )


def joined_notes(*notes: pd.Series) -> pd.Series:
    return reduce(lambda one, other: (one + "; " + other).fillna(one).fillna(other), notes)


def _phases(queries: pd.DataFrame, curves: pd.DataFrame) -> pd.Series:
    """`stable` is the solid below the melting point, if there is a curve for it, and else the liquid."""
    has_liquid, has_solid = (
        among(queries["compound_id"], curves["compound_id"][curves["phase"] == phase]) for phase in PHASES
    )
    is_solid = has_solid & (
        (queries["temperature_k"] < queries["tm_k"]) | (queries["tm_k"].isna() & ~has_liquid)
    )
    return queries["phase"].mask(queries["phase"] == STABLE, np.where(is_solid, "solid", "liquid"))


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
    if row["tm_is_estimate"]:
        state = "it may be solid or liquid" if row["may_be_either"] else "probably a supercooled liquid"
        return f"{state}: its melting point is estimated at {row['tm_k']:.0f} K"
    return f"supercooled liquid: it melts at {amount('tm', row['tm_k'])}"
