from vaporbase.cli.options import FormatOption, WarehouseOption
from warehouse.render.terminal import print_rows
from warehouse.store.builds import DEFAULT_WAREHOUSE, Build, find_build, list_builds

_COUNTS = {"sources": "sources", "records": "read", "compounds": "compounds", "open_errors": "error"}


def builds(format: FormatOption = "table", warehouse: WarehouseOption = DEFAULT_WAREHOUSE) -> None:
    """List the kept builds, oldest first."""
    current = find_build(warehouse)
    rows = [_row(build, current) for build in list_builds(warehouse)]
    print_rows(["build_id", "state", "created_at", *_COUNTS, "gate_failures"], rows, format)


def _row(build: Build, current: Build) -> list[object]:
    state = "current" if build.build_id == current.build_id else "held" if build.held else "kept"
    counts = [build.manifest["counts"][key] for key in _COUNTS.values()]
    failures = "; ".join(build.manifest["gate_failures"]) or None
    return [build.build_id, state, build.manifest["created_at"], *counts, failures]
