"""Pairs a table's rows with the references of the compounds that they may mean.

This is looser than identification. A wrong guess only adds a row that agrees with no reading.
"""

import re
from collections import defaultdict
from functools import cache

import pandas as pd

from schemas.tables.records import IDENTIFIER_COLUMNS
from transforms.chemistry.cas import tidy_cas
from transforms.chemistry.formulas import elements_of
from transforms.chemistry.handbooks import handbook_names
from transforms.chemistry.registry import entries, entries_named, entry_numbered
from transforms.naming.names import name_key

# These bound the time that a large table takes. More would not change the verdict.
_MOST_LOOKED_UP = 2_000
_MOST_STRUCTURES = 200
_MOST_COMPOUNDS = 100
_MOST_ROWS_OF_A_COMPOUND = 6
# A formula with more isomers than this says too little of the values.
_MOST_ISOMERS = 12
# A value that this many compounds share is a placeholder.
_SHARERS_OF_A_PLACEHOLDER = 5
_BETWEEN_SYNONYMS = re.compile(r"~\|~|[;|]|\s\(|\)$")


def paired(labels: pd.DataFrame, values: pd.Series, references: pd.DataFrame) -> pd.DataFrame:
    """One row for each sampled row of the table and each reference of its compound, sorted by both.

    `row` is the index in `labels`, and `compound` is alike for the rows of one compound. `values` orders a
    compound's rows, so that the sample spans them and does not depend on the order of the file.
    """
    texts = labels.reindex(index=values.dropna().index, columns=list(IDENTIFIER_COLUMNS))
    texts = texts.astype("str").fillna("")
    rows = pd.DataFrame({"key": pd.util.hash_pandas_object(texts, index=False), "order": values.dropna()})
    distinct = texts.set_axis(rows["key"]).loc[~rows["key"].duplicated().to_numpy()].sort_index()
    meant = _meant(distinct.head(_MOST_LOOKED_UP), set(references["cas"].unique().tolist()))
    meant = meant[meant["compound"].isin(meant["compound"].unique()[:_MOST_COMPOUNDS])]
    rows = rows.rename_axis("row").reset_index().merge(meant[["key", "compound"]].drop_duplicates())
    rows = rows.sort_values(["compound", "order", "key"])
    of_compound = rows.groupby("compound")["row"]
    rows["slot"] = of_compound.cumcount() * _MOST_ROWS_OF_A_COMPOUND // of_compound.transform("size")
    rows = rows.drop_duplicates(["compound", "slot"]).merge(meant).merge(references, on="cas")
    return rows.sort_values(["compound", "slot"], kind="stable", ignore_index=True)


def without_placeholders(labels: pd.DataFrame, values: pd.Series) -> pd.Series:
    """Null where a value is zero, or is given to many compounds."""
    return values.where(~is_placeholder(labels, values) & (values != 0))


def is_placeholder(labels: pd.DataFrame, values: pd.Series) -> pd.Series:
    texts = labels.reindex(index=values.index, columns=list(IDENTIFIER_COLUMNS)).astype("str").fillna("")
    sharers = pd.util.hash_pandas_object(texts, index=False).groupby(values).transform("nunique")
    return sharers >= _SHARERS_OF_A_PLACEHOLDER


def molar_masses(numbers: pd.Series) -> pd.Series:
    """In g/mol, by CAS number."""
    masses = {cas: entry.molar_mass for cas in numbers.dropna().unique() if (entry := entry_numbered(cas))}
    return pd.to_numeric(numbers.map(masses.get))


def _meant(distinct: pd.DataFrame, known: set[str]) -> pd.DataFrame:
    """key, compound and cas: for each set of identifiers, the known compounds that it may mean."""
    rows = distinct.to_dict("records")
    numbers = [
        {tidy_cas(row[f"reported_{field}"]) or "" for field in ("cas", "name")} & known for row in rows
    ]
    # Databanks copy one CAS number to many rows, so a name is asked too.
    names = [{name_key(name) for name in _synonyms(row["reported_name"])} - {""} for row in rows]
    listed = [{cas for key in keys for cas in _handbook_numbers().get(key, ())} & known for keys in names]
    numbers = [by_name or by_number for by_name, by_number in zip(listed, numbers, strict=True)]
    unknown = [position for position, found in enumerate(numbers) if not found]
    # With enough known compounds, the others are not worth a search.
    unknown = unknown if len(numbers) - len(unknown) < _MOST_COMPOUNDS else []
    for count, position in enumerate(unknown):
        row = rows[position]
        numbers[position] = (
            {entry.cas for key in names[position] for entry in entries_named(key)} & known
            or (_by_structure(row) & known if count < _MOST_STRUCTURES else set())
            or _by_formula(row["reported_formula"] or row["reported_name"], known)
        )
    found = [
        (key, min(candidates), cas)
        for key, candidates in zip(distinct.index, numbers, strict=True)
        for cas in sorted(candidates)
    ]
    return pd.DataFrame(found, columns=["key", "compound", "cas"]).astype(
        {"key": "uint64", "compound": "str", "cas": "str"}
    )


def _synonyms(name: str) -> list[str]:
    return [name, *_BETWEEN_SYNONYMS.split(name)]


@cache
def _handbook_numbers() -> dict[str, set[str]]:
    numbers = defaultdict(set)
    for cas, names in handbook_names().items():
        for name in names:
            numbers[name_key(name)].add(cas)
    return numbers


@cache
def _registered(field: str) -> dict[str, set[str]]:
    numbers = defaultdict(set)
    for cas, entry in {entry.cas: entry for entry in entries()}.items():
        numbers[getattr(entry, field)].add(cas)
    return numbers


def _by_structure(row: dict[str, str]) -> set[str]:
    key = row["reported_inchikey"]
    if not key and (row["reported_inchi"] or row["reported_smiles"]):
        from rdkit import Chem, rdBase

        with rdBase.BlockLogs():
            molecule = None if row["reported_inchi"] else Chem.MolFromSmiles(row["reported_smiles"])
            key = Chem.MolToInchiKey(molecule) if molecule else Chem.InchiToInchiKey(row["reported_inchi"])
    return _registered("inchikey").get(key, set()) if key else set()


def _by_formula(formula: str, known: set[str]) -> set[str]:
    counts = dict(elements_of(formula) or ())
    if not counts:
        return set()
    in_hill_order = sorted(counts, key=lambda symbol: ("C" in counts and symbol not in ("C", "H"), symbol))
    hill = "".join(
        symbol + (f"{counts[symbol]:g}" if counts[symbol] != 1 else "") for symbol in in_hill_order
    )
    isomers = _registered("formula").get(hill, set()) & known
    return isomers if len(isomers) <= _MOST_ISOMERS else set()
