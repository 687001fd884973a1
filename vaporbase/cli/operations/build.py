from typing import Annotated

import typer

from vaporbase.cli.options import (
    BuiltinOption,
    ConfigOption,
    DaskOption,
    PathsArgument,
    WaitOption,
    WarehouseOption,
    WorkersOption,
)
from warehouse.store.builds import DEFAULT_WAREHOUSE


def build(
    paths: PathsArgument = None,
    builtin: BuiltinOption = True,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    config: ConfigOption = None,
    accept: Annotated[
        bool, typer.Option("--accept", help="Make the build current even if it fails a gate.")
    ] = False,
    clean: Annotated[
        bool, typer.Option("--clean", help="Empty the cache first, and so compute everything.")
    ] = False,
    wait: WaitOption = False,
    workers: WorkersOption = None,
    dask: DaskOption = None,
) -> None:
    """Rebuild the warehouse from the built-in sources and these files."""
    from flows.launch import launch_build
    from flows.request import Request

    request = Request(tuple(paths or ()), warehouse, config, builtin, accept)
    if not launch_build(request, clean=clean, wait=wait, workers=workers, dask=dask):
        raise typer.Exit(1)
