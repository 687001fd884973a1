"""The rows of one table that differ between two builds."""

from collections.abc import Mapping, Sequence

import pandas as pd

from schemas.tables import published_tables
from warehouse.store.connection import BuildTables

Tables = Mapping[str, pd.DataFrame]


def differing(
    before: Tables, after: Tables, table: str, keys: Sequence[str], columns: Sequence[str]
) -> pd.DataFrame:
    """The rows that were added, removed or changed, as `change` says. Old columns end in _old."""
    old, new = (columns_of(tables, table, [*keys, *columns]) for tables in (before, after))
    if old.equals(new):
        old, new = old.iloc[:0], new.iloc[:0]
    rows = old.merge(new, on=list(keys), how="outer", suffixes=("_old", ""), indicator="side")
    differs = rows["side"] != "both"
    for name in columns:
        then, now = rows[f"{name}_old"], rows[name]
        differs |= (then != now) & (then.notna() | now.notna())
    rows = rows[differs].reset_index(drop=True)
    sides = {"left_only": "removed", "right_only": "added", "both": "changed"}
    return rows.assign(change=rows.pop("side").astype("str").map(sides).astype("str"))


def columns_of(tables: Tables, table: str, columns: list[str]) -> pd.DataFrame:
    frame = tables.columns(table, columns) if isinstance(tables, BuildTables) else tables[table][columns]
    # pandas cannot join two empty frames that came from Parquet.
    return frame if len(frame) else published_tables()[table].blank()[columns]
