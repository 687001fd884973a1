"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

DEFAULT_WAREHOUSE = Path("vaporbase-data")

WarehouseOption = Annotated[Path, typer.Option("--warehouse", "-w", help="The warehouse folder.")]
ConfigOption = Annotated[
    Path | None,
    typer.Option("--config", "-c", help="The configuration file. Default: ./vaporbase.toml if it exists."),
]
FormatOption = Annotated[Literal["table", "csv", "json"], typer.Option("--format", help="Output format.")]
