"""One run of the rebuild flow from the command line, with the server that it needs."""

import errno
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flows.request import Request
from flows.runtime.processes import prepare_environment
from flows.runtime.server import prefect_server
from flows.runtime.stopping import interruptible
from schemas.errors import InputError
from warehouse.render.terminal import warn
from warehouse.store.builds import current_build
from warehouse.store.locking import writing

_BYTES_LEFT_ON_A_FULL_DISK = 1_000_000


def launch_build(request: Request, clean: bool, wait: bool, workers: int | None, dask: str | None) -> bool:
    """Whether the new build became current."""
    prepare_environment()
    with (
        interruptible(),
        writing(request.warehouse, wait),
        prefect_server(request.warehouse) as server_url,
        _blaming_a_full_disk(request.warehouse),
    ):
        _read_ahead(request, clean)
        from prefect.settings import PREFECT_API_URL, temporary_settings

        from flows.rebuild import rebuild
        from flows.runtime.progress import Display
        from flows.summary import GateFailure

        with Display().working("start Prefect"):
            url = server_url()
        try:
            with temporary_settings({PREFECT_API_URL: url}), _reporting_server_failure(request.warehouse):
                rebuild(**request.parameters(), wait=wait, workers=workers, dask=dask)
        except GateFailure:
            return False
    return True


def _read_ahead(request: Request, clean: bool) -> None:
    """Reads the sources into the cache while the server starts. Bad input then fails without that wait."""
    from flows import stages
    from flows.runtime.runner import DirectEngine

    run = stages.runner_for(request, DirectEngine())
    if clean:
        run.cache.clear()
    try:
        # Only the flow retries downloads.
        if not any(source.url for source in request.config.sources):
            stages.read_sources(run, request)
    except (InputError, OSError):
        # The flow meets the same error, and only it can notify.
        if not request.config.notification.has_destination:
            raise


@contextmanager
def _reporting_server_failure(warehouse: Path) -> Iterator[None]:
    """Prefect raises if it cannot record how a run ended, which does not undo a build that was published."""
    import httpx

    before = current_build(warehouse)
    try:
        yield
    except httpx.HTTPError as error:
        message = f"the Prefect server failed: {str(error).partition(' - ')[0] or type(error).__name__}"
        if current_build(warehouse) == before:
            raise ConnectionError(message) from error
        warn(message)


@contextmanager
def _blaming_a_full_disk(warehouse: Path) -> Iterator[None]:
    """The private server keeps its history on that disk, and does not say why it fails."""
    try:
        yield
    except OSError as error:
        if error.errno == errno.ENOSPC or shutil.disk_usage(warehouse).free < _BYTES_LEFT_ON_A_FULL_DISK:
            raise OSError(f"the disk is full, so nothing was published in {warehouse}: {error}") from error
        raise
