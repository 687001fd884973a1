"""Tables of coefficients."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from schemas.vocabulary import EQUATION_COEFFICIENTS
from transforms.ingest.collector import Harvest
from transforms.ingest.shapes.labels import read_origins, read_phases
from transforms.ingest.shapes.measures import first_problem, lacks_unit, read_measure, read_numbers, required
from transforms.ingest.shapes.open_units import constant_unit, range_scale
from transforms.ingest.shapes.statements import Group, group_by_convention
from transforms.ingest.tables.table import Column, Table
from transforms.ingest.text.conventions import Convention
from transforms.ingest.text.numbers import is_missing, parse_number
from transforms.ingest.text.units import plain_text, to_si

# The stored column for each role.
_STORED = {**{letter: letter for letter in "abcdefgn"}, "t0": "t0_k", "tc": "tc_k", "pc": "pc_pa"}
_ENDS = ("t_min", "t_max")
_RANGE = re.compile(r"(-?[\d.,]+)\s*(?:-|to|\.\.\.?|~)\s*(-?[\d.,]+)")


class Used(NamedTuple):
    """The rows whose Tc and Pc are parameters of their equation, and the column of ranges if there is one."""

    parameters: pd.Series
    ranges: Column | None


def read_coefficients(table: Table, labels: pd.DataFrame, harvest: Harvest) -> Used:
    measures = {}
    for role in _STORED:
        if column := table.column(role):
            unit = constant_unit(table, labels, column, role, harvest) if role in ("tc", "pc") else ""
            measures[role] = read_measure(table, column, harvest, units=unit)
    values = pd.DataFrame({_STORED[role]: measure["value"] for role, measure in measures.items()})
    values = values.reindex(columns=list(_STORED.values()))
    if "g" in measures:
        # Aspen's tables leave the terms blank that they do not use.
        values = values.fillna(dict.fromkeys("cdefg", 0.0))
    present = pd.concat(
        [required(measures[role], role) != f"the {role} is missing" for role in "abc"], axis=1
    ).any(axis=1)
    harvest.skip("rows with no coefficients", (~present).sum())
    groups = group_by_convention(table, labels, values[present], harvest)
    joint = table.column("t_range")
    # A record's id depends on its range, so a table that states its equation must name this column itself.
    if not (
        joint or table.column("t_min") or table.column("t_max") or any(group.is_stated for group in groups)
    ):
        joint = _range_under_temperature(table)
    ranges = _range(table, labels, joint, groups, harvest)
    values = values.assign(**{f"{end}_k": ranges[end]["value"] if end in ranges else np.nan for end in _ENDS})
    measures |= ranges
    phases, phase_problems = read_phases(table)
    described = labels.assign(
        phase=phases, origin=read_origins(table, harvest).where(lambda o: o == "estimated")
    )
    parameters = pd.Series(False, labels.index)
    for rows, convention, _ in groups:
        if isinstance(convention, str):
            harvest.add("correlations", described.loc[rows], pd.Series(convention, rows))
            continue
        found, surplus = _converted(values.loc[rows], convention)
        used = [
            role
            for role in measures
            if role not in ("tc", "pc") or _STORED[role] in EQUATION_COEFFICIENTS[convention.equation]
        ]
        problems = first_problem(table.faults, *(measures[role]["problem"] for role in used), phase_problems)
        harvest.add(
            "correlations", described.loc[rows].join(found), first_problem(problems.loc[rows], surplus)
        )
        parameters[rows] = "tc_k" in EQUATION_COEFFICIENTS[convention.equation]
    return Used(parameters, joint)


def _converted(values: pd.DataFrame, convention: Convention) -> tuple[pd.DataFrame, pd.Series]:
    """The stored columns, and the problem of each row that has a coefficient which its equation lacks."""
    if convention.equation == "antoine_extended":
        values = values.assign(d=values["n"].fillna(values["d"]))
    a, b, c = convention.to_si(values["a"], values["b"], values["c"])
    if convention.equation == "dippr101":
        # Tables leave the last term blank where it is not used.
        unused = values["d"].fillna(0) == 0
        values = values.assign(
            d=values["d"].mask(unused & (values["e"].fillna(0) == 0), 0),
            e=values["e"].mask(unused & values["e"].isna(), 0),
        )
    needed = EQUATION_COEFFICIENTS[convention.equation]
    found = values.assign(a=a, b=b, c=c)[[*needed, "t_min_k", "t_max_k"]]
    surplus = (values[[letter for letter in "defg" if letter not in needed]].fillna(0) != 0).any(
        axis="columns"
    )
    problems = pd.Series("", values.index, dtype="str").mask(
        surplus, f"the row has more coefficients than {convention}"
    )
    return found.assign(equation=convention.equation, reported_unit=str(convention)), problems


def _range(
    table: Table, labels: pd.DataFrame, joint: Column | None, groups: list[Group], harvest: Harvest
) -> dict[str, pd.DataFrame]:
    """t_min and t_max as measures, from a column each or from a `joint` one with cells like `280 to 377`."""
    conventions = [group.convention for group in groups if isinstance(group.convention, Convention)]
    is_metric = all(convention.temperature_unit in ("K", "°C") for convention in conventions)
    usual = {"K", "°C"} if is_metric else {"K", "°F", "°R"}
    columns = {role: column for role in _ENDS if (column := table.column(role))}
    unstated = {role: column for role, column in columns.items() if lacks_unit(table, column, role, harvest)}
    numbers = [read_numbers(table, column, harvest)["value"] for column in unstated.values()]
    scale = range_scale(table, labels, unstated, numbers, usual, harvest) if unstated else ""
    measures = {role: read_measure(table, column, harvest, units=scale) for role, column in columns.items()}
    if joint is None:
        return measures
    ends, problems = _ends(table, joint)
    scale = joint.heading.unit or table.settings.units.get("temperature", "")
    if not scale and ends.notna().any(axis=None):
        scale = range_scale(table, labels, {"temperature": joint}, [ends[0], ends[1]], usual, harvest)
    return {
        role: pd.DataFrame({"value": to_si(ends[side], scale, "temperature"), "problem": problems})
        for side, role in enumerate(_ENDS)
    } | measures


def _ends(table: Table, column: Column) -> tuple[pd.DataFrame, list[str]]:
    ends = np.full((len(table.body), 2), np.nan)
    problems = [""] * len(ends)
    for row, text in enumerate(table.cells(column)):
        if found := _RANGE.fullmatch(plain_text(text)):
            ends[row] = [parse_number(end, "," if "," in end else ".").value for end in found.groups()]
        elif not is_missing(text):
            problems[row] = f"{column.heading.text}: '{text}' is not a range such as 280 to 377"
    return pd.DataFrame(ends), problems


def _range_under_temperature(table: Table) -> Column | None:
    """The NIST WebBook heads its ranges `Temperature (K)`."""
    columns = table.having("temperature")
    return next(
        (c for c in columns if any(_RANGE.fullmatch(plain_text(text)) for text in table.cells(c))), None
    )
