"""What the records say once all compounds are seen together: provenance, source errors, consensus."""

from collections.abc import Mapping

import pandas as pd

from schemas.records import Records
from schemas.tables.curation import ConsensusConstants, ConsensusWeights, CriticalProvenance, SourceErrors
from transforms.common.agreement import ballot, leading_values
from transforms.consensus.averaging import as_columns, averages, weighed
from transforms.consensus.provenance.acentric import acentric_verdicts
from transforms.consensus.source_errors import constant_errors, curve_errors

Tables = dict[str, pd.DataFrame]


def traced(records: Records, verdicts: pd.DataFrame) -> Records:
    """The records, with each critical constant's `traced_origin` as its verdict has it."""
    origins = verdicts.set_index("record_id")["verdict"].replace("undetermined", "compiled")
    constants = records.constants.assign(
        traced_origin=records.constants["record_id"].map(origins).astype("str")
    )
    return Records(records.points, records.correlations, constants)


def measure_sources(constants: pd.DataFrame, offsets: pd.DataFrame) -> pd.DataFrame:
    """`source_errors`. It rests on medians and heavy tails, so it needs no screening first."""
    return SourceErrors.concat([constant_errors(constants), curve_errors(offsets)])


def agree_on_constants(
    constants: pd.DataFrame,
    compounds: pd.DataFrame,
    critical: pd.DataFrame,
    errors: pd.DataFrame,
    priorities: dict[str, float],
) -> Tables:
    """The consensus on all but ω, which needs the curves. `critical` are the critical verdicts."""
    accepted = constants[constants["status"] == "accepted"]
    reported = weighed(accepted[accepted["property"] != "omega"], critical, errors, priorities)
    agreed = as_columns(averages(reported), compounds["compound_id"])
    return {
        "critical_provenance": CriticalProvenance.conform(critical),
        "consensus_weights": ConsensusWeights.conform(reported).round({"weight": 4}),
        "consensus_constants": ConsensusConstants.conform(
            agreed.assign(tm_k=agreed["compound_id"].map(_melting_points(accepted)))
        ),
    }


def agree_on_acentric_factors(
    constants: pd.DataFrame,
    compounds: pd.DataFrame,
    critical: pd.DataFrame,
    errors: pd.DataFrame,
    priorities: dict[str, float],
    tables: Mapping[str, pd.DataFrame],
) -> Tables:
    """The verdicts on ω, and the consensus with it.

    `tables` are those of `agree_on_constants`, and the recommended constants, curves and bands.
    """
    agreed, families = tables["consensus_constants"], compounds.set_index("compound_id")["family"]
    acentric = acentric_verdicts(constants, critical, agreed, tables, families)
    accepted = constants[(constants["status"] == "accepted") & (constants["property"] == "omega")]
    omegas = weighed(accepted, acentric, errors, priorities)
    own = as_columns(averages(omegas), agreed["compound_id"]).filter(like="omega")
    return {
        "acentric_provenance": acentric,
        "consensus_weights": ConsensusWeights.concat([tables["consensus_weights"], omegas]).round(
            {"weight": 4}
        ),
        "consensus_constants": ConsensusConstants.conform(agreed.assign(**own)),
    }


def _melting_points(constants: pd.DataFrame) -> pd.Series:
    leaders = leading_values(ballot(constants[constants["property"].isin(["tm", "tt"])]))
    return leaders["tm"].fillna(leaders["tt"])
