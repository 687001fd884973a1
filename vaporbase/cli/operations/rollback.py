from pathlib import Path
from typing import Annotated

import typer

from schemas.errors import InputError
from vaporbase.cli.options import WaitOption, WarehouseOption
from warehouse.store.builds import DEFAULT_WAREHOUSE, Build, find_build, list_builds


def rollback(
    build: Annotated[
        str | None,
        typer.Argument(help="A number from `vaporbase builds`. Default: the one before the current."),
    ] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    wait: WaitOption = False,
) -> None:
    """Make a kept build current, even one that failed a gate."""
    from warehouse.publish import make_current, verify
    from warehouse.store.locking import writing

    find_build(warehouse)  # Locking would create a mistyped folder.
    with writing(warehouse, wait):
        current = find_build(warehouse)
        target = find_build(warehouse, build) if build else _before(current, warehouse)
        verify(target)
        make_current(warehouse, target)
    print(f"Build {target.build_id} is now current; it was build {current.build_id}.")


def _before(current: Build, warehouse: Path) -> Build:
    """The build that `current` replaced or, if that was pruned, the latest earlier one not held."""
    earlier = {build.build_id: build for build in list_builds(warehouse) if build.build_id < current.build_id}
    passed = [build for build in earlier.values() if not build.held]
    if target := earlier.get(current.manifest["previous_build"], passed[-1] if passed else None):
        return target
    raise InputError(f"no build is kept from before build {current.build_id}", warehouse)
