from typing import Annotated

import typer

from flows.options import (
    DEFAULT_WAREHOUSE,
    BuiltinOption,
    ConfigOption,
    DaskOption,
    PathsArgument,
    WarehouseOption,
    WorkersOption,
)


def schedule(
    cron: Annotated[str, typer.Option(help="When to rebuild, such as '0 3 * * *'.", show_default=False)],
    paths: PathsArgument = None,
    timezone: Annotated[str, typer.Option(help="The cron's time zone, such as Asia/Tokyo.")] = "UTC",
    builtin: BuiltinOption = True,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    config: ConfigOption = None,
    workers: WorkersOption = None,
    dask: DaskOption = None,
) -> None:
    """Rebuild on a schedule, until stopped."""
    from flows.request import Request
    from flows.scheduling import serve_rebuilds

    serve_rebuilds(Request(tuple(paths or ()), warehouse, config, builtin), cron, timezone, workers, dask)
