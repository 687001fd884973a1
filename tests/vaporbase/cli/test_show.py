import json
import re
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


def test_it_leads_with_what_people_look_up_in_their_units(cli, desk_project):
    text = cli("show", "benzene", "--units", "C mmHg", "-w", desk_project.warehouse).out
    [room] = re.findall(r"P\(25 °C\) +([\d.]+) .*mmHg", text)
    [(a, b, c)] = re.findall(r"liquid, normal +A = (\S+) +B = (\S+) +C = (\S+)", text)
    assert float(room) == pytest.approx(95.2, rel=0.02)
    assert 10 ** (float(a) - float(b) / (80.1 + float(c))) == pytest.approx(760, rel=0.01)
    assert re.search(r"Tb +80(\.\d+)? ± [\d.]+ °C +from ", text)
    assert "wagner" not in text


def test_it_answers_at_a_temperature_or_a_pressure(cli, desk_project):
    at = ["--at", "80.1C", "--at", "100 mbar", "--at", "600", "-w", desk_project.warehouse]
    warm, reduced, hot = cli("show", "benzene", *at).out.splitlines()[:3]
    assert re.match(r"benzene at 80.1 °C: 10[012]\d ± \d+ mbar, liquid; enthalpy of vaporization 3\d", warm)
    assert re.match(r"benzene at 100 mbar: boils at (19|20)[.\d]* ± [\d.]+ °C", reduced)
    assert "above the critical temperature" in hot
    first, second, third = json.loads(cli("show", "benzene", *at, "--format", "json").out)["at"]
    assert first["lower_pa"] < first["pressure_pa"] < first["upper_pa"]
    assert (second["pressure_pa"], third["pressure_pa"]) == (10_000, None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--at", "warm"], "neither a temperature nor a pressure"),
        (["--at", "-3bar"], "not above zero"),
        (["--at", "5psig"], "gauge"),
        (["--units", "furlong"], "is no unit"),
    ],
)
def test_a_bad_condition_is_bad_input(cli, desk_project, arguments, message):
    result = cli("show", "benzene", *arguments, "-w", desk_project.warehouse)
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
