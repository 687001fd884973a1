"""Rules that find one compound's data under another compound's name."""

import numpy as np
import pandas as pd

from schemas.records import Records
from schemas.tables.curation import Anomalies
from transforms.common.anomalies import Rule
from transforms.common.wording import listed
from transforms.saturation.curve_evidence import SERIES_KEY
from transforms.saturation.error_model import pressure_sd
from transforms.saturation.joint import estimate
from transforms.saturation.posterior import Posterior
from transforms.saturation.traits import Prior
from transforms.screening.rules import correlations, series, structure
from transforms.screening.rules.points import series_causes

COPIED = Rule(
    "coefficients_copied",
    "error",
    "An equation is off its compound's other evidence, and has exactly the coefficients of another compound.",
)
SHARED = Rule(
    "coefficients_shared",
    "info",
    "Compounds with different formulas have the same coefficients, and nothing shows whose they are.",
)
OTHER_COMPOUND = Rule(
    "series_other_compound",
    "error",
    "A series is far off its compound's curve, and lies on that of an isomer, of a compound in the same "
    "paper or of a well-known compound.",
)

_EQUATION_SYMPTOMS = [
    rule.name
    for rule in (
        correlations.OUTLIER,
        correlations.DISPUTED,
        correlations.BOILING_POINT_MISSED,
        correlations.WRONG_CONVENTION,
        correlations.IMPOSSIBLE_RANGE,
        correlations.IMPOSSIBLE_SLOPE,
        structure.CONTRADICTED,
    )
]
SERIES_SYMPTOMS = [series.OFFSET.name, series.DISPUTED.name, series.WRONG_UNIT.name]
SYMPTOMS = _EQUATION_SYMPTOMS + SERIES_SYMPTOMS
_FEWEST_POINTS, _NARROWEST_RANGE_K = 3, 10
_WELL_KNOWN_EQUATIONS = 4


def copied_coefficients(
    equations: pd.DataFrame, compounds: pd.DataFrame, anomalies: pd.DataFrame
) -> pd.DataFrame:
    rows = equations.merge(compounds[["compound_id", "name", "formula"]], on="compound_id")
    # Rounded, so that a copy in another convention is still a copy.
    rows["twin"] = rows.groupby(
        ["equation", rows["a"].round(3), rows["b"].round(1), rows["c"].round(1)]
    ).ngroup()
    rows = rows[rows.groupby("twin")["compound_id"].transform("nunique") > 1]
    rows["off"] = rows["record_id"].isin(anomalies["record_id"][anomalies["rule"].isin(_EQUATION_SYMPTOMS)])
    owners = rows[~rows["off"]].groupby("twin")
    names = owners["name"].agg(listed)
    at_home = pd.MultiIndex.from_frame(rows.loc[~rows["off"], ["twin", "compound_id"]])
    away = ~pd.MultiIndex.from_frame(rows[["twin", "compound_id"]]).isin(at_home)
    copied = rows[rows["off"] & rows["twin"].isin(names.index) & away]
    unclaimed = rows["twin"].map(owners["formula"].nunique()) > 1
    shared = rows[unclaimed & ~rows["record_id"].isin(anomalies["record_id"])]
    return Anomalies.concat(
        [
            COPIED.flag(
                copied,
                (
                    f"These are the coefficients of {names[twin]}, copied: they do not fit {name}."
                    for twin, name in zip(copied["twin"], copied["name"], strict=True)
                ),
            ),
            SHARED.flag(
                shared,
                (f"{names[twin]} have the same coefficients." for twin in shared["twin"]),
                causes=shared["twin"].map(names).astype("str"),
            ),
        ]
    )


def series_of_other_compounds(
    points: pd.DataFrame, sound: Records, compounds: pd.DataFrame, anomalies: pd.DataFrame
) -> pd.DataFrame:
    symptoms = anomalies[anomalies["rule"].isin(SERIES_SYMPTOMS)].set_index("record_id")["rule"]
    strays = points[points["record_id"].isin(symptoms.index)]
    span = strays.groupby(SERIES_KEY)["temperature_k"]
    wide = span.transform("max") - span.transform("min") >= _NARROWEST_RANGE_K
    strays = strays[wide & (span.transform("nunique") >= _FEWEST_POINTS)]
    if strays.empty:
        return Anomalies.blank()

    about = compounds.set_index("compound_id")
    counts = sound.correlations["compound_id"].value_counts()
    well_known = set(counts.index[counts >= _WELL_KNOWN_EQUATIONS])
    by_paper = (
        sound.points[sound.points["dataset"].isin(strays["dataset"])]
        .groupby("dataset")["compound_id"]
        .agg(set)
    )
    isomers = about[about["formula"].isin(about["formula"].reindex(strays["compound_id"]).dropna())]
    by_formula = isomers.reset_index().groupby("formula")["compound_id"].agg(set)
    curves = _curves_of(sound.of(well_known.union(*by_paper, *by_formula)), about["family"], symptoms.index)

    found = []
    for (compound_id, phase, _, dataset), stray in strays.groupby(SERIES_KEY):
        related = by_paper.get(dataset, set()) | by_formula.get(about.at[compound_id, "formula"], set())
        # A unit slip is the likelier story, unless the two compounds are related.
        in_wrong_unit = symptoms[stray["record_id"].iloc[0]] == series.WRONG_UNIT.name
        candidates = (by_paper.get(dataset, set()) if in_wrong_unit else related | well_known) - {compound_id}
        owner, deviation = _nearest(stray, sorted(candidates), phase, curves)
        if owner and deviation < (1.5 if owner in related and not in_wrong_unit else 0.7):
            named, likely = about.loc[[compound_id, owner], "name"]
            message = f"This series is far off the curve of {named} and lies on that of {likely}."
            found.append(
                OTHER_COMPOUND.flag(stray, message, "compound_id", [owner] * len(stray), series_causes(stray))
            )
    return Anomalies.concat(found)


def _curves_of(records: Records, families: pd.Series, doubted: pd.Index) -> Posterior:
    trusted = Records(
        records.points[~records.points["record_id"].isin(doubted)], records.correlations, records.constants
    )
    compounds = families.reindex(trusted.stacked("compound_id")["compound_id"].unique()).rename_axis(
        "compound_id"
    )
    return estimate(trusted, Prior.of(compounds.reset_index()))


def _nearest(
    stray: pd.DataFrame, candidates: list[str], phase: str, curves: Posterior
) -> tuple[str | None, float]:
    """The compound whose curve fits best, and its misfit in units of the usual error between laboratories."""
    sample = stray.sort_values(["temperature_k", "pressure_pa"]).iloc[:: max(len(stray) // 10, 1)]
    ln_p = np.log(sample["pressure_pa"].to_numpy())
    theirs, sd = curves.at(
        curves.positions(candidates, phase), np.tile(sample["temperature_k"], (len(candidates), 1))
    )
    # A vague curve must not match by being vague.
    misfit = np.sqrt(
        (((theirs - ln_p) ** 2 + sd**2) / (0.01 + pressure_sd(ln_p).clip(max=0.04)) ** 2).mean(axis=1)
    )
    misfit = np.nan_to_num(misfit, nan=np.inf)
    return (candidates[misfit.argmin()], float(misfit.min())) if candidates else (None, np.inf)
