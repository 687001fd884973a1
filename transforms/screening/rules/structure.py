"""Rules for a compound as a whole: data that its structure or its measured critical point cannot go with."""

import numpy as np
import pandas as pd

from schemas.frames import among
from schemas.records import Records
from schemas.vocabulary import GAS_CONSTANT
from transforms.common.anomalies import Rule
from transforms.common.equations import ln_pressure
from transforms.common.wording import amount, listed, off_by, stated
from transforms.saturation.evidence import CURVE_KINDS
from transforms.saturation.model import LN_ATMOSPHERE
from transforms.saturation.traits import TRAITS, Prior
from transforms.screening.judgement import REFERENCE_OVER_TB, Judgement, below_structure
from transforms.screening.rules import UNUSUAL_FAMILIES, Finding, flagged

CONTRADICTED = Rule(
    "contradicts_structure",
    "warning",
    "A compound's only source is far from what its structure suggests. The record may be wrong, or be of "
    "another compound.",
)
TOO_VOLATILE = Rule(
    "too_volatile_for_structure",
    "error",
    "By its only source, a heavy molecule boils more than a fifth lower than its structure suggests.",
)
REDUCED_PRESSURE = Rule(
    "boiling_point_too_low",
    "error",
    "Tb is a tenth or more below the other evidence, as if it were observed under vacuum or the compound "
    "decomposed there.",
)
FALSE_BOILING_POINT = Rule(
    "correlation_false_boiling_point",
    "error",
    "A compound's only equation was laid through a Tb that lies just above the melting point, and a fifth or "
    "more below what the structure suggests.",
)
IMPLAUSIBLE_PC = Rule(
    "critical_pressure_implausible",
    "error",
    "A measured Pc is far from what the structure suggests, and gives a Zc that no organic compound has.",
)
IMPLAUSIBLE_TC = Rule(
    "critical_temperature_implausible",
    "error",
    "An organic compound's measured Tc is 8 % or more from what its boiling point or curve leads to, or a "
    "sixth below what its structure suggests and too near its boiling point.",
)
CRITICAL_POINT_MISSED = Rule(
    "critical_point_missed",
    "warning",
    "No curve can both follow the vapor pressures and reach the measured critical point, within 1 % in Tc "
    "and 10 % in Pc.",
)

# In ln T. The prior misses some sound boiling points by nearly this much.
FAR_FROM_STRUCTURE = 0.18
# The prior misjudges some small molecules altogether. One that it expects to boil above this, in K, it does
# not overrate by as much as the next number, in ln T.
_HEAVY_TB_K, _BEYOND_HEAVY = 550.0, 0.25
# A decomposition temperature is this far below the structure's Tb, in ln T and in the prior's deviations,
# and within this factor of the melting point.
_DECOMPOSED_SHORTFALL, _DECOMPOSED_SD, _JUST_MOLTEN = 0.22, 2.5, 1.1
_COLDEST_DECOMPOSITION_K = 320.0
_ORGANIC_ZC = 0.13, 0.325
# An implausible Pc is this far from the structure's, in deviations and in ln P.
_UNLIKELY_PC_SD, _LEAST_PC_GAP = 3.0, 0.15
_CRITICAL_MISS = {"tc": 0.01, "pc": 0.1}
# In ln T: how far an implausible Tc is from what a boiling point leads to, and below the structure's.
_IMPLAUSIBLE_TC_GAP, _TC_SHORTFALL = 0.08, 0.18
_UNLIKELY_TC_SD = 4.0


def is_too_volatile(gap: float, expected_tb_k: float) -> bool:
    """Whether the structure alone rules out a boiling point that lies `gap` above its own, in ln T."""
    return expected_tb_k > _HEAVY_TB_K and gap < -_BEYOND_HEAVY


