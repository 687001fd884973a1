"""The stages from the decisions on: which transforms they run, on what, and how batched and cached."""

from functools import partial

import pandas as pd

from flows.work import Work
from schemas.frames import among
from schemas.records import Records
from schemas.tables.records import Points
from schemas.vocabulary import RECOMMENDED_COLUMNS
from transforms import evaluation
from transforms.antoine import fit_antoine
from transforms.audit import stage as auditing
from transforms.audit.published import INPUT_TABLES as AUDITED_TABLES
from transforms.common import validation
from transforms.consensus import stage as consensus
from transforms.consensus.provenance.critical import source_standing
from transforms.estimation import models
from transforms.estimation.curves import fit_measured_curves
from transforms.estimation.described import describe_structures
from transforms.evaluation import liquids
from transforms.ingest.builtin.liquid_references import read_liquid_references
from transforms.methods.base.inputs import INPUT_TABLES, measured_critical_points, rounded_fits
from transforms.methods.vapor_volumes import model_vapors
from transforms.recommend import impact, trials
from transforms.recommend import stage as recommendation
from transforms.recommended_antoine.stage import recommend_antoine
from transforms.screening import decisions
from transforms.screening.decision_targets import concerned_points, with_current_ids

_BANDS, _EVIDENCE = "recommended_curve_bands", "recommendation_evidence"


def apply_decisions(work: Work) -> None:
    run, former = work.run, work["compound_synonyms"].query("kind == 'former_id'")
    work.decisions = with_current_ids(
        work.decisions, dict(zip(former["synonym"], former["compound_id"], strict=True))
    )
    concerned = work.records.gather(partial(concerned_points, work.decisions))
    decided, work.tables["anomalies"], work.tables["decisions"] = run.step(
        decisions.apply_decisions, concerned, work["anomalies"], work["compounds"], work.decisions
    )
    if work.decisions:
        work.records = work.records.updated(decided)
    unapplied = work["decisions"].query("state in ('stale', 'invalid')").drop_duplicates("decision_id")
    work.warn_of([f"decision {row.decision_id} is {row.state}: {row.note}" for row in unapplied.itertuples()])
    fates = work.records.gather(lambda points: points[["source_id", "status"]])
    work.add({"sources": run.step(validation.account_for, work.sources, fates, work["quarantine"])})


def studied_compounds(compounds: pd.DataFrame, records: Records) -> pd.DataFrame:
    """Conformers are slow, and the methods that need them also need a boiling point, a curve or a Tc."""
    boiling = records.constants[records.constants["property"].isin(RECOMMENDED_COLUMNS)]
    ids = Records(records.points, records.correlations, boiling).stacked("compound_id")["compound_id"]
    return compounds[among(compounds["compound_id"], ids)]


def fit_reported_values(work: Work) -> None:
    """Antoine constants, the consensus and the critical-point models, none of which needs the estimate."""
    run, records, seed = work.run, work.values(), work.request.config.seed
    antoine = run.per_compound(fit_antoine, records, shared=[seed])
    work.studied = studied_compounds(work["compounds"], records.gather(auditing.first_of_each_series))
    descriptors = run.per_compound(
        describe_structures, work.studied[["compound_id", "smiles"]], shared=[seed]
    )
    work.judge_critical_constants()
    work.add(run.once(consensus.agree_on_constants, *_reported(work)))
    work.add({"molecular_descriptors": descriptors()} | antoine())
    work.models.append(run.start(models.fit_critical_models, _known(work), seed))


def _reported(work: Work) -> list[object]:
    constants = work.values().others.constants
    return [constants, work.molecules(), work.verdicts, work["source_errors"], work.priorities()]


def _known(work: Work) -> dict[str, pd.DataFrame]:
    studied, fits = work.studied[["compound_id", "family"]], rounded_fits(work["antoine_fits"])
    return {name: work[name] for name in INPUT_TABLES} | {"compounds": studied, "antoine_fits": fits}


def estimate(work: Work) -> None:
    """One joint estimate for each compound, of which the recommended tables are views."""
    own = work.traced(work.values()), work.molecules(), work["structure_priors"]
    started = work.run.per_compound(
        recommendation.recommend, *own, shared=work.weights(), on_disk=[_BANDS, _EVIDENCE]
    )
    work.add(started())


def fit_other_methods(work: Work) -> None:
    """Those that need the recommended constants, or ω, which the curves must first vouch for."""
    run, records, seed = work.run, work.values(), work.request.config.seed
    for_liquids = run.step(liquids.references_and_inputs, work.tables, run.once(read_liquid_references))
    work.models.append(run.start(liquids.score_liquids, *for_liquids, seed))

    with_omega = records.others.constants.query("property == 'omega'")["compound_id"]
    names = "consensus_constants", "consensus_weights", "recommended_constants", "recommended_curves"
    tables = {name: work[name] for name in names}
    tables[_BANDS] = work.parts[_BANDS].gather(lambda rows: rows[among(rows["compound_id"], with_omega)])
    work.tables |= run.once(consensus.agree_on_acentric_factors, *_reported(work), tables)

    critical = measured_critical_points(work["consensus_constants"])
    points = records.of(critical["compound_id"][critical["tc_k"].notna()]).points.gather(lambda rows: rows)
    work.models.append(run.start(models.fit_pressure_models, points, _known(work), seed))
    curves = run.per_compound(fit_measured_curves, records.without_others(), critical)
    work.models.append(lambda: {"curve_fits": curves()})


def rank_anomalies(work: Work) -> None:
    """What each decision would move, by the estimate itself on copies of the compounds concerned."""
    run, anomalies, known = work.run, work["anomalies"], work["compounds"][["compound_id", "cas"]]
    standing = run.once(source_standing, work.values().others)
    at_stake = work.values().of(impact.compounds_at_stake(anomalies, known)).gather(lambda points: points)
    planned, records = run.once(impact.plan_trials, at_stake, anomalies, known, standing)
    about = (trials.copies(frame, planned) for frame in (work.molecules(), work["structure_priors"]))
    tried = run.per_compound(trials.try_out, records, *about, shared=work.weights())()
    published = {name: work[name] for name in trials.COMPARED_TABLES}
    work.tables["anomalies"] = run.step(impact.with_impact, anomalies, planned, published, tried)


def derive_from_curves(work: Work) -> None:
    run, curves = work.run, work["recommended_curves"]
    antoine = run.per_compound(recommend_antoine, curves)
    vapors = run.step(model_vapors, curves, work["compounds"][["compound_id", "cas", "family", "formula"]])
    work.add({"recommended_antoine": antoine(), "vapor_volumes": vapors})


def audit(work: Work) -> None:
    available = work.tables | work.values().others.tables()
    available[_EVIDENCE] = work.parts[_EVIDENCE].gather(auditing.records_behind)
    records = auditing.first_records(work.records.gather(auditing.first_of_each_series))
    tables = {name: available[name] for name in AUDITED_TABLES}
    work.add(work.run.once(auditing.audit_published, tables, records))


def collect_models(work: Work) -> None:
    """The workers' last work. The stages that follow take whole tables, and can use their memory."""
    while work.models:
        work.add(work.models.pop(0)())
    work.run.engine.dismiss_workers()


def evaluate(work: Work) -> None:
    points = work.records.points.gather(
        partial(evaluation.scored_points, work["sources"]["records_read"].sum())
    )
    available = work.tables | {Points.table_name(): points}
    scored = {name: available[name] for name in evaluation.INPUT_TABLES}
    work.add(work.run.once(evaluation.evaluate, scored, work.request.config.seed))
