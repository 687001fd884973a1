"""The units of columns that state none: from a title, or else from what the values agree with."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd

from schemas.config.sources import CONSTANT_ROLES
from transforms.ingest.collector import Harvest
from transforms.ingest.faults import LineError, setting
from transforms.ingest.inference.units import scale_of_range, unit_of_constants, units_of_points
from transforms.ingest.inference.verdict import Verdict
from transforms.ingest.shapes.measures import EXAMPLE_UNITS, lacks_unit, read_measure, read_numbers
from transforms.ingest.tables.hints import unit_in_remarks, unit_in_titles, units_mentioned
from transforms.ingest.tables.table import Column, Table
from transforms.ingest.text.units import QUANTITY_OF, distinct_units

Reading = TypeVar("Reading")

_OF_POINTS = ("temperature", "pressure")
_MOST_READINGS_LISTED = 3


class OpenUnitError(LineError):
    """Neither the file nor its values say what a column's unit is."""


def constant_unit(table: Table, labels: pd.DataFrame, column: Column, role: str, harvest: Harvest) -> str:
    """The unit for the cells of this column that have no other; empty if they need none."""
    if role not in QUANTITY_OF:
        return ""
    quantity = QUANTITY_OF[role]
    if (titled := unit_in_titles(table, quantity)) or not lacks_unit(table, column, role, harvest):
        return titled
    values = read_numbers(table, column, harvest)["value"]
    hinted = units_mentioned(table, quantity)
    verdict = unit_of_constants(role, labels, values, hinted)
    if verdict.reading is None and (
        beside := _units_beside(table, labels, role, harvest) & {*verdict.fitting}
    ):
        verdict = unit_of_constants(role, labels, values, hinted | beside)
    return _settled(table, {role: column}, verdict, lambda unit: {role: unit}, harvest)[role]


def _units_beside(table: Table, labels: pd.DataFrame, role: str, harvest: Harvest) -> set[str]:
    """The units of the table's other constants of this quantity. A Tc of 570 is alike in K and in °F."""
    units = set()
    for other in CONSTANT_ROLES:
        column = (
            table.column(other) if other != role and QUANTITY_OF.get(other) == QUANTITY_OF[role] else None
        )
        if column and lacks_unit(table, column, other, harvest):
            values = read_numbers(table, column, harvest)["value"]
            units.add(unit_of_constants(other, labels, values).reading or "")
        elif column:
            units.add(table.settings.units.get(other) or column.heading.unit)
    return units


def point_units(
    table: Table, labels: pd.DataFrame, series: Sequence[Mapping[str, Column | float]], harvest: Harvest
) -> dict[str, str]:
    """The units for the cells of temperature and pressure that have no other.

    Each of `series` has, for both quantities, a column or else a value in SI units that serves all rows.
    """
    units = {quantity: unit_in_titles(table, quantity) for quantity in _OF_POINTS}
    unstated = [
        {
            q: c
            for q, c in each.items()
            if isinstance(c, Column) and not units[q] and lacks_unit(table, c, q, harvest)
        }
        for each in series
    ]
    if not any(unstated):
        return units

    def numbers(quantity: str, source: Column | float, is_open: bool) -> pd.Series:
        if not isinstance(source, Column):
            return pd.Series(source, labels.index)
        if not is_open:
            return read_measure(table, source, harvest, quantity, units[quantity])["value"]
        written = read_numbers(table, source, harvest)["value"]
        with np.errstate(over="ignore"):
            return {"log10": 10.0**written, "ln": np.exp(written)}.get(source.heading.log or "", written)

    for columns in {frozenset(each): each for each in reversed(unstated) if each}.values():
        alike = [
            each for each, lacking in zip(series, unstated, strict=True) if lacking.keys() == columns.keys()
        ]
        values = [
            pd.concat([numbers(q, each[q], q in columns) for each in alike], ignore_index=True) for q in units
        ]
        choices = [distinct_units(q) if q in columns else distinct_units(q)[:1] for q in units]
        hinted = {unit for quantity in columns for unit in units_mentioned(table, quantity)}
        rows = pd.concat([labels] * len(alike), ignore_index=True)
        verdict = units_of_points(rows, values[0], values[1], choices[0], choices[1], hinted)
        units |= _settled(
            table, columns, verdict, lambda pair: dict(zip(_OF_POINTS, pair, strict=True)), harvest
        )
    return units


def range_scale(
    table: Table,
    labels: pd.DataFrame,
    columns: Mapping[str, Column],
    ends: Sequence[pd.Series],
    usual: set[str],
    harvest: Harvest,
) -> str:
    """The scale of a range that states none. `usual` are those that go with the table's equations."""
    if titled := unit_in_titles(table, "temperature"):
        return titled
    rows = pd.concat([labels] * len(ends), ignore_index=True)
    verdict = scale_of_range(rows, pd.concat(ends, ignore_index=True), usual)
    settled = _settled(table, columns, verdict, lambda scale: dict.fromkeys(columns, scale), harvest)
    return next(iter(settled.values()))


def _settled(
    table: Table,
    columns: Mapping[str, Column],
    verdict: Verdict[Reading],
    by_role: Callable[[Reading], dict[str, str]],
    harvest: Harvest,
) -> dict[str, str]:
    """The unit of each column by its role. Says why, or raises with the setting that would settle it."""
    readings = [{role: by_role(reading)[role] for role in columns} for reading in verdict.fitting]
    headings = " and ".join(f"'{column.heading.text}'" for column in columns.values())
    subject = f"{headings} {'has' if len(columns) == 1 else 'have'} no unit"
    if len(readings) == 1:
        harvest.infer(f"{subject}; read in {_listed(readings[0])}, as {verdict.evidence}")
        return readings[0]
    noted = {role: unit_in_remarks(table, QUANTITY_OF[role]) for role in columns}
    if all(noted.values()) and not verdict.compared:
        harvest.infer(f"{subject}; read in {_listed(noted)}, as the file's notes say")
        return noted
    options = " or ".join(map(_listed, readings[:_MOST_READINGS_LISTED]))
    cause = (
        f"{subject}, and none is assumed: "
        + f"it could be {options}, and " * bool(readings)
        + verdict.evidence
    )
    example = readings[0] if readings else {role: EXAMPLE_UNITS[QUANTITY_OF[role]] for role in columns}
    entry = ", ".join(f'{role} = "{unit}"' for role, unit in example.items())
    flags = " ".join(f"--unit {role}={unit}" for role, unit in example.items())
    remedy = f"Write the unit in the heading, pass {flags} to check or build, or "
    remedy += setting(f"units = {{ {entry} }}")
    raise OpenUnitError(f"{cause}. {remedy}", table.line)


def _listed(units: Mapping[str, str]) -> str:
    return " and ".join(dict.fromkeys(units.values()))
