"""What the records say once all compounds are seen together: provenance, source errors, consensus."""

import pandas as pd

from schemas.records import Records
from schemas.tables.curation import ConsensusConstants, ConsensusWeights, CriticalProvenance, SourceErrors
from transforms.consensus.agreement import ballot, leading_values
from transforms.consensus.averaging import as_columns, averages, weighed
from transforms.consensus.provenance.acentric import acentric_verdicts
from transforms.consensus.provenance.critical import critical_verdicts
from transforms.consensus.source_errors import constant_errors, curve_errors
from transforms.saturation import fit_curves
from transforms.saturation.anchors import boiling_anchors
from transforms.saturation.evidence import without_duplicates
from transforms.saturation.prior import critical_points


def weigh_sources(
    records: Records, compounds: pd.DataFrame, priorities: dict[str, float]
) -> dict[str, pd.DataFrame]:
    accepted, families = records.accepted(), compounds.set_index("compound_id")["family"]
    critical = critical_verdicts(records)
    errors = constant_errors(accepted.constants)
    is_omega = accepted.constants["property"] == "omega"
    reported = weighed(accepted.constants[~is_omega], critical, errors, priorities)
    values = averages(reported)

    data = Records(without_duplicates(accepted.points), accepted.correlations)
    needed = {
        *data.stacked("compound_id")["compound_id"].unique(),
        *_with_omega_worth_checking(records, critical),
    }
    boiling = values[(values["property"] == "tb") & values["compound_id"].isin(needed)]
    curves = fit_curves(data, boiling_anchors(boiling), critical_points(values, families))
    agreed = as_columns(values, compounds["compound_id"])
    acentric = acentric_verdicts(records.constants, critical, agreed, curves, families)

    omegas = weighed(accepted.constants[is_omega], acentric, errors, priorities)
    agreed = as_columns(pd.concat([values, averages(omegas)]), compounds["compound_id"])
    return {
        "critical_provenance": CriticalProvenance.conform(critical),
        "acentric_provenance": acentric,
        "consensus_weights": ConsensusWeights.concat([reported, omegas]).round({"weight": 4}),
        "source_errors": SourceErrors.concat([errors, curve_errors(curves)]),
        "consensus_constants": ConsensusConstants.conform(
            agreed.assign(tm_k=agreed["compound_id"].map(_melting_points(accepted.constants)))
        ),
    }


def _with_omega_worth_checking(records: Records, critical: pd.DataFrame) -> pd.Series:
    omegas = records.constants[records.constants["property"] == "omega"]
    measured = critical["compound_id"][critical["verdict"] != "estimated"]
    return omegas["compound_id"][omegas["compound_id"].isin(measured) | (omegas["origin"] == "measured")]


def _melting_points(constants: pd.DataFrame) -> pd.Series:
    leaders = leading_values(ballot(constants[constants["property"].isin(["tm", "tt"])]))
    return leaders["tm"].fillna(leaders["tt"])
