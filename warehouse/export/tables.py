"""What can be exported as rows: three ready-made listings, and every table and view."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from transforms.ingest.text.conventions import Convention, parse_convention
from transforms.ingest.text.units import from_si
from warehouse.query.antoine import fit_over_range
from warehouse.query.lookup import Row, has_table, select
from warehouse.query.profile import notes_by_compound

LISTINGS = ("recommended", "antoine", "curves")

_CHOSEN = "($ids::VARCHAR[] IS NULL OR compound_id IN (SELECT unnest($ids::VARCHAR[])))"
_BY_NAME = "ORDER BY lower(name), compound_id"
_RECOMMENDED = f"""
    SELECT name, cas, formula, molar_mass_g_mol, r.* EXCLUDE (compound_id), smiles, compound_id, notes
    FROM recommended_constants r JOIN compounds USING (compound_id) LEFT JOIN {{notes}} USING (compound_id)
    WHERE {_CHOSEN} {_BY_NAME}
"""
_CURVES = f"""
    SELECT name, cas, r.* EXCLUDE (compound_id, f, t0_k), compound_id, notes
    FROM recommended_curves r JOIN compounds USING (compound_id) LEFT JOIN {{notes}} USING (compound_id)
    WHERE {_CHOSEN} AND ($estimates OR basis != 'estimated') {_BY_NAME}, phase
"""
_ANTOINE = f"""
    SELECT * FROM (
        SELECT *, 'liquid' AS phase FROM antoine_fits
        UNION ALL SELECT *, 'solid' FROM antoine_sublimation_fits
    ) JOIN compounds USING (compound_id)
    WHERE {_CHOSEN} AND method = $method AND ($estimates OR basis != 'estimated') {_BY_NAME}, phase
"""
_WITH_COMPOUND = f"""
    SELECT r.*, name, cas, inchikey, notes
    FROM {{table}} r JOIN compounds USING (compound_id) LEFT JOIN {{notes}} USING (compound_id)
    WHERE {_CHOSEN} AND ($estimates OR basis != 'estimated') {_BY_NAME}, phase, t_min_k
