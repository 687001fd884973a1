"""A build in progress: what its stages have made so far."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from flows.request import Request
from flows.runtime.partitions import PartitionedRecords
from flows.runtime.progress import Display
from flows.runtime.runner import Engine, Pending, Runner
from schemas.decisions import Decision
from schemas.records import Records, Source
from schemas.tables import published_tables
from schemas.tables.records import IDENTIFIER_COLUMNS, Points
from transforms.consensus.provenance.critical import critical_verdicts
from transforms.consensus.stage import traced
from transforms.identity import Identified
from transforms.ingest.files import SourceInput
from warehouse.render.terminal import warn
from warehouse.store.builds import CACHE
from warehouse.store.cache.store import Cache
from warehouse.store.parts import Parts
from warehouse.store.storage import Tables

# Where and how a record was written down. Fits do not see these, so an inserted line refits nothing else.
_TRANSCRIPT = ("source_row", "source_part", "raw", *IDENTIFIER_COLUMNS)
_MOST_WARNINGS = 30


@dataclass
class Work:
    """`parts` are the published tables that grow too large for memory, and `tables` the others."""

    run: Runner
    request: Request
    inputs: list[SourceInput] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    records: PartitionedRecords = field(default_factory=PartitionedRecords)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    parts: dict[str, Parts] = field(default_factory=dict)
    # Which critical constants trace to a measurement, as of the last `judge_critical_constants`.
    verdicts: pd.DataFrame = field(default_factory=pd.DataFrame)
    # The compounds that the refitted methods are for, and the tables that workers are still fitting.
    studied: pd.DataFrame = field(default_factory=pd.DataFrame)
    models: list[Pending[dict[str, pd.DataFrame]]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name] if name in self.tables else published_tables()[name].blank()

    def add(self, tables: Mapping[str, pd.DataFrame | Parts]) -> None:
        """Several stages may contribute rows to one of the `tables`."""
        for name, table in tables.items():
            if isinstance(table, Parts):
                self.parts[name] = table
            elif name in self.tables:
                self.tables[name] = published_tables()[name].concat([self.tables[name], table])
            else:
                self.tables[name] = table

    def values(self) -> PartitionedRecords:
        return self.records.map(lambda frame: frame.drop(columns=list(_TRANSCRIPT)))

    def judge_critical_constants(self) -> None:
        self.verdicts = self.run.once(critical_verdicts, self.values().others)

    def traced(self, records: PartitionedRecords) -> PartitionedRecords:
        return replace(records, others=traced(records.others, self.verdicts))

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

    def hand_over(self) -> Tables:
        """The tables, with no other reference left to them."""
        records = {**self.records.others.tables(), Points.table_name(): self.records.points}
        tables: Tables = {**self.tables, **self.parts, **records}
        self.tables, self.parts, self.records = {}, {}, PartitionedRecords()
        return tables


def runner_for(request: Request, engine: Engine, quiet: bool = False) -> Runner:
    cache = Cache(request.warehouse / CACHE, [Records, PartitionedRecords, Source, Identified])
    return Runner(engine, cache, Display(quiet))
