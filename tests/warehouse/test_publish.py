"""Builds, publishing, rollback and pruning, on a one-row table."""

import errno
import json
import shutil
import subprocess
import sys
from contextlib import contextmanager

import duckdb
import pandas as pd
import pandera.errors
import pyarrow.parquet as pq
import pytest

from schemas.errors import InputError
from schemas.tables import published_tables
from warehouse import publish
from warehouse.retention import prune_builds
from warehouse.store import storage
from warehouse.store.builds import find_build, list_builds
from warehouse.store.connection import BuildTables, open_warehouse, read_table
from warehouse.store.locking import writing


def marked(text):
    return {"quarantine": pd.DataFrame({"source_id": ["s"], "source_row": [2], "reason": [text]})}


def seen(warehouse):
    """The marks in the database and the Parquet file, and the build that the report belongs to."""
    with duckdb.connect(warehouse / "vaporbase.duckdb", read_only=True) as database:
        [(in_database,)] = database.sql("SELECT reason FROM quarantine").fetchall()
    [in_parquet] = pd.read_parquet(warehouse / "current/parquet/quarantine.parquet")["reason"]
    return in_database, in_parquet, int((warehouse / "report.html").resolve().parent.name)


@contextmanager
def other_process(code):
    script = f"{code}\nprint(flush=True)\ninput()"
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        assert other.stdout.readline()
        yield other
        other.kill()


@pytest.fixture(scope="module")
def three_builds(tmp_path_factory, publish_frames):
    warehouse = tmp_path_factory.mktemp("three") / "it's [a] warehouse*"
    for text in ("one", "two", "three"):
        publish_frames(warehouse, marked(text))
    return warehouse


@pytest.fixture
def warehouse(three_builds, tmp_path):
    return shutil.copytree(three_builds, tmp_path / "moved", symlinks=True)


def kept(warehouse):
    return [build.build_id for build in list_builds(warehouse)]


def test_every_table_is_stored_typed_and_described(three_builds):
    with open_warehouse(three_builds) as database:
        columns = database.sql(
            "SELECT table_name, column_name, data_type, c.comment FROM duckdb_columns() c "
            "JOIN duckdb_tables() t USING (table_name) WHERE t.comment <> ''"
        ).fetchall()
    described = {(table, column): rest for table, column, *rest in columns}
    assert set(described) == {(n, c) for n, model in published_tables().items() for c in model.column_types()}
    assert all(comment for _, comment in described.values())
    assert described["vapor_pressure_points", "pressure_pa"] == ["DOUBLE", "Saturation pressure. Unit: Pa."]
    assert (
        str(pq.read_schema(find_build(three_builds).parquet("sources")).field("records_read").type) == "int64"
    )


def test_the_database_is_in_the_storage_format_of_duckdb_1(three_builds):
    header = (three_builds / "vaporbase.duckdb").read_bytes()[:20]
    assert header[8:12] == b"DUCK" and int.from_bytes(header[12:], "little") == 64


def test_rows_are_sorted_and_nan_is_null(tmp_path, publish_frames):
    errors = {"source_id": ["b", "a"], "property": "tc", "n": 1, "median_abs_pct": [1.5, None], "scale": 1.0}
    publish_frames(tmp_path, {"source_errors": pd.DataFrame(errors)})
    with open_warehouse(tmp_path) as database:
        rows = database.sql("SELECT source_id, median_abs_pct FROM source_errors").fetchall()
    assert rows == [("a", None), ("b", 1.5)]


def test_an_invalid_table_is_not_published(warehouse, publish_frames):
    with pytest.raises(pandera.errors.SchemaError, match="source_row"):
        publish_frames(warehouse, {"quarantine": marked("x")["quarantine"].assign(source_row=-1)})
    assert seen(warehouse) == ("three", "three", 3)


@pytest.mark.parametrize(("module", "name"), [(storage, "_load"), (publish, "_seal")])
def test_a_failed_write_leaves_the_previous_build(warehouse, publish_frames, monkeypatch, module, name):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = sorted(warehouse.rglob("*"))
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(module, name, full)
        publish_frames(warehouse, marked("lost"))
    assert sorted(warehouse.rglob("*")) == before
    assert seen(warehouse) == ("three", "three", 3)


def test_open_clients_block_neither_a_build_nor_a_query(warehouse, publish_frames):
    with open_warehouse(warehouse) as reader:
        publish_frames(warehouse, marked("four"))
        assert reader.sql("SELECT reason FROM quarantine").fetchall() == [("three",)]
    writer = f"import duckdb; c = duckdb.connect({str(warehouse / 'vaporbase.duckdb')!r})"
    with other_process(writer + "; c.sql('DELETE FROM sources; CREATE TABLE mine(x int)')"):
        with open_warehouse(warehouse) as reader:
            assert reader.sql("SELECT reason FROM quarantine").fetchall() == [("four",)]
        publish_frames(warehouse, marked("five"))
    assert seen(warehouse) == ("five", "five", 5)


