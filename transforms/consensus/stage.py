"""What the records say once all compounds are seen together: provenance, source errors, consensus."""

from collections.abc import Mapping

import pandas as pd

from schemas.records import Records
from schemas.tables.curation import ConsensusConstants, ConsensusWeights, CriticalProvenance, SourceErrors
from transforms.common.agreement import ballot, leading_values
from transforms.consensus.averaging import as_columns, averages, weighed
from transforms.consensus.provenance.acentric import acentric_verdicts
from transforms.consensus.source_errors import constant_errors, curve_errors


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


def weigh_sources(
    constants: pd.DataFrame,
    compounds: pd.DataFrame,
    critical: pd.DataFrame,
    recommended: Mapping[str, pd.DataFrame],
    errors: pd.DataFrame,
    priorities: dict[str, float],
) -> dict[str, pd.DataFrame]:
    """The consensus and the verdicts on ω. `critical` are the critical verdicts, and `recommended` has the
    recommended constants, curves and bands."""
    accepted, families = (
        constants[constants["status"] == "accepted"],
        compounds.set_index("compound_id")["family"],
    )
    is_omega = accepted["property"] == "omega"
    reported = weighed(accepted[~is_omega], critical, errors, priorities)
    values = averages(reported)
    agreed = as_columns(values, compounds["compound_id"])
    acentric = acentric_verdicts(constants, critical, agreed, recommended, families)

    omegas = weighed(accepted[is_omega], acentric, errors, priorities)
    agreed = as_columns(pd.concat([values, averages(omegas)]), compounds["compound_id"])
    return {
        "critical_provenance": CriticalProvenance.conform(critical),
        "acentric_provenance": acentric,
        "consensus_weights": ConsensusWeights.concat([reported, omegas]).round({"weight": 4}),
        "consensus_constants": ConsensusConstants.conform(
            agreed.assign(tm_k=agreed["compound_id"].map(_melting_points(accepted)))
        ),
    }


def _melting_points(constants: pd.DataFrame) -> pd.Series:
    leaders = leading_values(ballot(constants[constants["property"].isin(["tm", "tt"])]))
    return leaders["tm"].fillna(leaders["tt"])
