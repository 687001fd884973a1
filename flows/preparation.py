"""The stages before the decisions: from the sources' files to screened records, and the prior."""

from dataclasses import replace
from functools import partial

import pandas as pd

from flows.runtime import partitions, warm_up
from flows.runtime.partitions import PartitionedRecords
from flows.runtime.runner import Pending, Runner
from flows.work import Work
from schemas.decisions import reassignment_targets
from schemas.records import Records, Source
from transforms.audit.stage import first_of_each_series
from transforms.common import normalize as normalization
from transforms.common import validation
from transforms.consensus.stage import measure_sources
from transforms.estimation.described import describe_molecules
from transforms.estimation.prior import survey, training
from transforms.estimation.prior.features import has_usable_structure
from transforms.identity import examples
from transforms.identity import stage as identification
from transforms.ingest import files
from transforms.ingest.builtin import read_builtin
from transforms.naming import opsin
from transforms.screening import stage as screening
from transforms.screening.phases import judge_phases
from transforms.screening.rules import copies
from warehouse.store.cache.digests import program_version
from warehouse.store.decisions import read_decisions

_DOWNLOAD_RETRIES = 3


def fetch(work: Work) -> None:
    """Finds the files and the decisions, without reading the files."""
    run, request = work.run, work.request
    # Only at the last try is an optional download given up.
    last_try = iter([False] * _DOWNLOAD_RETRIES)

    def fetch_inputs() -> list[files.SourceInput]:
        return request.find_inputs(next(last_try, True), run.display.downloading)

    work.decisions = read_decisions(request.config.decisions_path)
    work.inputs = run.step(fetch_inputs, retries=_DOWNLOAD_RETRIES)


def prepare(work: Work) -> None:
    """Runs all of these stages, or none. Of the decisions, only a reassignment makes them run again."""

    def screened_records() -> tuple[list[Source], PartitionedRecords, dict[str, pd.DataFrame]]:
        for stage in (_read, _normalize, _identify, _validate, _learn, _screen):
            stage(work)
        return work.sources, work.records, work.tables

    request, targets = work.request, sorted(reassignment_targets(work.decisions))
    key = program_version(), work.inputs, request.builtin, request.config.aliases, targets, opsin.version()
    work.sources, work.records, work.tables = work.run.together(screened_records, key)
    work.run.warm_up_for(work.sources, warm_up.AFTER_DECISIONS)
    if not work.warnings:
        _warn_of_sources(work)


def read_sources(run: Runner, inputs: list[files.SourceInput], builtin: bool) -> list[Source]:
    sources = run.each(files.read_source, inputs)
    return (run.once(read_builtin) if builtin else []) + sources


def _read(work: Work) -> None:
    work.sources = read_sources(work.run, work.inputs, work.request.builtin)
    _warn_of_sources(work)


def _warn_of_sources(work: Work) -> None:
    work.warn_of([f"{source.source_id}: {notice}" for source in work.sources for notice in source.notices])


def _normalize(work: Work) -> None:
    def normalize() -> PartitionedRecords:
        records = normalization.normalize(work.sources, in_order=False)
        work.sources = [replace(source, records=Records()) for source in work.sources]
        return PartitionedRecords.in_runs(records, work.run.cache.parts_folder)

    # Reading a very large file is the driver's peak of memory, to which no worker should add.
    if sum(len(source.records.points) for source in work.sources) <= partitions.POINTS_PER_PARTITION:
        work.run.warm_up_for(work.sources, warm_up.FROM_THE_START)
    work.records = work.run.step(normalize)
    work.run.warm_up_for(work.sources, warm_up.FROM_THE_START)


def _identify(work: Work) -> None:
    targets = sorted(reassignment_targets(work.decisions))
    run, records, aliases, version = work.run, work.records, work.request.config.aliases, opsin.version()
    spelled = records.gather(examples.one_of_each_spelling)
    spellings = run.step(identification.new_spellings, spelled)
    settled = run.per_compound(identification.settle_spellings, spellings, shared=[version])()
    doubtful = run.step(examples.doubtful_spellings, spelled, settled, aliases)
    telling = records.gather(partial(examples.telling_points, doubtful))
    found = run.once(identification.identify, telling, settled, aliases, targets, version)
    points = records.points.map(partial(examples.with_compound_ids, found.records.points))
    identified = PartitionedRecords(points, replace(found.records, points=records.others.points))
    work.records = run.step(identified.by_compound, run.cache.parts_folder)
    work.add(
        {"compounds": found.compounds, "compound_synonyms": found.synonyms, "anomalies": found.anomalies}
    )


def _validate(work: Work) -> None:
    invalid = []

    def checked(records: Records) -> Records:
        valid, others = work.run.step(validation.validate, records)
        invalid.append(others)
        return work.run.step(judge_phases, valid)

    work.records = work.records.rewritten(checked, work.run.cache.parts_folder)
    work.add({"quarantine": validation.whole_quarantine(work.sources, pd.concat(invalid))})


def _learn(work: Work) -> None:
    """What structure implies, from all the records: before any is screened, and whatever the decisions."""
    run, compounds, molecules = work.run, work["compounds"], work.molecules()
    described = run.per_compound(
        describe_molecules, compounds.loc[has_usable_structure(compounds), ["compound_id", "smiles"]]
    )
    work.judge_critical_constants()
    records = work.traced(work.values())
    telling = survey.with_pressures(records.gather(first_of_each_series), molecules)
    targets = run.per_compound(survey.first_survey, records.of(telling["compound_id"]), telling)
    features = described()
    rough = _start_learning(run, features, targets(), survey.ROUGH_HALVES)()
    found = run.per_compound(
        survey.second_survey,
        records,
        molecules,
        rough["structure_priors"],
        shared=[rough["prior_correlations"]],
    )()
    learned = _start_learning(run, features, found["targets"], training.HALVES)
    work.add({"source_errors": run.once(measure_sources, records.others.constants, found["offsets"])})
    work.add(learned())


def _start_learning(
    run: Runner, features: pd.DataFrame, targets: pd.DataFrame, halves: tuple[dict[str, int], ...]
) -> Pending[training.Tables]:
    pending = run.spread(training.train_traits, [training.lesson(features, targets, half) for half in halves])

    def finish() -> training.Tables:
        trained = pending()
        predicted = run.spread(training.predict_traits, [(own, trained) for own in training.shares(features)])
        skeletons = features[["compound_id", "skeleton"]]
        return run.once(training.prior_tables, skeletons, targets, trained, predicted())

    return finish


def _screen(work: Work) -> None:
    run, records, compounds = work.run, work.traced(work.records), work["compounds"]
    priors, shared = work["structure_priors"], [work["prior_correlations"]]
    found = run.per_compound(screening.screen_compounds, records, compounds, priors, shared=shared)
    work.add({"anomalies": found()})
    anomalies = work["anomalies"]
    compared = records.gather(partial(screening.points_to_compare, anomalies))
    owners = run.step(screening.possible_owners, compared, compounds, anomalies)
    trusted = work.traced(work.values()).map(partial(copies.trusted_records, owners, anomalies))
    curves = run.per_compound(copies.owners_curves, trusted, owners)
    # The workers have these to do while this process compares.
    estimates = run.per_compound(survey.structure_estimates, work.molecules(), priors, shared=shared)
    anomalies = run.once(screening.screen_across_compounds, compared, compounds, anomalies, curves())
    work.tables |= {"anomalies": anomalies, "structure_estimates": estimates()}
    work.records = work.records.map(partial(screening.with_errors_rejected, anomalies))
