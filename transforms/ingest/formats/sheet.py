"""Rows of text cells: what every table format is read into."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from schemas.config import Limits
from schemas.errors import InputError

MAX_COLUMNS = 2_000
# Larger batches outlive the garbage collector's young generations, and it then takes half the time.
_ROWS_AT_ONCE = 1_000
_BLANKS = " \t\r\n\xa0\u3000\u200b\u2009\u202f\ufeff\x1a"

Row = tuple[int, str, Sequence[str]]
"""A row's number, its text, and its cells."""


@dataclass(frozen=True)
class Sheet:
    """`cells` has trimmed text in columns numbered from 0. `rows` has source_row, raw and width beside it."""

    cells: pd.DataFrame
    rows: pd.DataFrame
    name: str | None = None
    # Numbers were stored as numbers, so a point in one is a decimal point.
    typed: bool = False
    # Cells were told apart by blanks alone, so an empty one shifts the rest.
    loose: bool = False
    notices: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    def row(self, position: int) -> list[str]:
        return self.cells.iloc[position].tolist()

    def line(self, position: int) -> int:
        return int(self.rows["source_row"].iloc[position])

    def take(self, which: slice | NDArray[np.bool_]) -> "Sheet":
        if isinstance(which, np.ndarray) and which.all():
            return self
        cells, rows = (frame.iloc[which].reset_index(drop=True) for frame in (self.cells, self.rows))
        return replace(self, cells=cells, rows=rows)


def sheet_of(rows: Iterable[Row], limits: Limits) -> Sheet:
    """Packs rows a few thousand at a time, so that a large file never exists as Python strings."""
    chunks, count, remaining = [], 0, iter(rows)
    while batch := list(islice(remaining, _ROWS_AT_ONCE)):
        count += len(batch)
        check_rows(count, limits)
        lines, raws, cells = zip(*batch, strict=True)
        widths = list(map(len, cells))
        if max(widths) > MAX_COLUMNS:
            check_columns(max(len(row) * any(row[MAX_COLUMNS:]) for row in cells))
        columns = islice(zip_longest(*cells, fillvalue=""), MAX_COLUMNS)
        packed = {str(number): pa.array(column, pa.large_string()) for number, column in enumerate(columns)}
        numbers = {"source_row": pa.array(lines, pa.int64()), "raw": pa.array(raws, pa.large_string())}
        chunks.append(pa.table({**numbers, "width": pa.array(widths, pa.int64()), **packed}))
    if not chunks:
        return Sheet(pd.DataFrame(), pd.DataFrame({"source_row": [], "raw": [], "width": []}))
    table = pa.concat_tables(chunks, promote_options="default")
    return sheet_of_columns(table.columns[3:], table.select([0, 1, 2]).combine_chunks().to_pandas())


def sheet_of_columns(columns: Sequence[pa.ChunkedArray], rows: pd.DataFrame) -> Sheet:
    trimmed = (pc.utf8_trim(column.fill_null(""), _BLANKS).combine_chunks() for column in columns)
    return Sheet(pd.DataFrame({n: pd.array(column, dtype="str") for n, column in enumerate(trimmed)}), rows)


def check_rows(count: int, limits: Limits) -> None:
    if count > limits.max_rows:
        raise InputError(f"the table has more than {limits.max_rows:,} rows (limits.max_rows)")


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise InputError(f"the table has more than {MAX_COLUMNS:,} columns")
