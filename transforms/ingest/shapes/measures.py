"""Reads a column of numbers into SI units."""

import re

import numpy as np
import pandas as pd

from transforms.ingest.collector import Harvest
from transforms.ingest.faults import LineError, setting
from transforms.ingest.tables.table import Column, Table
from transforms.ingest.text.headings import stated_unit
from transforms.ingest.text.numbers import ambiguous, decimal_marks, is_missing, parse_numbers
from transforms.ingest.text.units import QUANTITY_OF, Unit, UnitError, is_unit, parse_unit, plain_text

EXAMPLE_UNITS = {
    "temperature": "K",
    "pressure": "kPa",
    "volume": "cm3/mol",
    "density": "mol/L",
    "energy": "kJ/mol",
}
_STANDARD_DEVIATION = r"(?i)σ|(?<![a-z])(?:standard|std|stdev|stddev|sd|sigma)(?![a-z])"


def first_problem(*problems: pd.Series) -> pd.Series:
    found = problems[0]
    for problem in problems[1:]:
        found = found.mask(found == "", problem) if (problem != "").any() else found
    return found


def required(measure: pd.DataFrame, what: str) -> pd.Series:
    """The problems of a column that no row can do without."""
    return measure["problem"].mask(
        measure["value"].isna() & (measure["problem"] == ""), f"the {what} is missing"
    )


def read_numbers(table: Table, column: Column, harvest: Harvest) -> pd.DataFrame:
    """The fields of `numbers.Number` for each row, with the heading in each problem."""
    numbers = parse_numbers(table.cells(column), _decimal_mark(table, column, harvest))
    failed = numbers["problem"] != ""
    numbers.loc[failed, "problem"] = f"{column.heading.text}: " + numbers.loc[failed, "problem"]
    return numbers


def read_measure(
    table: Table, column: Column, harvest: Harvest, role: str | None = None, units: pd.Series | str = ""
) -> pd.DataFrame:
    """value and uncertainty in SI units, with unit, per_mass, estimated and problem.

    A cell's unit is its own, or else its row's, or else its column's, or else `units`.
    """
    role = role or column.heading.role or ""
    numbers, quantity = read_numbers(table, column, harvest), QUANTITY_OF.get(role)
    if quantity is None:
        stray = numbers["suffix"] != ""
        problems = numbers["problem"].mask(
            stray, f"{column.heading.text}: '" + table.cells(column)[stray] + "' is not a number"
        )
        return numbers.assign(value=numbers["value"].mask(stray), problem=problems, unit=None, per_mass=False)
    written = _written_units(table, column, role, numbers, units)
    codes, texts = pd.factorize(written)
    known = [_unit_or_problem(text, role, column) for text in texts]
    usable = [unit if isinstance(unit, Unit) else Unit("", np.nan) for unit in known]
    scale, offset = (
        np.array([getattr(unit, name) for unit in usable])[codes] for name in ("scale", "offset")
    )
    problem = pd.Series(
        pd.array([u if isinstance(u, str) else "" for u in known], dtype="str").take(codes), numbers.index
    )
    value, uncertainty = numbers["value"], numbers["uncertainty"]
    bare = value.notna() & (numbers["suffix"] == "")
    if isinstance(units, str) and bare.any() and (problem[value.notna()] != "").all():
        raise table.error(_no_unit(column, role, written[bare]))
    if column.heading.log:
        factor = np.log(10) if column.heading.log == "log10" else 1.0
        with np.errstate(over="ignore"):
            value = 10.0**value if column.heading.log == "log10" else np.exp(value)
        uncertainty = value * uncertainty * factor
    return numbers.assign(
        value=value * scale + offset,
        uncertainty=uncertainty * scale,
        unit=pd.array([unit.label for unit in usable], dtype="str").take(codes),
        scale=scale,
        per_mass=np.array([unit.per_mass for unit in usable], dtype=bool)[codes],
        problem=first_problem(numbers["problem"], problem.where(value.notna(), "")),
    )


def with_uncertainty(
    table: Table, measure: pd.DataFrame, column: Column | None, role: str, harvest: Harvest
) -> pd.DataFrame:
    """Adds the uncertainties of a column of their own. One that cannot be read costs the record nothing."""
    if column is None:
        return measure
    numbers, quantity = read_numbers(table, column, harvest), QUANTITY_OF.get(role)
    stated = table.settings.units.get("uncertainty") or column.heading.unit
    units = numbers["suffix"].str.strip().replace("", stated)
    spread = pd.Series(np.nan, numbers.index)
    for unit in units[numbers["value"].notna()].unique():
        if unit in ("%", "pct", "percent", "relative"):
            factor = measure["value"].abs() / (1 if unit == "relative" else 100)
        elif (
            quantity
            and is_unit(unit, quantity)
            and isinstance(known := _unit_or_problem(unit, role, column), Unit)
        ):
            factor = known.scale
        elif not unit and (quantity is None or table.header.shape == "long"):
            factor = measure.get("scale", 1.0)
        else:
            remedy = f"write it in the heading, or {setting('units.uncertainty')}"
            harvest.notice(
                f"'{column.heading.text}' was not read, as it has no unit of {quantity} or %; {remedy}"
            )
            continue
        spread = spread.mask(units == unit, numbers["value"].abs() * factor)
    if unread := int((numbers["problem"] != "").sum()):
        harvest.notice(f"{unread:,} cells of '{column.heading.text}' are not numbers, and were left out")
    coverage = np.where(spread.notna(), _coverage_factor(column), np.nan)
    return measure.assign(uncertainty=spread.fillna(measure["uncertainty"]), coverage_factor=coverage)


