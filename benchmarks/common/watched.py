"""Runs `vaporbase` as a user would, and watches every process that it starts."""

import os
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

_MARK = "VAPORBASE_WATCHED"
_VAPORBASE = (sys.executable, "-P", "-c", "from vaporbase.cli.main import main; main()")


class Watched:
    """A running command. A mark in the environment finds its descendants, even once they are orphans."""

    def __init__(
        self,
        *arguments: object,
        cwd: Path,
        env: Mapping[str, str] | None = None,
        program: Sequence[str] = _VAPORBASE,
        **popen: Any,
    ) -> None:
        self._mark, self._started = uuid.uuid4().hex, time.monotonic()
        self._out, self._err = tempfile.TemporaryFile("w+"), tempfile.TemporaryFile("w+")  # noqa: SIM115
        ambient = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
        self.process = subprocess.Popen(
            [*program, *map(str, arguments)],
            cwd=cwd,
            env={**ambient, **(env or {}), _MARK: self._mark},
            stdin=subprocess.DEVNULL,
            stdout=self._out,
            stderr=self._err,
            start_new_session=True,
            **popen,
        )
        self.seconds = self.peak_gb = 0.0

    @property
    def out(self) -> str:
        return _text(self._out.fileno())

    @property
    def err(self) -> str:
        return _text(self._err.fileno())

    def processes(self) -> list[psutil.Process]:
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get(_MARK) == self._mark:
                    found.append(process)
        return found

    def until(self, happened: Callable[[], object], timeout: float = 600, interval: float = 0.1) -> bool:
        """Waits for something to happen. False if the command ends first."""
        deadline = time.monotonic() + timeout
        while not happened():
            if self.process.poll() is not None:
                return bool(happened())
            if time.monotonic() > deadline:
                self.kill_all()
                raise TimeoutError(f"still waiting after {timeout} s:\n{self.err}")
            time.sleep(interval)
        return True

    def finish(self, timeout: float = 600) -> int:
        """The exit status. Meanwhile samples the resident memory of all its processes together."""
        self.until(self._sample_memory, timeout)
        self.seconds = time.monotonic() - self._started
        return self.process.wait()

    def survivors(self, grace: float = 2) -> list[psutil.Process]:
        """The processes still running `grace` seconds from now."""
        deadline = time.monotonic() + grace
        while (left := self.processes()) and time.monotonic() < deadline:
            time.sleep(0.1)
        return left

    def kill_all(self) -> None:
        for process in self.processes():
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()

    def _sample_memory(self) -> None:
        with suppress(psutil.Error):
            driver = psutil.Process(self.process.pid)
            resident = sum(each.memory_info().rss for each in [driver, *driver.children(recursive=True)])
            self.peak_gb = max(self.peak_gb, resident / 1e9)


def built(*arguments: object, cwd: Path, timeout: float = 3600) -> Watched:
    """A finished `vaporbase build` that must succeed."""
    run = Watched("build", *arguments, cwd=cwd)
    if run.finish(timeout):
        raise RuntimeError(f"the build failed:\n{run.out}{run.err}")
    return run


def _text(descriptor: int) -> str:
    # pread leaves alone the offset that the command writes at.
    return os.pread(descriptor, os.fstat(descriptor).st_size, 0).decode(errors="replace")
