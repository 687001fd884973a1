"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

WarehouseOption = Annotated[Path, typer.Option("--warehouse", "-w", help="The warehouse folder.")]
ConfigOption = Annotated[
    Path | None,
    typer.Option("--config", "-c", help="The configuration file. Default: ./vaporbase.toml if it exists."),
]
FormatOption = Annotated[Literal["table", "csv", "json"], typer.Option("--format", help="Output format.")]

PathsArgument = Annotated[
    list[Path] | None, typer.Argument(help="Files, folders and archives to read.", show_default=False)
]
BuiltinOption = Annotated[bool, typer.Option("--builtin/--no-builtin", help="Read the built-in sources too.")]
WaitOption = Annotated[
    bool, typer.Option("--wait", help="If another build holds the warehouse, wait for it to end.")
]
WorkersOption = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Worker processes. Default: one per core, up to 4.")
]
DaskOption = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run batches on this Dask scheduler, or on a 'local' cluster."),
]
