"""The flags that stand for the commonest keys of a `[[sources]]` entry."""

from typing import Annotated, Any, Literal

import typer

from schemas.errors import InputError

UnitOption = Annotated[
    list[str] | None,
    typer.Option("--unit", metavar="ROLE=UNIT", help="A column's unit, such as pressure=kPa. Repeatable."),
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="ROLE=HEADING", help="The column that has a role. Repeatable."),
]
EquationOption = Annotated[
    str | None, typer.Option(metavar="TEXT", help="The coefficients' convention, such as 'log10 mmHg C'.")
]
CompoundOption = Annotated[
    str | None, typer.Option(metavar="TEXT", help="The compound of rows that name none.")
]
PhaseOption = Annotated[
    Literal["liquid", "solid"] | None, typer.Option(help="The phase of rows that state none.")
]
SheetOption = Annotated[
    list[str] | None, typer.Option("--sheet", metavar="NAME", help="Read only this sheet. Repeatable.")
]
WithOption = Annotated[
    list[str] | None,
    typer.Option("--with", metavar="thermoml", help="Download and read NIST's ThermoML Archive (189 MB)."),
]


def stated_settings(
    units: list[str] | None,
    columns: list[str] | None,
    equation: str | None,
    compound: str | None,
    phase: str | None,
    sheets: list[str] | None,
) -> dict[str, Any]:
    settings = {
        "units": _by_role(units, "--unit", "pressure=kPa"),
        "columns": _by_role(columns, "--column", "name=Probe"),
        "equation": equation,
        "compound": compound,
        "phase": phase,
        "sheets": sheets,
    }
    return {key: value for key, value in settings.items() if value}


def _by_role(pairs: list[str] | None, flag: str, example: str) -> dict[str, str]:
    by_role = {}
    for pair in pairs or ():
        role, _, text = (part.strip() for part in pair.partition("="))
        if not text:
            raise InputError(f"{flag} '{pair}' needs a role and a value, as in {flag} {example}")
        by_role[role] = text
    return by_role
