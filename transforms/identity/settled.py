"""Settled rows: all that a build needs of a row's identity, as a frame that can be stored."""

from enum import IntEnum
from typing import NamedTuple

import pandas as pd

from schemas.tables.compounds import Compounds
from schemas.tables.records import IDENTIFIER_COLUMNS


class Identifiers(NamedTuple):
    """A row's identifiers, in the order of IDENTIFIER_COLUMNS; empty where it has none."""

    name: str = ""
    cas: str = ""
    inchi: str = ""
    inchikey: str = ""
    smiles: str = ""
    formula: str = ""


class Rank(IntEnum):
    """How good a compound's claim to a spelling is. The lowest wins."""

    ALIAS = 0
    EVERYDAY = 1
    OWN = 2
    HANDBOOK = 3
    REPORTED = 4
    FORMULA = 5
    MAIN_SYNONYM = 6
    SYNONYM = 7
    DOUBTFUL = 8


Claim = tuple[int, str, str]
"""A rank, a kind of synonym and the spelling."""

# `boiling_k` is the row's own boiling point in whole kelvins, or 0 where it was not asked for.
KEY_COLUMNS = [*IDENTIFIER_COLUMNS, "boiling_k"]
COLUMN_TYPES = {
    **dict.fromkeys(IDENTIFIER_COLUMNS, "str"),
    "boiling_k": "int64",
    **Compounds.column_types(),
    # Whether the row's own boiling point could change the outcome.
    "is_disputed": "bool",
    # Whether the row has a name that nothing knows, so that its CAS number stands alone.
    "is_unvouched": "bool",
    # How many tables list the compound.
    "fame": "int64",
    # JSON lists: the compound's claims, the row's claims, and the fields of each Finding.
    **dict.fromkeys(("known_as", "reported_as", "findings"), "str"),
}


def settled_frame(rows: list[dict[str, object]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(COLUMN_TYPES)).astype(COLUMN_TYPES)
