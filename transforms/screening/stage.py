"""Runs the anomaly rules, in an order in which each sees only what the earlier ones let through."""

import numpy as np
import pandas as pd

from schemas.records import Records
from schemas.tables.curation import Anomalies
from schemas.vocabulary import RECOMMENDED_COLUMNS, SEVERITIES
from transforms.common.agreement import ballot, leading_values, own_values
from transforms.common.anomalies import anomaly_ids
from transforms.saturation.curve_evidence import originals, without_duplicates
from transforms.saturation.traits import Prior
from transforms.screening.implied_constants import known_constants, plausible_ballot, witnesses_of
from transforms.screening.judgement import Curves, fit_curves
from transforms.screening.rules import (
    consistency,
    constants,
    copies,
    correlations,
    homologous,
    points,
    series,
)
from transforms.screening.rules import without_errors as surviving

_SERIES_FINDINGS = ["curve", "n", "faulty", "witnesses", "log_odds_faulty"]


def screen_compounds(
    records: Records, compounds: pd.DataFrame, priors: pd.DataFrame, trait_correlations: pd.DataFrame
) -> pd.DataFrame:
    """The anomalies that each compound's own records show."""
    families = compounds.set_index("compound_id")["family"]
    in_constants, voted = _screen_constants(records, families)
    known = known_constants(voted, families)

    defective = correlations.defects(records.correlations, known)
    sound_equations = records.correlations[~records.correlations["record_id"].isin(defective["record_id"])]
    in_points = [
        series.repeats(records.points),
        series.falling(records.points),
        points.above_critical_point(records.points, known),
    ]
    possible_points = surviving(records.points, *in_points)
    sound_points = without_duplicates(possible_points)
    sound = Records(sound_points, sound_equations, surviving(records.constants, in_constants))
    curves = fit_curves(sound, Prior.of(compounds, priors, trait_correlations))
    boiling = voted[(voted["property"] == "tb") & voted["record_id"].notna()]
    found = Anomalies.concat(
        [
            in_constants,
            *in_points,
            _spread_to_duplicates(_screen_points(sound_points, curves, known), possible_points),
            points.duplicates(possible_points),
            # After the rules that can name a cause.
            points.impossible(records.points),
            correlations.flag_defects(defective, curves),
            correlations.conflicts(sound_equations, curves, known),
            correlations.boiling_points_off_curve(boiling, curves),
        ]
    )
    return _one_per_record(found)


def screen_across_compounds(
    records: Records, compounds: pd.DataFrame, anomalies: pd.DataFrame
) -> pd.DataFrame:
    """`anomalies`, with those that only a comparison of compounds shows."""
    sound = records.map(lambda frame: surviving(frame, anomalies))
    explained = Anomalies.concat(
        [
            copies.copied_coefficients(records.correlations, compounds, anomalies),
            copies.series_of_other_compounds(records.points, sound, compounds, anomalies),
        ]
    )
    # These name the cause of a conflict that is already flagged, and take its place.
    replaced = anomalies["record_id"].isin(explained["record_id"]) & anomalies["rule"].isin(copies.SYMPTOMS)
    breaks = homologous.breaks(sound.constants, compounds)
    breaks = breaks[~breaks["record_id"].isin(anomalies["record_id"])]
    every = records.stacked("record_id")["record_id"]
    valid = anomalies["record_id"].isin(every[every.isin(anomalies["record_id"])])
    return Anomalies.concat([anomalies[valid & ~replaced], explained, breaks]).sort_values(
        "anomaly_id", ignore_index=True
    )


def reject_errors(records: Records, anomalies: pd.DataFrame) -> Records:
    rejected = anomalies["record_id"][anomalies["severity"] == "error"]
    return records.map(
        lambda frame: frame.assign(status=frame["status"].mask(frame["record_id"].isin(rejected), "rejected"))
    )


