"""Kills builds and fails their writes. Each time a whole build must be current, and the next succeed."""

import argparse
import os
import resource
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import duckdb

from benchmarks.common.synthetic import write_points
from benchmarks.common.watched import Watched, built
from warehouse.publish import STAGING, verify
from warehouse.render.terminal import print_rows
from warehouse.store.builds import (
    CURRENT,
    DATABASE,
    MANIFEST,
    REPORT,
    SPREADSHEET,
    build_folder,
    find_build,
    list_builds,
)

# Files that appear, in this order, while a build is published.
_STAGED = ("parquet", "parquet/sources.parquet", DATABASE, SPREADSHEET, REPORT, MANIFEST)
_TIMED_KILLS = 12
_FILE_SIZE_LIMITS_KB = (2, 64, 1024)
_SPARE_KB = (0, 300, 2000)
_LARGEST_DISK_TO_FILL = 2e9
_BALLAST = "ballast"
_SECONDS_FOR_ORPHANS = 15


@dataclass
class Bench:
    folder: Path
    points: int
    seconds_per_build: float = 0

    @property
    def warehouse(self) -> Path:
        return self.folder / "vaporbase-data"

    def arguments(self) -> list[object]:
        return ["--no-builtin", "--accept", self.folder / "points.csv"]

    def change_input(self) -> None:
        """So that each build has work to do, and differs from the last."""
        self.points += 28
        write_points(self.folder / "points.csv", self.points)

    def start(self, **popen: Any) -> Watched:
        return Watched("build", *self.arguments(), cwd=self.folder, env={}, **popen)

    def current_points(self) -> int:
        """Raises unless the database, Parquet files and report that users see are one whole build's."""
        build = find_build(self.warehouse)
        verify(build)
        if (self.warehouse / REPORT).read_bytes() != build.report.read_bytes():
            raise AssertionError("the report is another build's")
        with duckdb.connect(self.warehouse / DATABASE, read_only=True) as database:
            for name, rows in build.manifest["tables"].items():
                if database.execute(f'SELECT count(*) FROM "{name}"').fetchone() != (rows,):
                    raise AssertionError(f"the database's {name} is another build's")
        return int(build.manifest["counts"]["read"])


def kill_after(share: float, number: signal.Signals, whole_group: bool, bench: Bench) -> Watched:
    """A build that runs faster than the last is hit as it starts publishing, or it would escape."""
    run, moment = bench.start(), time.monotonic() + share * bench.seconds_per_build
    publishing = (bench.warehouse / STAGING).exists
    if run.until(lambda: time.monotonic() > moment or publishing(), interval=0.01):
        (os.killpg if whole_group else os.kill)(run.process.pid, number)
    return run


def kill_when(appears: Callable[[Bench], Callable[[], bool]], bench: Bench) -> Watched:
    happened = appears(bench)
    run = bench.start()
    run.until(happened, interval=0.0005)
    run.process.kill()
    return run


def staged(name: str, bench: Bench) -> Callable[[], bool]:
    return (bench.warehouse / STAGING / name).exists


def moved_into_place(bench: Bench) -> Callable[[], bool]:
    return build_folder(bench.warehouse, list_builds(bench.warehouse)[-1].build_id + 1).exists


def switched(bench: Bench) -> Callable[[], bool]:
    before = (bench.warehouse / CURRENT).readlink()
    return lambda: (bench.warehouse / CURRENT).readlink() != before


def limit_files(kilobytes: int, from_publishing: bool, bench: Bench) -> Watched:
    """Writes past the limit fail, as they do on a full disk."""
    run = bench.start()
    if from_publishing:
        run.until((bench.warehouse / STAGING).exists, interval=0.0005)
    resource.prlimit(run.process.pid, resource.RLIMIT_FSIZE, (1024 * kilobytes,) * 2)
    return run


