"""Which compound each row is, resolved offline. Only rows that are not built in load the registry."""

import json
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from schemas.records import Records
from schemas.tables.compounds import CompoundSynonyms
from schemas.tables.curation import Anomalies
from schemas.tables.records import IDENTIFIER_COLUMNS
from transforms.common.anomalies import RULES
from transforms.identity import builtin, rules, tables
from transforms.identity.row_values import boiling_points_of
from transforms.identity.settled import KEY_COLUMNS, settled_frame
from transforms.identity.shared_numbers import under_a_shared_number
from transforms.naming.names import key_of

__all__ = ["Identified", "identify", "keys_of", "resolve", "resolve_text", "settle_records"]

_IDENTIFIERS = list(IDENTIFIER_COLUMNS)
_RESOLVED_COLUMNS = [
    "compound_id",
    "name",
    "cas",
    "inchikey",
    "smiles",
    "formula",
    "family",
    "structure_doubt",
]

Known = Callable[[pd.DataFrame], pd.DataFrame]
"""Gives the settled rows that it already has for a frame of keys. It may give others, or none."""


class Identified(NamedTuple):
    records: Records
    compounds: pd.DataFrame
    synonyms: pd.DataFrame
    anomalies: pd.DataFrame


def _shipped(keys: pd.DataFrame) -> pd.DataFrame:
    return builtin.settled_rows()


def identify(
    records: Records,
    aliases: Mapping[str, str] | None = None,
    also: Iterable[str] = (),
    known: Known = _shipped,
    with_synonyms: bool = True,
) -> Identified:
    """Sets each record's `compound_id`, which stays null where the row names no compound.

    `also` are ids of compounds to list though no record names them, such as the targets of reassignments.
    The synonyms take much of the time, and only a build needs them.
    """
    aliases, also = aliases or {}, list(also)
    rows, settled = settle_records(records, aliases, known)
    ids = settled["compound_id"].take(rows["settled"]).array
    ends = np.cumsum([0, *map(len, records.frames().values())])
    frames = [
        f.assign(compound_id=ids[a:b])
        for f, a, b in zip(records.frames().values(), ends, ends[1:], strict=False)
    ]
    settled_in_use = settled.take(np.unique(rows["settled"]))

    anomalies = _anomalies(rows.assign(compound_id=ids), settled)
    if not with_synonyms:
        compounds = tables.compounds_table(settled_in_use)
        return Identified(Records(*frames), compounds, CompoundSynonyms.blank(), anomalies)

    former = builtin.released_ids() | (_ids_without_structure(settled_in_use) if also else {})
    present = set(settled_in_use["compound_id"].dropna())
    absent = [target for target in also if target not in present and former.get(target) not in present]
    extra = _settle_texts([builtin.released_ids().get(target, target) for target in absent])
    former |= dict(zip(absent, extra["compound_id"], strict=True))
    alias_ids = dict(zip(aliases, _settle_texts(aliases.values())["compound_id"], strict=True))
    listed = pd.concat([settled_in_use, extra.assign(reported_as="[]")], ignore_index=True)
    compounds = tables.compounds_table(listed)
    wanted = {old: new for old, new in former.items() if old in builtin.released_ids() or old in also}
    return Identified(
        Records(*frames),
        compounds,
        tables.synonyms_table(listed, compounds, alias_ids, wanted),
        anomalies,
    )


