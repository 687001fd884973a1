"""The effect in the queue against what really moves when the records are changed and estimated alone."""

import math

import pandas as pd
import pytest

from schemas.records import Records
from schemas.tables.curation import Anomalies, SourceErrors
from schemas.tables.priors import PriorCorrelations, StructurePriors
from tests.fixtures.curation import benzene_series, constants, records_of
from transforms.consensus.provenance.critical import critical_verdicts, source_standing
from transforms.consensus.stage import traced
from transforms.recommend.impact import plan_trials, with_impact
from transforms.recommend.trials import copies, try_out

NO_PRIOR = StructurePriors.blank(), PriorCorrelations.blank(), SourceErrors.blank(), {}
# By source: the Pc that it gives, the severity of its anomaly, and the suggested Pc.
FLAGGED = {
    "used": (4.6e6, "warning", None),
    "slip": (5.0e5, "error", "5000000"),
    "wild": (4.0e8, "error", None),
    "impossible": (-1.0, "error", None),
    "remark": (4.8e6, "info", None),
}


def recommended(records, compounds):
    return try_out(traced(records, critical_verdicts(records)), compounds, *NO_PRIOR)


def changed(records, source, **columns):
    rows = records.constants.copy()
    for name, value in columns.items():
        rows.loc[rows["source_id"] == source, name] = value
    return Records(records.points, records.correlations, rows)


@pytest.fixture(scope="module")
def ranked():
    tables = [constants(source, pc=pc) for source, (pc, _, _) in FLAGGED.items()]
    records, compounds = records_of(benzene_series("lab", 300, 360), constants("review", tc=562.0), *tables)
    flagged = records.constants[records.constants["source_id"].isin(FLAGGED)]
    _, severity, suggested = zip(*(FLAGGED[source] for source in flagged["source_id"]), strict=True)
    anomalies = Anomalies.conform(
        flagged.assign(
            **dict.fromkeys(("anomaly_id", "cause_id"), flagged["record_id"]),
            **{"rule": "planted", "message": "", "state": "open", "suggested_field": "value"},
            severity=severity,
            suggested_value=suggested,
        )
    )
    for source in anomalies.query("severity == 'error'")["source_id"]:
        records = changed(records, source, status="rejected")
    trials, tried = plan_trials(records, anomalies, compounds, source_standing(records))
    after = try_out(tried, copies(compounds, trials), *NO_PRIOR)
    found = with_impact(anomalies, trials, recommended(records, compounds), after)
    return records, compounds, found.set_index("source_id")


@pytest.mark.parametrize(
    ("source", "action", "edit"),
    [("used", "reject", {"status": "rejected"}), ("slip", "accept", {"status": "accepted", "value": 5e6})],
)
def test_the_effect_is_what_the_decision_moves(ranked, source, action, edit):
    records, compounds, anomalies = ranked
    before, after = (
        recommended(version, compounds)["recommended_constants"].iloc[0]
        for version in (records, changed(records, source, **edit))
    )
    # The points hold the curve, so the largest move is a constant's. ω is a logarithm already.
    gaps = [math.log(after[name] / before[name]) for name in ("tc_k", "pc_pa", "vc_m3_mol")]
    gap = max(map(abs, [*gaps, after["omega"] - before["omega"]]))
    assert gap > 0.005
    assert anomalies.at[source, "impact_action"] == action
    assert anomalies.at[source, "impact_pct"] == pytest.approx(100 * math.expm1(gap), abs=0.01)


def test_a_record_that_is_left_out_and_would_not_be_believed_has_no_effect(ranked):
    anomalies = ranked[-1]
    assert anomalies.at["wild", "impact_pct"] < 0.2 * anomalies.at["slip", "impact_pct"]
    assert anomalies.at["impossible", "impact_pct"] == 0
    assert pd.isna(anomalies.at["impossible", "impact_action"])
    assert pd.isna(anomalies.at["remark", "impact_pct"])


def test_with_no_anomalies_nothing_is_tried(ranked):
    records, compounds, _ = ranked
    trials, tried = plan_trials(records, Anomalies.blank(), compounds, source_standing(records))
    after = try_out(tried, copies(compounds, trials), *NO_PRIOR)
    assert with_impact(Anomalies.blank(), trials, recommended(records, compounds), after).empty
