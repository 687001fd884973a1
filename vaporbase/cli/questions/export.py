import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from schemas.errors import InputError
from vaporbase.cli.options import WarehouseOption
from warehouse.render.terminal import print_rows, warn
from warehouse.store.builds import DEFAULT_WAREHOUSE

if TYPE_CHECKING:
    from warehouse.export.tables import Sheet

Format = Literal["csv", "xlsx", "json", "cantera", "thermo", "aspen", "hysys", "chemsep"]

_SIMULATORS = ("aspen", "hysys", "chemsep")
# These formats have no place for a compound's notes.
_WITHOUT_NOTES = ("chemsep", "thermo")
_SUFFIXES: dict[str, Format] = {
    "": "csv",
    ".csv": "csv",
    ".xlsx": "xlsx",
    ".json": "json",
    ".yaml": "cantera",
    ".yml": "cantera",
    ".inp": "aspen",
    ".xml": "chemsep",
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
    temperatures: Annotated[
        str | None,
        typer.Option(
            "--range",
            metavar="T:T",
            help="For antoine and the simulators: fit the curve over this range, such as 20C:150C.",
        ),
    ] = None,
    method: Annotated[Literal["ga", "marquardt"], typer.Option(help="For antoine: which fit.")] = "ga",
    estimates: Annotated[bool, typer.Option(help="Include estimated constants and curves.")] = True,
    species_names: Annotated[
        Literal["name", "formula", "cas"], typer.Option(help="For cantera: what names a species.")
    ] = "name",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    build: Annotated[int | None, typer.Option(help="A kept build's number. Default: the current.")] = None,
) -> None:
    """Write recommended values, Antoine constants or any table, also for simulators."""
    from vaporbase.cli.conditions import parse_range
    from warehouse.export.files import replacing, write_workbook
    from warehouse.export.tables import Selection, antoine_convention, column_notes, read_sheet
    from warehouse.query.lookup import compound_notes, require_compound
    from warehouse.render.formatting import counted
    from warehouse.render.spreadsheet_text import defused
    from warehouse.store.builds import find_build
    from warehouse.store.connection import open_warehouse

    format = format or _format_of(output)
    range_k = None if temperatures is None else parse_range(temperatures)
    names = _tables_for(format, list(dict.fromkeys(tables or [])), output, bool(convention), bool(range_k))
    form = None if convention is None else antoine_convention(convention)
    chosen = find_build(warehouse, build)
    with open_warehouse(warehouse, chosen.build_id) as database:
        ids = [require_compound(database, text) for text in compound] if compound else None
        selection = Selection(ids, estimates, method, form, range_k)
        sheets = [read_sheet(database, name, selection) for name in names]
        notes = column_notes(database, sheets)
        if format in _WITHOUT_NOTES or not any("notes" in sheet.columns for sheet in sheets):
            for text, key in zip(compound or [], ids or [], strict=True):
                for row in compound_notes(database, key):
                    warn(f"{text}: {row['note']}")

    first = sheets[0]
    content = ", ".join(f"{sheet.name} ({counted(len(sheet.rows), 'row')})" for sheet in sheets)
    if format == "xlsx" and output:
        with replacing(output, warehouse) as draft:
            write_workbook(draft, [*sheets, notes])
    elif format in ("csv", "json"):
        with _printing_to(output, warehouse):
            print_rows(first.columns, defused(first.rows) if format == "csv" else first.rows, format)
    else:
        about = f"Recommended values from build {chosen.build_id} of a vaporbase warehouse."
        with _printing_to(output, warehouse):
            written = _print_for_program(format, sheets, about, species_names, range_k)
        content = f"{counted(len(written), 'compound')} for {format}"
        if format in _SIMULATORS and written:
            content += f", within {max(row['max_abs_pct'] for row in written):.2f} % of the curves,"
        lack = (
            "a critical temperature or pressure" if format == "cantera" else "a liquid's curve in the range"
        )
        for text, key in zip(compound or [], ids or [], strict=True):
            if format != "thermo" and key not in {row["compound_id"] for row in written}:
                warn(f"{text} is left out: it lacks {lack}")
    if ids and not first.rows and format not in ("cantera", *_SIMULATORS):
        warn(f"{first.name} has nothing on {' or '.join(compound or [])}{' in that range' * bool(range_k)}")
    if output:
        print(f"Wrote {content} to {output}.", file=sys.stderr)


def _print_for_program(
    format: Format,
    sheets: "list[Sheet]",
    about: str,
    species_names: Literal["name", "formula", "cas"],
    range_k: tuple[float, float] | None,
) -> list[dict[str, Any]]:
    """Prints another program's file, and returns the compounds in it."""
    from warehouse.export import simulators
    from warehouse.export.cantera import cantera_yaml
    from warehouse.export.thermo import thermo_json
    from warehouse.render.spreadsheet_text import defused

    recommended = sheets[0].records()
    if format == "cantera":
        text, written = cantera_yaml(recommended, about, species_names)
    elif format == "thermo":
        text, written = thermo_json(recommended, sheets[1].records(), about)
    else:
        written = simulators.with_equations(recommended, sheets[1].records(), range_k, format)
        if format == "hysys":
            sheet = simulators.hysys_sheet(written)
            print_rows(sheet.columns, defused(sheet.rows), "csv")
            return written
        text = (simulators.aspen_input if format == "aspen" else simulators.chemsep_xml)(written, about)
    print(text, end="")
    return written


def _format_of(output: Path | None) -> Format:
    if format := _SUFFIXES.get(output.suffix.lower() if output else ""):
        return format
    raise InputError("its ending names no format; choose one with --format", output)


def _tables_for(
    format: Format, named: list[str], output: Path | None, has_convention: bool, has_range: bool
) -> list[str]:
    if format == "xlsx" and output is None:
        raise InputError("a workbook needs a file; name one with -o")
    if named and format in ("cantera", "thermo", *_SIMULATORS):
        raise InputError(f"--format {format} takes no table; choose compounds with --compound")
    if len(named) > 1 and format != "xlsx":
        raise InputError(f"a {format} file holds one table; export each by itself, or all as xlsx")
    usual = {
        "xlsx": ["recommended", "antoine", "curves", "sources"],
        "cantera": ["recommended"],
        **{program: ["recommended", "curves"] for program in ("thermo", *_SIMULATORS)},
    }
    names = named or usual.get(format, ["antoine" if has_convention or has_range else "recommended"])
    if has_convention and not {"antoine", "recommended_antoine"} & set(names):
        raise InputError("--convention applies to `export antoine` only, or to `export recommended_antoine`")
    if has_range and "antoine" not in names and format not in _SIMULATORS:
        raise InputError(f"--range applies to `export antoine`, and to the formats {', '.join(_SIMULATORS)}")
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
