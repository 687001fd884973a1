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

from filelock import FileLock

# Two flushes of the task run recorder.
_SECONDS_TO_RECORD = 1.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("socket", type=int, help="the descriptor of a listening socket")
    parser.add_argument("--scheduling", action="store_true", help="run the scheduler and the UI too")
    parser.add_argument("--disposable", action="store_true", help="replace a damaged run history")
    arguments = parser.parse_args()

    serving = threading.Event()
    threading.Thread(target=_end_with_input, args=[serving], daemon=True).start()
    # Start-up only allocates; collecting meanwhile would add seconds.
    gc.disable()
    asyncio.run(_serve(socket.socket(fileno=arguments.socket), arguments, serving))


async def _serve(listener: socket.socket, arguments: argparse.Namespace, serving: threading.Event) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    await _migrate(Path(os.environ["PREFECT_HOME"]).expanduser(), arguments.disposable)
    app = create_app(ephemeral=not arguments.scheduling)
    gc.freeze()
    gc.enable()
    serving.set()
    await uvicorn.Server(uvicorn.Config(app, log_level="warning", lifespan="on")).serve([listener])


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


def _end_with_input(serving: threading.Event) -> None:
    sys.stdin.buffer.read()
    if serving.is_set():
        time.sleep(_SECONDS_TO_RECORD)
    os._exit(0)


if __name__ == "__main__":
    main()
