"""Tables of coefficients. Their convention is stated somewhere, or the table is refused."""

import re
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import InputError
from schemas.vocabulary import EQUATION_COEFFICIENTS
from transforms.ingest.collector import Harvest
from transforms.ingest.faults import LineError, setting
from transforms.ingest.shapes.labels import by_value, read_origins, read_phases
from transforms.ingest.shapes.likely_conventions import describe_likely
from transforms.ingest.shapes.measures import first_problem, read_measure, required
from transforms.ingest.tables.table import Table
from transforms.ingest.text.conventions import Convention, parse_convention, stated_fields
from transforms.ingest.text.numbers import is_missing, parse_number
from transforms.ingest.text.units import parse_unit, plain_text, to_si

# The stored column for each role.
_STORED = {
    **{letter: letter for letter in "abcdef"},
    **{"t0": "t0_k", "tc": "tc_k", "pc": "pc_pa", "t_min": "t_min_k", "t_max": "t_max_k"},
}
_RANGE = re.compile(r"(-?[\d.,]+)\s*(?:-|to|\.\.\.?|~)\s*(-?[\d.,]+)")


def read_coefficients(table: Table, labels: pd.DataFrame, harvest: Harvest) -> pd.Series:
    """Returns which rows have a Tc and Pc that are parameters of their equation."""
    measures = {
        role: read_measure(table, column, harvest)
        for role in (*_STORED, "n")
        if (column := table.column(role))
    }
    measures = _range_in_one_column(table) | measures
    values = pd.DataFrame({_STORED.get(role, role): measure["value"] for role, measure in measures.items()})
    values = values.reindex(columns=[*_STORED.values(), "n"])
    present = pd.concat(
        [required(measures[role], role) != f"the {role} is missing" for role in "abc"], axis=1
    ).any(axis=1)
    harvest.skip("rows with no coefficients", (~present).sum())
    statements = _statements(table, harvest)[present]
    conventions = {text: _convention(text, table) for text in statements.unique()}
    if conventions and not any(isinstance(found, Convention) for found in conventions.values()):
        text, cause = next(iter(conventions.items()))
        known = read_measure(table, tb, harvest)["value"] if (tb := table.column("tb")) else None
        line = table.body.line(statements.index[0]) if text and table.column("equation") else table.line
        remedy = "Add an `equation` column, or " + setting('equation = "…"')
        raise LineError(f"{cause}. {describe_likely(values, labels, known)} {remedy}", line)
    phases, phase_problems = read_phases(table)
    described = labels.assign(
        phase=phases, origin=read_origins(table, harvest).where(lambda o: o == "estimated")
    )
    parameters = pd.Series(False, labels.index)
    for text, convention in conventions.items():
        rows = statements.index[statements == text]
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
    return parameters


def _statements(table: Table, harvest: Harvest) -> pd.Series:
    """What is said of each row's equation: in its own cells, or else in the settings or the title."""
    default = table.settings.equation or ""
    for title in () if default or table.column("equation") else table.titles:
        formula = re.search(r"\b(?:log|ln|lg).*=.*", plain_text(title))
        if formula and isinstance(_convention(formula[0], table), Convention):
            harvest.notice(f"the equation was taken from the line '{title}'")
            default = formula[0]
    statements = pd.Series(default, table.body.rows.index, dtype="str")
    for position, column in enumerate(table.having("equation")):
        cells = by_value(table.cells(column), lambda text: None if is_missing(text) else text)
        statements = (statements + "; " + cells if position else cells).fillna(statements)
    for quantity in ("pressure", "temperature"):
        if units := table.column("unit", quantity):
            statements = statements + "; " + table.cells(units)
    return statements.str.strip("; ")


def _convention(text: str, table: Table) -> Convention | str:
    """The convention, or what is wrong with the way it is stated."""
    if not text:
        return "the coefficients' equation and units are not stated, and none is assumed"
    settings = table.settings
    try:
        defaults: dict[str, Any] = {
            f"{quantity}_unit": parse_unit(settings.units[quantity], quantity).label
            for quantity in ("pressure", "temperature")
            if quantity in settings.units
        }
        general, own = stated_fields(settings.equation or ""), stated_fields(text)
        if own.get("equation", "antoine").startswith(general.get("equation", "antoine")[:6]):
            # A row's `Wagner` is completed by the settings' `Wagner 3-6`.
            text = settings.equation or text if own == {"equation": "wagner"} else text
            defaults |= general
        return parse_convention(text, defaults)
    except InputError as error:
        return str(error)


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
    surplus = (values[[letter for letter in "def" if letter not in needed]].fillna(0) != 0).any(
        axis="columns"
    )
    problems = pd.Series("", values.index, dtype="str").mask(
        surplus, f"the row has more coefficients than {convention}"
    )
    return found.assign(equation=convention.equation, reported_unit=str(convention)), problems


def _range_in_one_column(table: Table) -> dict[str, pd.DataFrame]:
    """Such as `280-377` under `T range (K)`."""
    column = table.column("t_range")
    if column is None:
        return {}
    unit = column.heading.unit or table.settings.units.get("temperature")
    if not unit:
        raise table.error(f"'{column.heading.text}' has no unit; write it as in '{column.heading.text} (K)'")
    ends = np.full((len(table.body), 2), np.nan)
    problems = [""] * len(ends)
    for row, text in enumerate(table.cells(column)):
        if found := _RANGE.fullmatch(plain_text(text)):
            ends[row] = [parse_number(end, "," if "," in end else ".").value for end in found.groups()]
        elif not is_missing(text):
            problems[row] = f"{column.heading.text}: '{text}' is not a range such as 280 to 377"
    return {
        role: pd.DataFrame({"value": to_si(ends[:, side], unit, "temperature"), "problem": problems})
        for side, role in enumerate(("t_min", "t_max"))
    }
