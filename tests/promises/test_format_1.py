"""A warehouse, a configuration and decisions that the first release wrote open whole, and can be built on.

test_surface.py runs every reading command on the same warehouse.
"""

import csv
import io
import json
import shutil
import tomllib

import pandas as pd
import pytest

from tests.promises import surface
from transforms.ingest.config import load_config
from warehouse.publish import verify
from warehouse.store.builds import find_build, list_builds
from warehouse.store.connection import BuildTables
from warehouse.store.decisions import read_decisions

RECORD_TABLES = ("vapor_pressure_points", "vapor_pressure_correlations", "constants")
BENZENE_AT_25_C_PA = 12_690  # CoolProp


def rows(line, project):
    status, out, err = surface.call(f"{line} --format csv", project)
    assert status == 0, err
    return list(csv.DictReader(io.StringIO(out)))


def tables(project, build_id):
    return BuildTables(find_build(project / "vaporbase-data", build_id))


def holds(loaded, written):
    """Whether everything written in a file is in what was loaded from it."""
    if isinstance(written, dict):
        return all(key in loaded and holds(loaded[key], value) for key, value in written.items())
    if isinstance(written, list):
        return len(loaded) == len(written) and all(map(holds, loaded, written))
    return loaded == written


def test_the_configuration_opens_whole(format_1_project):
    path = format_1_project / "vaporbase.toml"
    assert holds(load_config(path).model_dump(), tomllib.loads(path.read_text(encoding="utf-8")))


def test_the_decisions_open_whole(format_1_project):
    path = format_1_project / "decisions.toml"
    decisions = read_decisions(path)
    assert holds([each.model_dump() for each in decisions], tomllib.loads(path.read_text())["decision"])
    assert {each.action for each in decisions} == {"keep", "reject", "correct", "reassign", "undo"}


def test_the_warehouse_opens_whole(format_1_project):
    builds = list_builds(format_1_project / "vaporbase-data")
    assert [build.build_id for build in builds] == [1, 2]
    for build in builds:
        verify(build)
        opened = BuildTables(build)
        for name in build.manifest["tables"]:
            stored = pd.read_parquet(build.parquet(name))
            pd.testing.assert_frame_equal(opened[name][list(stored)], stored, check_dtype=False, obj=name)
        assert all(opened[name].empty for name in opened if name not in build.manifest["tables"])


@pytest.mark.parametrize("project", ["format_1_project", "upgraded_project"])
def test_the_answers_are_right(request, project):
    project = request.getfixturevalue(project)
    benzene = rows("predict queries.csv", project)[0]
    [by_sql] = rows("sql \"SELECT vapor_pressure('benzene', 298.15) AS pressure_pa\"", project)
    for answer in (benzene, by_sql):
        assert float(answer["pressure_pa"]) == pytest.approx(BENZENE_AT_25_C_PA, rel=0.01)


def test_the_review_app_shows_every_page(format_1_project):
    from fastapi.testclient import TestClient

    from warehouse.review.app import create_app
    from warehouse.review.snapshot import settings_for

    config = load_config(format_1_project / "vaporbase.toml")
    app = create_app(settings_for(format_1_project / "vaporbase-data", config, "steward"))
    client = TestClient(app, base_url="http://127.0.0.1:8765")
    assert "dodecane" in client.get("/").text
    assert "Two spellings of one solvent." in client.get("/decisions").text
    for compound_id in tables(format_1_project, 2)["compounds"]["compound_id"]:
        assert client.get("/compound", params={"id": compound_id}).status_code == 200, compound_id
    refusal = client.post("/preview", params={"of": compound_id}, json={"action": "keep"}).json()["error"]
    assert "earlier release" in refusal


def test_a_rebuild_passes_the_gates_and_keeps_every_record_id(upgraded_project):
    assert [row["state"] for row in rows("builds", upgraded_project)] == ["kept", "kept", "current"]
    then, now = tables(upgraded_project, 2), tables(upgraded_project, 3)
    for name in RECORD_TABLES:
        assert len(then[name]) and set(then[name]["record_id"]) <= set(now[name]["record_id"]), name


def test_a_rebuild_applies_the_decisions_as_the_release_did(upgraded_project):
    then, now = tables(upgraded_project, 2), tables(upgraded_project, 3)

    def decided(build):
        states = build["decisions"][["decision_id", "record_id", "state"]]
        records = pd.concat([build[name] for name in RECORD_TABLES])
        columns = ["record_id", "compound_id", "status", "value", "temperature_k", "pressure_pa"]
        merged = states.merge(records[columns], on="record_id")
        return merged.sort_values(["decision_id", "record_id"], ignore_index=True)

    pd.testing.assert_frame_equal(decided(now), decided(then))
    assert decided(now).query("decision_id == 'same-solvent'")["compound_id"].tolist() == ["name:solvent7"]


@pytest.mark.parametrize("builds", ["1 3", "3 1"])
def test_old_and_new_builds_can_be_compared(upgraded_project, builds):
    assert "same-solvent" in json.dumps(rows(f"diff {builds}", upgraded_project))
    assert surface.call(f"diff {builds}", upgraded_project)[0] == 0


def test_an_old_build_can_be_rolled_back_to(upgraded_project, format_1_project, tmp_path):
    project = shutil.copytree(upgraded_project, tmp_path / "project", symlinks=True)
    assert surface.call("rollback", project)[0] == 0
    assert find_build(project / "vaporbase-data").build_id == 2
    assert rows("export", project) == rows("export", format_1_project)
