"""The ThermoML points that the accuracy benchmarks share, and builds with altered copies of them."""

import argparse
import atexit
import shutil
import tempfile
import zlib
from pathlib import Path

import pandas as pd

from benchmarks.common.outside import outside_file
from flows.direct import build_directly
from warehouse.store.builds import find_build
from warehouse.store.connection import BuildTables

SOURCE_ID = "thermoml"
PRESSURE, TEMPERATURE = "P (kPa)", "T (K)"


def read_points() -> pd.DataFrame:
    return pd.read_csv(outside_file("thermoml_vapor_pressure.csv"))


def hashed(texts: pd.Series, parts: int) -> pd.Series:
    """Splits by content, so that the parts do not depend on a seed or on the order of rows."""
    return texts.map(lambda text: zlib.crc32(text.encode()) % parts)


def build_with(points: pd.DataFrame | None, folder: Path) -> BuildTables:
    """A full build of the built-in sources and these points. Builds in one folder share their cache."""
    folder.mkdir(parents=True, exist_ok=True)
    config, path = folder / "vaporbase.toml", folder / f"{SOURCE_ID}.csv"
    config.touch()
    if points is not None:
        points.to_csv(path, index=False)
    build_directly(folder / "warehouse", [] if points is None else [path], config, builtin=True, accept=True)
    return BuildTables(find_build(folder / "warehouse"))


def _temporary_folder() -> Path:
    temporary = tempfile.mkdtemp(prefix="vaporbase-")
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    return Path(temporary)


def build_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("-w", "--warehouse", type=Path, help=f"A build with the points as {SOURCE_ID}.csv.")
    return parser


def build_of(warehouse: Path | None) -> BuildTables:
    """That warehouse's build, or else a new one with all the points."""
    return BuildTables(find_build(warehouse)) if warehouse else build_with(read_points(), _temporary_folder())
