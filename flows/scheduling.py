"""Serving the rebuild flow on a cron schedule. Each run has a process of its own."""

import asyncio
import hashlib
import os
import signal
import sys
from contextlib import suppress
from multiprocessing import resource_tracker
from pathlib import Path
from typing import TYPE_CHECKING, Any

import psutil

from flows.request import Request
from flows.runtime.server import prefect_server
from flows.runtime.stopping import SCHEDULE_IS_STOPPING, interruptible
from schemas.errors import InputError
from warehouse.store.locking import writing

if TYPE_CHECKING:
    from prefect.client.schemas.schedules import CronSchedule

_POLL_SECONDS = 3
_SECONDS_FOR_A_RUN_TO_STOP = 10


def serve_rebuilds(request: Request, cron: str, timezone: str, workers: int | None, dask: str | None) -> None:
    """Returns on Ctrl-C or SIGTERM."""
    # A mistake should show now, and not at three in the morning.
    request.find_inputs()
    with writing(request.warehouse, wait=True):
        pass
    with interruptible(), prefect_server(request.warehouse, scheduling=True) as server_url:
        schedule = _cron_schedule(cron, timezone)
        # Like the server, multiprocessing's helper is no run, and ends with this process.
        resource_tracker.ensure_running()
        url, others = server_url(), set(psutil.Process().children(recursive=True))
        parameters = request.parameters() | {"workers": workers, "dask": dask}
        announcement = f"Rebuilding {request.warehouse} on '{cron}' ({timezone}) through {url}. Ctrl-C stops."
        asyncio.run(_serve(_deployment_name(request.warehouse), schedule, parameters, announcement, others))


def _cron_schedule(cron: str, timezone: str) -> "CronSchedule":
    from prefect.client.schemas.schedules import CronSchedule
    from pydantic import ValidationError

    try:
        return CronSchedule(cron=cron, timezone=timezone)
    except ValidationError as error:
        if error.errors()[0]["loc"] == ("cron",):
            raise InputError(f"'{cron}' is no cron expression; '0 3 * * *' means daily at 03:00") from None
        raise InputError(f"'{timezone}' is no time zone; use a name such as Europe/Berlin") from None


def _deployment_name(warehouse: Path) -> str:
    """One per warehouse, so that restarting replaces the schedule, and two on one server do not collide."""
    place = f"{os.uname().nodename}:{warehouse.resolve()}"
    readable = "".join(c if c.isalnum() else "-" for c in warehouse.resolve().name)
    return f"{readable}-{hashlib.sha256(os.fsencode(place)).hexdigest()[:8]}"


async def _serve(
    name: str,
    schedule: "CronSchedule",
    parameters: dict[str, Any],
    announcement: str,
    others: set[psutil.Process],
) -> None:
    from prefect.runner import Runner
    from prefect.types.entrypoint import EntrypointType

    from flows.rebuild import rebuild

    runner = Runner(name=name, limit=1, query_seconds=_POLL_SECONDS, prefetch_seconds=0, webserver=False)
    await runner.aadd_flow(
        rebuild,
        name=name,
        schedules=[schedule],
        parameters=parameters,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    serving, stop = asyncio.create_task(runner.start()), asyncio.Event()
    # The runner installs a SIGTERM handler of its own as it starts; ours must come after.
    await asyncio.sleep(0)
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    print(announcement, file=sys.stderr, flush=True)
    serving.add_done_callback(lambda _: stop.set())
    await stop.wait()
    if not serving.done():
        SCHEDULE_IS_STOPPING.set()
        # Each run ends its own workers. If they died first, it would report that as a failure.
        runs = set(psutil.Process().children()) - others
        with suppress(RuntimeError):  # It may not have finished starting.
            await runner.astop()
        await _end(runs)
        serving.cancel()
    with suppress(asyncio.CancelledError):
        await serving


async def _end(processes: set[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.terminate()
    for _ in range(10 * _SECONDS_FOR_A_RUN_TO_STOP):
        if not any(process.is_running() for process in processes):
            return
        await asyncio.sleep(0.1)
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
