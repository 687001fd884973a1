import json
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    "text", ["o-xylene", "O-XYLENE", "1,2-dimethylbenzene", "95-47-6", "C8H10", "C1=CC=C(C)C(C)=C1"]
)
def test_a_compound_is_found_by_any_identifier(cli, desk_project, text):
    result = cli("show", text, "--format", "json", "-w", desk_project.warehouse)
    assert json.loads(result.out)["cas"] == "95-47-6"


def test_it_gives_values_sources_and_open_anomalies(cli, desk_project):
    lines = cli("show", "o-xylene", "-w", desk_project.warehouse).out.splitlines()
    [tc] = [line for line in lines if line.startswith("  Tc ")]
    assert "631" in tc
    assert "handbook" in tc
    assert "    Suggested: value = 630.32" in lines


def test_every_compound_can_be_shown_in_full(cli, desk_project):
    for row in desk_project.rows("FROM compounds"):
        assert cli("show", row["compound_id"], "--all", "-w", desk_project.warehouse).out.startswith(
            row["name"]
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [("benzenne", "did you mean: benzene"), ("' OR true --", "names no"), ("", "names no")],
)
def test_an_unknown_compound_is_bad_input(cli, desk_project, text, message):
    result = cli("show", text, "-w", desk_project.warehouse)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_it_imports_no_heavy_library(desk_project):
    program = "from vaporbase.cli.main import main; main()"
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-c",
        program,
        "show",
        "benzene",
        "-w",
        desk_project.warehouse,
    ]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "duckdb" in imported
    assert not imported & {"pandas", "prefect", "rdkit", "scipy", "numba"}
