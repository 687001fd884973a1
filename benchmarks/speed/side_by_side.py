"""Times builds and commands beside the released commit's, with the built-in sources and the ThermoML points.

    python -m benchmarks.speed.side_by_side [--released VENV]

Without a virtual environment that has the released commit, it installs that commit into a temporary one.
Each side starts with no compiled kernels, as after an installation. The two never run at the same time.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.common.outside import outside_file
from benchmarks.common.synthetic import write_queries
from benchmarks.common.watched import Watched
from benchmarks.speed.rebuilds import reject_a_measurement
from warehouse.render.terminal import print_rows

RELEASED_COMMIT = "f2cbda2"
_ROOT = Path(__file__).parents[2]
_POINTS = "thermoml.csv"
_REPEATS = 3
_LONGEST_RUN_S = 3600


@dataclass(frozen=True)
class Side:
    """One installation, with a project folder of its own."""

    program: list[str]
    folder: Path
    env: dict[str, str]

    def prepare(self) -> None:
        self.folder.mkdir(exist_ok=True)
        shutil.copyfile(outside_file("thermoml_vapor_pressure.csv"), self.folder / _POINTS)
        lab = (_ROOT / "examples" / "toluene_lab.csv").read_bytes().splitlines(keepends=True)
        (self.folder / "dozen.csv").write_bytes(b"".join(lab[:13]))
        (self.folder / "ten.csv").write_bytes(b"".join(lab[:11]))
        shutil.copyfile(_ROOT / "tests" / "cases" / "databank_constants.csv", self.folder / "faulty.csv")
        (self.folder / "one.csv").write_text("compound,T (K)\ntoluene,350\n")
        write_queries(self.folder / "structures.csv", 10_000)

    def long(self, *arguments: str) -> tuple[float, float | None]:
        """Seconds, and the peak memory of all its processes in GB."""
        run = Watched(*arguments, cwd=self.folder, env=self.env, program=self.program)
        if run.finish(_LONGEST_RUN_S):
            raise RuntimeError(f"{arguments} failed in {self.folder}:\n{run.err}")
        print(f"{self.folder.name}: {' '.join(arguments)}\n{run.err}", file=sys.stderr, flush=True)
        return run.seconds, run.peak_gb

    def short(self, *arguments: str) -> tuple[float, float | None]:
        started = time.perf_counter()
        command, env = [*self.program, *arguments], os.environ | self.env
        run = subprocess.run(command, cwd=self.folder, env=env, capture_output=True, text=True)
        # `check` exits 1 when it has found errors.
        if run.returncode and " records checked: " not in run.stderr:
            raise RuntimeError(f"{arguments} failed in {self.folder}:\n{run.stderr}")
        return time.perf_counter() - started, None

    def decide_and_build(self) -> tuple[float, float | None]:
        reject_a_measurement(self.folder, Path(_POINTS).stem)
        return self.long("build", _POINTS)


# By name: the share of the released time that is aimed at, and the run.
CASES: dict[str, tuple[float, Callable[[Side], tuple[float, float | None]]]] = {
    "first build": (0.8, lambda side: side.long("build", _POINTS)),
    "nothing changed": (0.2, lambda side: side.long("build", _POINTS)),
    "after one decision": (0.5, Side.decide_and_build),
    "predict, one known compound": (0.2, lambda side: side.short("predict", "one.csv")),
    "fit, a dozen points": (0.4, lambda side: side.short("fit", "dozen.csv")),
    "check, ten points": (0.35, lambda side: side.short("check", "ten.csv")),
    "check, ten rows of faulty constants": (0.35, lambda side: side.short("check", "faulty.csv")),
    "predict, 10,000 new structures": (0.2, lambda side: side.long("predict", "structures.csv")),
}


def measure(
    run: Callable[[Side], tuple[float, float | None]], sides: list[Side]
) -> list[tuple[float, float | None]]:
    """A short command's first run is not timed. The sides then take turns, since a machine's speed drifts."""
    first = [run(side) for side in sides]
    if any(memory is not None for _, memory in first):
        return first
    turns = [[run(side)[0] for side in sides] for _ in range(_REPEATS)]
    return [(statistics.median(seconds), None) for seconds in zip(*turns, strict=True)]


def install_released(folder: Path) -> Path:
    checkout, venv = folder / "checkout", folder / "venv"
    for command in (
        ["git", "clone", "--quiet", "--no-checkout", _ROOT, checkout],
        ["git", "-C", checkout, "checkout", "--quiet", RELEASED_COMMIT],
        [sys.executable, "-m", "venv", venv],
        [venv / "bin" / "pip", "install", "--quiet", "-c", checkout / "constraints.txt", checkout],
    ):
        subprocess.run(list(map(str, command)), check=True, env=os.environ | {"PYTHONPATH": ""})
    return venv


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--released", type=Path, metavar="VENV", help="where the released commit is installed"
    )
    parser.add_argument("--folder", type=Path, help="keep the projects here, so that --only can reuse them")
    parser.add_argument("--only", nargs="+", default=[""], metavar="TEXT", help="the cases that contain this")
    options = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = (options.folder or Path(name)).absolute()
        folder.mkdir(parents=True, exist_ok=True)
        venv = (options.released or install_released(Path(name))).absolute()
        sides = [
            Side(
                [str(program), *before],
                folder / side,
                {"PYTHONPATH": path, "NUMBA_CACHE_DIR": str(folder / f"{side}-kernels")},
            )
            for side, program, before, path in (
                ("released", venv / "bin" / "vaporbase", [], ""),
                ("today", sys.executable, ["-P", "-m", "vaporbase"], str(_ROOT)),
            )
        ]
        for side in sides:
            side.prepare()
        for case, (target, run) in CASES.items():
            if any(text in case for text in options.only):
                (then, then_gb), (now, now_gb) = measure(run, sides)
                figures = (then, now, now / then, target, then_gb, now_gb)
                rows.append([case, *(figure and round(figure, 2) for figure in figures)])
                print(rows[-1], file=sys.stderr, flush=True)
    print_rows(["case", "released_s", "today_s", "share", "target", "released_gb", "today_gb"], rows)


if __name__ == "__main__":
    main()
