"""Constants: a column for each property (wide), or a row for each value (long)."""

from dataclasses import replace

import pandas as pd

from schemas.config.sources import CONSTANT_ROLES
from schemas.vocabulary import ENTHALPIES
from transforms.chemistry.molar_mass import molar_mass
from transforms.ingest.collector import Harvest
from transforms.ingest.faults import LineError
from transforms.ingest.shapes.labels import by_value, read_origins
from transforms.ingest.shapes.measures import (
    first_problem,
    read_measure,
    read_numbers,
    with_uncertainty,
)
from transforms.ingest.shapes.open_units import OpenUnitError, constant_unit, point_units
from transforms.ingest.shapes.points import add_points
from transforms.ingest.tables.hints import unit_in_titles
from transforms.ingest.tables.table import Column, Table
from transforms.ingest.text.headings import parse_heading
from transforms.ingest.text.numbers import is_missing

# Databanks fill these columns with placeholders. One whose unit stays open does not cost the whole table.
_SIDE_ROLES = ("tm", "tt", "pt")


def read_wide(
    table: Table, labels: pd.DataFrame, harvest: Harvest, parameters: pd.Series | None = None
) -> None:
    """`parameters` marks the rows whose Tc and Pc belong to an equation, and are not reported constants."""
    read_before, refusals = harvest.records_read, []
    for role in CONSTANT_ROLES:
        wanted = ~parameters if parameters is not None and role in ("tc", "pc") else slice(None)
        for column in constant_columns(table, role):
            try:
                unit = constant_unit(table, labels, column, role, harvest)
                measure = read_measure(table, column, harvest, units=unit)
            except LineError as error:
                if role not in ENTHALPIES and not (role in _SIDE_ROLES and isinstance(error, OpenUnitError)):
                    raise
                refusals.append((column, error))
                continue
            if column == constant_columns(table, role)[0]:
                measure = with_uncertainty(table, measure, uncertainty_of(table, column), role, harvest)
            _add(table, labels[wanted], measure, column, role, harvest)
    if refusals and table.header.shape in ("constants", None) and harvest.records_read == read_before:
        raise refusals[0][1]
    for column, refusal in refusals:
        harvest.skip("values in columns whose unit is not known", (table.cells(column) != "").sum())
        harvest.notice(f"a column was left out. {refusal}")


def constant_columns(table: Table, role: str) -> list[Column]:
    """The best column for a constant, and any of estimates. Enthalpies may have one for each temperature."""
    if role in ENTHALPIES:
        return table.having(role)
    best = table.column(role)
    estimates = [c for c in table.having(role) if c.heading.origin == "estimated" and c != best]
    return [best, *estimates] if best else []


def uncertainty_of(table: Table, column: Column) -> Column | None:
    """The column that names this constant as its own, or else a plain one just to its right."""
    beside = (c for c in table.having("uncertainty") if c.position == column.position + 1)
    found = table.column("uncertainty", column.heading.role) or next(beside, None)
    if found and found.heading.name == "±" and not found.heading.unit:
        return replace(found, heading=replace(found.heading, unit=column.heading.unit))
    return found


def read_long(table: Table, labels: pd.DataFrame, harvest: Harvest) -> None:
    names, values, unit_column = table.column("property"), table.column("value"), table.column("unit")
    assert names and values
    for name in table.cells(names).unique():
        heading, rows = parse_heading(name), (table.cells(names) == name).to_numpy()
        part, theirs = replace(table, body=table.body.take(rows)), labels[rows].reset_index(drop=True)
        temperature = part.column("temperature") if heading.role == "pressure" else None
        if heading.at or heading.of or (heading.role not in CONSTANT_ROLES and not temperature):
            harvest.skip(f"values of '{name[:40]}'" if name else "rows that name no property", rows.sum())
            harvest.notice(
                f"'{name[:40]}' is not a property that is read; its {rows.sum():,} rows were left out"
            )
            continue
        role, stated = heading.role or "", heading.unit or values.heading.unit
        column = Column(values.position, replace(heading, unit="" if unit_column else stated))
        units = (
            by_value(part.cells(unit_column), lambda text: None if is_missing(text) else text)
            if unit_column
            else None
        )
        fallback = {role: "", "temperature": ""}
        if units is None and temperature:
            fallback = point_units(part, theirs, [{"temperature": temperature, "pressure": column}], harvest)
        elif units is None:
            fallback[role] = constant_unit(part, theirs, column, role, harvest)
        measure = read_measure(
            part, column, harvest, units=fallback[role] if units is None else units.fillna(stated)
        )
        spread = part.column("uncertainty") or part.column("uncertainty", "value")
        measure = with_uncertainty(part, measure, spread, role, harvest)
        if temperature:
            kelvin = read_measure(part, temperature, harvest, units=fallback["temperature"])
            add_points(part, theirs, kelvin, measure, column, harvest)
        else:
            _add(part, theirs, measure, column, role, harvest)


