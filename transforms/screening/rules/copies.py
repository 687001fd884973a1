"""Rules that find one compound's data under another compound's name."""

from functools import cached_property

import numpy as np
import pandas as pd

from schemas.frames import among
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


class Strays:
    """The series that are far off their compounds' curves, and the compounds whose they may be."""

    def __init__(
        self, points: pd.DataFrame, sound: Records, compounds: pd.DataFrame, anomalies: pd.DataFrame
    ) -> None:
        self.symptoms = anomalies[anomalies["rule"].isin(SERIES_SYMPTOMS)].set_index("record_id")["rule"]
        strays = points[among(points["record_id"], self.symptoms.index)]
        span = strays.groupby(SERIES_KEY)["temperature_k"]
        wide = span.transform("max") - span.transform("min") >= _NARROWEST_RANGE_K
        self.points = strays[wide & (span.transform("nunique") >= _FEWEST_POINTS)]
        self._sound, self._compounds = sound, compounds

    @cached_property
    def about(self) -> pd.DataFrame:
        return self._compounds.set_index("compound_id")

    @cached_property
    def well_known(self) -> set[str]:
        counts = self._sound.correlations["compound_id"].value_counts()
        return set(counts.index[counts >= _WELL_KNOWN_EQUATIONS])

    @cached_property
    def by_paper(self) -> pd.Series:
        points = self._sound.points
        return (
            points[among(points["dataset"], self.points["dataset"])]
            .groupby("dataset")["compound_id"]
            .agg(set)
        )

    @cached_property
    def by_formula(self) -> pd.Series:
        formulas = self.about["formula"]
        isomers = formulas[among(formulas, formulas.reindex(self.points["compound_id"]).dropna())]
        return isomers.reset_index().groupby("formula")["compound_id"].agg(set)

    def possible_owners(self) -> pd.DataFrame:
        """Their compound_id and family."""
        ids = self.well_known.union(*self.by_paper, *self.by_formula) if len(self.points) else set()
        return self._compounds.loc[among(self._compounds["compound_id"], ids), ["compound_id", "family"]]


def trusted_records(owners: pd.DataFrame, anomalies: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
    """Those of the possible owners that are neither in error nor strays themselves."""
    is_doubted = (anomalies["severity"] == "error") | (
        anomalies["rule"].isin(SERIES_SYMPTOMS) & ("dataset" in records)
    )
    is_trusted = ~among(records["record_id"], anomalies["record_id"][is_doubted])
    return records[is_trusted & among(records["compound_id"], owners["compound_id"])].reset_index(drop=True)


def owners_curves(trusted: Records, owners: pd.DataFrame) -> pd.DataFrame:
    """Their estimates from the `trusted_records` alone, as `Posterior.table` writes them."""
    known = among(owners["compound_id"], trusted.stacked("compound_id")["compound_id"])
    return estimate(trusted, Prior.of(owners[known])).table()


def series_of_other_compounds(strays: Strays, curves: Posterior) -> pd.DataFrame:
    """`curves` are those of the possible owners."""
    found = []
    for (compound_id, phase, _, dataset), stray in strays.points.groupby(SERIES_KEY):
        in_paper = strays.by_paper.get(dataset, set())
        related = in_paper | strays.by_formula.get(strays.about.at[compound_id, "formula"], set())
        # A unit slip is the likelier story, unless the two compounds are related.
        in_wrong_unit = strays.symptoms[stray["record_id"].iloc[0]] == series.WRONG_UNIT.name
        candidates = (in_paper if in_wrong_unit else related | strays.well_known) - {compound_id}
        owner, deviation = _nearest(stray, sorted(candidates), phase, curves)
        if owner and deviation < (1.5 if owner in related and not in_wrong_unit else 0.7):
            named, likely = strays.about.loc[[compound_id, owner], "name"]
            message = f"This series is far off the curve of {named} and lies on that of {likely}."
            found.append(
                OTHER_COMPOUND.flag(stray, message, "compound_id", [owner] * len(stray), series_causes(stray))
            )
    return Anomalies.concat(found)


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