def fill_disk(spare_kb: int, from_publishing: bool, bench: Bench) -> Watched:
    """The disk really is full, for the workers and Prefect's server too."""
    run = bench.start()
    if from_publishing:
        run.until((bench.warehouse / STAGING).exists, interval=0.0005)
    run.process.send_signal(signal.SIGSTOP)
    with (bench.folder / _BALLAST).open("wb", buffering=0) as ballast, suppress(OSError):
        while shutil.disk_usage(bench.folder).free > 1024 * spare_kb:
            ballast.write(bytes(65536))
    run.process.send_signal(signal.SIGCONT)
    return run


def faults(small_disk: bool) -> Iterator[tuple[str, Callable[[Bench], Watched]]]:
    for step in range(_TIMED_KILLS):
        share = 0.9 * (step + 0.5) / _TIMED_KILLS
        yield f"SIGKILL at {share:.0%}", partial(kill_after, share, signal.SIGKILL, step % 2 == 1)
    for name in _STAGED:
        yield f"SIGKILL writing {name}", partial(kill_when, partial(staged, name))
    yield "SIGKILL before the switch", partial(kill_when, moved_into_place)
    yield "SIGKILL after the switch", partial(kill_when, switched)
    yield "writes fail from the start", partial(limit_files, _FILE_SIZE_LIMITS_KB[0], False)
    for kilobytes in _FILE_SIZE_LIMITS_KB:
        yield f"writes fail past {kilobytes} kB", partial(limit_files, kilobytes, True)
    for spare_kb in _SPARE_KB if small_disk else ():
        yield f"disk has {spare_kb} kB from the start", partial(fill_disk, spare_kb, False)
        yield f"disk has {spare_kb} kB while publishing", partial(fill_disk, spare_kb, True)
    for share in (0.15, 0.7):
        yield f"Ctrl-C at {share:.0%}", partial(kill_after, share, signal.SIGINT, True)
        yield f"SIGTERM at {share:.0%}", partial(kill_after, share, signal.SIGTERM, False)


def trial(name: str, fault: Callable[[Bench], Watched], bench: Bench) -> list[object]:
    before = bench.current_points()
    bench.change_input()
    run = fault(bench)
    status = run.finish()
    left = len(run.survivors(_SECONDS_FOR_ORPHANS if status == -signal.SIGKILL else 1))
    run.kill_all()
    (bench.folder / _BALLAST).unlink(missing_ok=True)
    current = "previous" if bench.current_points() == before else "new"
    bench.change_input()
    bench.seconds_per_build = built(*bench.arguments(), cwd=bench.folder).seconds
    recovered = bench.current_points() > before
    passed = status != 0 and recovered and not left and "Traceback" not in run.err
    said = " ".join(line for line in run.err.splitlines() if line.startswith("error: "))
    print(f"{name}: passed. {said}" if passed else f"{name}: FAILED\n{run.err}", file=sys.stderr)
    return [name, status, current, left, passed]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=6000, help="the size of the input")
    parser.add_argument("--only", default="", help="run the faults whose names contain this")
    parser.add_argument("--small-disk", type=Path, help="a file system to fill, such as a tmpfs of 300 MB")
    options = parser.parse_args()
    if options.small_disk and shutil.disk_usage(options.small_disk).total > _LARGEST_DISK_TO_FILL:
        parser.error(f"{options.small_disk} is on a disk too large to have been meant for filling")
    chosen = [(name, fault) for name, fault in faults(bool(options.small_disk)) if options.only in name]
    with tempfile.TemporaryDirectory(dir=options.small_disk) as folder:
        bench = Bench(Path(folder), options.points)
        for _ in range(2):  # The first build also creates Prefect's database.
            bench.change_input()
            bench.seconds_per_build = built(*bench.arguments(), cwd=bench.folder).seconds
        rows = [trial(name, fault, bench) for name, fault in chosen]
    print_rows(["fault", "exit_status", "whole_build_current", "processes_left", "passed"], rows)
    sys.exit(not all(row[-1] for row in rows))


if __name__ == "__main__":
    main()
