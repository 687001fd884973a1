from typing import Annotated

import typer

from vaporbase.cli.options import (
    BuiltinOption,
    ConfigOption,
    DaskOption,
    PathsArgument,
    WarehouseOption,
    WorkersOption,
)
from vaporbase.cli.reading_options import WithOption
from warehouse.store.builds import DEFAULT_WAREHOUSE


def schedule(
    cron: Annotated[str, typer.Option(help="When to rebuild, such as '0 3 * * *'.", show_default=False)],
    paths: PathsArgument = None,
    timezone: Annotated[str, typer.Option(help="The cron's time zone, such as Asia/Tokyo.")] = "UTC",
    builtin: BuiltinOption = True,
    with_sources: WithOption = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    config: ConfigOption = None,
    workers: WorkersOption = None,
    dask: DaskOption = None,
) -> None:
    """Rebuild on a schedule, until stopped."""
    from flows.request import Request
    from flows.scheduling import serve_rebuilds

    request = Request(tuple(paths or ()), warehouse, config, builtin, with_sources=tuple(with_sources or ()))
    serve_rebuilds(request, cron, timezone, workers, dask)
