from pathlib import Path
from typing import Annotated, Literal

import typer

from vaporbase.cli.options import ConfigOption, FormatOption, WarehouseOption
from warehouse.render.terminal import warn
from warehouse.store.builds import DEFAULT_WAREHOUSE


def predict(
    file: Annotated[Path, typer.Argument(help="A table of compounds and temperatures.")],
    phase: Annotated[
        Literal["liquid", "solid", "stable"],
        typer.Option(help="For rows that name none. Stable is the solid below the melting point."),
    ] = "liquid",
    format: FormatOption = "csv",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    config: ConfigOption = None,
) -> None:
    """Give the recommended pressure and its 95 % interval for each row, in the file's order."""
    from transforms.ingest.config import load_config
    from transforms.ingest.files import read_queries
    from vaporbase.cli.printing.echo import print_echoing
    from warehouse.query.prediction import answer_queries
    from warehouse.store.builds import find_build
    from warehouse.store.connection import BuildTables

    settings = load_config(config)
    tables = BuildTables(find_build(warehouse))
    queries = read_queries(file, settings)
    for notice in queries.attrs["notices"]:
        warn(notice)
    print_echoing(answer_queries(queries, tables, settings.aliases, phase), format)
