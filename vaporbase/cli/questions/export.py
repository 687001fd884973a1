import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Annotated, Literal

import typer

from schemas.errors import InputError
from vaporbase.cli.options import WarehouseOption
from warehouse.render.terminal import print_rows, warn
from warehouse.store.builds import DEFAULT_WAREHOUSE

Format = Literal["csv", "xlsx", "json", "cantera", "thermo"]

_SUFFIXES: dict[str, Format] = {
    "": "csv",
    ".csv": "csv",
    ".xlsx": "xlsx",
    ".json": "json",
    ".yaml": "cantera",
    ".yml": "cantera",
}


def export(
    tables: Annotated[
        list[str] | None,
        typer.Argument(help="recommended (the default), antoine, curves, or any table or view."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The file to write. Default: standard output.")
    ] = None,
    format: Annotated[
        Format | None, typer.Option("--format", help="Default: by the file's ending, or csv.")
    ] = None,
    compound: Annotated[
        list[str] | None, typer.Option(help="Only this compound. Repeat it for more.")
    ] = None,
    convention: Annotated[
        str | None,
        typer.Option(help="For antoine: 'log10 mmHg C', 'ln kPa K', or a formula. Default: 'log10 Pa K'."),
    ] = None,
    method: Annotated[Literal["ga", "marquardt"], typer.Option(help="For antoine: which fit.")] = "ga",
    estimates: Annotated[bool, typer.Option(help="Include estimated constants and curves.")] = True,
    species_names: Annotated[
        Literal["name", "formula", "cas"], typer.Option(help="For cantera: what names a species.")
    ] = "name",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    build: Annotated[int | None, typer.Option(help="A kept build's number. Default: the current.")] = None,
) -> None:
    """Write recommended values, Antoine constants or any table, also for Cantera and thermo."""
    from warehouse.export.cantera import cantera_yaml
    from warehouse.export.files import defused, replacing, write_workbook
    from warehouse.export.tables import Selection, antoine_convention, column_notes, read_sheet
    from warehouse.export.thermo import thermo_json
    from warehouse.query.lookup import require_compound
    from warehouse.render.formatting import counted
    from warehouse.store.builds import find_build
    from warehouse.store.connection import open_warehouse

    format = format or _format_of(output)
    names = _tables_for(format, list(dict.fromkeys(tables or [])), output, convention)
    chosen = find_build(warehouse, build)
    with open_warehouse(warehouse, chosen.build_id) as database:
        ids = [require_compound(database, text) for text in compound] if compound else None
        selection = Selection(ids, estimates, method, antoine_convention(convention))
        sheets = [read_sheet(database, name, selection) for name in names]
        notes = column_notes(database, sheets)

    first, about = sheets[0], f"Recommended values from build {chosen.build_id} of a vaporbase warehouse."
    content = ", ".join(f"{sheet.name} ({counted(len(sheet.rows), 'row')})" for sheet in sheets)
    written = list(first.records()) if ids else []
    if format == "xlsx" and output:
        with replacing(output, warehouse) as draft:
            write_workbook(draft, [*sheets, notes])
    elif format in ("csv", "json"):
        with _printing_to(output, warehouse):
            print_rows(first.columns, defused(first.rows) if format == "csv" else first.rows, format)
    else:
        if format == "cantera":
            text, written = cantera_yaml(first.records(), about, species_names)
        else:
            text, written = thermo_json(first.records(), sheets[1].records(), about)
        content = f"{counted(len(written), 'compound')} for {format}"
        with _printing_to(output, warehouse):
            print(text, end="")
    if ids and format == "cantera":
        for text, key in zip(compound or [], ids, strict=True):
            if key not in {row["compound_id"] for row in written}:
                warn(f"{text} is left out: it lacks a critical temperature or pressure")
    elif ids and not first.rows:
        warn(f"{first.name} has nothing on {' or '.join(compound or [])}")
    if output:
        print(f"Wrote {content} to {output}.", file=sys.stderr)


def _format_of(output: Path | None) -> Format:
    if format := _SUFFIXES.get(output.suffix.lower() if output else ""):
        return format
    raise InputError("its ending names no format; choose one with --format", output)


def _tables_for(format: Format, named: list[str], output: Path | None, convention: str | None) -> list[str]:
    if format == "xlsx" and output is None:
        raise InputError("a workbook needs a file; name one with -o")
    if named and format in ("cantera", "thermo"):
        raise InputError(f"--format {format} takes no table; choose compounds with --compound")
    if len(named) > 1 and format != "xlsx":
        raise InputError(f"a {format} file holds one table; export each by itself, or all as xlsx")
    usual = {
        "xlsx": ["recommended", "antoine", "curves", "sources"],
        "cantera": ["recommended"],
        "thermo": ["recommended", "curves"],
    }
    names = named or usual.get(format, ["antoine" if convention else "recommended"])
    if convention and "antoine" not in names:
        raise InputError("--convention applies to `export antoine` only")
    return names


@contextmanager
def _printing_to(output: Path | None, warehouse: Path) -> Iterator[None]:
    from warehouse.export.files import replacing

    if output is None:
        yield
        return
    with (
        replacing(output, warehouse) as draft,
        draft.open("w", encoding="utf-8", newline="") as stream,
        redirect_stdout(stream),
    ):
        yield
