"""The data dictionary, from the comments of an empty warehouse: `python -m warehouse.dictionary`."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from schemas.tables import published_tables
from warehouse.query.lookup import select
from warehouse.store.storage import blank_database

_INTRODUCTION = """\
# Data dictionary

Every table, view and macro of the warehouse. The same texts are in the database as comments, and those of
the tables are in the Parquet files. [SQL](sql.md) has example queries.

This page is generated from the schemas: `python -m warehouse.dictionary > docs/data-dictionary.md`.
"""
_RELATIONS = {
    "Tables": "SELECT table_name AS name, comment FROM duckdb_tables() ORDER BY name",
    "Views": "SELECT view_name AS name, comment FROM duckdb_views() WHERE NOT internal ORDER BY name",
}
# A leading underscore marks a macro that only serves the others.
_MACROS = """
    SELECT function_name AS name, parameters, comment FROM duckdb_functions()
    WHERE NOT internal AND NOT starts_with(function_name, '_') ORDER BY name, len(parameters)
"""
_COLUMNS = "FROM duckdb_columns() WHERE table_name = $name AND NOT internal ORDER BY column_index"


def data_dictionary() -> str:
    with blank_database() as database:
        return "\n".join(_lines(database)) + "\n"


def _lines(database: DuckDBPyConnection) -> Iterator[str]:
    relations = {title: select(database, query) for title, query in _RELATIONS.items()}
    yield _INTRODUCTION
    for title, rows in relations.items():
        yield f"**{title}:** " + ", ".join(f"[{row['name']}](#{row['name']})" for row in rows) + "\n"
    yield from ("## Macros", "", "| Macro | Result |", "|---|---|")
    for macro in select(database, _MACROS):
        yield _row(f"`{macro['name']}({', '.join(macro['parameters'])})`", macro["comment"])
    for title, rows in relations.items():
        yield f"\n## {title}"
        for row in rows:
            yield f"\n### {row['name']}\n\n{row['comment']}\n"
            yield from _columns(database, row["name"])


def _columns(database: DuckDBPyConnection, name: str) -> Iterator[str]:
    model = published_tables().get(name)
    declared = model.declared() if model else {}
    yield from ("| Column | Type | Unit | Meaning |", "|---|---|---|---|")
    for column in select(database, _COLUMNS, name=name):
        key = column["column_name"]
        meaning, _, unit = (column["comment"] or "").partition(" Unit: ")
        kind = column["data_type"].lower() + (
            ", nullable" if key in declared and declared[key].nullable else ""
        )
        yield _row(f"`{key}`", kind, unit.removesuffix("."), meaning)


def _row(*cells: str | None) -> str:
    return "| " + " | ".join((cell or "").replace("|", "\\|") for cell in cells) + " |"


if __name__ == "__main__":
    print(data_dictionary(), end="")