def _add(
    table: Table, labels: pd.DataFrame, measure: pd.DataFrame, column: Column, role: str, harvest: Harvest
) -> None:
    present = measure["value"].notna() | (measure["problem"] != "")
    harvest.skip("cells marked as missing", (~present & (table.cells(column) != "")).sum())
    if role == "rhoc" or measure["per_mass"].any():
        measure = _as_molar(table, labels, measure, role, harvest)
    origins = read_origins(table, harvest, role).mask(measure["estimated"], "estimated")
    constants = labels.assign(
        property="vc" if role == "rhoc" else role,
        value=measure["value"],
        uncertainty=measure["uncertainty"],
        coverage_factor=measure.get("coverage_factor"),
        temperature_k=_temperature_of(table, labels, column, harvest) if role in ("hvap", "hsub") else None,
        reported_unit=measure["unit"],
        origin=column.heading.origin or origins,
    )
    if reference := table.column("reference", role):
        constants["reference"] = table.cells(reference).replace("", None)
    constants = constants.loc[labels.index[present[labels.index]]]
    if table.header.shape in ("points", "coefficients"):
        # A compound's constant is repeated on each of its rows, and is still one value.
        constants = constants.drop_duplicates(
            [n for n in constants if n.startswith("reported_") or n in ("value", "temperature_k")]
        )
    harvest.add("constants", constants, first_problem(table.faults, measure["problem"]).loc[constants.index])


def _temperature_of(
    table: Table, labels: pd.DataFrame, column: Column, harvest: Harvest
) -> pd.Series | float:
    """What an enthalpy refers to: the temperature in its heading, the row's Tb, or the row's temperature."""
    if isinstance(column.heading.refers_to, float):
        return column.heading.refers_to
    role = column.heading.refers_to or "temperature"
    beside = table.column(role)
    if beside is None or (table.header.shape == "coefficients" and role == "temperature"):
        return float("nan")
    try:
        unit = (
            constant_unit(table, labels, beside, role, harvest)
            if role == "tb"
            else unit_in_titles(table, role)
        )
        kelvin = read_measure(table, beside, harvest, units=unit)["value"]
    except LineError:
        return float("nan")
    if role == "temperature" and table.header.shape == "points":
        # A value that is repeated down a series of points is not that of each point's temperature.
        kelvin = kelvin.mask(
            labels.filter(like="reported_").assign(cell=table.cells(column)).duplicated(keep=False)
        )
    return kelvin


def _as_molar(
    table: Table, labels: pd.DataFrame, measure: pd.DataFrame, role: str, harvest: Harvest
) -> pd.DataFrame:
    grams = pd.Series(float("nan"), measure.index)
    if column := table.column("molar_mass"):
        grams = read_numbers(table, column, harvest)["value"]
    if "reported_formula" in labels:
        grams = grams.fillna(labels["reported_formula"].map(molar_mass, na_action="ignore").astype(float))
    volume = 1 / measure["value"] if role == "rhoc" else measure["value"]
    volume = volume.mask(measure["per_mass"], volume * grams / 1000)
    lacking = measure["value"].notna() & volume.isna()
    return measure.assign(
        value=volume,
        uncertainty=(volume * measure["uncertainty"] / measure["value"]).abs(),
        unit="J/mol" if role in ENTHALPIES else "m3/mol",
        problem=measure["problem"].mask(
            lacking, "a value per mass needs a formula or a molar mass in its row"
        ),
    )
