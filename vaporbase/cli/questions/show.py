from typing import Annotated, Literal

import typer

from vaporbase.cli.options import WarehouseOption
from warehouse.render.terminal import printable
from warehouse.store.builds import DEFAULT_WAREHOUSE


def show(
    compound: Annotated[list[str], typer.Argument(help="A name, CAS number, formula, SMILES or InChI(Key).")],
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="T|P", help="Answer at this temperature or pressure: 25C, 20mbar. Repeatable."),
    ] = None,
    phase: Annotated[
        Literal["stable", "liquid", "solid"],
        typer.Option(help="For --at. Stable: solid below the melting point."),
    ] = "stable",
    units: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="Units to show, such as 'C mmHg' or 'F psia Btu/lbmol'."),
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="List all evidence and anomalies.")] = False,
    format: Annotated[
        Literal["table", "json"], typer.Option("--format", help="Output format. JSON is in SI units.")
    ] = "table",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Show one compound: recommended values and their sources, or its state at a temperature or pressure."""
    import json
    from dataclasses import asdict

    from vaporbase.api.warehouse import Warehouse
    from vaporbase.cli.conditions import parse_condition, units_of
    from vaporbase.cli.printing.profile import answer_lines, profile_lines
    from warehouse.render.formatting import Units

    conditions = [parse_condition(text) for text in at or []]
    # A question's own unit comes first, and the other questions lend the one that it lacks.
    shown_in = [Units.parse(units) if units else units_of([text, *(at or [])]) for text in at or [""]]
    with Warehouse(warehouse) as data:
        found = data.describe(" ".join(compound))
        found["at"] = [
            {"given": next(iter(given))} | asdict(data.saturation(found["compound_id"], phase=phase, **given))
            for given in conditions
        ]
    if format == "json":
        print(json.dumps(found, ensure_ascii=False, indent=2))
        return
    lines = list(answer_lines(found, shown_in)) if at else []
    if everything or not at:
        lines += [*[""] * bool(at), *profile_lines(found, everything, shown_in[0])]
    print("\n".join(map(printable, lines)))
