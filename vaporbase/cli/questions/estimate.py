from pathlib import Path
from typing import Annotated

import typer

from vaporbase.cli.options import ConfigOption, FormatOption, WarehouseOption
from warehouse.store.builds import DEFAULT_WAREHOUSE


def estimate(
    compound: Annotated[
        str, typer.Argument(help="A SMILES or InChI, or a name or CAS number in the warehouse.")
    ],
    points: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Its vapor pressures, in any file that `build` reads.")
    ] = None,
    antoine: Annotated[
        tuple[float, float, float] | None, typer.Option(metavar="A B C", help="Its Antoine constants.")
    ] = None,
    convention: Annotated[
        str, typer.Option(help="Logarithm and units of --antoine, such as 'log10 mmHg C' or 'ln kPa K'.")
    ] = "log10 Pa K",
    tb: Annotated[
        str | None,
        typer.Option("--tb", metavar="T", help="Its normal boiling point, such as 398.8 or 125.6C."),
    ] = None,
    tm: Annotated[
        str | None, typer.Option("--tm", metavar="T", help="Its melting point, such as 353.4 or 80.2C.")
    ] = None,
    temperature: Annotated[
        str | None,
        typer.Option(
            "--temperature",
            "-T",
            metavar="T",
            help="Add pressures and liquid properties at this temperature.",
        ),
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List every method, and why any gives no value.")
    ] = False,
    format: FormatOption = "table",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    config: ConfigOption = None,
) -> None:
    """Estimate a compound's constants and pressures, with 95 % intervals, and its liquid properties."""
    from vaporbase.cli.estimate_subject import Given, subject_of
    from vaporbase.cli.printing.estimates import print_estimates
    from vaporbase.cli.temperatures import parse_temperature
    from warehouse.store.builds import find_build
    from warehouse.store.connection import BuildTables

    tb_k, tm_k, temperature_k = (
        None if text is None else parse_temperature(text) for text in (tb, tm, temperature)
    )
    tables = BuildTables(find_build(warehouse))
    subject = subject_of(compound, Given(points, antoine, convention, tb_k, tm_k, config), warehouse, tables)
    print_estimates(subject, tables, temperature_k, everything, format)
