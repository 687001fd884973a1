"""Reading a build: through SQL, or table by table. Only the second imports pandas."""

import shutil
import tempfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from schemas.errors import InputError
from warehouse.store.builds import DATABASE, Build, find_build

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow.parquet as pq

# read_only alone still allows COPY TO, and reading any file.
_LOCKED_DOWN: dict[str, str | bool | int | float | list[str]] = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "lock_configuration": True,
}


def open_warehouse(warehouse: Path, build_id: int | str | None = None) -> duckdb.DuckDBPyConnection:
    """A connection that can read the current build, or the given one, and nothing else."""
    database = find_build(warehouse, build_id).database
    try:
        return _connect(database)
    except duckdb.Error as error:
        if "lock" not in str(error) and "different configuration" not in str(error):
            raise InputError(f"cannot open the database ({error}); rebuild or roll back", database) from error
    # Another client has the file open for writing, as DuckDB's own shell does by default.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        return _connect(Path(shutil.copyfile(database, Path(folder) / DATABASE)))


def _connect(database: Path) -> duckdb.DuckDBPyConnection:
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
        import pyarrow as pa
        import pyarrow.compute as pc
        import pyarrow.parquet as pq

        blank = self._models[name].blank()[list(columns)]
        if name not in self.build.manifest["tables"]:
            return blank
        path = self.build.parquet(name)
        try:
            with pq.ParquetFile(path, page_checksum_verification=True) as file:
                present = [c for c in columns if c in file.schema_arrow.names]
                if compound_ids is None:
                    rows = file.read(present)
                else:
                    wanted = sorted(set(compound_ids))
                    rows = file.read_row_groups(_groups_that_may_hold(file, wanted), present)
                    rows = rows.filter(pc.is_in(rows["compound_id"], pa.array(wanted, pa.string())))
            frame = rows.to_pandas()
        except (OSError, pa.ArrowException) as error:
            raise InputError(f"cannot read the table ({error}); rebuild or roll back", path) from error
        absent_text = {c: "str" for c in columns if c not in frame and blank[c].dtype == "str"}
        return frame.reindex(columns=list(columns)).astype(absent_text)


def _groups_that_may_hold(file: "pq.ParquetFile", sorted_ids: Sequence[str]) -> list[int]:
    """By the range of compound ids that the file records for each group of rows."""
    position, groups = file.schema_arrow.get_field_index("compound_id"), []
    for group in range(file.num_row_groups):
        held = file.metadata.row_group(group).column(position).statistics
        is_unknown = held is None or not held.has_min_max
        if is_unknown or bisect_left(sorted_ids, held.min) < bisect_right(sorted_ids, held.max):
            groups.append(group)
    return groups
