"""One run of the rebuild flow from the command line, with the server that it needs."""

from flows.processes import interruptible, prepare_environment
from flows.request import Request
from flows.server import prefect_server
from schemas.errors import InputError
from warehouse.locking import writing


def launch_build(request: Request, clean: bool, wait: bool, workers: int | None, dask: str | None) -> bool:
    """Whether the new build became current."""
    prepare_environment()
    with (
        interruptible(),
        writing(request.warehouse, wait),
        prefect_server(request.warehouse) as server_url,
    ):
        _read_ahead(request, clean)
        from prefect.settings import PREFECT_API_URL, temporary_settings

        from flows.progress import Display
        from flows.rebuild import rebuild
        from flows.summary import GateFailure

        with Display().working("start Prefect"):
            url = server_url()
        try:
            with temporary_settings({PREFECT_API_URL: url}):
                rebuild(**request.parameters(), wait=wait, workers=workers, dask=dask)
        except GateFailure:
            return False
    return True


def _read_ahead(request: Request, clean: bool) -> None:
    """Reads the sources into the cache while the server starts. Bad input then fails without that wait."""
    from flows import stages
    from flows.runner import DirectEngine

    run = stages.runner_for(request, DirectEngine())
    if clean:
        run.cache.clear()
    try:
        stages.read_local_sources(run, request)
    except InputError:
        # The flow meets the same error, and only it can notify.
        if not request.config.notification.has_destination:
            raise
