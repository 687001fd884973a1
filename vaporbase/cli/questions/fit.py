import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Literal

import typer

from vaporbase.cli.kernels import load_numba
from vaporbase.cli.options import ConfigOption, FormatOption, WarehouseOption
from vaporbase.cli.reading_options import (
    ColumnOption,
    CompoundOption,
    EquationOption,
    PhaseOption,
    SheetOption,
    UnitOption,
    stated_settings,
)
from warehouse.render.terminal import warn
from warehouse.store.builds import DEFAULT_WAREHOUSE


def fit(
    file: Annotated[Path, typer.Argument(help="Vapor pressures, in any file that `build` reads.")],
    method: Annotated[
        Literal["ga", "marquardt", "both"], typer.Option(help="Genetic algorithm, least squares, or both.")
    ] = "ga",
    convention: Annotated[
        str, typer.Option(help="Logarithm and units of the constants, such as 'log10 mmHg C' or 'ln kPa K'.")
    ] = "log10 Pa K",
    by_dataset: Annotated[
        bool, typer.Option("--by-dataset", help="Fit each dataset of a compound on its own.")
    ] = False,
    weighted: Annotated[
        bool, typer.Option("--weighted", help="Fit by least squares, with the stated uncertainties.")
    ] = False,
    compare: Annotated[
        bool,
        typer.Option("--compare", help="Add residuals, uncertainties and deviations from the warehouse."),
    ] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the deviations, as .png, .svg, .pdf or .html.")
    ] = None,
    format: FormatOption = "table",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    config: ConfigOption = None,
    units: UnitOption = None,
    columns: ColumnOption = None,
    equation: EquationOption = None,
    compound: CompoundOption = None,
    phase: PhaseOption = None,
    sheets: SheetOption = None,
) -> None:
    """Fit Antoine constants to a table. Only --compare needs a warehouse."""
    from vaporbase.api.fitting import antoine_form, fit_table
    from vaporbase.cli.printing.fits import print_comparison, print_fits

    load_numba()
    form, settings = (
        antoine_form(convention),
        stated_settings(units, columns, equation, compound, phase, sheets),
    )
    fitted = fit_table(file, "weighted" if weighted else method, by_dataset, config, settings, warn)
    if not (compare or plot):
        print_fits(fitted.fits, form, format)
        return

    from vaporbase.api.comparison import Comparison
    from warehouse.store.connection import open_warehouse

    with open_warehouse(warehouse) if compare else nullcontext() as database:
        comparison = Comparison(fitted, database, warn)
    if plot:
        comparison.plot(plot, units=form.temperature_unit)
        print(f"Wrote {plot}.", file=sys.stderr)
    if compare:
        print_comparison(comparison, form, format)
    else:
        print_fits(fitted.fits, form, format)