def settle_records(
    records: Records, aliases: Mapping[str, str], known: Known
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each record's ids, identifiers and position among the settled rows; and those rows."""
    stacked = records.stacked("record_id", "source_id", *_IDENTIFIERS)
    rows = stacked[["record_id", "source_id"]].join(keys_of(stacked))
    codes, settled = _settle(rows, aliases, known)

    if not (settled["is_disputed"] | settled["is_unvouched"]).any():
        return rows.assign(settled=codes), settled

    disputed = rows[settled["is_disputed"].to_numpy()[codes]]
    own = boiling_points_of(records.map(lambda frame: frame[frame["record_id"].isin(disputed["record_id"])]))
    kelvin = disputed["record_id"].map(own).astype(float)
    kelvin = (
        kelvin.groupby([disputed[name] for name in ("source_id", *_IDENTIFIERS)]).transform("median").dropna()
    )
    again, weighed = _settle(
        disputed.loc[kelvin.index].assign(boiling_k=kelvin.round().astype("int64")), aliases, known
    )
    codes[kelvin.index] = again + len(settled)
    settled = pd.concat([settled, weighed], ignore_index=True)

    shared = under_a_shared_number(
        records, rows.assign(is_unvouched=settled["is_unvouched"].to_numpy()[codes])
    )
    strangers = rows[rows["record_id"].isin(shared.index)]
    again, detached = _settle(strangers.assign(reported_cas=""), aliases, known)
    detached = detached.take(again).assign(
        findings=[
            json.dumps([rules.shared_cas(row.reported_cas, shared[row.record_id], row.reported_name)])
            for row in strangers.itertuples()
        ]
    )
    codes[strangers.index] = np.arange(len(strangers)) + len(settled)
    return rows.assign(settled=codes), pd.concat(
        [settled, detached.astype({"findings": "str"})], ignore_index=True
    )


def resolve(frame: pd.DataFrame, aliases: Mapping[str, str] | None = None) -> pd.DataFrame:
    """The compound of each row of `reported_*` columns, by position.

    `note` holds what is doubtful, and `is_unclear` says that a name fits several compounds or a mixture.
    """
    codes, settled = _settle(keys_of(frame), aliases or {}, builtin.settled_rows_like, with_synonyms=False)
    findings = [json.loads(text) for text in settled["findings"]]
    notes = pd.Series([" ".join(finding[1] for finding in found) or None for found in findings], dtype="str")
    found = settled[_RESOLVED_COLUMNS].assign(
        note=notes.mask(settled["compound_id"].isna(), "The row names no compound."),
        is_unclear=[any(finding[0] == rules.AMBIGUOUS_NAME.name for finding in found) for found in findings],
    )
    return found.take(codes).reset_index(drop=True)


def resolve_text(texts: Iterable[str], aliases: Mapping[str, str] | None = None) -> pd.DataFrame:
    """`resolve` for identifiers of unstated kind: names, CAS numbers, InChIs, InChIKeys or SMILES."""
    return resolve(pd.DataFrame({"reported_name": list(texts)}, dtype="str"), aliases)


def keys_of(frame: pd.DataFrame) -> pd.DataFrame:
    texts = frame.reindex(columns=_IDENTIFIERS).astype("str").fillna("")
    return texts.assign(**{name: texts[name].str.strip() for name in _IDENTIFIERS}, boiling_k=0)


def _settle(
    keys: pd.DataFrame, aliases: Mapping[str, str], known: Known, with_synonyms: bool = True
) -> tuple[np.ndarray, pd.DataFrame]:
    """For each row of keys the position of its settled row, and the settled rows."""
    if keys.empty:
        return np.zeros(0, np.intp), settled_frame([])
    codes = keys.groupby(KEY_COLUMNS, sort=False).ngroup().to_numpy(dtype=np.intp, copy=True)
    distinct = keys[KEY_COLUMNS].take(np.unique(codes, return_index=True)[1]).reset_index(drop=True)
    by_key = {key_of(alias): target for alias, target in aliases.items()}
    plain = (
        distinct[~distinct[_IDENTIFIERS].map(key_of).isin(list(by_key)).any(axis=1)] if by_key else distinct
    )
    found = plain.reset_index().merge(known(plain), on=KEY_COLUMNS).set_index("index")
    if len(rest := distinct.drop(found.index)):
        # RDKit and the handbooks' names are slow to load.
        from transforms.identity.description import settle

        found = pd.concat([found, settle(rest, by_key, with_synonyms).set_axis(rest.index)])
    return codes, found.sort_index().reset_index(drop=True)


def _settle_texts(texts: Iterable[str]) -> pd.DataFrame:
    codes, settled = _settle(keys_of(pd.DataFrame({"reported_name": list(texts)}, dtype="str")), {}, _shipped)
    return settled.take(codes)


def _ids_without_structure(settled: pd.DataFrame) -> dict[str, str]:
    """Today's id for each id that a row would have had if its structure were not known."""
    named = settled[settled["reported_name"] != ""].sort_values("compound_id")
    return dict(
        zip("name:" + named["reported_name"].map(key_of).astype("str"), named["compound_id"], strict=True)
    )


def _anomalies(rows: pd.DataFrame, settled: pd.DataFrame) -> pd.DataFrame:
    """The findings as anomalies. All the records that a source names in one way are one item."""
    doubted = settled["findings"][settled["findings"] != "[]"]
    findings = pd.DataFrame(
        [(code, *finding) for code, text in doubted.items() for finding in json.loads(text)],
        columns=["settled", "rule", "message", "field", "suggestion"],
    ).drop_duplicates(["settled", "rule"], keep="last")
    found = []
    for rule, flagged in rows.merge(findings.astype({"settled": "int64"})).groupby("rule"):
        causes = ["|".join(row) for row in flagged[["source_id", *_IDENTIFIERS]].to_numpy().tolist()]
        # Where no field of the row is at fault, it is the registry that has misfiled the number.
        is_sound = flagged["field"].isna() & (rule == rules.IDENTIFIER_MISMATCH.name)
        about = flagged["message"], flagged["field"], flagged["suggestion"]
        found.append(RULES[rule].flag(flagged, *about, causes, is_sound))
    return Anomalies.concat(found)
