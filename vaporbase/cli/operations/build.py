from typing import Annotated

import typer

from schemas.errors import InputError
from vaporbase.cli.options import (
    BuiltinOption,
    ConfigOption,
    DaskOption,
    PathsArgument,
    WaitOption,
    WarehouseOption,
    WorkersOption,
)
from vaporbase.cli.reading_options import (
    ColumnOption,
    CompoundOption,
    EquationOption,
    PhaseOption,
    SheetOption,
    UnitOption,
    WithOption,
    stated_settings,
)
from warehouse.store.builds import DEFAULT_WAREHOUSE


def build(
    paths: PathsArgument = None,
    builtin: BuiltinOption = True,
    with_sources: WithOption = None,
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
    units: UnitOption = None,
    columns: ColumnOption = None,
    equation: EquationOption = None,
    compound: CompoundOption = None,
    phase: PhaseOption = None,
    sheets: SheetOption = None,
) -> None:
    """Rebuild the warehouse from the built-in sources and these files."""
    from flows.launch import launch_build
    from flows.request import Request

    settings = stated_settings(units, columns, equation, compound, phase, sheets)
    if settings and not paths:
        raise InputError("--unit and its like are for the files on the command line, and none is named")
    request = Request(
        tuple(paths or ()), warehouse, config, builtin, accept, tuple(with_sources or ()), settings
    )
    if not launch_build(request, clean=clean, wait=wait, workers=workers, dask=dask):
        raise typer.Exit(1)