def _screen_constants(records: Records, families: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The anomalies, and the ballot of the constants that survive them."""
    witnesses = witnesses_of(records)
    found = [constants.placeholders(records.constants)]
    values = surviving(records.constants, *found)
    possible = values[constants.is_possible(values)]
    voted = plausible_ballot(possible, witnesses)
    impossible = values.drop(index=possible.index)
    found.append(constants.impossible_values(impossible, _expected(impossible, possible, voted)))
    found.append(constants.disagreements(voted, ("tb", "tc", "pc", "vc")))
    voted = plausible_ballot(surviving(possible, *found), witnesses)
    found.append(consistency.inconsistencies(voted, families))
    omegas = surviving(possible[possible["property"] == "omega"], *found)
    found.append(constants.disagreements(ballot(omegas), ("omega",)))
    return Anomalies.concat(found), plausible_ballot(surviving(possible, *found), witnesses)


def _expected(impossible: pd.DataFrame, possible: pd.DataFrame, voted: pd.DataFrame) -> pd.DataFrame:
    """For each impossible value, the other sources' constants, or else what its own row implies."""
    expected = leading_values(voted).reindex(impossible["compound_id"]).set_axis(impossible.index)
    own = own_values(possible, impossible).fillna(expected)
    for index, name in impossible["property"].items():
        if name in RECOMMENDED_COLUMNS and np.isnan(expected.at[index, name]):
            expected.at[index, name] = consistency.implied_value(name, own.loc[index].to_dict())[0]
    return expected


def _screen_points(sound_points: pd.DataFrame, curves: Curves, known: pd.DataFrame) -> pd.DataFrame:
    seen = curves.observations
    seen = seen[seen["kind"] == "series"].reset_index(drop=True)
    columns = ["record_id", "compound_id", "source_id", "dataset", "phase", "pressure_pa", "reported_unit"]
    judged = seen.join(sound_points[columns], on="row").join(curves.groups[_SERIES_FINDINGS], on="group")

    # A series with no course of its own gets no weight from the solver, which then has no need to fault it.
    typical = judged[["series_sd", "other_residual"]].abs().groupby(judged["group"]).transform("median")
    ignored = (typical["series_sd"] > 1) & (typical["other_residual"] > 5)
    judged = judged.assign(
        faulty=judged["faulty"] | ignored, log_odds_faulty=judged["log_odds_faulty"].mask(ignored, np.inf)
    )

    in_series = series.offsets(judged, curves)
    solids = points.solids_as_liquids(judged, known)
    judged["disputed"] = judged["faulty"] & (judged["log_odds_faulty"] <= series.DECISIVE_LOG_ODDS)
    judged["disputed"] |= judged["record_id"].isin(in_series["record_id"][in_series["severity"] != "error"])
    in_unit = in_series["rule"] == series.WRONG_UNIT.name
    return Anomalies.concat(
        [
            in_series[in_unit],
            solids,
            in_series[~in_unit],
            points.outliers(judged, curves),
            points.not_rising(judged),
        ]
    )


def _spread_to_duplicates(found: pd.DataFrame, all_points: pd.DataFrame) -> pd.DataFrame:
    """What holds for a point holds for the copies of it that were set aside."""
    concerned = all_points[all_points["compound_id"].isin(found["compound_id"].unique())]
    twins = (
        concerned[["record_id", "source_id"]]
        .assign(original=originals(concerned))
        .query("record_id != original")
    )
    copied = (
        found.drop(columns="source_id").rename(columns={"record_id": "original"}).merge(twins, on="original")
    )
    return Anomalies.concat(
        [found, copied.assign(anomaly_id=anomaly_ids(copied["rule"], copied["record_id"]))]
    )


def _one_per_record(found: pd.DataFrame) -> pd.DataFrame:
    """Each record's gravest anomaly, and of those the first: one fault often trips several rules."""
    gravity = found["severity"].map(SEVERITIES.index)
    kept = found.loc[gravity.sort_values(kind="stable").index].drop_duplicates("record_id")
    return kept.sort_values("anomaly_id", ignore_index=True)
