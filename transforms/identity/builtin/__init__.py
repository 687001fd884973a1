"""The identity of the built-in rows, worked out once by `python -m flows.identity_tables`."""

import csv
from functools import cache
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from transforms.identity.settled import COLUMN_TYPES, settled_frame

SETTLED_ROWS = Path(__file__).with_name("settled_rows.parquet")
RELEASED_IDS = Path(__file__).with_name("released_ids.csv")
DISAGREEMENTS = Path(__file__).with_name("disagreements.csv")


@cache
def settled_rows() -> pd.DataFrame:
    return pd.read_parquet(SETTLED_ROWS).astype(COLUMN_TYPES)


def settled_rows_like(keys: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a name or CAS number of `keys`, in any case.

    They lack the compounds' synonyms, which are most of the file and matter only to a build.
    """
    asked = {name: keys[name][keys[name] != ""] for name in ("reported_name", "reported_cas")}
    if not any(map(len, asked.values())):
        return settled_frame([])
    rows = _rows_without_synonyms()
    matches = [
        pc.is_in(pc.utf8_lower(rows[name]), pc.utf8_lower(pa.array(texts, rows[name].type)))
        for name, texts in asked.items()
    ]
    found = rows.filter(pc.or_(*matches)).to_pandas()
    return found.assign(known_as="[]")[list(COLUMN_TYPES)].astype(COLUMN_TYPES)


@cache
def _rows_without_synonyms() -> pa.Table:
    with pq.ParquetFile(SETTLED_ROWS) as file:
        return file.read([name for name in COLUMN_TYPES if name != "known_as"])


@cache
def released_ids() -> dict[str, str]:
    """Today's id for each id of a built-in compound that a release had and that is gone."""
    with RELEASED_IDS.open(encoding="utf-8", newline="") as lines:
        return {row["released_id"]: row["compound_id"] for row in csv.DictReader(lines)}


@cache
def former_ids() -> dict[str, list[str]]:
    """`released_ids`, the other way round."""
    found: dict[str, list[str]] = {}
    for released_id, compound_id in released_ids().items():
        found.setdefault(compound_id, []).append(released_id)
    return found
