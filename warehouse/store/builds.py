"""The layout of a warehouse folder, and the builds in it.

    builds/0007/      one build: database, parquet/, report, spreadsheet and manifest; never changed
    current           a link to the current build; replacing it is what publishes
    vaporbase.duckdb, report.html, anomalies.xlsx   links through `current`

Commands that must answer at once import this module, so it imports nothing heavy.
"""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schemas.errors import InputError

FORMAT_VERSION = 1

DEFAULT_WAREHOUSE = Path("vaporbase-data")

BUILDS = "builds"
CURRENT = "current"
CACHE = "cache"
DATABASE = "vaporbase.duckdb"
REPORT = "report.html"
SPREADSHEET = "anomalies.xlsx"
# Linked at the top of the warehouse. The report links to the spreadsheet beside it.
LINKED = (DATABASE, REPORT, SPREADSHEET)
LOCK = ".vaporbase.lock"
MANIFEST = "manifest.json"
PARQUET = "parquet"


@dataclass(frozen=True)
class Build:
    folder: Path
    manifest: dict[str, Any]

    @property
    def build_id(self) -> int:
        return int(self.manifest["build_id"])

    @property
    def database(self) -> Path:
        return self.folder / DATABASE

    @property
    def report(self) -> Path:
        return self.folder / REPORT

    @property
    def held(self) -> bool:
        """Whether a quality gate kept it from becoming current."""
        return bool(self.manifest.get("held"))

    def parquet(self, table: str) -> Path:
        return self.folder / PARQUET / f"{table}.parquet"

    def locate(self, recorded: str) -> Path:
        """Where a path in the manifest is now, if its project was moved or copied with the warehouse."""
        original = Path(recorded)
        then, now = Path(self.manifest["warehouse_path"]).parent, self.folder.parents[2]
        if not original.is_relative_to(then):
            return original
        moved = now / original.relative_to(then)
        return moved if moved.exists() or not original.parent.exists() else original


def build_folder(warehouse: Path, build_id: int) -> Path:
    return warehouse.resolve() / BUILDS / f"{build_id:04d}"


def list_builds(warehouse: Path) -> list[Build]:
    """The kept builds, oldest first."""
    found = (_load(path.parent) for path in warehouse.resolve().glob(f"{BUILDS}/*/{MANIFEST}"))
    named = (b for b in found if b and b.folder == build_folder(warehouse, b.build_id))
    return sorted(named, key=lambda build: build.build_id)


def current_build(warehouse: Path) -> Build | None:
    """The build that users see; None before the first."""
    # Some tools copy a link as the folder it points to, and some leave it out.
    linked = _load(Path(os.path.realpath(warehouse / CURRENT)))
    if linked and (build := _load(build_folder(warehouse, linked.build_id))):
        return build
    return next((build for build in reversed(list_builds(warehouse)) if not build.held), None)


def find_build(warehouse: Path, build_id: int | str | None = None) -> Build:
    """The build with that number, or the current one. Its absence is the user's error."""
    if build_id in (None, CURRENT):
        if build := current_build(warehouse):
            return build
        raise InputError("no build here; run `vaporbase build`, or name the warehouse with -w", warehouse)
    builds = list_builds(warehouse)
    for build in builds:
        if str(build.build_id) == str(build_id).lstrip("0"):
            return build
    kept = ", ".join(str(build.build_id) for build in builds) or "none"
    raise InputError(f"there is no build {build_id}; the kept builds are: {kept}", warehouse)


def _load(folder: Path) -> Build | None:
    """None for a folder that holds no manifest of vaporbase's."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        version, _ = int(manifest["format_version"]), manifest["vaporbase_version"]
        if version > FORMAT_VERSION:
            raise InputError(
                f"this warehouse has format version {version}, and this vaporbase reads up to version "
                f"{FORMAT_VERSION}; upgrade vaporbase, or use another folder",
                folder,
            )
        return Build(folder, manifest) if isinstance(manifest["build_id"], int) else None
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        return None
