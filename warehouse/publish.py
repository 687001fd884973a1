"""Publishing: a build is written aside, whole, and then one link is moved. Hold `locking.writing`."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Callable, Mapping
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

    from warehouse.store.storage import Tables

STAGING = ".vaporbase-staging"


def write_build(
    warehouse: Path,
    tables: "Tables",
    previous: Mapping[str, "pd.DataFrame"] | None,
    facts: Mapping[str, Any],
) -> Build:
    """Adds a build to the warehouse without making it current. `facts` go into its manifest.

    It empties `tables`.
    """
    from warehouse.report import write_report
    from warehouse.store.connection import BuildTables
    from warehouse.store.storage import write_database, write_parquet

    def write(staged: Build) -> None:
        staged.manifest["tables"] = write_parquet(staged, tables)
        with ThreadPoolExecutor(1) as beside:
            stored = beside.submit(write_database, staged)
            write_report(staged.folder, BuildTables(staged), previous, staged.manifest)
            stored.result()

    return _add_build(warehouse, facts, write)


def copy_build(warehouse: Path, original: Build, facts: Mapping[str, Any]) -> Build:
    """As `write_build`, with another build's files. Links would let damage to one build spoil both."""

    def write(staged: Build) -> None:
        for name in original.manifest["files"]:
            (staged.folder / name).parent.mkdir(exist_ok=True)
            shutil.copyfile(original.folder / name, staged.folder / name)
        page = staged.report.read_text(encoding="utf-8")
        staged.report.write_text(_as_report_of_copy(page, staged.manifest), encoding="utf-8")

    kept = {key: value for key, value in original.manifest.items() if key not in ("build_id", "files")}
    return _add_build(warehouse, {**kept, **facts}, write)


def _as_report_of_copy(page: str, manifest: Mapping[str, Any]) -> str:
    number, original, day = manifest["build_id"], manifest["copy_of"], manifest["created_at"][:10]
    heading = (
        f'<h1>Report of build {number}</h1><p id="copy">On {day} nothing had changed since build {original}. '
        "What follows is that build’s report, with the changes that it made.</p>"
    )
    page = re.sub(r"(<title>vaporbase report, build )\d+", rf"\g<1>{number}", page, count=1)
    return re.sub(r'<h1>Report of build \d+</h1>(<p id="copy">.*?</p>)?', heading, page, count=1)


def _add_build(warehouse: Path, facts: Mapping[str, Any], write: Callable[[Build], None]) -> Build:
    build_id = _next_id(warehouse)
    manifest = {
        "format_version": FORMAT_VERSION,
        "build_id": build_id,
        "warehouse_path": str(warehouse.resolve()),
        **facts,
    }
    staged = Build(_fresh_staging(warehouse), manifest)
    try:
        write(staged)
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


def verify(build: Build, database_too: bool = False) -> None:
    """Raises unless the build's Parquet files and report are as written, and its database is there."""
    for name, sha256 in build.manifest["files"].items():
        path = build.folder / name
        # Merely opening a database for writing can change its bytes.
        if not path.is_file() or ((database_too or name != DATABASE) and _sha256(path) != sha256):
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
