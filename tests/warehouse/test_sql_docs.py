import re
from pathlib import Path

import pytest

from schemas.decisions import series_fingerprint
from warehouse.dictionary import data_dictionary

DOCS = Path(__file__).parents[2] / "docs"
QUERIES = re.findall(r"```sql\n(.*?)```", (DOCS / "sql.md").read_text(encoding="utf-8"), re.DOTALL)


def test_the_data_dictionary_is_current():
    assert (DOCS / "data-dictionary.md").read_text(encoding="utf-8") == data_dictionary(), (
        "run: python -m warehouse.dictionary > docs/data-dictionary.md"
    )


def test_every_table_view_column_and_macro_has_a_comment(desk_project):
    query = """
        SELECT table_name AS name, comment FROM duckdb_tables()
        UNION ALL SELECT view_name, comment FROM duckdb_views() WHERE NOT internal
        UNION ALL SELECT table_name || '.' || column_name, comment FROM duckdb_columns() WHERE NOT internal
        UNION ALL SELECT function_name, comment FROM duckdb_functions()
            WHERE NOT internal AND NOT starts_with(function_name, '_')
    """
    comments = {row["name"]: row["comment"] or "" for row in desk_project.rows(query)}
    assert [name for name, comment in comments.items() if not comment] == []
    with_units = [name for name in comments if re.search(r"\..*_(k|pa|pct|mol)$", name)]
    assert with_units
    assert [name for name in with_units if "Unit: " not in comments[name]] == []


def test_the_docs_have_ten_queries():
    assert len(QUERIES) == 10


@pytest.mark.parametrize("query", QUERIES, ids=range(1, len(QUERIES) + 1))
def test_each_query_in_the_docs_finds_something(desk_project, query):
    rows = desk_project.rows(query)
    assert rows
    assert all(any(row[column] is not None for row in rows) for column in list(rows[0])[:2])


def test_the_datasets_view_has_the_fingerprint_that_decisions_quote(desk_project):
    ids = [row["record_id"] for row in desk_project.rows("FROM vapor_pressure_points WHERE dataset = 'D'")]
    assert desk_project.rows("FROM datasets WHERE dataset = 'D'")[0]["fingerprint"] == series_fingerprint(ids)


def test_measured_omega_holds_no_estimate(desk_project):
    origins = {
        row["compound_id"]: row["omega_origin"] for row in desk_project.rows("FROM recommended_constants")
    }
    listed = {row["compound_id"] for row in desk_project.rows("FROM measured_omega")}
    assert listed == {key for key, origin in origins.items() if origin == "measured"} != set(origins)
