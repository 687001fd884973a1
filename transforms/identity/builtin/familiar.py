"""Settles a few rows by the built-in rows that have the same name or number, without loading the registry."""

import pandas as pd

from transforms.identity.builtin import settled_rows_like
from transforms.identity.settled import KEY_COLUMNS
from transforms.naming import everyday

_OTHER_IDENTIFIERS = ["reported_inchi", "reported_inchikey", "reported_smiles", "reported_formula"]
# With more, some row will need the registry anyway.
_MOST_ROWS = 50
# What an entry in the registry and one handbook's name add up to.
_FAME_OF_A_REGISTRY_ENTRY = 3


def settled_if_familiar(keys: pd.DataFrame) -> pd.DataFrame:
    """The built-in rows, and those of `keys` that they leave no doubt about. None has synonyms."""
    rows = settled_rows_like(keys)
    plain = keys[(keys[_OTHER_IDENTIFIERS] == "").all(axis="columns") & (keys["boiling_k"] == 0)]
    names, found = rows["reported_name"].str.lower(), [keys[KEY_COLUMNS].merge(rows)]
    for key in plain[KEY_COLUMNS].to_dict("records") if len(keys) <= _MOST_ROWS else ():
        name, cas = key["reported_name"], key["reported_cas"]
        if name and (everyday.is_short(name) or everyday.meaning_of(name)) and not _is_main_name(name):
            continue
        by_name = [rows[names == name.lower()]] if name else []
        by_number = [rows[rows["reported_cas"] == cas]] if cas else []
        witnesses = by_name + by_number
        if witnesses and all(map(len, witnesses)) and _agree(alike := pd.concat(witnesses), name):
            found.append(alike.head(1).assign(**key))
    return pd.concat(found, ignore_index=True).drop_duplicates(KEY_COLUMNS)


def _is_main_name(name: str) -> bool:
    meaning = everyday.meaning_of(name)
    return isinstance(meaning, everyday.Meaning) and meaning.name.lower() == name.lower()


def _agree(rows: pd.DataFrame, name: str) -> bool:
    """Whether all are one sure compound, which is also published under that name."""
    is_sure = (rows["findings"] == "[]") & ~rows["is_disputed"] & ~rows["is_unvouched"]
    is_sure &= rows["smiles"].notna() & rows["structure_doubt"].isna()
    # A compound that is not in the registry got its structure from its name, which a bare number lacks.
    is_sure &= bool(name) | (rows["fame"] >= _FAME_OF_A_REGISTRY_ENTRY)
    # A name that fits several isomers is left out of a row's claims.
    is_claimed = rows["reported_as"].str.lower().str.contains(f'"name", "{name.lower()}"', regex=False)
    is_its_name = not name or (is_claimed.any() and (rows["name"].str.lower() == name.lower()).all())
    return bool(is_sure.all() and rows["compound_id"].nunique() == 1 and is_its_name)
