import json
import subprocess
import sys

import pytest


def test_a_query_answers_in_each_format(cli, small_warehouse):
    query = "SELECT count(*) AS n FROM vapor_pressure_points"
    assert cli("sql", query, "-w", small_warehouse).out.split() == ["n", "---", "297"]
    assert cli("sql", query, "-w", small_warehouse, "--format", "csv").out == "n\n297\n"
    assert json.loads(cli("sql", query, "-w", small_warehouse, "--format", "json").out) == [{"n": 297}]


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM sources",
        "SELECT 1; DROP TABLE sources",
        "COPY sources TO '{folder}/out.csv'",
        "SELECT * FROM read_csv('{folder}/mine.csv')",
        "ATTACH '{folder}/other.duckdb'",
        "SET enable_external_access = true",
        "SELEKT 1",
        " -- nothing",
    ],
)
def test_anything_but_reading_the_warehouse_is_refused(cli, small_warehouse, tmp_path, query):
    (tmp_path / "mine.csv").write_text("x\n1\n")
    refused = cli("sql", query.format(folder=tmp_path), "-w", small_warehouse)
    assert (refused.status, refused.out) == (2, "")
    assert refused.err.startswith("error: ")
    assert [path.name for path in tmp_path.iterdir()] == ["mine.csv"]


def test_a_missing_warehouse_says_what_to_do(cli, tmp_path):
    refused = cli("sql", "SELECT 1", "-w", tmp_path / "none")
    assert refused.status == 2 and "vaporbase build" in refused.err
    assert not (tmp_path / "none").exists()


def test_a_query_imports_no_heavy_library(small_warehouse):
    command = [sys.executable, "-X", "importtime", "-c", "from vaporbase.cli.main import main; main()"]
    done = subprocess.run(
        [*command, "sql", "-", "-w", small_warehouse], input="FROM sources", capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "yamamoto_table_a1" in done.stdout and "duckdb" in imported
    assert not imported & {"pandas", "prefect", "pandera", "scipy", "rdkit"}
