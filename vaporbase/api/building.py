"""Rebuilding a warehouse from Python."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterable

from schemas.errors import InputError
from vaporbase.api.tables import FilePath
from vaporbase.api.warehouse import Warehouse
from warehouse.store.builds import DEFAULT_WAREHOUSE

_BAD_INPUT_STATUS, _ERROR_PREFIX = 2, "error: "
_LINES_IN_MESSAGE = 20


class BuildError(RuntimeError):
    """A build that failed, or that a quality gate held back. The previous build stays current."""


def build(
    paths: "FilePath | Iterable[FilePath]" = (),
    warehouse: FilePath = DEFAULT_WAREHOUSE,
    *,
    builtin: bool = True,
    config: "FilePath | None" = None,
    accept: bool = False,
    workers: int | None = None,
) -> Warehouse:
    """Runs `vaporbase build` on these files, folders and archives, and opens the result.

    The build has a process of its own, so that Prefect's server, settings and signal handlers stay out of the
    caller's. Its progress goes to standard output. Raises `InputError` for bad input, and `BuildError`.
    """
    files = [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    valued = {"warehouse": warehouse, "config": config, "workers": workers}
    options = [f"--{name}={value}" for name, value in valued.items() if value is not None]
    options += ["--no-builtin"] * (not builtin) + ["--accept"] * accept
    status, lines = _run([sys.executable, "-m", "vaporbase", "build", *options, "--", *files])
    ending = "".join(lines[-_LINES_IN_MESSAGE:]).strip()
    if status == _BAD_INPUT_STATUS:
        raise InputError(f"\n{ending}".rpartition(f"\n{_ERROR_PREFIX}")[2].strip())
    if status:
        raise BuildError(f"the build did not become current:\n{ending}")
    return Warehouse(warehouse)


def _run(command: list[str]) -> tuple[int, list[str]]:
    """The output passes through `print`, which a notebook shows in the cell."""
    lines = []
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", errors="replace"
    ) as process:
        try:
            for line in process.stdout or ():
                print(line, end="", flush=True)
                lines.append(line)
        except KeyboardInterrupt:
            process.send_signal(signal.SIGINT)
            process.communicate()
            raise
    return process.returncode, lines
