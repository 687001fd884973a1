from contextlib import closing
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
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes for a long list. Default: one per core.")
    ] = None,
) -> None:
    """Give the recommended pressure and its 95 % interval for each row, in the file's order."""
    from transforms.ingest.config import load_config
    from transforms.ingest.queries import read_queries
    from vaporbase.cli.long_lists import answers_in_parts
    from vaporbase.cli.printing.echo import print_parts
    from warehouse.store.builds import find_build

    settings = load_config(config)
    build = find_build(warehouse)
    queries = read_queries(file, settings)
    for notice in queries.attrs["notices"]:
        warn(notice)
    with closing(answers_in_parts(queries, build, settings.aliases, phase, workers)) as parts:
        print_parts(parts, format)