def decompositions(records: Records, known: pd.DataFrame, prior: Prior) -> pd.DataFrame:
    """Comes before the estimate, to which a Tb and an equation made from it are two witnesses."""
    boiling = records.constants[records.constants["property"] == "tb"]
    curves = pd.concat([records.points["compound_id"], records.correlations["compound_id"]]).value_counts()
    shortfall, sd = below_structure(boiling, prior)
    boiling = boiling.assign(
        tm=boiling["compound_id"].map(known["tm"]).astype(float), usual=np.exp(shortfall)
    )
    found = boiling[
        (shortfall > np.maximum(_DECOMPOSED_SHORTFALL, _DECOMPOSED_SD * sd))
        & (boiling["value"] / boiling["tm"]).between(1, _JUST_MOLTEN)
        & (boiling["value"] > _COLDEST_DECOMPOSITION_K)
        & ~among(boiling["compound_id"], curves.index[curves > 1])
    ]
    findings = [
        Finding(
            REDUCED_PRESSURE,
            row,
            f"{stated('tb', row['value'])} is just above the melting point, {amount('tm', row['tm'])}, and "
            f"its structure suggests about {row['value'] * row['usual']:.0f} K. It probably decomposes "
            "there, or was observed under vacuum.",
            settled=True,
        )
        for row in found.to_dict("records")
    ]
    equations = records.correlations.merge(found[["compound_id", "value"]].drop_duplicates("compound_id"))
    through = np.abs(ln_pressure(equations, equations["value"]) - LN_ATMOSPHERE) < np.log(1.5)
    for row in equations[through].to_dict("records"):
        message = f"It reaches 1 atm at about {row['value']:.0f} K, where the compound probably decomposes."
        findings.append(Finding(FALSE_BOILING_POINT, row, message))
    return flagged(findings)


def decomposed_below_critical_point(constants: pd.DataFrame, prior: Prior) -> pd.DataFrame:
    """Measurements of Tc agree with each other if the sample decomposes, which the estimate would believe."""
    rows = constants[(constants["property"] == "tc") & (constants["origin"] == "measured")]
    about = prior.compounds.assign(ratio=np.exp(prior.column(prior.mean, "tb_over_tc")))
    about = about[~about["family"].isin(UNUSUAL_FAMILIES)].set_index("compound_id")
    boiling_k = rows["value"] * rows["compound_id"].map(about["ratio"]).astype(float)
    shortfall, sd = below_structure(rows.assign(value=boiling_k), prior)
    # The structure misjudges some small molecules altogether, and then their boiling point is low too.
    tb = constants[constants["property"] == "tb"].groupby("compound_id")["value"].min()
    is_low = np.log(rows["compound_id"].map(tb).astype(float) / boiling_k) > _IMPLAUSIBLE_TC_GAP
    is_low &= shortfall > np.maximum(_TC_SHORTFALL, _UNLIKELY_TC_SD * sd)
    found = rows.assign(shortfall=shortfall)[is_low]
    messages = (
        f"{stated('tc', value)} is {off_by(-gap)} the {value * np.exp(gap):.0f} K that its structure "
        "suggests, and too near its boiling point. The sample probably decomposed."
        for value, gap in zip(found["value"], found["shortfall"], strict=True)
    )
    return IMPLAUSIBLE_TC.flag(found, messages, causes=found["compound_id"])


def contradictions(judgement: Judgement, records: Records) -> pd.DataFrame:
    """Where the estimate believed a lone source and gave up the structure. `records` are those judged."""
    found, groups = judgement.estimate, judgement.groups
    traits = found.groups[
        found.groups["faulty"] & (found.groups["trait"] == list(TRAITS).index("volatility"))
    ]
    suggested = found.prior.column(found.prior.mean, "volatility")
    gap = np.log(found.substances.reference_k) - suggested
    sound = groups[groups["kind"].isin([*CURVE_KINDS, "tb"]) & ~groups["faulty"] & groups["has_prior"]]
    sound = sound[
        sound["compound"].isin(traits["compound"]) & (np.abs(gap[sound["compound"]]) > FAR_FROM_STRUCTURE)
    ]
    lone = sound[sound.groupby("compound")["voice"].transform("sum") < 1.01]
    findings = []
    for record in _records_of(lone, judgement, records):
        at = record["compound"]
        message = (
            "By this source, the only one, the liquid reaches 1 kPa at "
            f"{found.substances.reference_k[at]:.0f} K. Its structure suggests "
            f"{np.exp(suggested[at]):.0f} K. The record may be of another compound."
        )
        is_wrong = is_too_volatile(gap[at], np.exp(suggested[at]) / REFERENCE_OVER_TB)
        rule = TOO_VOLATILE if is_wrong else CONTRADICTED
        findings.append(Finding(rule, record, message, cause=record["compound_id"]))
    return flagged(findings)


