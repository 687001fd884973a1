from typing import Annotated, Literal

import typer

from vaporbase.cli.options import WarehouseOption
from warehouse.render.terminal import printable
from warehouse.store.builds import DEFAULT_WAREHOUSE


def show(
    compound: Annotated[list[str], typer.Argument(help="A name, CAS number, formula, SMILES or InChI(Key).")],
    everything: Annotated[bool, typer.Option("--all", help="List all evidence and anomalies.")] = False,
    format: Annotated[Literal["table", "json"], typer.Option("--format", help="Output format.")] = "table",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Show one compound: recommended values, their sources, open anomalies."""
    import json

    from vaporbase.cli.printing.profile import profile_lines
    from warehouse.query.lookup import describe_compound, require_compound
    from warehouse.store.connection import open_warehouse

    with open_warehouse(warehouse) as database:
        found = describe_compound(database, require_compound(database, " ".join(compound)))
    if format == "json":
        print(json.dumps(found, ensure_ascii=False, indent=2))
    else:
        print("\n".join(map(printable, profile_lines(found, everything))))
