from typing import Annotated

import typer

from vaporbase.cli.options import FormatOption, WarehouseOption
from warehouse.render.terminal import print_frame, print_rows
from warehouse.store.builds import DEFAULT_WAREHOUSE


def diff(
    old: Annotated[str | None, typer.Argument(help="A build's number. Default: the one before NEW.")] = None,
    new: Annotated[str | None, typer.Argument(help="A build's number. Default: the current one.")] = None,
    min_change: Annotated[float, typer.Option(min=0, help="Ignore smaller moves than this, in %.")] = 0.01,
    limit: Annotated[int, typer.Option(min=0, help="Rows of each kind in the table format; 0 for all.")] = 20,
    format: FormatOption = "table",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Compare two builds: what was added, removed or moved, and why."""
    from warehouse.diff import compare
    from warehouse.diff.summary import build_before, sections
    from warehouse.store.builds import find_build
    from warehouse.store.connection import BuildTables

    after = find_build(warehouse, new)
    before = build_before(warehouse, after) if old is None else find_build(warehouse, old)
    changes = compare(BuildTables(before), BuildTables(after), min_change)
    if format != "table":
        return print_frame(changes, format)
    print(
        f"Build {before.build_id} to build {after.build_id}" + (": no differences" if changes.empty else "")
    )
    for section in sections(changes, limit or len(changes)):
        print(f"\n{section.title}")
        print_rows(section.columns, section.rows)
        if section.omitted:
            print(f"... and {section.omitted:,} more; --limit 0 lists all")
