"""One writer at a time. The lock is the operating system's, so it ends with its process."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from schemas.errors import InputError
from warehouse.store.builds import CURRENT, LINKED, LOCK, list_builds


@contextmanager
def writing(warehouse: Path, wait: bool = False) -> Iterator[None]:
    """Holds the warehouse, creating its folder if need be. A thread may enter twice. Readers need no lock."""
    if warehouse.exists() and not warehouse.is_dir():
        raise InputError("a warehouse is a folder, but this is a file", warehouse)
    _refuse_to_overwrite(warehouse)
    warehouse.mkdir(parents=True, exist_ok=True)
    lock = FileLock(warehouse.resolve() / LOCK, is_singleton=True)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        busy = "another build is running on this warehouse"
        if not wait:
            raise InputError(f"{busy}; try again when it ends, or pass --wait", warehouse) from None
        print(f"{warehouse}: {busy}; waiting for it to end", file=sys.stderr, flush=True)
        lock.acquire(timeout=-1)
    try:
        yield
    finally:
        lock.release()


def _refuse_to_overwrite(warehouse: Path) -> None:
    # Listing also refuses builds of a newer format.
    if list_builds(warehouse):
        return
    ours = (f"{CURRENT}/", "builds/")
    for path in (warehouse / name for name in (CURRENT, *LINKED)):
        if not str(path.readlink()).startswith(ours) if path.is_symlink() else os.path.lexists(path):
            raise InputError("a build would replace this, and no build here wrote it; use another -w", path)