"""
_RECOMMENDED_ANTOINE = """(
    SELECT a.*, basis FROM recommended_antoine a JOIN recommended_curves USING (compound_id, phase)
)"""
_FOLLOWING_NOTES = ("basis", "max_abs_pct", "inchikey", "notes")
_ANTOINE_NOTES = ("basis", "n_points", "c_held", "mean_abs_pct", "inchikey")


@dataclass(frozen=True)
class Selection:
    """`compound_ids` of None means all. `range_k` asks for constants fitted to the recommended curves."""

    compound_ids: list[str] | None
    estimates: bool
    method: str
    convention: Convention | None
    range_k: tuple[float, float] | None = None


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: list[str]
    rows: Sequence[Sequence[Any]]

    def records(self) -> Iterator[Row]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)


def antoine_convention(text: str) -> Convention:
    convention = parse_convention(text)
    if convention.equation != "antoine":
        raise InputError(f"'{text}' is not a form of the Antoine equation")
    return convention


def read_sheet(database: DuckDBPyConnection, name: str, selection: Selection) -> Sheet:
    if name == "recommended":
        return _recommended(database, selection)
    chosen = {"ids": selection.compound_ids, "estimates": selection.estimates}
    notes = notes_by_compound(database)
    if name == "antoine" and selection.range_k:
        curves = select(database, _WITH_COMPOUND.format(table="recommended_curves", notes=notes), **chosen)
        return _antoine(name, fit_over_range(curves, *selection.range_k), _FOLLOWING_NOTES, selection)
    if name == "antoine":
        fits = select(database, _ANTOINE, method=selection.method, **chosen)
        return _antoine(name, fits, _ANTOINE_NOTES, selection)
    if name == "recommended_antoine" and selection.convention and has_table(database, name):
        fits = select(database, _WITH_COMPOUND.format(table=_RECOMMENDED_ANTOINE, notes=notes), **chosen)
        return _antoine(name, fits, ("pressure_range", *_FOLLOWING_NOTES), selection)
    if name == "curves":
        return _queried(database, name, _CURVES.format(notes=notes), **chosen)
    return _stored(database, name, selection)


def column_notes(database: DuckDBPyConnection, sheets: Sequence[Sheet]) -> Sheet:
    """The meaning and unit of the sheets' columns, from the warehouse's comments."""
    comments = {
        (row["table_name"], row["column_name"]): row["comment"]
        for row in select(database, "FROM duckdb_columns() WHERE NOT internal")
    }
    made_from = {
        "recommended": "recommended_constants",
        "antoine": "antoine_fits",
        "curves": "recommended_curves",
    }
    rows = [
        (sheet.name, column, comment)
        for sheet in sheets
        for column in sheet.columns
        if (
            comment := comments.get((made_from.get(sheet.name, sheet.name), column))
            or comments.get(("compounds", column))
        )
    ]
    return Sheet("columns", ["sheet", "column", "meaning"], rows)


def _recommended(database: DuckDBPyConnection, selection: Selection) -> Sheet:
    query = _RECOMMENDED.format(notes=notes_by_compound(database))
    sheet = _queried(database, "recommended", query, ids=selection.compound_ids)
    if selection.estimates:
        return sheet
    rows = [
        [
            None if row.get(f"{column.partition('_')[0]}_origin") == "estimated" else row[column]
            for column in row
        ]
        for row in sheet.records()
    ]
    return Sheet(sheet.name, sheet.columns, rows)


def _antoine(name: str, fits: Sequence[Row], others: Sequence[str], selection: Selection) -> Sheet:
    """Its headings are ones that `build` and `check` read."""
    convention = selection.convention or Convention()
    unit = convention.temperature_unit
    rows = [
        [
            *(fit["name"], fit["cas"], fit["phase"], str(convention)),
            *map(_tidy, convention.from_si(fit["a"], fit["b"], fit["c"])),
            *(_tidy(from_si(fit[end], unit, "temperature")) for end in ("t_min_k", "t_max_k")),
            *(fit[column] for column in others),
        ]
        for fit in fits
    ]
    columns = ["name", "cas", "phase", "equation", "A", "B", "C", f"Tmin ({unit})", f"Tmax ({unit})"]
    return Sheet(name, [*columns, *others], rows)


def _stored(database: DuckDBPyConnection, name: str, selection: Selection) -> Sheet:
    query = """SELECT table_name, bool_or(column_name = 'compound_id') AS by_compound
               FROM duckdb_columns() WHERE NOT internal GROUP BY ALL"""
    by_compound = {row["table_name"]: row["by_compound"] for row in select(database, query)}
    if name not in by_compound:
        near = get_close_matches(name, [*LISTINGS, *by_compound])
        raise InputError(
            f"there is no table '{name}'"
            + (f" (did you mean {' or '.join(near)}?)" if near else "")
            + f"; export {', '.join(LISTINGS)} or any table or view, and choose compounds with --compound"
        )
    # A table is stored in its order, and a view has none.
    is_view = select(database, "FROM duckdb_views() WHERE view_name = $name", name=name)
    order = "ORDER BY ALL" if is_view else ""
    if by_compound[name] and selection.compound_ids is not None:
        return _queried(database, name, f'FROM "{name}" WHERE {_CHOSEN} {order}', ids=selection.compound_ids)
    return _queried(database, name, f'FROM "{name}" {order}')


def _queried(database: DuckDBPyConnection, name: str, query: str, **parameters: Any) -> Sheet:
    result = database.execute(query, parameters)
    return Sheet(name, [column[0] for column in result.description], result.fetchall())


def _tidy(value: Any) -> float:
    """Without the noise that a conversion leaves in the last digits."""
    return float(f"{value:.12g}")
