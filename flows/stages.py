"""Each stage of a rebuild: which transforms it runs, on what, and how they are batched and cached."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from flows.request import Request
from flows.runtime.progress import Display
from flows.runtime.runner import Engine, Pending, Runner
from schemas.decisions import Decision, reassignment_targets
from schemas.frames import among
from schemas.records import Records, Source
from schemas.tables import published_tables
from schemas.tables.records import IDENTIFIER_COLUMNS
from schemas.vocabulary import RECOMMENDED_COLUMNS
from transforms import evaluation, identity
from transforms.antoine import fit_antoine
from transforms.audit.published import INPUT_TABLES as AUDITED_TABLES
from transforms.audit.stage import audit_published, first_records
from transforms.common import normalize as normalization
from transforms.common import validation
from transforms.consensus import stage as consensus
from transforms.consensus.provenance.critical import critical_verdicts, source_standing
from transforms.estimation import models
from transforms.estimation.described import describe_molecules, describe_structures
from transforms.estimation.prior import survey, training
from transforms.estimation.prior.features import has_usable_structure
from transforms.evaluation import liquids
from transforms.identity import stage as identification
from transforms.ingest import files
from transforms.ingest.builtin import read_builtin
from transforms.ingest.builtin.liquid_references import read_liquid_references
from transforms.methods.base.inputs import INPUT_TABLES
from transforms.methods.vapor_volumes import model_vapors
from transforms.naming import opsin
from transforms.recommend import impact, trials
from transforms.recommend import stage as recommendation
from transforms.recommended_antoine.stage import recommend_antoine
from transforms.screening import decisions
from transforms.screening import stage as screening
from transforms.screening.decision_targets import with_current_ids
from transforms.screening.phases import judge_phases
from warehouse.render.terminal import warn
from warehouse.store.builds import CACHE
from warehouse.store.cache.digests import program_version
from warehouse.store.cache.store import Cache
from warehouse.store.decisions import read_decisions

# Where and how a record was written down. Fits do not see these, so an inserted line refits nothing else.
_TRANSCRIPT = ("source_row", "source_part", "raw", *IDENTIFIER_COLUMNS)
_MOST_WARNINGS = 30
_DOWNLOAD_RETRIES = 3


@dataclass
class Work:
    """A build in progress."""

    run: Runner
    request: Request
    inputs: list[files.SourceInput] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    records: Records = field(default_factory=Records)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    # Which critical constants trace to a measurement, as of the last stage that asked.
    verdicts: pd.DataFrame = field(default_factory=pd.DataFrame)
    warnings: list[str] = field(default_factory=list)

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name] if name in self.tables else published_tables()[name].blank()

    def add(self, tables: Mapping[str, pd.DataFrame]) -> None:
        """Several stages may contribute rows to one table."""
        for name, frame in tables.items():
            if name in self.tables:
                frame = published_tables()[name].concat([self.tables[name], frame])
            self.tables[name] = frame

    def values(self) -> Records:
        return self.records.map(lambda frame: frame.drop(columns=list(_TRANSCRIPT)))

    def molecules(self) -> pd.DataFrame:
        return self["compounds"][["compound_id", "family"]]

    def priorities(self) -> dict[str, float]:
        """Only those that are not neutral, so that adding a source does not change this."""
        return {source.source_id: source.priority for source in self.sources if source.priority != 1}

    def weights(self) -> list[object]:
        """What the estimates of all compounds share."""
        # The table's other columns move with any change, and would make every compound stale.
        scales = self["source_errors"][["source_id", "property", "scale"]]
        return [self["prior_correlations"], scales, self.priorities()]

    def warn_of(self, messages: list[str]) -> None:
        if (more := len(messages) - _MOST_WARNINGS) > 0:
            messages = [*messages[:_MOST_WARNINGS], f"and {more:,} more of that kind"]
        for message in messages:
            warn(message)
        self.warnings += messages

    def hand_over(self) -> dict[str, pd.DataFrame]:
        """The tables, with no other reference left to them."""
        tables = self.tables | self.records.tables()
        self.tables, self.records = {}, Records()
        return tables


def runner_for(request: Request, engine: Engine, quiet: bool = False) -> Runner:
    cache = Cache(request.warehouse / CACHE, [Records, Source, identity.Identified])
    return Runner(engine, cache, Display(quiet))


def fetch(work: Work) -> None:
    """Finds the files and the decisions, without reading the files."""
    run, request = work.run, work.request
    # Only at the last try is an optional download given up.
    last_try = iter([False] * _DOWNLOAD_RETRIES)

    def fetch_inputs() -> list[files.SourceInput]:
        return request.find_inputs(next(last_try, True), run.display.downloading)

    work.decisions = read_decisions(request.config.decisions_path)
    work.inputs = run.step(fetch_inputs, retries=_DOWNLOAD_RETRIES)


def read_sources(run: Runner, inputs: list[files.SourceInput], builtin: bool) -> list[Source]:
    sources = run.each(files.read_source, inputs)
    return (run.once(read_builtin) if builtin else []) + sources


def read(work: Work) -> None:
    work.sources = read_sources(work.run, work.inputs, work.request.builtin)
    _warn_of_sources(work)


def _warn_of_sources(work: Work) -> None:
    work.warn_of([f"{source.source_id}: {notice}" for source in work.sources for notice in source.notices])


def normalize(work: Work) -> None:
    work.run.warm_up_for([source.records for source in work.sources])
    work.records = work.run.step(normalization.normalize, work.sources)
    work.sources = [replace(source, records=Records()) for source in work.sources]


def identify(work: Work) -> None:
    targets = sorted(reassignment_targets(work.decisions))
    run, aliases, version = work.run, work.request.config.aliases, opsin.version()
    spellings = run.step(identification.new_spellings, work.records)
    settled = run.per_compound(identification.settle_spellings, spellings, shared=[version])()
    found = run.once(identification.identify, work.records, settled, aliases, targets, version)
    work.records = found.records
    work.add(
        {"compounds": found.compounds, "compound_synonyms": found.synonyms, "anomalies": found.anomalies}
    )


def validate(work: Work) -> None:
    work.records, invalid = work.run.step(validation.validate, work.records)
    work.add({"quarantine": validation.whole_quarantine(work.sources, invalid)})
    work.records = work.run.step(judge_phases, work.records)


def learn(work: Work) -> None:
    """What structure implies, from all the records: before any is screened, and whatever the decisions."""
    run, compounds, molecules = work.run, work["compounds"], work.molecules()
    described = run.per_compound(
        describe_molecules, compounds.loc[has_usable_structure(compounds), ["compound_id", "smiles"]]
    )
    work.verdicts = run.once(critical_verdicts, work.values())
    records = consensus.traced(work.values(), work.verdicts)
    targets = run.per_compound(survey.first_survey, *survey.with_pressures(records, molecules))
    features = described()
    rough = run.once(survey.rough_prior, features, targets())
    found = run.per_compound(
        survey.second_survey,
        records,
        molecules,
        rough["structure_priors"],
        shared=[rough["prior_correlations"]],
    )()
    halves = [
        run.start(
            training.train_traits,
            features,
            found["targets"],
            {name: training.MOST_MOLECULES[name] for name in half},
        )
        for half in training.HALVES
    ]
    work.add({"source_errors": run.once(consensus.measure_sources, records.constants, found["offsets"])})
    work.add(run.once(training.prior_tables, features, [half() for half in halves]))
    priors, shared = work["structure_priors"], [work["prior_correlations"]]
    work.add(
        {
            "structure_estimates": run.per_compound(
                survey.structure_estimates, molecules, priors, shared=shared
            )()
        }
    )


def screen(work: Work) -> None:
    run, records, compounds = work.run, consensus.traced(work.records, work.verdicts), work["compounds"]
    priors, correlations = work["structure_priors"], work["prior_correlations"]
    found = run.per_compound(screening.screen_compounds, records, compounds, priors, shared=[correlations])
    work.add({"anomalies": found()})
    work.tables["anomalies"] = run.once(
        screening.screen_across_compounds, records, compounds, work["anomalies"]
    )
    work.records = run.step(screening.reject_errors, work.records, work["anomalies"])


def prepare(work: Work, *stages: Callable[[Work], None]) -> None:
    """Runs the stages that come before the decisions. Only a reassignment makes them run again."""

    def screened_records() -> tuple[list[Source], Records, dict[str, pd.DataFrame]]:
        for stage in stages:
            stage(work)
        return work.sources, work.records, work.tables

    request, targets = work.request, sorted(reassignment_targets(work.decisions))
    key = program_version(), work.inputs, request.builtin, request.config.aliases, targets, opsin.version()
    work.sources, work.records, work.tables = work.run.together(screened_records, key)
    work.run.warm_up_for(work.records)
    if not work.warnings:
        _warn_of_sources(work)


def apply_decisions(work: Work) -> None:
    run, former = work.run, work["compound_synonyms"].query("kind == 'former_id'")
    work.decisions = with_current_ids(
        work.decisions, dict(zip(former["synonym"], former["compound_id"], strict=True))
    )
    work.records, work.tables["anomalies"], work.tables["decisions"] = run.step(
        decisions.apply_decisions, work.records, work["anomalies"], work["compounds"], work.decisions
    )
    unapplied = work["decisions"].query("state in ('stale', 'invalid')").drop_duplicates("decision_id")
    work.warn_of([f"decision {row.decision_id} is {row.state}: {row.note}" for row in unapplied.itertuples()])
    work.add({"sources": run.step(validation.account_for, work.sources, work.records, work["quarantine"])})


def estimate(work: Work) -> None:
    """One joint estimate for each compound, of which the recommended tables are views."""
    run = work.run
    work.verdicts = run.once(critical_verdicts, work.values())
    own = consensus.traced(work.values(), work.verdicts), work.molecules(), work["structure_priors"]
    work.tables.update(run.per_compound(recommendation.recommend, *own, shared=work.weights())())


def rank_anomalies(work: Work) -> None:
    """What each decision would move, by the estimate itself on copies of the compounds concerned."""
    run, anomalies, records = work.run, work["anomalies"], work.values()
    standing, known = run.once(source_standing, records), work["compounds"][["compound_id", "cas"]]
    planned, records = run.once(impact.plan_trials, records, anomalies, known, standing)
    about = (trials.copies(frame, planned) for frame in (work.molecules(), work["structure_priors"]))
    tried = run.per_compound(trials.try_out, records, *about, shared=work.weights())()
    published = {name: work[name] for name in trials.COMPARED_TABLES}
    work.tables["anomalies"] = run.step(impact.with_impact, anomalies, planned, published, tried)


def studied_compounds(compounds: pd.DataFrame, records: Records) -> pd.DataFrame:
    """Conformers are slow, and the methods that need them also need a boiling point, a curve or a Tc."""
    boiling = records.constants[records.constants["property"].isin(RECOMMENDED_COLUMNS)]
    ids = Records(records.points, records.correlations, boiling).stacked("compound_id")["compound_id"]
    return compounds[among(compounds["compound_id"], ids)]


def fit_methods(work: Work) -> list[Pending[dict[str, pd.DataFrame]]]:
    """Leaves the models to the workers, since the next stages do not need them."""
    run, records, compounds, seed = work.run, work.values(), work["compounds"], work.request.config.seed
    antoine = run.per_compound(fit_antoine, records, shared=[seed])
    studied = studied_compounds(compounds, records)
    descriptors = run.per_compound(describe_structures, studied[["compound_id", "smiles"]], shared=[seed])
    work.add(antoine() | {"molecular_descriptors": descriptors()})
    for_liquids = {name: work[name] for name in liquids.INPUT_TABLES}
    of_liquids = run.start(liquids.evaluate_liquids, for_liquids, run.once(read_liquid_references), seed)
    recommended = {
        name: work[name]
        for name in ("recommended_constants", "recommended_curves", "recommended_curve_bands")
    }
    reported = records.constants, work.molecules(), work.verdicts
    work.add(
        run.once(consensus.weigh_sources, *reported, recommended, work["source_errors"], work.priorities())
    )
    known = {name: work[name] for name in INPUT_TABLES} | {"compounds": studied[["compound_id", "family"]]}
    return [
        run.start(models.fit_critical_models, known, seed),
        run.start(models.fit_pressure_models, records.points, known, seed),
        of_liquids,
    ]


def derive_from_curves(work: Work) -> None:
    run, curves = work.run, work["recommended_curves"]
    antoine = run.per_compound(recommend_antoine, curves)
    vapors = run.step(model_vapors, curves, work["compounds"][["compound_id", "cas", "family", "formula"]])
    work.add({"recommended_antoine": antoine(), "vapor_volumes": vapors})


def audit(work: Work) -> None:
    available = work.tables | work.values().tables()
    tables = {name: available[name] for name in AUDITED_TABLES}
    work.add(work.run.once(audit_published, tables, first_records(work.records)))


def evaluate(work: Work, fitted: list[Pending[dict[str, pd.DataFrame]]]) -> None:
    for tables in fitted:
        work.add(tables())
    available = work.tables | work.values().tables()
    scored = {name: available[name] for name in evaluation.INPUT_TABLES}
    work.add(work.run.once(evaluation.evaluate, scored, work.request.config.seed))
