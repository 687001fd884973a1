"""Handbook tables: a column of temperatures for each pressure, or of pressures for each temperature."""

from dataclasses import replace

import numpy as np
import pandas as pd

from schemas.errors import InputError
from schemas.vocabulary import ATMOSPHERE_PA
from transforms.ingest.collector import Harvest
from transforms.ingest.faults import setting
from transforms.ingest.shapes.measures import read_measure, read_numbers
from transforms.ingest.shapes.open_units import constant_unit, point_units
from transforms.ingest.shapes.points import add_points
from transforms.ingest.tables.hints import unit_in_titles
from transforms.ingest.tables.table import Column, Table
from transforms.ingest.text.numbers import decimal_marks, parse_number
from transforms.ingest.text.units import parse_unit, to_si

_OTHER = {"temperature": "pressure", "pressure": "temperature"}
# ln(P/atm) ≈ 12.5 (1 - Tb/T) for most liquids: rough, but the temperature scales differ by far more.
_TROUTON_SLOPE = 12.5
_LARGEST_MISFIT = 0.12


def read_handbook(table: Table, labels: pd.DataFrame, harvest: Harvest) -> None:
    columns = [column for column in table.columns if column.heading.at]
    for bare in (column.heading.text for column in columns if not column.heading.role):
        raise table.error(f"the heading '{bare}' has no unit; write it as in '{bare} mmHg' or '{bare} °C'")
    conditions = [_condition(table, column) for column in columns]
    unstated = [
        (column, condition["value"].iloc[0])
        for column, condition in zip(columns, conditions, strict=True)
        if column.heading.role == "temperature" and not column.heading.unit
    ]
    units = {
        quantity: table.settings.units.get(quantity) or unit_in_titles(table, quantity) for quantity in _OTHER
    }
    if unstated and not units["temperature"]:
        units["temperature"] = _scale_that_fits_tb(table, labels, unstated, harvest)
    series = [
        {role: column, _OTHER[role]: condition["value"].iloc[0]}
        for column, condition in zip(columns, conditions, strict=True)
        if not units[role := column.heading.role or ""]
    ]
    units = {
        quantity: units[quantity] or unit
        for quantity, unit in point_units(table, labels, series, harvest).items()
    }
    for column, condition in zip(columns, conditions, strict=True):
        role = column.heading.role or ""
        unmarked, marks = _without_marks(table, column)
        cells = read_measure(unmarked, column, harvest, units=units[role])
        cells = cells.assign(estimated=cells["estimated"] | (marks == "e"), solid=marks == "s")
        if (marks != "").any():
            harvest.notice("as in the CRC Handbook, s after a value was read as solid, and e as an estimate")
        present = cells["value"].notna() | (cells["problem"] != "")
        temperatures, pressures = (cells, condition) if role == "temperature" else (condition, cells)
        add_points(table, labels[present], temperatures, pressures, column, harvest)


def _without_marks(table: Table, column: Column) -> tuple[Table, pd.Series]:
    """The table with no s or e after this column's values, and the mark that each had."""
    cells = table.cells(column)
    is_marked = cells.str.contains(r"\d ?\(?[se]\)?$")
    if not is_marked.any():
        return table, pd.Series("", cells.index, dtype="str")
    changed = table.body.cells.copy()
    changed[column.position] = cells.mask(is_marked, cells.str.rstrip("(se) "))
    marks = cells.str.rstrip(")").str[-1].where(is_marked, "")
    return replace(table, body=replace(table.body, cells=changed)), marks


def _condition(table: Table, column: Column) -> pd.DataFrame:
    """The pressure or temperature in the heading, as a measure for every row."""
    number, written = column.heading.at or ("", "")
    quantity = _OTHER[column.heading.role or ""]
    marks = {mark for other in table.numeric_columns for mark in decimal_marks(table.cells(other))}
    shown = marks.pop() if len(marks) == 1 else None
    # 101.325 kPa is one atmosphere in any country.
    has_point = "," not in number and (table.body.typed or number == "101.325" or shown != ",")
    parsed = parse_number(number, table.settings.decimal or ("." if has_point else shown))
    try:
        if parsed.problem:
            raise InputError(parsed.problem)
        unit = parse_unit(written, quantity)
    except InputError as error:
        raise table.error(f"the heading '{column.heading.text}': {error}") from None
    value = parsed.value * unit.scale + unit.offset
    fields = {"value": value, "uncertainty": np.nan, "unit": unit.label, "estimated": False, "problem": ""}
    return pd.DataFrame(fields, index=table.body.rows.index)


def _scale_that_fits_tb(
    table: Table, labels: pd.DataFrame, columns: list[tuple[Column, float]], harvest: Harvest
) -> str:
    """The one temperature scale in which the cells agree with the boiling points beside them, if any."""
    boiling = table.column("tb")
    if boiling is None:
        return ""
    tb = read_measure(table, boiling, harvest, units=constant_unit(table, labels, boiling, "tb", harvest))[
        "value"
    ].to_numpy()
    cells = np.concatenate([read_numbers(table, column, harvest)["value"] for column, _ in columns])
    with np.errstate(all="ignore"):
        expected = np.concatenate([tb / (1 - np.log(p / ATMOSPHERE_PA) / _TROUTON_SLOPE) for _, p in columns])
    known = np.isfinite(cells) & (expected > 0)
    fitting = [
        scale
        for scale in ("K", "°C", "°F", "°R")
        if known.any()
        and np.median(abs(to_si(cells[known], scale, "temperature") / expected[known] - 1)) < _LARGEST_MISFIT
    ]
    if len(fitting) != 1:
        return ""
    harvest.infer(
        f"the temperatures have no unit; only {fitting[0]} agrees with '{boiling.heading.text}', so they "
        f"were read in {fitting[0]}. To state it, {setting('units.temperature')}"
    )
    return fitting[0]
