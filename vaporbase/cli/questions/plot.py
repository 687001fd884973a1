import sys
from pathlib import Path
from typing import Annotated

import typer

from vaporbase.cli.options import WarehouseOption
from warehouse.store.builds import DEFAULT_WAREHOUSE


def plot(
    compounds: Annotated[list[str], typer.Argument(help="Names or identifiers. Quote a name with spaces.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A .png, .svg, .pdf or .html file to write.")
    ],
    units: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The axes' units, such as 'C mbar'.")
    ] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Draw the Cox chart of some compounds, with each source's deviations from the recommended curve."""
    from vaporbase.api.warehouse import Warehouse

    with Warehouse(warehouse) as data:
        data.plot(compounds, output, units=units)
    print(f"Wrote {output}.", file=sys.stderr)
