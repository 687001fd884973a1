"""The joint estimate for compounds or records that a build does not hold, on that build's prior."""

import pandas as pd

from schemas.records import Records
from transforms.recommend.stage import recommended_tables
from transforms.saturation.joint import estimate
from transforms.saturation.traits import Prior
from warehouse.query.priors import priors_for
from warehouse.store.connection import BuildTables


def estimate_anew(compounds: pd.DataFrame, records: Records, tables: BuildTables) -> dict[str, pd.DataFrame]:
    """What a build would recommend from these records alone.

    Beside the recommended tables stand the compounds' `structure_priors`, and the `faulty` groups of records.
    """
    priors, correlations = priors_for(compounds, tables)
    found = estimate(records, Prior.of(compounds, priors, correlations))
    faulty = found.groups[found.groups["faulty"] & (found.groups["trait"] < 0)]
    return recommended_tables(found, priors, records.constants) | {
        "structure_priors": priors,
        "faulty": faulty,
    }
