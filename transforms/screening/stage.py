"""Runs the anomaly rules, in an order in which each sees only what the earlier ones let through."""

from functools import partial

import numpy as np
import pandas as pd

from schemas.frames import among
from schemas.records import Records
from schemas.tables.curation import Anomalies
from schemas.vocabulary import SEVERITIES
from transforms.chemistry.homologs import homologous_series
from transforms.common.anomalies import anomaly_ids
from transforms.identity.rules import IDENTIFIER_CONFLICT
from transforms.saturation.curve_evidence import SERIES_KEY, originals, stated_sd, without_duplicates
from transforms.saturation.posterior import Posterior
from transforms.saturation.traits import Prior
from transforms.screening.judgement import DECISIVE_LOG_ODDS, Judgement
from transforms.screening.known_constants import known_constants
from transforms.screening.rules import (
    consistency,
    constants,
    copies,
    correlations,
    homologous,
    melting,
    points,
    series,
    structure,
    templates,
)
from transforms.screening.rules import without_errors as surviving

_SYMPTOMS = copies.SYMPTOMS + [
    rule.name
    for rule in (
        *(constants.DISAGREEMENT, constants.DISPUTE, structure.CONTRADICTED),
        *(consistency.TB_TC_RATIO, consistency.MELTS_ABOVE_CRITICAL, consistency.INCONSISTENT),
    )
]
_POINT_COLUMNS = [
    *("record_id", "compound_id", "source_id", "dataset", "phase", "origin"),
    *("pressure_pa", "pressure_uncertainty_pa", "reported_unit"),
]
_SERIES_FINDINGS = ["curve", "n", "faulty", "witnesses", "measured_witnesses", "log_odds_faulty", "has_prior"]


def screen_compounds(
    records: Records, compounds: pd.DataFrame, priors: pd.DataFrame, trait_correlations: pd.DataFrame
) -> pd.DataFrame:
    """The anomalies that each compound's own records show."""
    stand_ins = constants.placeholders(records.constants)
    values = surviving(records.constants, stand_ins)
    is_possible = constants.is_possible(values)
    prior = Prior.of(compounds, priors, trait_correlations)
    # The estimate and the bounds on curves would take these at their word.
    misleading = Anomalies.concat(
        [
            melting.outside_the_liquid(Records(records.points, records.correlations, values[is_possible])),
            structure.decomposed_below_critical_point(values[is_possible], prior),
        ]
    )
    credible = surviving(values[is_possible], misleading)
    known = known_constants(credible, compounds.set_index("compound_id")["family"])
    defective = correlations.defects(records.correlations, known)
    in_points = [
        series.repeats(records.points),
        series.falling(records.points),
        points.above_critical_point(records.points, known),
    ]
    possible_points = surviving(records.points, *in_points)
    possible = Records(
        without_duplicates(possible_points),
        records.correlations[~records.correlations["record_id"].isin(defective["record_id"])],
        credible,
    )
    decomposed = structure.decompositions(possible, known, prior)
    possible = possible.map(lambda frame: surviving(frame, decomposed))

    judgement = Judgement.of(possible, prior)
    found = Anomalies.concat(
        [
            stand_ins,
            misleading,
            decomposed,
            constants.impossible_values(values[~is_possible], judgement),
            structure.impossible_critical_pressures(judgement),
            structure.missed_critical_points(judgement),
            _screen_constants(judgement),
            *in_points,
            _spread_to_duplicates(_screen_points(possible.points, judgement, known), possible_points),
            points.duplicates(possible_points),
            # After the rules that can name a cause.
            points.impossible(records.points),
            correlations.flag_defects(defective, judgement),
            correlations.conflicts(possible.correlations, judgement, known),
            correlations.partial_ranges(possible.correlations),
            structure.contradictions(judgement, possible),
        ]
    )
    return _one_per_record(found)


