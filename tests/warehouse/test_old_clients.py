"""The database, opened by a DuckDB 1.x client. `make test` installs one beside the current version."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

CLIENT = Path(sys.prefix, "duckdb-1")
DOCS = Path(__file__).parents[2] / "docs"
# For a macro's parameter whose name matches. Any other gets NULL, which still binds the macro's whole body.
ARGUMENTS = {
    "compound|identifier": "'benzene'",
    "temperature": "330",
    "pressure": "50000",
    "family": "'alcohol'",
}
RUN = """
import json, sys, duckdb
assert duckdb.__version__.startswith("1.")
answers = {}
for query in json.load(sys.stdin):
    try:
        with duckdb.connect(sys.argv[1], read_only=True) as database:
            answers[query] = database.execute(query).fetchall()
    except duckdb.Error as error:
        answers[query] = str(error)
json.dump(answers, sys.stdout, default=str)
"""

pytestmark = pytest.mark.skipif(
    not CLIENT.is_dir(), reason=f"no DuckDB 1.x in {CLIENT}; `make test` installs it"
)


def call(macro):
    values = (
        next((value for pattern, value in ARGUMENTS.items() if re.search(pattern, name)), "NULL")
        for name in macro["parameters"]
    )
    verb = "SELECT" if macro["function_type"] == "macro" else "FROM"
    return f"{verb} {macro['function_name']}({', '.join(values)})"


def test_every_table_view_macro_and_documented_query_answers_alike(desk_project):
    macros = desk_project.rows(
        "FROM duckdb_functions() WHERE NOT internal AND NOT starts_with(function_name, '_')"
    )
    calls = [call(macro) for macro in macros]
    queries = [f"FROM {row['name']}" for row in desk_project.rows("SHOW TABLES")] + calls
    for page in sorted(DOCS.glob("*.md")):
        queries += re.findall(r"```sql\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    command = [sys.executable, "-c", RUN, str(desk_project.warehouse / "vaporbase.duckdb")]
    done = subprocess.run(
        command, input=json.dumps(queries), stdout=subprocess.PIPE, text=True, check=True, cwd=CLIENT
    )
    answers = json.loads(done.stdout)
    assert {query: answer for query, answer in answers.items() if isinstance(answer, str)} == {}
    assert {"FROM records", "SELECT vapor_pressure('benzene', 330)"} <= answers.keys()
    for query, answer in answers.items():
        current = [list(row.values()) for row in desk_project.rows(query)]
        assert len(answer) == len(current), query
        if query in calls and query.startswith("SELECT"):
            assert answer[0] == pytest.approx(current[0]), query
