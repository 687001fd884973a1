from pathlib import Path
from typing import Annotated

import typer

from flows.options import DEFAULT_WAREHOUSE, ConfigOption, FormatOption, WarehouseOption
from flows.output import warn


def predict(
    file: Annotated[Path, typer.Argument(help="A table of compounds and temperatures.")],
    format: FormatOption = "csv",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    config: ConfigOption = None,
) -> None:
    """Give the recommended pressure and its 95 % interval for each row, in the file's order."""
    from flows.echo import print_echoing
    from transforms.ingest.config import load_config
    from transforms.ingest.files import read_queries
    from warehouse.builds import find_build
    from warehouse.connection import BuildTables
    from warehouse.prediction import answer_queries

    settings = load_config(config)
    tables = BuildTables(find_build(warehouse))
    queries = read_queries(file, settings)
    for notice in queries.attrs["notices"]:
        warn(notice)
    print_echoing(answer_queries(queries, tables, settings.aliases), format)
