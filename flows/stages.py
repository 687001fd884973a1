"""Each stage of a rebuild: which transforms it runs, on what, and how they are batched and cached."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from flows.request import Request
from flows.runtime.progress import Display
from flows.runtime.runner import Engine, Runner
from schemas.decisions import Decision, reassignment_targets
from schemas.errors import InputError
from schemas.records import Records, Source
from schemas.tables import published_tables
from schemas.tables.records import IDENTIFIER_COLUMNS
from schemas.vocabulary import RECOMMENDED_COLUMNS
from transforms import evaluation, identity
from transforms import recommend as recommendation
from transforms.antoine import fit_antoine
from transforms.common import normalize as normalization
from transforms.common import validation
from transforms.consensus import stage as consensus
from transforms.estimation import models
from transforms.evaluation import liquids
from transforms.ingest import files
from transforms.ingest.builtin import read_builtin
from transforms.ingest.builtin.liquid_references import read_liquid_references
from transforms.ingest.downloads import Progress
from transforms.methods.descriptors import describe_structures
from transforms.methods.vapor_volumes import model_vapors
from transforms.naming import opsin
from transforms.recommended_antoine.stage import recommend_antoine
from transforms.screening import decisions
from transforms.screening import stage as screening
from transforms.screening.decision_targets import with_current_ids
from transforms.screening.phases import judge_phases
from warehouse.render.terminal import warn
from warehouse.store.builds import CACHE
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
    sources: list[Source] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    records: Records = field(default_factory=Records)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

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

    def priorities(self) -> dict[str, float]:
        """Only those that are not neutral, so that adding a source does not change this."""
        return {source.source_id: source.priority for source in self.sources if source.priority != 1}

    def hand_over(self) -> dict[str, pd.DataFrame]:
        """The tables, with no other reference left to them."""
        tables = self.tables | self.records.tables()
        self.tables, self.records = {}, Records()
        return tables


def runner_for(request: Request, engine: Engine, quiet: bool = False) -> Runner:
    cache = Cache(request.warehouse / CACHE, [Records, Source, identity.Identified])
    return Runner(engine, cache, Display(quiet))


def find_inputs(
    request: Request, give_up: bool = True, progress: Progress | None = None
) -> list[files.SourceInput]:
    inputs = files.discover(request.paths, request.config, give_up, request.options, progress)
    if not inputs and not request.builtin:
        raise InputError("there is nothing to read: name a file, or leave out --no-builtin")
    return inputs


def read_sources(run: Runner, request: Request) -> list[Source]:
    # Only at the last try is an optional download given up.
    last_try = iter([False] * _DOWNLOAD_RETRIES)

    def fetch_inputs() -> list[files.SourceInput]:
        return find_inputs(request, next(last_try, True), run.display.downloading)

    inputs = run.step(fetch_inputs, retries=_DOWNLOAD_RETRIES)
    sources = run.each(files.read_source, inputs)
    return (run.once(read_builtin) if request.builtin else []) + sources


def read(work: Work) -> None:
    work.decisions = read_decisions(work.request.config.decisions_path)
    work.sources = read_sources(work.run, work.request)
    _warn_of([f"{source.source_id}: {notice}" for source in work.sources for notice in source.notices])


def normalize(work: Work) -> None:
    work.records = work.run.step(normalization.normalize, work.sources)
    work.sources = [replace(source, records=Records()) for source in work.sources]


def identify(work: Work) -> None:
    targets = sorted(reassignment_targets(work.decisions))
    found = work.run.once(
        identity.identify, work.records, work.request.config.aliases, targets, opsin.version()
    )
    former = found.synonyms.query("kind == 'former_id'")
    work.decisions = with_current_ids(
        work.decisions, dict(zip(former["synonym"], former["compound_id"], strict=True))
    )
    work.records = found.records
    work.add(
        {"compounds": found.compounds, "compound_synonyms": found.synonyms, "anomalies": found.anomalies}
    )


def validate(work: Work) -> None:
    work.records, invalid = work.run.step(validation.validate, work.records)
    work.add({"quarantine": validation.whole_quarantine(work.sources, invalid)})
    work.records = work.run.step(judge_phases, work.records)


def screen(work: Work) -> None:
    run, records, compounds = work.run, work.records, work["compounds"]
    work.add({"anomalies": run.per_compound(screening.screen_compounds, records, compounds)()})
    work.tables["anomalies"] = run.once(
        screening.screen_across_compounds, records, compounds, work["anomalies"]
    )
    work.records = run.step(screening.reject_errors, records, work["anomalies"])


def apply_decisions(work: Work) -> None:
    run = work.run
    work.records, work.tables["anomalies"], work.tables["decisions"] = run.step(
        decisions.apply_decisions, work.records, work["anomalies"], work["compounds"], work.decisions
    )
    unapplied = work["decisions"].query("state in ('stale', 'invalid')").drop_duplicates("decision_id")
    _warn_of([f"decision {row.decision_id} is {row.state}: {row.note}" for row in unapplied.itertuples()])
    work.add({"sources": run.step(validation.account_for, work.sources, work.records, work["quarantine"])})


def fit(work: Work) -> None:
    run, records, compounds, seed = work.run, work.values(), work["compounds"], work.request.config.seed
    antoine = run.per_compound(fit_antoine, records, shared=[seed])
    # Conformers are slow, and the methods that need them also need a boiling point, a curve or a Tc.
    boiling = records.constants[records.constants["property"].isin(RECOMMENDED_COLUMNS)]
    studied = Records(records.points, records.correlations, boiling).stacked("compound_id")["compound_id"]
    structures = compounds.loc[compounds["compound_id"].isin(studied.unique()), ["compound_id", "smiles"]]
    descriptors = run.per_compound(describe_structures, structures, shared=[seed])
    work.add(run.once(consensus.weigh_sources, records, compounds, work.priorities()))
    work.add(antoine() | {"molecular_descriptors": descriptors()})
    _fit_models(work, Records(records.points))


def _fit_models(work: Work, points: Records) -> None:
    run, seed, constants = work.run, work.request.config.seed, work["consensus_constants"]
    molecules = work["compounds"][["compound_id", "family"]], work["molecular_descriptors"]
    known = *molecules, constants, work["antoine_fits"]
    work.add(run.once(models.fit_boiling_models, *molecules, constants[models.BOILING_POINT_COLUMNS], seed))
    critical = run.start(models.fit_critical_models, *known, work["critical_estimates"], seed)
    work.add(run.once(models.fit_pressure_models, points, *known, seed))
    work.add(critical())


def recommend(work: Work) -> None:
    names = "compounds", "consensus_constants", "consensus_weights", "critical_estimates", "anomalies"
    known = [work[name] for name in names]
    # The table's other columns move with any change, and would make every compound stale.
    shared = [work["source_errors"][["source_id", "property", "scale"]], work.priorities()]
    work.tables.update(
        work.run.per_compound(recommendation.recommend, work.values(), *known, shared=shared)()
    )


def derive_from_curves(work: Work) -> None:
    run, curves = work.run, work["recommended_curves"]
    antoine = run.per_compound(recommend_antoine, curves)
    vapors = run.step(model_vapors, curves, work["compounds"][["compound_id", "cas", "family", "formula"]])
    work.add({"recommended_antoine": antoine(), "vapor_volumes": vapors})


def evaluate(work: Work) -> None:
    run, seed = work.run, work.request.config.seed
    available = work.tables | work.values().tables()
    for_liquids, for_the_rest = (
        {name: available[name] for name in names} for names in (liquids.INPUT_TABLES, evaluation.INPUT_TABLES)
    )
    of_liquids = run.start(liquids.evaluate_liquids, for_liquids, run.once(read_liquid_references), seed)
    work.add(run.once(evaluation.evaluate, for_the_rest, seed))
    work.add(of_liquids())


def _warn_of(messages: list[str]) -> None:
    for message in messages[:_MOST_WARNINGS]:
        warn(message)
    if len(messages) > _MOST_WARNINGS:
        warn(f"and {len(messages) - _MOST_WARNINGS:,} more of that kind")
