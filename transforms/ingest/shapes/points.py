"""Points, one per row."""

import pandas as pd

from transforms.ingest.collector import Harvest
from transforms.ingest.faults import setting
from transforms.ingest.shapes.labels import read_origins, read_phases
from transforms.ingest.shapes.measures import (
    first_problem,
    read_measure,
    required,
    with_uncertainty,
)
from transforms.ingest.shapes.open_units import point_units
from transforms.ingest.tables.table import Column, Table


def read_points(table: Table, labels: pd.DataFrame, harvest: Harvest) -> None:
    temperature, pressure = table.column("temperature"), table.column("pressure")
    assert temperature and pressure
    if mixed := table.column("composition"):
        remedy = setting(f'ignore = ["{mixed.heading.text}"]')
        raise table.error(
            f"'{mixed.heading.text}' suggests mixtures, which are not read; if all is pure, {remedy}"
        )
    if temperature.heading.name == "tb" and pressure.heading.name not in ("p", "pressure", "press"):
        remedy = setting(f'columns.temperature = "{temperature.heading.text}"')
        remedy += f', or else ignore = ["{pressure.heading.text}"]'
        raise table.error(f"'{pressure.heading.text}' has no temperature column; {remedy}")
    units = point_units(table, labels, [{"temperature": temperature, "pressure": pressure}], harvest)
    temperatures = read_measure(table, temperature, harvest, units=units["temperature"])
    pressures = read_measure(table, pressure, harvest, units=units["pressure"])
    spread = table.column("uncertainty", "pressure") or table.column("uncertainty")
    add_points(
        table,
        labels,
        temperatures,
        with_uncertainty(table, pressures, spread, "pressure", harvest),
        pressure,
        harvest,
    )


def add_points(
    table: Table,
    labels: pd.DataFrame,
    temperatures: pd.DataFrame,
    pressures: pd.DataFrame,
    column: Column,
    harvest: Harvest,
) -> None:
    """One point for each row of `labels`. `column` is the one whose heading may state phase and origin."""
    phases, phase_problems = read_phases(table)
    origins = read_origins(table, harvest).mask(
        temperatures["estimated"] | pressures["estimated"], "estimated"
    )
    for measure in (temperatures, pressures):
        phases = phases.mask(measure["solid"], "solid") if "solid" in measure else phases
    points = labels.assign(
        temperature_k=temperatures["value"],
        pressure_pa=pressures["value"],
        pressure_uncertainty_pa=pressures["uncertainty"],
        coverage_factor=pressures.get("coverage_factor"),
        reported_unit=pressures["unit"],
        phase=phases.fillna("solid") if column.heading.name.startswith(("psub", "subl")) else phases,
        origin=origins.fillna(column.heading.origin) if column.heading.origin else origins,
    )
    problems = first_problem(
        table.faults, required(temperatures, "temperature"), required(pressures, "pressure"), phase_problems
    )
    harvest.add("points", points.loc[labels.index], problems.loc[labels.index])
