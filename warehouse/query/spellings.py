"""What SQL's `find_compound` says of a text, from a build's Parquet files where they settle it.

Starting DuckDB and its first query cost more than all the rest of the answer to a short table.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

import pandas as pd

from transforms.naming.everyday import with_plain_digits
from transforms.naming.search_keys import search_keys
from warehouse.query import names
from warehouse.store.connection import BuildTables, open_warehouse

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

# The text may be an id with a prefix, or a list of names as in "chloroform (CHCl3)".
_LEFT_TO_SQL = re.compile(r"[:|;( ]")
# As `_closeness` in warehouse/sql/10_names.sql.
_EXACT_BY_KIND = {"id": 0, "formula": 1, "smiles": 3}
_EXACT, _OTHER_CASE, _OTHER_PUNCTUATION = 2, 4, 5

Found = dict[str, str | None]


def find_by_own_names(tables: BuildTables, texts: Collection[str]) -> Found:
    """As `names.find_by_own_names`, for texts without blanks at their ends."""
    found = sole_owners(tables, "cas", filter(names.CAS_SHAPE.fullmatch, texts))
    found |= _settled(tables, [text for text in texts if text not in found])
    if rest := [text for text in texts if text not in found]:
        with _open(tables) as database:
            found |= names.find_by_own_names(database, rest)
    return found


def find_by_ids(tables: BuildTables, ids: Collection[str]) -> Found:
    """As `names.ask_sql`."""
    found = _settled(tables, list(ids))
    if rest := [text for text in ids if text not in found]:
        with _open(tables) as database:
            found |= names.ask_sql(database, rest)
    return found


def sole_owners(tables: BuildTables, column: str, texts: Iterable[str]) -> Found:
    """The compound for each text that exactly one has in this column of `compounds`."""
    if not (wanted := set(texts)):
        return {}
    rows = tables.where("compounds", column, wanted, [column, "compound_id"])
    owners = Counter(values := rows[column].tolist())
    pairs = zip(values, rows["compound_id"].tolist(), strict=True)
    return {text: compound_id for text, compound_id in pairs if owners[text] == 1}


def _open(tables: BuildTables) -> "DuckDBPyConnection":
    return open_warehouse(tables.build.folder.parents[1], tables.build.build_id)


def _settled(tables: BuildTables, texts: list[str]) -> Found:
    """The texts whose answer needs no SQL. A build of the first release has no keys to search by."""
    if not texts or "search_key" not in tables.stored_columns("compound_synonyms"):
        return {}
    typed = [with_plain_digits(text) for text in texts]
    keys = search_keys(pd.Series(typed, dtype="str")).tolist()
    listed = defaultdict(list)
    columns = ["search_key", "synonym", "kind", "compound_id"]
    for key, *spelling in tables.where("compound_synonyms", "search_key", keys, columns).to_numpy().tolist():
        listed[key].append(spelling)
    as_ids = [text if ":" in text else text.upper() for text in typed]
    ids = set(tables.columns("compounds", ["compound_id"], as_ids)["compound_id"].tolist())
    found: Found = {}
    for text, plain, key, as_id in zip(texts, typed, keys, as_ids, strict=True):
        best = _best(plain, [*listed[key], *([[as_id, "id", as_id]] if as_id in ids else [])])
        if not _LEFT_TO_SQL.search(plain) or (best and (":" not in plain or as_id in ids)):
            found[text] = best
    return found


def _best(typed: str, spellings: list[list[str]]) -> str | None:
    """Spaces and hyphens are ignored only where that leaves one compound."""
    ranked = ((_closeness(typed, spelling, kind), compound_id) for spelling, kind, compound_id in spellings)
    matches = [(closeness, compound_id) for closeness, compound_id in ranked if closeness is not None]
    if not matches:
        return None
    closeness, best = min(matches)
    return best if closeness < _OTHER_PUNCTUATION or all(other == best for _, other in matches) else None


def _closeness(typed: str, spelling: str, kind: str) -> int | None:
    if typed == spelling:
        return _EXACT_BY_KIND.get(kind, _EXACT)
    if kind in ("smiles", "formula"):
        return None
    if typed.lower() == spelling.lower():
        return _OTHER_CASE
    return _OTHER_PUNCTUATION if kind == "name" else None
