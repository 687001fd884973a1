"""The private Prefect server's process. It serves a socket it inherits, until its standard input ends."""

import argparse
import asyncio
import gc
import os
import socket
import sqlite3
import sys
import threading
import time
from contextlib import closing
from pathlib import Path
from typing import Any

from filelock import FileLock

_SECONDS_TO_RECEIVE = 0.3
_SECONDS_TO_STOP = 8


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("socket", type=int, help="the descriptor of a listening socket")
    parser.add_argument("--scheduling", action="store_true", help="run the scheduler and the UI too")
    parser.add_argument("--disposable", action="store_true", help="replace a damaged run history")
    arguments = parser.parse_args()

    servers: list[Any] = []
    threading.Thread(target=_end_with_input, args=[servers], daemon=True).start()
    # Start-up only allocates; collecting meanwhile would add seconds.
    gc.disable()
    asyncio.run(_serve(socket.socket(fileno=arguments.socket), arguments, servers))


async def _serve(listener: socket.socket, arguments: argparse.Namespace, servers: list[Any]) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    await _migrate(Path(os.environ["PREFECT_HOME"]).expanduser(), arguments.disposable)
    app = create_app(ephemeral=not arguments.scheduling)
    gc.freeze()
    gc.enable()
    config = uvicorn.Config(app, log_level="warning", lifespan="on", timeout_graceful_shutdown=1)
    servers.append(uvicorn.Server(config))
    await servers[0].serve([listener])
    # The history is written, and tearing down the interpreter would take a second more.
    os._exit(0)


async def _migrate(home: Path, disposable: bool) -> None:
    """Under a lock, since two migrations of one database collide."""
    from prefect.server.database import provide_database_interface

    unfinished = home / "vaporbase-migrating"
    with FileLock(home / "vaporbase-migration.lock"):
        # SQLite cannot roll back a migration that was killed.
        if disposable and (unfinished.exists() or not _is_sound(home / "prefect.db")):
            for path in home.glob("prefect.db*"):
                path.unlink()
        if not (home / "prefect.db").exists():
            unfinished.touch()
        await provide_database_interface().create_db()
        unfinished.unlink(missing_ok=True)


def _is_sound(database: Path) -> bool:
    try:
        with closing(sqlite3.connect(database, timeout=60)) as connection:
            connection.execute("SELECT version_num FROM alembic_version")
            return connection.execute("PRAGMA quick_check(1)").fetchone() == ("ok",)
    except sqlite3.DatabaseError:
        return False


def _end_with_input(servers: list[Any]) -> None:
    """A server that has started stops in order, since that writes the last task runs to its database."""
    sys.stdin.buffer.read()
    if servers and servers[0].started:
        time.sleep(_SECONDS_TO_RECEIVE)
        servers[0].should_exit = True
        time.sleep(_SECONDS_TO_STOP)
    os._exit(0)


if __name__ == "__main__":
    main()