def _records_of(groups: pd.DataFrame, judgement: Judgement, records: Records) -> list[dict]:
    seen, columns = judgement.observations, ["record_id", "compound_id", "source_id"]
    seen = seen[seen["group"].isin(groups.index) & (seen["kind"] == "series")]
    parts = [
        records.points[columns].iloc[seen["row"]].assign(group=seen["group"].to_numpy()),
        groups[groups["kind"] == "correlation"][columns].assign(group=lambda own: own.index),
        judgement.constants[judgement.constants["group"].isin(groups.index)][[*columns, "group"]],
    ]
    return pd.concat(parts).join(groups["compound"], on="group").to_dict("records")


def impossible_critical_pressures(judgement: Judgement) -> pd.DataFrame:
    """Once accepted, a measured Pc is believed whatever else says, so the structure is heard here."""
    rows, found = judgement.constants, judgement.estimate
    rows = rows[(rows["origin"] == "measured") & (rows["property"] == "pc") & rows["has_prior"]]
    rows = rows[~rows["family"].isin(UNUSUAL_FAMILIES)]
    prior, at = found.prior, rows["compound"].to_numpy()
    volume, pressure = (np.exp(prior.column(prior.mean, trait)[at]) for trait in ("vc", "pc"))
    rows = rows.assign(usual=pressure, zc=rows["value"] * volume / (GAS_CONSTANT * found.substances.tc_k[at]))
    far = np.abs(np.log(rows["value"] / pressure)) > np.maximum(
        _UNLIKELY_PC_SD * prior.column(prior.sd, "pc")[at], _LEAST_PC_GAP
    )
    # The structure's Vc is only a guide where the compound's own has been measured.
    volumes = judgement.constants.query("property == 'vc' and stated_origin == 'measured'")["compound"]
    rows = rows[
        far
        & ~rows["zc"].between(*_ORGANIC_ZC)
        & (rows["gap"].abs() > _LEAST_PC_GAP).groupby(rows["contest"]).transform("any")
        & ~rows["compound"].isin(volumes)
    ]
    return flagged(
        Finding(
            IMPLAUSIBLE_PC,
            row,
            f"{stated('pc', row['value'])} gives Zc = {row['zc']:.2g} with the Vc of its structure, which "
            f"suggests {amount('pc', row['usual'])}. Zc of organic compounds is 0.13 to 0.33.",
            cause=row["compound_id"],
        )
        for row in rows.to_dict("records")
    )


def missed_critical_points(judgement: Judgement) -> pd.DataFrame:
    """Measured critical constants that the curves keep the estimate from, with no measurement on its side."""
    rows = judgement.constants
    rows = rows[(rows["stated_origin"] == "measured") & rows["property"].isin(_CRITICAL_MISS)]
    missed = (rows["x"] - rows["fitted"]).abs() > rows["property"].map(_CRITICAL_MISS).astype(float)
    rows = rows[missed.groupby(rows["contest"]).transform("all")]
    curves = judgement.witnesses(2 * rows["compound"])
    return flagged(
        _missed(row, listed(names.values()))
        for row in rows.to_dict("records")
        if (names := curves[2 * row["compound"]])
    )


def _missed(row: dict, witnesses: str) -> Finding:
    name, gap = row["property"], row["gap"]
    message = (
        f"The measured {stated(name, row['value'])} is {off_by(gap)} the "
        f"{amount(name, np.exp(row['x'] - gap))} that the curve given by {witnesses} leads to."
    )
    is_organic = row["has_prior"] and row["family"] not in UNUSUAL_FAMILIES
    if name == "tc" and is_organic and abs(gap) > max(_IMPLAUSIBLE_TC_GAP, _UNLIKELY_TC_SD * row["other_sd"]):
        return Finding(IMPLAUSIBLE_TC, row, message, cause=row["compound_id"])
    return Finding(CRITICAL_POINT_MISSED, row, f"{message} Either could be wrong.", cause=row["compound_id"])
