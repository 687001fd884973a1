"""Verdicts on reported acentric factors.

ω is defined by Tc, Pc and the vapor pressure at 0.7 Tc, so it is measured only if all three are.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from schemas.frames import rows_of
from schemas.tables.curation import AcentricProvenance
from schemas.vocabulary import PROPERTY_LABELS, RECOMMENDED_COLUMNS, VERDICTS
from transforms.common.agreement import own_values
from transforms.common.equations import LN10
from transforms.common.wording import stated
from transforms.consensus.averaging import Z_95
from transforms.consensus.provenance.fingerprints import fingerprints
from transforms.methods.acentric import OMEGA_TR
from transforms.saturation.stored import stored_pressures

_SUPPORTED = 0.05
# Tables give ω to two or three decimals.
_ROUNDING = 0.005
# Beyond this the curve at 0.7 Tc is the prior's, not the data's.
_VAGUEST_OMEGA_SD = 0.035
Row = dict[str, Any]


def acentric_verdicts(
    constants: pd.DataFrame,
    critical: pd.DataFrame,
    agreed: pd.DataFrame,
    recommended: Mapping[str, pd.DataFrame],
    families: pd.Series,
) -> pd.DataFrame:
    """The rows of `acentric_provenance`. `agreed` is the consensus, `critical` the critical verdicts."""
    rows = constants[constants["property"] == "omega"].reset_index(drop=True)
    rows = rows.assign(omega=rows["value"], family=rows["compound_id"].map(families))
    own = own_values(constants[constants["status"] == "accepted"], rows)
    theirs = agreed.set_index("compound_id").reindex(rows["compound_id"]).set_axis(rows.index)
    for name in ("tb", "tc", "pc"):
        column = RECOMMENDED_COLUMNS[name]
        rows[column] = own[name].fillna(theirs[column])
    for name in ("tc", "pc"):
        rows = rows.join(_verdict_on(name, rows, critical))

    asked = rows[["compound_id"]].assign(phase="liquid", temperature_k=OMEGA_TR * rows["tc_k"])
    found = stored_pressures(asked, recommended["recommended_curves"], recommended["recommended_curve_bands"])
    ours = recommended["recommended_constants"].set_index("compound_id").reindex(rows["compound_id"])
    ours = ours.set_axis(rows.index)
    omega_sd = ours["omega_uncertainty"] / Z_95
    # Each is too wide in its own way: the band has a new laboratory's error, and ω that of Tc and Pc.
    curve_sd = np.fmin(np.log(found["factor"]) / Z_95 / LN10, omega_sd)
    rows = rows.assign(
        from_curve=np.log10(rows["pc_pa"] / found["pressure_pa"]) - 1,
        curve_sd=curve_sd.where(found["factor"].notna() & (found["basis"] != "estimated")),
        distance_sd=((rows["omega"] - ours["omega"]) / np.hypot(omega_sd, _ROUNDING)).round(1),
    )
    # Formulas were fitted to the reference equations' fluids, and match those by merit.
    rows = rows.join(fingerprints(rows[rows["origin"] != "correlation"]))
    found = pd.DataFrame(map(_verdict, rows_of(rows)), columns=["verdict", "evidence"])
    return AcentricProvenance.conform(rows.join(found))


def _verdict_on(name: str, rows: pd.DataFrame, critical: pd.DataFrame) -> pd.DataFrame:
    """The verdict on the row's own Tc or Pc; without one, the best verdict that the compound has."""
    judged = critical[critical["property"] == name]
    judged = judged.assign(rank=judged["verdict"].map(VERDICTS.index)).sort_values(["rank", "record_id"])
    key, findings = ["compound_id", "source_id"], ["verdict", "evidence", "value", "probable"]
    own = rows[key].merge(judged.drop_duplicates(key), on=key, how="left")[findings]
    best = rows[["compound_id"]].merge(judged.drop_duplicates("compound_id"), on="compound_id", how="left")
    return own.fillna(best[findings]).assign(own=own["verdict"].notna()).add_prefix(f"{name}_")


def _verdict(row: Row) -> tuple[str, str]:
    if row["origin"] == "estimated":
        return "estimated", "The source marks it as an estimate."
    if isinstance(row["fingerprint"], str):
        return "estimated", row["fingerprint"]
    verdicts = {row["tc_verdict"], row["pc_verdict"]}
    story = " ".join(_about(name, row) for name in ("tc", "pc"))
    if "estimated" in verdicts:
        return "estimated", f"ω needs a measured Tc and Pc. {story}"
    marked = row["origin"] == "measured" and row["status"] == "accepted"
    traced = all(
        row[f"{name}_verdict"] == "measured" or row[f"{name}_probable"] is True for name in ("tc", "pc")
    )
    if not traced and not marked:
        return "undetermined", f"ω needs a measured Tc and Pc. {story}"
    story = f"The source gives it as measured. {story}" if marked else story
    story = story if marked or verdicts == {"measured"} else f"Probably measured. {story}"
    if not row["curve_sd"] <= _VAGUEST_OMEGA_SD:
        return (
            "measured" if marked else "undetermined",
            f"{story} No vapor pressures fix the curve at 0.7 Tc.",
        )
    supported = abs(row["omega"] - row["from_curve"]) <= np.hypot(_SUPPORTED, 2 * row["curve_sd"])
    story += f" Vapor pressures near 0.7 Tc give {row['from_curve']:.3f}, which "
    return ("measured", f"{story}supports it.") if supported else ("estimated", f"{story}contradicts it.")


def _about(name: str, row: Row) -> str:
    if not isinstance(row[f"{name}_verdict"], str):
        return f"No source gives {PROPERTY_LABELS[name]}."
    whose = "Its own" if row[f"{name}_own"] else "The compound's"
    evidence = row[f"{name}_evidence"]
    finding = f"{row[f'{name}_verdict']}: {evidence[0].lower()}{evidence[1:]}"
    return f"{whose} {stated(name, row[f'{name}_value'])} is {finding}"
