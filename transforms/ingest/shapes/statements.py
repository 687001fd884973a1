"""The convention of each row of coefficients: as it is stated, or else as the values and hints show."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from schemas.errors import InputError
from transforms.ingest.collector import Harvest
from transforms.ingest.faults import LineError, setting
from transforms.ingest.inference.conventions import are_copies, convention_of
from transforms.ingest.inference.verdict import Verdict
from transforms.ingest.shapes.labels import by_value
from transforms.ingest.tables.hints import convention_hints, formulas_in
from transforms.ingest.tables.table import Table
from transforms.ingest.text.conventions import Convention, parse_convention, stated_fields
from transforms.ingest.text.numbers import is_missing
from transforms.ingest.text.units import parse_unit

# The equations that a row may be of, by the number of coefficients that it uses.
_EQUATIONS = {
    3: ("antoine", "dippr101"),
    4: ("wagner_36", "wagner_255"),
    5: ("dippr101",),
    6: ("antoine_extended",),
    7: ("aspen_plxant",),
}
_PLACEHOLDERS = "many compounds here have these same coefficients, and their equation is not stated"
_MOST_READINGS_LISTED = 3
# Each kind of row costs a comparison with the references.
_MOST_KINDS_COMPARED = 30


class Group(NamedTuple):
    """Rows with one convention, or with one reason for having none."""

    rows: pd.Index
    convention: Convention | str
    is_stated: bool = False


def group_by_convention(
    table: Table, labels: pd.DataFrame, values: pd.DataFrame, harvest: Harvest
) -> list[Group]:
    """`values` has the coefficients as written. Raises if no row's convention can be told."""
    statements = _statements(table, harvest)[values.index]
    conventions = {text: _convention(text, table) for text in statements.unique()}
    groups = [
        Group(statements.index[statements == text], found, is_stated=True)
        for text, found in conventions.items()
        if isinstance(found, Convention)
    ]
    unclear = statements[statements.map(lambda text: isinstance(conventions[text], str)).astype(bool)]
    if unclear.empty:
        return groups
    kinds = pd.DataFrame(
        {"statement": unclear, "variant": "", "terms": _terms_used(values.loc[unclear.index])}
    )
    if variants := table.column("variant"):
        kinds["variant"] = table.cells(variants)
    by_size = sorted(kinds.groupby(list(kinds)).groups.items(), key=lambda item: (-len(item[1]), item[0]))
    settled: dict[tuple[str, str], Convention] = {}
    verdicts = []
    for position, ((text, variant, terms), rows) in enumerate(by_size):
        verdict, hinted = Verdict[Convention](), None
        if position < _MOST_KINDS_COMPARED:
            verdict, hinted = _weighed(table, text, terms, labels, values.loc[rows])
        verdicts.append(verdict)
        # Tables leave the last terms of an equation blank where they are not used.
        like_the_rest = settled.get((text, variant)) if terms == 3 else None
        if convention := verdict.reading or hinted or like_the_rest:
            settled.setdefault((text, variant), convention)
            marked = " ".join(filter(None, (text, variant)))
            which = f"{len(rows):,} row" + "s" * (len(rows) > 1) + f" marked '{marked[:40]}'" * bool(marked)
            why = "the headings and titles say" if hinted else "the other rows are"
            why = verdict.evidence if verdict.reading else why
            harvest.infer(f'the coefficients of {which} were read as "{convention}", as {why}')
            groups.append(Group(rows, convention))
            continue
        copies = are_copies(labels, values.loc[rows]).to_numpy()
        groups += [Group(rows[~copies], f"{conventions[text]}; {_doubt(verdict)}")] * (not copies.all())
        groups += [Group(rows[copies], _PLACEHOLDERS)] * bool(copies.any())
    if not any(isinstance(group.convention, Convention) for group in groups):
        example = verdicts[0].fitting[0] if verdicts[0].fitting else "…"
        remedy = f'Add an `equation` column, pass --equation "{example}" to check or build, or '
        line = table.body.line(groups[0].rows[0]) if table.column("equation") else table.line
        raise LineError(f"{groups[0].convention}. {remedy}" + setting(f'equation = "{example}"'), line)
    return groups


def _weighed(
    table: Table, text: str, terms: int, labels: pd.DataFrame, values: pd.DataFrame
) -> tuple[Verdict[Convention], Convention | None]:
    """What the values show; and the convention that the hints spell out, if they are complete."""
    stated, hints = _defaults(table), convention_hints(table)
    try:
        stated |= stated_fields(text)
    except InputError:
        return convention_of(_EQUATIONS[terms], labels, values, stated, hints), None
    verdict = convention_of(_EQUATIONS[terms], labels, values, stated, hints)
    # A vapor pressure rises with the temperature, whatever sign B is printed with.
    fields: dict[str, Any] = {"b_sign": -1 if values["b"].median() > 0 else 1} | hints | stated
    is_complete = {"log", "pressure_unit", "temperature_unit"} <= fields.keys()
    if terms != 3 or not hints or not is_complete or fields.get("equation", "antoine") != "antoine":
        return verdict, None
    return verdict, Convention(**fields)


def _doubt(verdict: Verdict[Convention]) -> str:
    options = " or ".join(f'"{reading}"' for reading in verdict.fitting[:_MOST_READINGS_LISTED])
    return f"they could be {options}, and " * bool(options) + verdict.evidence


def _terms_used(values: pd.DataFrame) -> np.ndarray:
    used = values.fillna(0) != 0
    conditions = [values["g"].notna(), used["f"] | used["n"], used["e"], used["d"]]
    return np.select(conditions, [7, 6, 5, 4], default=3)


def _statements(table: Table, harvest: Harvest) -> pd.Series:
    """What is said of each row's equation: in its own cells, or else in the settings or the title."""
    default = table.settings.equation or ""
    for title, formula in formulas_in(() if default or table.column("equation") else table.titles).items():
        if isinstance(_convention(formula, table), Convention):
            harvest.notice(f"the equation was taken from the line '{title}'")
            default = formula
    statements = pd.Series(default, table.body.rows.index, dtype="str")
    for position, column in enumerate(table.having("equation")):
        cells = by_value(table.cells(column), lambda text: None if is_missing(text) else text)
        statements = (statements + "; " + cells if position else cells).fillna(statements)
    for quantity in ("pressure", "temperature"):
        if units := table.column("unit", quantity):
            statements = statements + "; " + table.cells(units)
    return statements.str.strip("; ")


def _defaults(table: Table) -> dict[str, Any]:
    units = table.settings.units
    return {
        f"{quantity}_unit": parse_unit(units[quantity], quantity).label
        for quantity in ("pressure", "temperature")
        if quantity in units
    }


def _convention(text: str, table: Table) -> Convention | str:
    """The convention, or what is wrong with the way it is stated."""
    if not text:
        return "the coefficients' equation and units are not stated, and none is assumed"
    settings = table.settings
    try:
        defaults = _defaults(table)
        general, own = stated_fields(settings.equation or ""), stated_fields(text)
        if own.get("equation", "antoine").startswith(general.get("equation", "antoine")[:6]):
            # A row's `Wagner` is completed by the settings' `Wagner 3-6`.
            text = settings.equation or text if own == {"equation": "wagner"} else text
            defaults |= general
        return parse_convention(text, defaults)
    except InputError as error:
        return str(error)
