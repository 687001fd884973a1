"""One run of the rebuild flow from the command line, with the server that it needs."""

import errno
import os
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
from warehouse.store.builds import Build, current_build
from warehouse.store.locking import writing

_BYTES_LEFT_ON_A_FULL_DISK = 1_000_000


def launch_build(request: Request, clean: bool, wait: bool, workers: int | None, dask: str | None) -> bool:
    """Whether the new build became current."""
    prepare_environment()
    with interruptible(), writing(request.warehouse, wait), _blaming_a_full_disk(request.warehouse):
        return (not clean and _repeat_if_unchanged(request)) or _run_flow(request, clean, wait, workers, dask)


def _repeat_if_unchanged(request: Request) -> bool:
    """Spares the start of a private server. With the user's own, the flow does this and shows there."""
    current = current_build(request.warehouse)
    if os.environ.get("PREFECT_API_URL") or current is None or _has_newer_decisions(current):
        return False
    from flows.unchanged import build_with, inputs_digest, repeat_build
    from warehouse.store.decisions import read_decisions

    try:
        # A new download is left to the flow, which retries it and shows its progress.
        wanted = {source.sha256.lower() for source in request.config.sources if source.url and source.sha256}
        if wanted - {source["sha256"] for source in current.manifest.get("sources", ())}:
            return False
        inputs, decisions = request.find_inputs(give_up=False), read_decisions(request.config.decisions_path)
        if (same := build_with(request, inputs_digest(request, inputs, decisions))) is None:
            return False
        summary = repeat_build(request, same)
    except (InputError, OSError):
        # The flow meets the same error, and only it can notify.
        return False
    print(summary.text(), flush=True)
    return True


def _has_newer_decisions(build: Build) -> bool:
    """The usual reason to rebuild shows at a glance, and the server can then start a second sooner."""
    try:
        return Path(build.manifest["decisions_path"]).stat().st_mtime > build.folder.stat().st_mtime
    except (KeyError, OSError):
        return False


def _run_flow(request: Request, clean: bool, wait: bool, workers: int | None, dask: str | None) -> bool:
    with prefect_server(request.warehouse) as server_url:
        _read_ahead(request, clean)
        from prefect.settings import PREFECT_API_URL, temporary_settings

        from flows.rebuild import rebuild
        from flows.runtime.progress import Display
        from flows.summary import GateFailure
        from schemas.tables import published_tables

        with Display().working("start Prefect"):
            # Building pandera's schemas takes a second, which would otherwise be spent waiting.
            for model in published_tables().values():
                model.to_schema()
            url = server_url()
        try:
            with temporary_settings({PREFECT_API_URL: url}), _reporting_server_failure(request.warehouse):
                rebuild(**request.parameters(), wait=wait, workers=workers, dask=dask)
        except GateFailure:
            return False
    return True


def _read_ahead(request: Request, clean: bool) -> None:
    """Reads the sources into the cache while the server starts. Bad input then fails without that wait."""
    from flows.preparation import read_sources
    from flows.runtime.runner import DirectEngine
    from flows.work import runner_for

    run = runner_for(request, DirectEngine())
    if clean:
        run.cache.clear()
    try:
        # Only the flow retries downloads.
        if not any(source.url for source in request.config.sources):
            read_sources(run, request.find_inputs(), request.builtin)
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