def test_a_second_writer_is_refused_and_a_dead_one_leaves_no_lock(warehouse, cli):
    holder = f"import pathlib, warehouse.store.locking as w; h = w.writing(pathlib.Path({str(warehouse)!r}))"
    with other_process(holder + "; h.__enter__()"):
        for command in ("rollback", "build"):
            refused = cli(command, "-w", warehouse)
            assert refused.status == 2 and "another build is running" in refused.err
    assert cli("rollback", "-w", warehouse).status == 0


def test_a_second_writer_can_wait(warehouse, launch):
    with writing(warehouse):
        waiting = launch("rollback", "--wait", "-w", warehouse)
        assert waiting.until(lambda: "waiting for it to end" in waiting.err)
        assert seen(warehouse) == ("three", "three", 3)
    assert waiting.finish() == 0
    assert seen(warehouse) == ("two", "two", 2)


def test_rollback_goes_back_step_by_step_and_forward_by_number(warehouse, cli):
    assert cli("rollback", "-w", warehouse).out == "Build 2 is now current; it was build 3.\n"
    assert seen(warehouse) == ("two", "two", 2)
    listed = json.loads(cli("builds", "-w", warehouse, "--format", "json").out)
    assert [(row["build_id"], row["state"]) for row in listed] == [(1, "kept"), (2, "current"), (3, "kept")]
    assert [cli("rollback", "-w", warehouse).status for _ in range(2)] == [0, 2]
    assert "the kept builds are: 1, 2, 3" in cli("rollback", "9", "-w", warehouse).err
    assert cli("rollback", "0003", "-w", warehouse).status == 0
    assert seen(warehouse) == ("three", "three", 3)


def test_a_damaged_build_is_not_restored_and_does_not_prevent_the_next(warehouse, cli, publish_frames):
    for build_id in (2, 3):
        find_build(warehouse, build_id).parquet("sources").write_bytes(b"damage")
    assert "build 2 is damaged" in cli("rollback", "-w", warehouse).err
    with pytest.raises(InputError, match="cannot read the table"):
        read_table(warehouse, "sources")
    publish_frames(warehouse, marked("four"))
    assert seen(warehouse) == ("four", "four", 4)


def test_pruning_spares_the_current_build_and_the_users_files(warehouse, cli):
    cli("rollback", "1", "-w", warehouse)
    mine = [
        warehouse / name for name in ("decisions.toml", "builds/0002/notes.txt", "builds/0000/manifest.json")
    ]
    for path in mine:
        path.parent.mkdir(exist_ok=True)
        path.write_text("{}")
    prune_builds(warehouse, keep=1)
    assert kept(warehouse) == [1, 3]
    assert all(path.exists() for path in mine)
    assert [path.name for path in (warehouse / "builds/0002").iterdir()] == ["notes.txt"]
    assert seen(warehouse) == ("one", "one", 1)


def test_held_builds_push_out_no_good_one(warehouse):
    for build_id in (2, 3):
        build = find_build(warehouse, build_id)
        (build.folder / "manifest.json").write_text(json.dumps(build.manifest | {"held": True}))
    prune_builds(warehouse, keep=1)
    assert kept(warehouse) == [1, 3]


@pytest.mark.parametrize("links", ["followed", "dropped"])
def test_a_copy_without_links_can_be_read_and_rebuilt(three_builds, tmp_path, publish_frames, links):
    def dropped(folder, names):
        return ["current", "vaporbase.duckdb", "report.html"] if folder == str(three_builds) else []

    copy = shutil.copytree(three_builds, tmp_path / "copy", ignore=dropped if links == "dropped" else None)
    assert read_table(copy, "quarantine")["reason"].tolist() == ["three"]
    publish_frames(copy, marked("four"))
    assert seen(copy) == ("four", "four", 4)
    assert seen(three_builds) == ("three", "three", 3)


def test_a_newer_format_is_refused_by_readers_and_writers(warehouse, cli):
    build = find_build(warehouse)
    (build.folder / "manifest.json").write_text(json.dumps(build.manifest | {"format_version": 2}))
    for command in (["sql", "SELECT 1"], ["builds"], ["rollback"], ["build"]):
        refused = cli(*command, "-w", warehouse)
        assert refused.status == 2 and "format version 2" in refused.err


def test_a_users_file_is_not_replaced(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(InputError, match="no build here wrote it"), writing(tmp_path):
        pass
    assert (tmp_path / "report.html").read_text() == "mine"


def test_an_older_build_reads_with_todays_columns(warehouse):
    build = find_build(warehouse)
    pq.write_table(
        pq.read_table(build.parquet("quarantine")).drop_columns("raw"), build.parquet("quarantine")
    )
    del build.manifest["tables"]["sources"]
    tables = BuildTables(build)
    assert tables["quarantine"]["raw"].isna().all() and tables["quarantine"]["raw"].dtype == "str"
    assert "citation" in tables["sources"]


def test_recorded_paths_follow_a_moved_project(three_builds, warehouse):
    (warehouse.parent / "decisions.toml").touch()
    build = find_build(warehouse)
    assert build.locate(str(three_builds.parent / "decisions.toml")) == warehouse.parent / "decisions.toml"
    assert str(build.locate("/elsewhere/points.csv")) == "/elsewhere/points.csv"
