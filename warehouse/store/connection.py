"""Reading a build: through SQL, or table by table. Only the first imports DuckDB, and the second pandas."""

import shutil
import tempfile
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from schemas.errors import InputError
from warehouse.store.builds import DATABASE, Build, find_build

if TYPE_CHECKING:
    import duckdb
    import pandas as pd
    import pyarrow as pa
    import pyarrow.parquet as pq

# read_only alone still allows COPY TO, and reading any file.
_LOCKED_DOWN: dict[str, str | bool | int | float | list[str]] = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "lock_configuration": True,
}


def open_warehouse(warehouse: Path, build_id: int | str | None = None) -> "duckdb.DuckDBPyConnection":
    """A connection that can read the current build, or the given one, and nothing else."""
    import duckdb

    database = find_build(warehouse, build_id).database
    try:
        return _connect(database)
    except duckdb.Error as error:
        if "lock" not in str(error) and "different configuration" not in str(error):
            raise InputError(f"cannot open the database ({error}); rebuild or roll back", database) from error
    # Another client has the file open for writing, as DuckDB's own shell does by default.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        return _connect(Path(shutil.copyfile(database, Path(folder) / DATABASE)))


def _connect(database: Path) -> "duckdb.DuckDBPyConnection":
    import duckdb

    return duckdb.connect(database, read_only=True, config=_LOCKED_DOWN)


def read_table(warehouse: Path, name: str, build_id: int | str | None = None) -> "pd.DataFrame":
    return BuildTables(find_build(warehouse, build_id))[name]


class BuildTables(Mapping[str, "pd.DataFrame"]):
    """A build's tables by name, each read from its Parquet file when first used.

    They have today's columns: a table or column that an older build lacks is empty.
    """

    def __init__(self, build: Build) -> None:
        from schemas.tables import published_tables

        self.build = build
        self._models = published_tables()
        self._loaded: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> "pd.DataFrame":
        if name not in self._loaded:
            self._loaded[name] = self.columns(name, list(self._models[name].column_types()))
        return self._loaded[name]

    def __contains__(self, name: object) -> bool:
        return name in self._models

    def __iter__(self) -> Iterator[str]:
        return iter(self._models)

    def __len__(self) -> int:
        return len(self._models)

    def of(self, name: str, compound_ids: Iterable[str]) -> "pd.DataFrame":
        """Only these compounds' rows of a table, which spares time."""
        return self.columns(name, list(self._models[name].column_types()), compound_ids)

    def columns(
        self, name: str, columns: Sequence[str], compound_ids: Iterable[str] | None = None
    ) -> "pd.DataFrame":
        """Only these columns of a table, which spares memory."""
        if compound_ids is not None:
            return self.where(name, "compound_id", compound_ids, columns)
        return self._read(name, columns, lambda file, present: file.read(present))

    def where(self, name: str, column: str, texts: Iterable[str], columns: Sequence[str]) -> "pd.DataFrame":
        """These columns of the rows that have one of the texts in `column`, which must be among them."""
        wanted = sorted(set(texts))
        return self._read(name, columns, lambda file, present: _rows_with(file, column, wanted, present))

    def stored_columns(self, name: str) -> list[str]:
        """The columns that this build wrote."""
        with self._file(name) as file:
            return list(file.schema_arrow.names)

    def _read(
        self, name: str, columns: Sequence[str], read: Callable[["pq.ParquetFile", list[str]], "pa.Table"]
    ) -> "pd.DataFrame":
        if name not in self.build.manifest["tables"]:
            return self._models[name].blank()[list(columns)]
        with self._file(name) as file:
            stored = file.schema_arrow.names
            frame = read(file, [c for c in columns if c in stored]).to_pandas(use_threads=False)
        if not (absent := [c for c in columns if c not in stored]):
            return frame
        types = self._models[name].column_types()
        return frame.reindex(columns=list(columns)).astype({c: "str" for c in absent if types[c] == "str"})

    @contextmanager
    def _file(self, name: str) -> Iterator["pq.ParquetFile"]:
        import pyarrow as pa
        import pyarrow.parquet as pq

        path = self.build.parquet(name)
        try:
            with pq.ParquetFile(path, page_checksum_verification=True) as file:
                yield file
        except (OSError, pa.ArrowException) as error:
            raise InputError(f"cannot read the table ({error}); rebuild or roll back", path) from error


def _rows_with(
    file: "pq.ParquetFile", column: str, sorted_texts: list[str], columns: list[str]
) -> "pa.Table":
    """Of a group of rows that has none of the texts, only that column is read."""
    import pyarrow as pa
    import pyarrow.compute as pc

    wanted, others = pa.array(sorted_texts, pa.string()), [name for name in columns if name != column]
    parts = [file.read_row_groups([], columns)]
    for group in _groups_that_may_hold(file, column, sorted_texts):
        texts = file.read_row_group(group, [column]).column(0)
        if pc.any(is_wanted := pc.is_in(texts, wanted)).as_py():
            rest = file.read_row_group(group, others)
            rows = pa.table(
                [texts if name == column else rest[name] for name in columns], schema=parts[0].schema
            )
            parts.append(rows.filter(is_wanted))
    return pa.concat_tables(parts)


def _groups_that_may_hold(file: "pq.ParquetFile", column: str, sorted_texts: Sequence[str]) -> list[int]:
    """By the range of the column that the file records for each group of rows."""
    position, groups = file.schema_arrow.get_field_index(column), []
    for group in range(file.num_row_groups):
        held = file.metadata.row_group(group).column(position).statistics
        is_unknown = held is None or not held.has_min_max
        if is_unknown or bisect_left(sorted_texts, held.min) < bisect_right(sorted_texts, held.max):
            groups.append(group)
    return groups
