"""Pruning old builds. It removes the files that a manifest lists, and so nothing of the user's."""

import json
from contextlib import suppress
from pathlib import Path

from warehouse.store.builds import BUILDS, MANIFEST, PARQUET, current_build, list_builds

# The manifest takes this name first, so that a half-removed build is not listed, and is finished later.
_PRUNING = ".vaporbase-pruning.json"


def prune_builds(warehouse: Path, keep: int) -> None:
    """Keeps the current build and the newest `keep`. Held ones count apart, and push out no good one."""
    current, builds = current_build(warehouse), list_builds(warehouse)
    for held in (False, True):
        for build in [build for build in builds if build.held == held][:-keep]:
            if current is None or build.build_id != current.build_id:
                remove_build(build.folder)
    for unfinished in list(warehouse.glob(f"{BUILDS}/*/{_PRUNING}")):
        remove_build(unfinished.parent)


def remove_build(folder: Path) -> None:
    listing = folder / _PRUNING
    with suppress(FileNotFoundError):
        (folder / MANIFEST).replace(listing)
    if listing.exists():
        for name in json.loads(listing.read_text(encoding="utf-8"))["files"]:
            if (folder / name).resolve().is_relative_to(folder.resolve()):
                (folder / name).unlink(missing_ok=True)
        listing.unlink()
    for emptied in (folder / PARQUET, folder):
        with suppress(OSError):
            emptied.rmdir()
