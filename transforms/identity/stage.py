"""A build's identification in two steps, so that workers can share the rows that need the registry."""

from collections.abc import Mapping, Sequence

import pandas as pd

from schemas.records import Records
from schemas.tables.records import IDENTIFIER_COLUMNS
from transforms import identity
from transforms.identity import builtin
from transforms.identity.settled import COLUMN_TYPES, KEY_COLUMNS, settled_frame
from transforms.naming import opsin


def new_spellings(records: Records) -> pd.DataFrame:
    """The distinct identifiers that no built-in row has. Their text stands in for a `compound_id`."""
    spellings = records.map(lambda frame: frame[list(IDENTIFIER_COLUMNS)].drop_duplicates())
    keys = identity.keys_of(spellings.stacked(*IDENTIFIER_COLUMNS)).drop_duplicates()
    shipped = builtin.settled_rows_like(keys)[KEY_COLUMNS]
    keys = keys.merge(shipped, how="left", indicator=True).query("_merge == 'left_only'")[KEY_COLUMNS]
    first, *others = (keys[name] for name in IDENTIFIER_COLUMNS)
    return keys.assign(compound_id=first.str.cat(others, sep="\x1f")).reset_index(drop=True)


def settle_spellings(spellings: pd.DataFrame, opsin_version: str | None) -> pd.DataFrame:
    """A worker with another OPSIN than the driver's, or with none, leaves its rows to the driver."""
    if spellings.empty or opsin.version() != opsin_version:
        settled, spellings = settled_frame([]), spellings.head(0)
    else:
        from transforms.identity.description import settle

        settled = settle(spellings, {})
    return settled.assign(settled_id=settled["compound_id"], compound_id=spellings["compound_id"].array)


def identify(
    records: Records,
    settled: pd.DataFrame,
    aliases: Mapping[str, str],
    also: Sequence[str],
    opsin_version: str | None,
) -> identity.Identified:
    """`identity.identify`, given the result of `settle_spellings`. OPSIN's version is for the cache."""
    known = known_rows(settled)
    return identity.identify(records, aliases, also, known=lambda keys: known)


def known_rows(settled: pd.DataFrame) -> pd.DataFrame:
    """The built-in settled rows, with the result of `settle_spellings`."""
    own = settled.assign(compound_id=settled["settled_id"])[list(COLUMN_TYPES)].astype(COLUMN_TYPES)
    return pd.concat([builtin.settled_rows(), own], ignore_index=True)
