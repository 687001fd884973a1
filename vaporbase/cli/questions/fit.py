from pathlib import Path
from typing import Annotated, Literal

import typer

from schemas.errors import InputError
from vaporbase.cli.options import ConfigOption, FormatOption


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
    format: FormatOption = "table",
    config: ConfigOption = None,
) -> None:
    """Fit Antoine constants to a table. Needs no warehouse."""
    from transforms.antoine.sources import fit_sources
    from transforms.ingest.config import load_config
    from transforms.ingest.files import read_file
    from transforms.ingest.text.conventions import parse_convention
    from vaporbase.cli.fit_warnings import warn_of_problems
    from vaporbase.cli.printing.fits import print_fits

    form = parse_convention(convention)
    if form.equation != "antoine":
        raise InputError(f"--convention must describe an Antoine equation, not {form}")
    settings = load_config(config)
    sources = read_file(file, settings)
    result = fit_sources(sources, settings.aliases, settings.seed, by_dataset)
    warn_of_problems(sources, result)
    fits = result.fits if method == "both" else result.fits[result.fits["method"] == method]
    if fits.empty:
        cause = "no compound could be fitted" if len(result.unfitted) else "no usable vapor pressures to fit"
        raise InputError(cause, file)
    print_fits(fits, form, format)
