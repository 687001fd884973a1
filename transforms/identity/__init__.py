"""Which compound each row is, resolved offline. An id never depends on the other rows of a build."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.records import Records
from schemas.tables.curation import Anomalies
from schemas.tables.records import IDENTIFIER_COLUMNS
from transforms.chemistry.cas import tidy_cas
from transforms.chemistry.families import FAMILIES, family_of
from transforms.chemistry.identifier_tables import entries_by_cas, handbook_names
from transforms.identity import lookup, names, tables
from transforms.identity.clues import Identifiers, classify
from transforms.identity.resolution import Resolution, resolve_row

__all__ = ["FAMILIES", "Identified", "family_of", "identify", "resolve", "resolve_text"]

_RESOLVED_COLUMNS = ["compound_id", "name", "cas", "inchikey", "smiles", "formula", "family", "note"]


class Identified(NamedTuple):
    records: Records
    compounds: pd.DataFrame
    synonyms: pd.DataFrame
    anomalies: pd.DataFrame


def identify(
    records: Records, aliases: Mapping[str, str] | None = None, also: Iterable[str] = ()
) -> Identified:
    """Sets each record's `compound_id`, which stays null where the row names no compound.

    `also` are ids of compounds to list though no record names them, such as the targets of reassignments.
    """
    aliases = aliases or {}
    distinct = [_distinct(frame) for frame in records.frames().values()]
    resolved = _resolve_all((row for _, rows in distinct for row in rows), aliases)
    frames, anomalies = [], []
    for frame, (codes, rows) in zip(records.frames().values(), distinct, strict=True):
        resolutions = [resolved[row] for row in rows]
        ids = pd.array([r.compound and r.compound.compound_id for r in resolutions], dtype="str")
        frames.append(frame.assign(compound_id=ids.take(codes)))
        anomalies += _flag(frames[-1], codes, rows, resolutions)
    extra = (resolve_row(classify(compound_id), {}) for compound_id in also)
    compounds = tables.merge(r.compound for r in (*resolved.values(), *extra) if r.compound)
    targets = {alias: resolve_row(classify(target), {}).compound for alias, target in aliases.items()}
    alias_ids = {alias: target.compound_id if target else None for alias, target in targets.items()}
    return Identified(
        Records(*frames),
        tables.compounds_table(compounds),
        tables.synonyms_table(compounds, resolved, alias_ids),
        Anomalies.concat(anomalies),
    )


def resolve(frame: pd.DataFrame, aliases: Mapping[str, str] | None = None) -> pd.DataFrame:
    """The compound of each row of `reported_*` columns, by position. `note` holds what is doubtful."""
    codes, rows = _distinct(frame)
    resolved = _resolve_all(rows, aliases or {})
    described = [
        {**tables.describe(r.compound), "note": " ".join(finding.message for finding in r.findings) or None}
        if r.compound
        else {"note": "The row names no compound."}
        for r in (resolved[row] for row in rows)
    ]
    found = pd.DataFrame(described).reindex(columns=_RESOLVED_COLUMNS).astype("str")
    return found.take(codes).reset_index(drop=True)


def resolve_text(texts: Iterable[str], aliases: Mapping[str, str] | None = None) -> pd.DataFrame:
    """`resolve` for identifiers of unstated kind: names, CAS numbers, InChIs, InChIKeys or SMILES."""
    return resolve(pd.DataFrame({"reported_name": list(texts)}, dtype="str"), aliases)


def _distinct(frame: pd.DataFrame) -> tuple[NDArray[np.intp], list[Identifiers]]:
    """The distinct sets of identifiers, and for each row the number of its set."""
    columns = frame.reindex(columns=list(IDENTIFIER_COLUMNS)).astype("str").fillna("")
    codes = columns.groupby(list(IDENTIFIER_COLUMNS), sort=False).ngroup().to_numpy(dtype=np.intp)
    firsts = columns.take(np.unique(codes, return_index=True)[1])
    return codes, [Identifiers(*(text.strip() for text in row)) for row in firsts.to_numpy().tolist()]


def _resolve_all(rows: Iterable[Identifiers], aliases: Mapping[str, str]) -> dict[Identifiers, Resolution]:
    wanted = set(rows)
    if not wanted:
        return {}
    numbers = {tidy_cas(row.cas) or "" for row in wanted} - entries_by_cas().keys()
    listed = (name for cas in numbers for name in handbook_names().get(cas, []))
    lookup.prefetch({*(row.name for row in wanted if row.name), *listed})
    by_key = {names.key_of(alias): target for alias, target in aliases.items()}
    return {row: resolve_row(row, by_key) for row in sorted(wanted)}


def _flag(
    frame: pd.DataFrame, codes: NDArray[np.intp], rows: list[Identifiers], resolutions: list[Resolution]
) -> list[pd.DataFrame]:
    """The findings as anomalies. All the records that a source names in one way are one item."""
    found = []
    for rule in sorted({f.rule for r in resolutions for f in r.findings}, key=lambda rule: rule.name):
        findings = {code: f for code, r in enumerate(resolutions) for f in r.findings if f.rule == rule}
        concerned = np.isin(codes, list(findings))
        records, theirs = frame[concerned], codes[concerned].tolist()
        causes = [
            "|".join((source, *rows[code])) for source, code in zip(records["source_id"], theirs, strict=True)
        ]
        each = [findings[code] for code in theirs]
        found.append(
            rule.flag(
                records,
                [f.message for f in each],
                [f.field for f in each],
                [f.suggestion for f in each],
                causes,
            )
        )
    return found
