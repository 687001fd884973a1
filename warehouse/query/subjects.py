"""Which compound each row of a user's table means, asking the warehouse before the registry."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from schemas.tables.records import IDENTIFIER_COLUMNS
from transforms.naming.names import key_of
from warehouse.query.names import held_ids
from warehouse.query.spellings import find_by_ids, find_by_own_names, sole_owners
from warehouse.store.connection import BuildTables

_IDENTIFIERS = list(IDENTIFIER_COLUMNS)
_DESCRIPTION = ["compound_id", "name", "cas", "inchikey", "smiles", "formula", "family", "structure_doubt"]

Row = dict[str, Any]


def resolve_subjects(rows: pd.DataFrame, tables: BuildTables, aliases: Mapping[str, str]) -> pd.DataFrame:
    """For each row of `reported_*` columns, by position, the compound that it means.

    `compound_id` is null where the row means no single compound. `is_held` says whether the build has the
    compound, and `note` what is doubtful or unclear. The other columns are those of `compounds`.
    """
    places: dict[tuple[str, ...], int] = {}
    texts = rows.reindex(columns=_IDENTIFIERS).astype("str").fillna("")
    cells = zip(*(texts[name].str.strip().tolist() for name in _IDENTIFIERS), strict=True)
    codes = [places.setdefault(identifiers, len(places)) for identifiers in cells]
    keys = [dict(zip(_IDENTIFIERS, identifiers, strict=True)) for identifiers in places]
    aliased = set(map(key_of, aliases))
    held = [
        None if aliased and not aliased.isdisjoint(map(key_of, key.values())) else compound_id
        for key, compound_id in zip(keys, _agreed_ids(tables, keys), strict=True)
    ]
    others = _by_registry({place: key for place, key in enumerate(keys) if not held[place]}, aliases)
    for place, found in zip(others, held_ids(partial(find_by_ids, tables), [*others.values()]), strict=True):
        held[place] = found
    described = tables.columns("compounds", _DESCRIPTION, filter(None, held))
    compounds = {compound["compound_id"]: compound for compound in _records(described)}
    subjects = [_subject(compounds.get(key), others.get(place, {})) for place, key in enumerate(held)]
    types = dict.fromkeys(_DESCRIPTION, "str") | {"is_held": "bool", "note": "str"}
    columns = {name: pd.array([row.get(name) for row in subjects], kind) for name, kind in types.items()}
    return pd.DataFrame(columns).take(codes).reset_index(drop=True)


def settled_by_warehouse(keys: pd.DataFrame, tables: BuildTables) -> pd.DataFrame:
    """The settled rows that need no registry: the built-in ones, and those that agree with the build."""
    from transforms.identity import builtin
    from transforms.identity.settled import KEY_COLUMNS, settled_frame

    shipped = keys.merge(builtin.settled_rows_like(keys), on=KEY_COLUMNS)
    done = set(shipped[KEY_COLUMNS].itertuples(index=False))
    rest = [key._asdict() for key in keys[KEY_COLUMNS].itertuples(index=False) if key not in done]
    if not rest:
        return shipped
    ids, compounds = _agreed_ids(tables, rest), tables["compounds"]
    sound = {
        compound["compound_id"]: compound
        for compound in _records(compounds[compounds["compound_id"].isin(set(filter(None, ids)))])
        if compound["smiles"] and compound["structure_doubt"] is None
    }
    undoubted = {"is_disputed": False, "is_unvouched": False, "fame": 0}
    undoubted_lists = dict.fromkeys(("known_as", "reported_as", "findings"), "[]")
    rows = [
        key | sound[compound_id] | undoubted | undoubted_lists
        for key, compound_id in zip(rest, ids, strict=True)
        if compound_id in sound
    ]
    return pd.concat([shipped, settled_frame(rows)], ignore_index=True)


def _agreed_ids(tables: BuildTables, keys: list[Row]) -> list[str | None]:
    """The compound that every identifier of a row leads to in the warehouse, or None."""
    by_text = ["reported_name", "reported_cas", "reported_inchi", "reported_inchikey"]
    named = find_by_own_names(tables, {key[name] for key in keys for name in by_text} - {""})
    # In a column of SMILES, CO is methanol.
    drawn = sole_owners(tables, "smiles", {key["reported_smiles"] for key in keys} - {""})
    finders = dict.fromkeys(by_text, named) | {"reported_smiles": drawn}
    leads = [{found.get(key[name]) for name, found in finders.items() if key[name]} for key in keys]
    ids = [lead.pop() if len(lead) == 1 else None for lead in leads]
    stated = [key["reported_formula"] for key in keys]
    if not any(stated):
        return ids
    formulas = dict(tables.columns("compounds", ["compound_id", "formula"], filter(None, ids)).to_numpy())
    return [key if text in ("", formulas.get(key)) else None for key, text in zip(ids, stated, strict=True)]


def _by_registry(keys: dict[int, Row], aliases: Mapping[str, str]) -> dict[int, Row]:
    if not keys:
        return {}
    from transforms.identity import resolve

    return dict(zip(keys, _records(resolve(pd.DataFrame(list(keys.values())), aliases)), strict=True))


def _subject(held: Row | None, resolved: Row) -> Row:
    """From the build's row of `compounds` if it has one, and the resolver's row if that was asked."""
    is_nothing = not held and (
        resolved["is_unclear"] or (":" in (resolved["compound_id"] or "") and resolved["smiles"] is None)
    )
    compound = {} if is_nothing else held or resolved
    doubt = compound.get("structure_doubt") and f"The structure is in doubt: {compound['structure_doubt']}."
    return compound | {"is_held": bool(held), "note": resolved.get("note") or doubt}


def _records(frame: pd.DataFrame) -> list[Row]:
    """With None for every null."""
    columns = list(frame.columns)
    return [dict(zip(columns, row, strict=True)) for row in frame.to_numpy(object, na_value=None).tolist()]
