from pathlib import Path
from typing import Annotated

import typer

from schemas.errors import InputError
from vaporbase.cli.options import FormatOption, WarehouseOption
from warehouse.store.builds import DEFAULT_WAREHOUSE


def lle(
    compounds: Annotated[
        tuple[str, str, str],
        typer.Argument(
            metavar="COMPOUNDS",
            help="An alkane, methanol and an aromatic hydrocarbon. x1, x2 and x3 follow your order.",
        ),
    ],
    temperature: Annotated[
        str, typer.Option("--temperature", "-T", help="In K, or with a unit, such as 35C.")
    ] = "298.15",
    feed: Annotated[
        str | None, typer.Option(metavar="X1,X2,X3", help="Flash the mixture with these mole fractions.")
    ] = None,
    aromatic: Annotated[
        float | None,
        typer.Option(metavar="X", help="The tie line with this much aromatic in the methanol-rich liquid."),
    ] = None,
    measured: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Compare with the measured tie lines in this table.")
    ] = None,
    refit: Annotated[bool, typer.Option("--refit", help="Refit D to the measured tie lines.")] = False,
    d: Annotated[
        float | None, typer.Option("--d", metavar="D", help="Use this D, not the predicted.")
    ] = None,
    tie_lines: Annotated[int, typer.Option(min=1, max=30, metavar="N", help="Tie lines to print.")] = 10,
    diagram: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The .png, .svg or .pdf to draw. Default: named after the system."),
    ] = None,
    no_diagram: Annotated[bool, typer.Option("--no-diagram", help="Draw nothing.")] = False,
    format: FormatOption = "table",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Liquid-liquid equilibria of an alkane + methanol + an aromatic hydrocarbon."""
    if sum(choice is not None for choice in (feed, aromatic, measured)) > 1:
        raise InputError("give only one of --feed, --aromatic and --measured")
    if refit and measured is None:
        raise InputError("--refit needs tie lines to fit: give --measured FILE")
    if diagram and no_diagram:
        raise InputError("give --diagram or --no-diagram, not both")

    from transforms.mixtures import studies
    from vaporbase.cli.lle_system import find_system, parse_feed
    from vaporbase.cli.printing.equilibria import draw, print_study
    from vaporbase.cli.printing.ternary import check_format
    from vaporbase.cli.temperatures import parse_temperature

    if diagram:
        check_format(diagram)
    temperature_k = parse_temperature(temperature)
    system = find_system(compounds, temperature_k, warehouse)
    mixture = system.mixture(d)
    notices: list[str] = []
    if feed is not None:
        study = studies.flash(mixture, system.to_model(parse_feed(feed)))
    elif aromatic is not None:
        study = studies.at_aromatic_fraction(mixture, aromatic)
    elif measured is not None:
        from transforms.mixtures.tie_lines import read_tie_lines

        phases, notices = read_tie_lines(measured)
        study = studies.compare(mixture, system.to_model(phases), refit)
    else:
        study = studies.whole_region(mixture, tie_lines)
    print_study(
        system, study, "refitted" if refit else "predicted" if d is None else "given", notices, format
    )
    if diagram or (feed is None and aromatic is None and not no_diagram):
        draw(system, study, diagram)
