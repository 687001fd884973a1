"""One consistent set of constants and one curve per compound, from all the accepted evidence."""

import pandas as pd

from schemas.records import Records
from schemas.tables.curation import Anomalies, ConsensusConstants, ConsensusWeights, SourceErrors
from transforms.consensus.source_errors import error_scales
from transforms.recommend import anchors, constants, curve_tables, evidence
from transforms.recommend.alignment import with_aligned_tc
from transforms.recommend.impact import with_impact
from transforms.saturation import fit_curves
from transforms.saturation.evidence import without_duplicates
from transforms.saturation.prior import critical_points


def recommend(
    records: Records,
    compounds: pd.DataFrame,
    consensus: pd.DataFrame,
    weights: pd.DataFrame,
    estimates: pd.DataFrame,
    anomalies: pd.DataFrame,
    source_errors: pd.DataFrame,
    priorities: dict[str, float],
) -> dict[str, pd.DataFrame]:
    """The recommended tables, and `anomalies` with their impact. No compound bears on another here."""
    accepted, families = records.accepted(), compounds.set_index("compound_id")["family"]
    data = Records(without_duplicates(accepted.points), accepted.correlations)
    scales = error_scales(source_errors, priorities, "vapor_pressure")
    values = constants.with_estimates(consensus, estimates)
    known = critical_points(values, families)

    points = anchors.anchors_for(values, data, consensus, known, scales)
    curves = fit_curves(data, points, known, scales)
    aligned = with_aligned_tc(values, curves)
    if not aligned.equals(values):
        curves = fit_curves(data, points, critical_points(aligned, families), scales)
    curve_table, bands = curve_tables.published(curves, consensus)
    recommended = constants.on_curves(aligned, curves, curve_table, consensus)
    shares = accepted.constants.drop(columns="origin").merge(
        weights.drop(columns="compound_id"), on="record_id"
    )
    return {
        "recommended_constants": recommended,
        "recommended_curves": curve_table,
        "recommended_curve_bands": bands,
        "recommendation_evidence": evidence.evidence_table(shares, values, recommended, curves),
        "anomalies": with_impact(anomalies, records, recommended, curves),
    }


def recommend_from_estimates(compounds: pd.DataFrame, estimates: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The same tables for compounds of which no source says anything."""
    consensus = ConsensusConstants.conform(compounds)
    weights, anomalies, errors = ConsensusWeights.blank(), Anomalies.blank(), SourceErrors.blank()
    return recommend(Records(), compounds, consensus, weights, estimates, anomalies, errors, {})
