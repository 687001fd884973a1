import sys
from pathlib import Path
from typing import Annotated

import typer

from schemas.errors import InputError
from schemas.vocabulary import SEVERITIES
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


def check(
    file: Annotated[Path, typer.Argument(help="A table of points, constants or coefficients.")],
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
    """Audit a table against the warehouse without adding it. Exits 1 if it has errors."""
    from transforms.ingest.config import load_config, settings_from_options
    from transforms.ingest.files import read_file
    from vaporbase.cli.printing.echo import print_echoing
    from warehouse.query.audit import audit_sources
    from warehouse.store.builds import find_build
    from warehouse.store.connection import BuildTables

    load_numba()
    settings = load_config(config)
    options = settings_from_options(stated_settings(units, columns, equation, compound, phase, sheets))
    tables = BuildTables(find_build(warehouse))
    sources = read_file(file, settings, options)
    if not any(source.records_read for source in sources):
        raise InputError("holds no vapor pressures, constants or coefficients", file)
    for notice in (notice for source in sources for notice in source.notices):
        warn(notice)
    found = audit_sources(sources, tables, settings.aliases)
    print_echoing(
        found.dropna(axis="columns", how="all") if format == "table" and len(found) else found, format
    )
    counts = ", ".join(f"{(found['severity'] == severity).sum()} {severity}" for severity in SEVERITIES)
    print(f"{sum(source.records_read for source in sources):,} records checked: {counts}", file=sys.stderr)
    raise typer.Exit(int((found["severity"] == "error").any()))
