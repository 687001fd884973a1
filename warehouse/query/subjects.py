"""Which compound each row of a user's table means, asking the warehouse before the registry."""

import json
from collections.abc import Mapping

import pandas as pd
from duckdb import DuckDBPyConnection

from schemas.tables.compounds import Compounds
from schemas.tables.records import IDENTIFIER_COLUMNS
from transforms.identity import builtin, resolve
from transforms.identity.settled import KEY_COLUMNS, settled_frame
from transforms.naming.names import key_of
from warehouse.query.names import find_by_own_names, held_ids
from warehouse.store.connection import BuildTables, open_warehouse

_IDENTIFIERS = list(IDENTIFIER_COLUMNS)
_DESCRIPTION = ["name", "cas", "inchikey", "smiles", "formula", "family", "structure_doubt"]


def resolve_subjects(rows: pd.DataFrame, tables: BuildTables, aliases: Mapping[str, str]) -> pd.DataFrame:
    """For each row of `reported_*` columns, by position, the compound that it means.

    `compound_id` is null where the row means no single compound. `is_held` says whether the build has the
    compound, and `note` what is doubtful or unclear. The other columns are those of `compounds`.
    """
    keys = rows.reindex(columns=_IDENTIFIERS).astype("str").fillna("").reset_index(drop=True)
    keys = keys.assign(**{name: keys[name].str.strip() for name in _IDENTIFIERS})
    distinct = keys.drop_duplicates(ignore_index=True)
    compounds = tables["compounds"].set_index("compound_id")
    with _open(tables) as database:
        is_aliased = (
            distinct.map(key_of).isin(list(map(key_of, aliases))).any(axis="columns") if aliases else False
        )
        held = _agreed_ids(database, distinct, compounds).mask(pd.Series(is_aliased, distinct.index))
        others = resolve(distinct[held.isna()], aliases).set_axis(held.index[held.isna()])
        records = others.astype(object).where(others.notna(), None).to_dict("records")
        held = held.fillna(pd.Series(held_ids(database, records), others.index, dtype="str"))
    is_nothing = others["is_unclear"] | (others["compound_id"].str.contains(":") & others["smiles"].isna())
    outside = others.loc[~is_nothing.astype(bool), ["compound_id", *_DESCRIPTION]].reindex(distinct.index)
    inside = compounds.reindex(held)[_DESCRIPTION].set_axis(distinct.index).assign(compound_id=held)
    found = inside.where(held.notna(), outside[inside.columns], axis="index").astype("str")
    doubt = "The structure is in doubt: " + found["structure_doubt"] + "."
    found = found.assign(is_held=held.notna(), note=others["note"].reindex(distinct.index).fillna(doubt))
    return keys.merge(distinct.join(found), how="left", on=_IDENTIFIERS).drop(columns=_IDENTIFIERS)


def settled_by_warehouse(keys: pd.DataFrame, tables: BuildTables) -> pd.DataFrame:
    """The settled rows that need no registry: the built-in ones, and those that agree with the build."""
    shipped = keys.merge(builtin.settled_rows_like(keys), on=KEY_COLUMNS)
    rest = keys.merge(shipped[KEY_COLUMNS], how="left", indicator=True).query("_merge == 'left_only'")[
        KEY_COLUMNS
    ]
    if rest.empty:
        return shipped
    compounds = tables["compounds"].query("smiles.notna() and structure_doubt.isna()")
    with _open(tables) as database:
        rest = rest.assign(compound_id=_agreed_ids(database, rest, compounds.set_index("compound_id")))
    sound = rest.merge(compounds[list(Compounds.column_types())], on="compound_id").assign(
        is_disputed=False,
        is_unvouched=False,
        fame=0,
        **dict.fromkeys(("known_as", "reported_as", "findings"), "[]"),
    )
    return pd.concat([shipped, settled_frame(sound.to_dict("records"))], ignore_index=True)


def _open(tables: BuildTables) -> DuckDBPyConnection:
    return open_warehouse(tables.build.folder.parents[1], tables.build.build_id)


def _agreed_ids(database: DuckDBPyConnection, keys: pd.DataFrame, compounds: pd.DataFrame) -> pd.Series:
    """The compound that every identifier of a row leads to in the warehouse, or null."""
    by_text = ["reported_name", "reported_cas", "reported_inchi", "reported_inchikey"]
    found = find_by_own_names(database, set(keys[by_text].to_numpy().ravel()) - {""})
    ids = {name: keys[name].map(found).astype("str") for name in by_text}
    # In a column of SMILES, CO is methanol.
    query = """
        SELECT smiles, min(compound_id) FROM compounds
        WHERE smiles IN (SELECT unnest(from_json($texts, '["VARCHAR"]'))) GROUP BY 1 HAVING count(*) = 1
    """
    drawn = dict(database.execute(query, {"texts": json.dumps(keys["reported_smiles"].tolist())}).fetchall())
    ids["reported_smiles"] = keys["reported_smiles"].map(drawn).astype("str")
    first = pd.Series(None, keys.index, dtype="str")
    for column in ids.values():
        first = first.fillna(column)
    agree = (keys["reported_formula"] == "") | (keys["reported_formula"] == first.map(compounds["formula"]))
    for name, column in ids.items():
        agree &= (keys[name] == "") | (column == first)
    return first.where(agree & (compounds.index.get_indexer(first) >= 0))
