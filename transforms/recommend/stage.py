"""One consistent set of constants and one curve per phase, from all the accepted evidence."""

import pandas as pd

from schemas.records import Records
from transforms.consensus.source_errors import weighting_of
from transforms.recommend.constants import recommended_constants
from transforms.recommend.curve_tables import curve_shares, published_curves
from transforms.recommend.evidence import evidence_table
from transforms.recommend.notes import compound_notes
from transforms.saturation.curve_evidence import without_duplicates
from transforms.saturation.evidence import Weighting
from transforms.saturation.joint import Estimate, estimate
from transforms.saturation.traits import Prior

Tables = dict[str, pd.DataFrame]


def recommend(
    records: Records,
    compounds: pd.DataFrame,
    priors: pd.DataFrame,
    correlations: pd.DataFrame,
    source_errors: pd.DataFrame,
    priorities: dict[str, float],
) -> Tables:
    """The recommended tables and their evidence. No compound bears on another here."""
    prior = Prior.of(compounds, priors, correlations)
    found = estimate_accepted(records, prior, weighting_of(source_errors, priorities))
    tables = recommended_tables(found, priors, records.constants)
    return tables | {"recommendation_evidence": evidence_table(found, tables)}


def estimate_accepted(records: Records, prior: Prior, weighting: Weighting) -> Estimate:
    accepted = records.accepted()
    return estimate(
        Records(without_duplicates(accepted.points), accepted.correlations, accepted.constants),
        prior,
        weighting,
    )


def recommended_tables(found: Estimate, priors: pd.DataFrame, reported: pd.DataFrame) -> Tables:
    """The constants, curves, bands and notes. `reported` are the constants' records, rejected ones too."""
    curves, bands = published_curves(found, curve_shares(found))
    constants = recommended_constants(found, curves)
    return {
        "recommended_constants": constants,
        "recommended_curves": curves,
        "recommended_curve_bands": bands,
        "compound_notes": compound_notes(found, constants, priors, reported),
    }