def points_to_compare(anomalies: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """All that a comparison of compounds needs of the points: the flagged, and one more of each series."""
    is_flagged = among(points["record_id"], anomalies["record_id"])
    return points[is_flagged | ~points[SERIES_KEY].assign(is_flagged=is_flagged).duplicated()]


def possible_owners(records: Records, compounds: pd.DataFrame, anomalies: pd.DataFrame) -> pd.DataFrame:
    """The compounds to which a series that is far off its own compound's curve may belong."""
    sound = records.map(lambda frame: surviving(frame, anomalies))
    return copies.Strays(records.points, sound, compounds, anomalies).possible_owners()


def screen_across_compounds(
    records: Records, compounds: pd.DataFrame, anomalies: pd.DataFrame, curves: pd.DataFrame | None = None
) -> pd.DataFrame:
    """`anomalies`, with those that only a comparison of compounds shows.

    Given the `copies.owners_curves` of the `possible_owners`, it needs only the `points_to_compare`.
    """
    anomalies = _without_unfitting_identities(anomalies)
    sound = records.map(lambda frame: surviving(frame, anomalies))
    strays, misfiled = copies.Strays(records.points, sound, compounds, anomalies), Anomalies.blank()
    if len(strays.points):
        if curves is None:
            owners = strays.possible_owners()
            curves = copies.owners_curves(
                records.map(partial(copies.trusted_records, owners, anomalies)), owners
            )
        misfiled = copies.series_of_other_compounds(strays, Posterior.of_table(curves))
    explained = Anomalies.concat(
        [
            copies.copied_coefficients(records.correlations, compounds, anomalies),
            misfiled,
            templates.copied_rows(records.constants, compounds, anomalies),
        ]
    )
    # These name the cause of a conflict that is already flagged, and take its place.
    replaced = anomalies["record_id"].isin(explained["record_id"]) & anomalies["rule"].isin(_SYMPTOMS)
    breaks = Anomalies.concat(
        [templates.template_values(sound.constants, compounds), homologous.breaks(sound.constants, compounds)]
    ).drop_duplicates("record_id")
    breaks = breaks[~among(breaks["record_id"], pd.concat([anomalies["record_id"], explained["record_id"]]))]
    every = records.stacked("record_id")["record_id"]
    valid = among(anomalies["record_id"], every[among(every, anomalies["record_id"])])
    return Anomalies.concat([anomalies[valid & ~replaced], explained, breaks]).sort_values(
        "anomaly_id", ignore_index=True
    )


def compounds_to_compare(
    own: Records, anomalies: pd.DataFrame, every: Records, compounds: pd.DataFrame
) -> list[str] | None:
    """Those whose records `screen_across_compounds` needs to judge `own`, which has these anomalies.

    None if it could find nothing in them.
    """
    if anomalies["rule"].isin(copies.SERIES_SYMPTOMS).any():
        return compounds["compound_id"].tolist()
    if own.correlations.empty and own.constants.empty:
        return None
    named, equations, values = own.stacked("compound_id")["compound_id"], every.correlations, every.constants
    related = [named, equations["compound_id"][equations["a"].round(3).isin(own.correlations["a"].round(3))]]
    if len(own.constants):
        same_tc = (values["property"] == "tc") & values["value"].isin(own.constants["value"])
        members = homologous_series(compounds)
        shared = members["series"].isin(members["series"][members["compound_id"].isin(named.unique())])
        related += [values["compound_id"][same_tc], members["compound_id"][shared]]
    return pd.concat(related).dropna().unique().tolist()


def reject_errors(records: Records, anomalies: pd.DataFrame) -> Records:
    return records.map(partial(with_errors_rejected, anomalies))


def with_errors_rejected(anomalies: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
    is_wrong = among(records["record_id"], anomalies["record_id"][anomalies["severity"] == "error"])
    return records.assign(status=records["status"].mask(is_wrong, "rejected"))


def _without_unfitting_identities(anomalies: pd.DataFrame) -> pd.DataFrame:
    """Mending an identifier is no repair if the record does not fit the compound that it would then name."""
    of_values = anomalies["rule"].isin([*_SYMPTOMS, constants.OFF_CURVE.name])
    off = anomalies["record_id"][of_values & (anomalies["severity"] != "info")]
    unfit = (anomalies["rule"] == IDENTIFIER_CONFLICT.name) & anomalies["record_id"].isin(off)
    doubt = " But its values do not fit that compound, so the other identifier may be the right one."
    return anomalies.assign(
        message=anomalies["message"].mask(unfit, anomalies["message"] + doubt),
        suggested_field=anomalies["suggested_field"].mask(unfit),
        suggested_value=anomalies["suggested_value"].mask(unfit),
    )


def _screen_constants(judgement: Judgement) -> pd.DataFrame:
    apart, judged = constants.disagreements(judgement), judgement.constants
    # A row's own test is the better account of its ω, and of a value that no other source speaks of.
    is_outvoted = among(apart["record_id"], judged["record_id"][judged["property"] != "omega"]) & (
        among(apart["record_id"], judged["record_id"][judged["leader_support"] > judged["support"]])
        | (apart["rule"] != constants.DISAGREEMENT.name)
    )
    in_rows = consistency.inconsistencies(surviving(judged, apart[is_outvoted]))
    in_order = consistency.melting_above_critical(surviving(judged, apart, in_rows))
    return Anomalies.concat([apart[is_outvoted], in_rows, apart[~is_outvoted], in_order])


def _screen_points(possible: pd.DataFrame, judgement: Judgement, known: pd.DataFrame) -> pd.DataFrame:
    seen = judgement.observations
    seen = seen[seen["kind"] == "series"].reset_index(drop=True)
    own = possible[_POINT_COLUMNS].assign(
        stated_sd=stated_sd(possible, "pressure_uncertainty_pa") / possible["pressure_pa"]
    )
    judged = seen.join(own, on="row").join(judgement.groups[_SERIES_FINDINGS], on="group")

    # A series with no course of its own gets no weight from the solver, which then has no need to fault it.
    typical = judged[["series_sd", "other_residual"]].abs().groupby(judged["group"]).transform("median")
    ignored = (typical["series_sd"] > 1) & (typical["other_residual"] > 5)
    judged = judged.assign(
        faulty=judged["faulty"] | ignored, log_odds_faulty=judged["log_odds_faulty"].mask(ignored, np.inf)
    )

    in_series = series.offsets(judged, judgement)
    solids = points.solids_as_liquids(judged, known)
    judged["disputed"] = judged["faulty"] & (judged["log_odds_faulty"] <= DECISIVE_LOG_ODDS)
    judged["disputed"] |= judged["record_id"].isin(in_series["record_id"][in_series["severity"] != "error"])
    in_unit = in_series["rule"] == series.WRONG_UNIT.name
    return Anomalies.concat(
        [
            in_series[in_unit],
            solids,
            in_series[~in_unit],
            points.outliers(judged, judgement.estimate),
            points.not_rising(judged),
        ]
    )


def _spread_to_duplicates(found: pd.DataFrame, all_points: pd.DataFrame) -> pd.DataFrame:
    """What holds for a point holds for the copies of it that were set aside."""
    concerned = all_points[among(all_points["compound_id"], found["compound_id"])]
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
