"""Audits someone's own sources against a build."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pandas as pd

from schemas.records import RECORD_MODELS, Records, Source
from schemas.tables.compounds import Compounds
from transforms.common.normalize import normalize
from transforms.common.validation import validate, whole_quarantine
from transforms.identity import identify
from transforms.screening.audit import audit, findings
from transforms.screening.phases import judge_phases
from warehouse.query.priors import priors_for
from warehouse.query.subjects import settled_by_warehouse
from warehouse.store.connection import BuildTables


def audit_sources(sources: Sequence[Source], tables: BuildTables, aliases: Mapping[str, str]) -> pd.DataFrame:
    # Arrow reads the build's records on another core meanwhile.
    with ThreadPoolExecutor(1) as thread:
        reading = thread.submit(reference_records, sources, tables)
        known = partial(settled_by_warehouse, tables=tables)
        identified = identify(normalize(sources), aliases, known=known, with_synonyms=False)
        own, invalid = validate(identified.records)
        compounds = Compounds.concat([tables["compounds"], identified.compounds]).drop_duplicates(
            "compound_id"
        )
        reference = reading.result()
    own = judge_phases(own, reference)
    prior = priors_for(
        compounds[compounds["compound_id"].isin(identified.compounds["compound_id"])], tables, may_learn=False
    )
    anomalies = audit(own, reference, compounds, identified.anomalies, *prior)
    return findings(anomalies, own, compounds, whole_quarantine(sources, invalid))


def reference_records(sources: Sequence[Source], tables: BuildTables) -> Records:
    """The build's accepted records. A table that is one of the build's sources cannot vouch for itself."""
    held = tables["sources"]
    names, digests = [source.source_id for source in sources], [source.sha256 for source in sources]
    namesakes = held["source_id"].isin(names)
    itself = held["source_id"][
        held["sha256"].isin(digests) | (namesakes & held["location"].isin([s.location for s in sources]))
    ]
    records = Records(
        *(
            tables.where(model.table_name(), "status", ["accepted"], list(model.column_types()))
            for model in RECORD_MODELS.values()
        )
    )
    return records.map(lambda frame: _renamed(frame[~frame["source_id"].isin(itself)], names))


def _renamed(frame: pd.DataFrame, taken: list[str]) -> pd.DataFrame:
    """Keeps a source of the build apart from a checked file that merely has its name."""
    clash = frame["source_id"].isin(taken)
    if not clash.any():
        return frame
    return frame.assign(
        source_id=frame["source_id"].mask(clash, frame["source_id"] + " (warehouse)"),
        record_id=frame["record_id"].mask(clash, frame["record_id"] + "w"),
    )