def lacks_unit(table: Table, column: Column, role: str, harvest: Harvest) -> bool:
    """Whether the column has numbers, and no setting, heading, column or cell gives any of them a unit."""
    quantity, settings = QUANTITY_OF[role], table.settings.units
    if column.heading.unit or role in settings or quantity in settings or _unit_column(table, column, role):
        return False
    numbers = read_numbers(table, column, harvest)
    written = _written_units(table, column, role, numbers, "")[numbers["value"].notna()].unique()
    return "" in written and not any(is_unit(stated_unit(text), quantity) for text in written)


def _coverage_factor(column: Column) -> float:
    """By the usage of the GUM, in which u is a standard uncertainty and U an expanded one. NaN if unsaid."""
    text = plain_text(column.heading.text)
    if stated := re.search(r"\bk ?= ?([1-9](?:\.\d+)?)", text):
        return float(stated[1])
    if re.match(r"U(?:_?[cr])?\s*\(", text) or re.search(r"(?i)expanded", text):
        return 2.0
    is_standard = re.match(r"[us](?:_?[cr])?\s*\(", text) or re.search(_STANDARD_DEVIATION, text)
    return 1.0 if is_standard else np.nan


def _written_units(
    table: Table, column: Column, role: str, numbers: pd.DataFrame, fallback: pd.Series | str
) -> pd.Series:
    settings, quantity = table.settings.units, QUANTITY_OF[role]
    stated = settings.get(role) or column.heading.unit or settings.get(quantity, "")
    units = pd.Series(stated or fallback, numbers.index, dtype="str")
    if own := _unit_column(table, column, role):
        cells = table.cells(own)
        units = cells.mask(cells.isin([text for text in cells.unique() if is_missing(text)]), units)
    suffix = numbers["suffix"]
    if (suffix != "").any():
        # A small letter straight after a number is a footnote's mark, whatever unit it may spell.
        units = suffix.str.replace(r"^[a-z]$", r"note \0", regex=True).str.strip().mask(suffix == "", units)
    return units


def _unit_column(table: Table, column: Column, role: str) -> Column | None:
    quantity = QUANTITY_OF[role]
    if own := table.column("unit", role) or (None if column.heading.unit else table.column("unit", quantity)):
        return own
    plain = [] if column.heading.unit or table.header.shape == "long" else table.having("unit")
    fitting = [c for c in plain if any(is_unit(text, quantity) for text in table.cells(c).unique()[:20])]
    return next((c for c in fitting if c.position > column.position), fitting[-1] if fitting else None)


def _unit_or_problem(text: str, role: str, column: Column) -> Unit | str:
    # No critical pressure is in millipascals, so there the letter case does not matter.
    if role == "pc" and text.lower() == "mpa" and text != "mPa":
        text = "MPa"
    try:
        return parse_unit(stated_unit(text), QUANTITY_OF[role]) if text else f"{column.heading.text}: no unit"
    except UnitError as error:
        return f"{column.heading.text}: {error}"


def _no_unit(column: Column, role: str, written: pd.Series) -> str:
    text, example = column.heading.text, EXAMPLE_UNITS[QUANTITY_OF[role]]
    remedy = setting(f'units = {{ {role} = "{example}" }}')
    if len(written) and written.iloc[0]:
        return f"{_unit_or_problem(written.iloc[0], role, column)}; correct it, or {remedy}"
    return f"'{text}' has no unit, and none is assumed; write it as in '{text} ({example})', or {remedy}"


def _decimal_mark(table: Table, column: Column, harvest: Harvest) -> str | None:
    """What the column's other cells show, or else the table's other columns. None if they disagree."""
    cells, is_typed = table.cells(column), table.body.typed
    has_commas = bool(cells.str.contains(",", regex=False).any())
    if not has_commas and (is_typed or not cells.str.contains(".", regex=False).any()):
        return "."
    if table.settings.decimal:
        return table.settings.decimal
    unclear = {mark: cells[ambiguous(cells, mark)] for mark in (".," if has_commas else ".")}
    if not any(map(len, unclear.values())):
        return "," if has_commas else "."
    own = decimal_marks(cells)
    marks = own or {mark for other in table.numeric_columns for mark in decimal_marks(table.cells(other))}
    if len(marks) == 1 and not (is_typed and marks == {","} and len(unclear["."])):
        [mark] = marks
        for row, text in unclear.get("." if mark == "," else ",", cells[:0]).head(1).items():
            harvest.notice(
                f"line {table.body.line(row)}: '{text}' was read with a thousands separator, since other "
                f"cells have '{mark}' as their decimal mark; if that is wrong, {setting('decimal')}"
            )
        return mark
    if not marks and not len(unclear.get(",", ())):
        return "."
    if len(own) == 2:
        return None
    row, text = next(pd.concat(reversed(unclear.values())).items())
    remedy = setting('decimal = "." or ","')
    raise LineError(
        f"'{text}' may have a decimal mark or a thousands separator; {remedy}", table.body.line(row)
    )
