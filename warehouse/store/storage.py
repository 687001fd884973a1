"""Writing tables as Parquet files and as a DuckDB database, typed and described by their models."""

import inspect
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from schemas.table import Table
from schemas.tables import published_tables, sort_order
from warehouse.store.builds import Build
from warehouse.store.parts import Parts

_ARROW_TYPES = {"str": pa.string(), "float64": pa.float64(), "int64": pa.int64(), "bool": pa.bool_()}
# Small, so that a question about one compound reads little.
_ROWS_PER_GROUP = 8192
_WRITING_THREADS = 2

Tables = dict[str, pd.DataFrame | Parts]


def finish_tables(tables: Tables) -> None:
    """Validates and sorts each table, and adds the missing ones blank. In place, to spare memory.

    The parts of a table must be ranges of the column that it is first sorted by.
    """
    models = published_tables()
    if undeclared := sorted(set(tables) - set(models)):
        raise RuntimeError(f"no model in schemas.tables declares {undeclared}")
    for name, model in models.items():
        table = tables.pop(name, None)
        tables[name] = (
            table.map(partial(_finished, model)) if isinstance(table, Parts) else _finished(model, table)
        )


def _finished(model: type[Table], frame: pd.DataFrame | None) -> pd.DataFrame:
    if frame is None or frame.empty:
        return model.blank()
    frame = model.validate(model.conform(frame), inplace=True)
    # The other columns break ties.
    keys = [(name, "ascending") for name in dict.fromkeys([*sort_order(model), *frame.columns])]
    rows = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1).combine_chunks()
    positions = pd.Index(pc.sort_indices(rows, keys).to_numpy().astype("int64"))
    return frame if positions.is_monotonic_increasing else frame.take(positions).reset_index(drop=True)


def table_comment(model: type[Table]) -> str:
    return " ".join(inspect.cleandoc(model.__doc__ or "").split())


def column_comments(model: type[Table]) -> dict[str, str]:
    """Each column's description, followed by its unit where it has one."""
    return {
        name: f"{column.description} Unit: {column.unit}." if column.unit else column.description
        for name, column in model.declared().items()
    }


def arrow_schema(model: type[Table]) -> pa.Schema:
    columns, comments = model.declared(), column_comments(model)
    fields = [
        pa.field(name, _ARROW_TYPES[kind], columns[name].nullable, {"description": comments[name]})
        for name, kind in model.column_types().items()
    ]
    return pa.schema(fields, {"description": table_comment(model)})


def write_parquet(build: Build, tables: Tables) -> dict[str, int]:
    """Takes the tables out of the dict, so that each is freed. Returns how many rows each has."""

    def write(name: str) -> int:
        table, schema, count = tables.pop(name), arrow_schema(published_tables()[name]), 0
        build.parquet(name).parent.mkdir(exist_ok=True)
        with pq.ParquetWriter(
            build.parquet(name), schema, compression="zstd", write_page_checksum=True
        ) as writer:
            for frame in table if isinstance(table, Parts) else [table]:
                # from_pandas stores NaN as NULL.
                arrays = [pa.array(frame[field.name], field.type, from_pandas=True) for field in schema]
                if len(frame):
                    writer.write_table(pa.table(arrays, schema=schema), _ROWS_PER_GROUP)
                count += len(frame)
        return count

    names = list(tables)
    # Parts on disk are validated as they are read, which pandera cannot do in two threads.
    on_disk = [name for name, table in tables.items() if isinstance(table, Parts) and len(table) > 1]
    with ThreadPoolExecutor(_WRITING_THREADS) as pool:
        beside = {name: pool.submit(write, name) for name in names if name not in on_disk}
        counts = {name: write(name) for name in on_disk} | {
            name: own.result() for name, own in beside.items()
        }
    return {name: counts[name] for name in names}


def write_database(build: Build) -> None:
    """Copies the build's Parquet files into real tables, then adds the views and macros of warehouse/sql."""
    # DuckDB 1.x clients cannot open the default storage format.
    config = {"storage_compatibility_version": "v1.0.0", "memory_limit": "1GB", "threads": "2"}
    try:
        with duckdb.connect(build.database, config=dict(config)) as database:
            database.execute("SET enable_progress_bar = false; BEGIN")
            _define(database)
            database.execute("COMMIT")
            # DuckDB fills a table on one thread. The largest first, so that the threads end together.
            names = sorted(published_tables(), key=lambda name: -build.parquet(name).stat().st_size)
            with ThreadPoolExecutor(_WRITING_THREADS) as pool:
                shares = [names[first::_WRITING_THREADS] for first in range(_WRITING_THREADS)]
                list(pool.map(partial(_load_together, database, build), shares))
            # Closing would checkpoint too, but would hide a failure to write.
            database.execute("CHECKPOINT")
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise OSError(str(error)) from error


def blank_database() -> duckdb.DuckDBPyConnection:
    """A database in memory with every table, view, macro and comment, and no rows."""
    database = duckdb.connect()
    _define(database)
    return database


def _define(database: duckdb.DuckDBPyConnection) -> None:
    for name, model in published_tables().items():
        database.from_arrow(arrow_schema(model).empty_table()).create(f'"{name}"')
        comments = {f'TABLE "{name}"': table_comment(model)}
        comments |= {f'COLUMN "{name}"."{column}"': text for column, text in column_comments(model).items()}
        database.execute(
            ";".join(f"COMMENT ON {what} IS {_literal(text)}" for what, text in comments.items())
        )
    for script in sorted((Path(__file__).parents[1] / "sql").glob("*.sql")):
        database.execute(script.read_text(encoding="utf-8"))


def _load_together(database: duckdb.DuckDBPyConnection, build: Build, names: list[str]) -> None:
    with database.cursor() as own:
        own.execute("SET enable_progress_bar = false; BEGIN")
        for name in names:
            _load(own, name, build.parquet(name))
        own.execute("COMMIT")


def _load(database: duckdb.DuckDBPyConnection, name: str, parquet: Path) -> None:
    # Arrow reads the file, since DuckDB would take a * or [ in its path for a pattern.
    with pq.ParquetFile(parquet) as file:
        batches = pa.RecordBatchReader.from_batches(file.schema_arrow, file.iter_batches())
        database.from_arrow(batches).insert_into(f'"{name}"')


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
