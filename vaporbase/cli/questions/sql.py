from typing import Annotated

import typer

from schemas.errors import InputError
from vaporbase.cli.options import FormatOption, WarehouseOption
from warehouse.render.terminal import print_rows
from warehouse.store.builds import DEFAULT_WAREHOUSE


def sql(
    query: Annotated[str, typer.Argument(help="DuckDB SQL, or - to read it from standard input.")],
    format: FormatOption = "table",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    build: Annotated[int | None, typer.Option(help="A kept build's number. Default: the current.")] = None,
) -> None:
    """Run a read-only query."""
    import sys
    from itertools import chain

    import duckdb

    from warehouse.store.connection import open_warehouse

    text = sys.stdin.read() if query == "-" else query
    with open_warehouse(warehouse, build) as database:
        try:
            if not database.extract_statements(text):
                raise InputError("the query is empty")
            result = database.execute(text)
            columns = [column[0] for column in result.description or []]
            print_rows(columns, chain.from_iterable(iter(lambda: result.fetchmany(10_000), [])), format)
        except duckdb.Error as error:
            raise InputError(str(error)) from error
