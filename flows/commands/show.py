from typing import Annotated, Literal

import typer

from flows.options import DEFAULT_WAREHOUSE, WarehouseOption
from flows.output import printable


def show(
    compound: Annotated[list[str], typer.Argument(help="A name, CAS number, formula, SMILES or InChI(Key).")],
    everything: Annotated[bool, typer.Option("--all", help="List all evidence and anomalies.")] = False,
    format: Annotated[Literal["table", "json"], typer.Option("--format", help="Output format.")] = "table",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Show one compound: recommended values, their sources, open anomalies."""
    import json

    from warehouse.connection import open_warehouse
    from warehouse.lookup import describe_compound, require_compound
    from warehouse.profile import profile_lines

    with open_warehouse(warehouse) as database:
        found = describe_compound(database, require_compound(database, " ".join(compound)))
    if format == "json":
        print(json.dumps(found, ensure_ascii=False, indent=2))
    else:
        print("\n".join(map(printable, profile_lines(found, everything))))
