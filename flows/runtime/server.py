"""The Prefect server for a run: the one in PREFECT_API_URL, or a private one on loopback.

Enter `prefect_server` before importing Prefect, which reads its settings once.
"""

import logging
import os
import socket
import subprocess
import sys
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from flows.runtime.processes import prepare_environment
from schemas.errors import InputError

PRIVATE_HOME = ".prefect"
# Run by its path, since the name `flows` may be taken in the user's project.
_SERVER_SCRIPT = Path(__file__).with_name("server_process.py")
_STARTUP_SECONDS = 300
_SHUTDOWN_SECONDS = 10

_SERVER_DEFAULTS = {
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    # One row at a time, the recorder falls behind and the history is lost at exit.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "10000",
    # Prefect rounds this down to whole seconds, and at zero keeps a core busy.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "10",
}


@contextmanager
def prefect_server(warehouse: Path, scheduling: bool = False) -> Iterator[Callable[[], str]]:
    """Yields at once, so that work can overlap the start-up. Call what it yields to wait for the URL."""
    prepare_environment()
    os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
    os.environ.setdefault("DO_NOT_TRACK", "1")
    if "PREFECT_LOGGING_LEVEL" not in os.environ:
        # Only the terminal is quiet: the logs still reach the server.
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
        os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")
        logging.raiseExceptions = False
    if os.environ.get("PREFECT_API_URL"):
        yield _reach_given_server
    else:
        with _private_server(warehouse, scheduling) as wait:
            yield wait


def _reach_given_server() -> str:
    from prefect import get_client

    url = os.environ["PREFECT_API_URL"]
    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise InputError(
                f"no Prefect server answers at PREFECT_API_URL={url} ({error}); unset it to use none"
            )
    return url


@contextmanager
def _private_server(warehouse: Path, scheduling: bool) -> Iterator[Callable[[], str]]:
    ours = warehouse.resolve() / PRIVATE_HOME
    home = Path(os.environ.setdefault("PREFECT_HOME", str(ours))).expanduser()
    home.mkdir(parents=True, exist_ok=True)
    log = home / "vaporbase-server.log"
    # The port is ours before the server starts, and requests queue on it until the server answers.
    with socket.create_server(("127.0.0.1", 0)) as listener, log.open("w") as output:
        url = os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
        command = [sys.executable, str(_SERVER_SCRIPT), str(listener.fileno())]
        settings = {
            "PREFECT_UI_ENABLED": str(scheduling),
            # By default Prefect lets any page that is open in the user's browser call it.
            "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": url.removesuffix("/api"),
        }
        server = subprocess.Popen(
            command + ["--scheduling"] * scheduling + ["--disposable"] * (home == ours),
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            pass_fds=[listener.fileno()],
            env=_SERVER_DEFAULTS | settings | os.environ,
            start_new_session=True,
        )
    unproxied = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    os.environ["no_proxy"] = f"{unproxied},127.0.0.1" if unproxied else "127.0.0.1"

    def wait() -> str:
        try:
            urllib.request.urlopen(f"{url}/health", timeout=_STARTUP_SECONDS).close()
        except OSError as error:
            raise OSError(f"the Prefect server did not start; its log is {log}") from error
        return url

    try:
        yield wait
    finally:
        try:
            _send_history()
            # The end of its input tells the server to stop; SIGKILL here would close that pipe too.
            with suppress(subprocess.TimeoutExpired):
                server.communicate(timeout=_SHUTDOWN_SECONDS)
        finally:
            server.kill()
            server.wait()
            del os.environ["PREFECT_API_URL"]
            if home == ours:
                del os.environ["PREFECT_HOME"]


def _send_history() -> None:
    """Prefect sends task states and logs from background threads, which need the server to finish."""
    if "prefect.flow_engine" in sys.modules:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        EventsWorker.drain_all(timeout=_SHUTDOWN_SECONDS)
        APILogWorker.drain_all(timeout=_SHUTDOWN_SECONDS)
