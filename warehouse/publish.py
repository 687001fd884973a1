"""Publishing: a build is written aside, whole, and then one link is moved. Hold `locking.writing`."""

import hashlib
import json
import os
import shutil
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any

from schemas.errors import InputError
from warehouse.store.builds import (
    BUILDS,
    CURRENT,
    DATABASE,
    FORMAT_VERSION,
    LINKED,
    MANIFEST,
    Build,
    build_folder,
    current_build,
    list_builds,
)

if TYPE_CHECKING:
    import pandas as pd

STAGING = ".vaporbase-staging"


def write_build(
    warehouse: Path,
    tables: Mapping[str, "pd.DataFrame"],
    previous: Mapping[str, "pd.DataFrame"] | None,
    facts: Mapping[str, Any],
) -> Build:
    """Adds a build to the warehouse without making it current. `facts` go into its manifest."""
    from warehouse.report import write_report
    from warehouse.store.storage import write_database, write_parquet

    build_id = _next_id(warehouse)
    manifest = {
        "format_version": FORMAT_VERSION,
        "build_id": build_id,
        "warehouse_path": str(warehouse.resolve()),
        **facts,
        "tables": {name: len(frame) for name, frame in tables.items()},
    }
    staged = Build(_fresh_staging(warehouse), manifest)
    try:
        write_parquet(staged, tables)
        with ThreadPoolExecutor(1) as beside:
            database = beside.submit(write_database, staged)
            write_report(staged.folder, tables, previous, manifest)
            database.result()
        _seal(staged)
        folder = build_folder(warehouse, build_id)
        folder.parent.mkdir(exist_ok=True)
        staged.folder.rename(folder)
        _flush(folder.parent)
    finally:
        shutil.rmtree(staged.folder, ignore_errors=True)
    return Build(folder, manifest)


def make_current(warehouse: Path, build: Build) -> None:
    """Switches the database, the Parquet files and the report in one step."""
    before, staging = current_build(warehouse), _fresh_staging(warehouse)

    def link(name: str, target: Path) -> None:
        (staging / "link").symlink_to(target)
        (staging / "link").replace(warehouse / name)

    # A client that wrote to the old database may have left its log, which must not reach the new one.
    log = warehouse / f"{DATABASE}.wal"
    if before and log.exists():
        log.replace(before.folder / log.name)
    if (warehouse / CURRENT).is_dir() and not (warehouse / CURRENT).is_symlink():
        _set_aside_copy(warehouse / CURRENT)
    for name in LINKED:
        link(name, Path(CURRENT, name))
    link(CURRENT, Path(BUILDS, build.folder.name))
    _flush(warehouse)
    staging.rmdir()


def verify(build: Build) -> None:
    """Raises unless the build's Parquet files and report are as written, and its database is there."""
    for name, sha256 in build.manifest["files"].items():
        path = build.folder / name
        # Merely opening a database for writing can change its bytes.
        if not path.is_file() or (name != DATABASE and _sha256(path) != sha256):
            raise InputError(f"build {build.build_id} is damaged: this file is missing or altered", path)


def _set_aside_copy(folder: Path) -> None:
    """A copy of the warehouse has turned the link into a folder. Only what vaporbase wrote is removed."""
    from warehouse.retention import remove_build

    remove_build(folder)
    if folder.exists():
        folder.rename(folder.with_name(f"{CURRENT}-kept-{os.getpid()}"))


def _next_id(warehouse: Path) -> int:
    build_id = max((build.build_id for build in list_builds(warehouse)), default=0) + 1
    while build_folder(warehouse, build_id).exists():
        build_id += 1
    return build_id


def _fresh_staging(warehouse: Path) -> Path:
    staging = warehouse / STAGING
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir()
    return staging


def _seal(build: Build) -> None:
    """Lists the files in the manifest, and gets all of it onto the disk before anything points to it."""
    written = sorted(path for path in build.folder.rglob("*") if path.is_file())
    build.manifest["files"] = {path.relative_to(build.folder).as_posix(): _sha256(path) for path in written}
    (build.folder / MANIFEST).write_text(json.dumps(build.manifest, indent=2) + "\n", encoding="utf-8")
    for path in [*build.folder.rglob("*"), build.folder]:
        _flush(path)


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
