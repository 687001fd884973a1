"""A build's records, from which benchmarks learn the prior and estimate again with some of them held out.

These are the build's own steps from `learn` to `estimate`, without the stages that no pressure depends on.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from schemas.records import Records
from transforms.consensus.provenance.critical import critical_verdicts
from transforms.consensus.source_errors import weighting_of
from transforms.consensus.stage import measure_sources, traced
from transforms.estimation.prior import survey, training
from transforms.estimation.prior.features import describe_molecules, has_usable_structure
from transforms.recommend.stage import estimate_accepted, recommended_tables
from transforms.saturation.traits import Prior
from transforms.screening.stage import reject_errors, screen_across_compounds, screen_compounds
from warehouse.store.builds import find_build
from warehouse.store.connection import BuildTables

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Corpus:
    """`records` are as they were before screening, and `features` describe the compounds' structures."""

    records: Records
    compounds: pd.DataFrame
    features: pd.DataFrame

    @staticmethod
    def of(warehouse: Path) -> "Corpus":
        tables = BuildTables(find_build(warehouse))
        records = Records(*(tables[name].assign(status="accepted") for name in Records().tables()))
        return Corpus(records, tables["compounds"].head(0), pd.DataFrame()).with_compounds(
            tables["compounds"]
        )

    def with_compounds(self, compounds: pd.DataFrame) -> "Corpus":
        """With those of these compounds that it lacks, which have no records."""
        new = compounds[~compounds["compound_id"].isin(self.compounds["compound_id"])]
        new = new.drop_duplicates("compound_id")
        features = [self.features, describe_molecules(new[has_usable_structure(new)])]
        return Corpus(
            self.records,
            pd.concat([self.compounds, new], ignore_index=True),
            pd.concat([part for part in features if len(part)], ignore_index=True),
        )

    def with_records(self, records: Records) -> "Corpus":
        return Corpus(records, self.compounds, self.features)

    @cached_property
    def traced(self) -> Records:
        return traced(self.records, critical_verdicts(self.records))

    @cached_property
    def surveyed(self) -> Tables:
        """The `targets` that the prior learns from, and the curves' `offsets`."""
        return survey.both_surveys(self.traced, self.compounds, self.features)

    def learned(self, targets: pd.DataFrame | None = None, only: Collection[str] | None = None) -> Tables:
        """The prior's tables and `source_errors`. `only` spares the priors of all other compounds."""
        targets, features = self.surveyed["targets"] if targets is None else targets, self.features
        if only is not None:
            features = features[features["compound_id"].isin([*only, *targets["compound_id"].unique()])]
        errors = measure_sources(self.traced.constants, self.surveyed["offsets"])
        return training.learned_tables(features, targets, training.MOST_MOLECULES) | {"source_errors": errors}

    def recommended(self, learned: Tables, compound_ids: Collection[str]) -> Tables:
        """These compounds' recommended tables, from their screened records."""
        compounds = self.compounds[self.compounds["compound_id"].isin(compound_ids)]
        records, prior = (
            self.traced.of(compound_ids),
            (learned["structure_priors"], learned["prior_correlations"]),
        )
        anomalies = screen_across_compounds(records, compounds, screen_compounds(records, compounds, *prior))
        weighting = weighting_of(learned["source_errors"], {})
        found = estimate_accepted(reject_errors(records, anomalies), Prior.of(compounds, *prior), weighting)
        return recommended_tables(found, prior[0], records.constants)
