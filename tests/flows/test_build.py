"""`vaporbase build` and `schedule` with their private Prefect server."""

import json
import os
import signal
import sqlite3
from contextlib import closing

import pytest

from benchmarks.common.synthetic import write_points
from warehouse.store.builds import current_build, find_build


def history(warehouse, query):
    with closing(sqlite3.connect(warehouse / ".prefect" / "prefect.db")) as database:
        return database.execute(query).fetchall()


@pytest.fixture
def folders_named_like_ours(tmp_path):
    for name in ("flows", "warehouse", "transforms", "schemas"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text(
            "raise SystemExit('the user has a package of this name')"
        )


@pytest.mark.usefixtures("folders_named_like_ours")
def test_builds_survive_signals_and_leave_nothing_running(
    launch, tmp_path, build_directly, assert_same_tables, scripted_server
):
    """One story, since each run pays for Prefect's start-up."""
    points, warehouse = write_points(tmp_path / "lab.csv", 5200), tmp_path / "vaporbase-data"
    arguments = "build", "--no-builtin", "--workers", 2, points
    (tmp_path / "vaporbase.toml").write_text(f'[notification]\nurl = "{scripted_server.url}"')

    migrating = launch(*arguments)
    assert migrating.until((warehouse / ".prefect" / "prefect.db-wal").exists)
    migrating.process.kill()
    assert migrating.survivors(grace=30) == []

    for number, send in ((signal.SIGINT, os.killpg), (signal.SIGTERM, os.kill)):
        stopped = launch(*arguments)
        # The driver, the server, multiprocessing's helper and a worker.
        assert stopped.until(lambda run=stopped: len(run.processes()) >= 4)
        send(stopped.process.pid, number)
        assert stopped.finish() == 128 + number
        assert stopped.survivors() == []
        assert stopped.err.endswith("interrupted\n") and "Traceback" not in stopped.err
    assert current_build(warehouse) is None and not scripted_server.posts

    whole = launch(*arguments)
    assert whole.finish() == 0, whole.err
    assert whole.survivors() == []
    assert whole.out.startswith("Build 1 is now current.")
    assert whole.out.split()[-2:] == ["Report", "vaporbase-data/report.html"]
    assert all(line.endswith(" s") or line.startswith("warning: ") for line in whole.err.splitlines()), (
        whole.err
    )

    runs = history(warehouse, "SELECT state_type FROM flow_run ORDER BY created")
    assert runs == [("CRASHED",), ("CRASHED",), ("COMPLETED",)]
    tasks = {
        name for (name,) in history(warehouse, "SELECT name FROM task_run WHERE state_type = 'COMPLETED'")
    }
    assert {"normalize", "identify", "fit-antoine 2 of 2", "write-build", "make-current"} <= tasks
    [(summary,)] = history(warehouse, "SELECT data FROM artifact WHERE key = 'vaporbase-summary'")
    assert json.loads(summary).startswith("## Build 1 is now current.")

    build_directly(tmp_path / "one-process", [points])
    assert_same_tables(warehouse, tmp_path / "one-process")


@pytest.mark.usefixtures("folders_named_like_ours")
def test_a_scheduled_run_fires_and_publishes_after_a_killed_one_has_notified(
    launch, tmp_path, cases, scripted_server
):
    (tmp_path / "vaporbase.toml").write_text(f'[notification]\nurl = "{scripted_server.url}"')
    serving = launch("schedule", "--cron", "* * * * * */10", "--no-builtin", cases / "hwang_tridecene.csv")
    assert serving.until(lambda: list(tmp_path.glob("vaporbase-data/cache/*"))), serving.err
    [run] = [process for process in serving.processes() if "--multiprocessing-fork" in process.cmdline()]
    run.kill()
    assert serving.until(lambda: scripted_server.posts, timeout=300), serving.err
    assert scripted_server.posts[0]["text"].startswith("The build crashed")

    assert serving.until(lambda: "Report" in serving.out), serving.err
    assert find_build(tmp_path / "vaporbase-data").manifest["counts"]["compounds"] == 1
    serving.process.terminate()
    assert serving.finish() == 0
    assert serving.survivors() == []
    assert "Traceback" not in serving.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["build", "absent.csv"], "absent.csv"),
        (["build", "--no-builtin"], "nothing to read"),
        (["schedule", "--cron", "nightly"], "no cron expression"),
    ],
)
def test_bad_input_exits_2_with_one_line(launch, arguments, cause):
    run = launch(*arguments)
    assert run.finish() == 2
    [line] = run.err.splitlines()
    assert line.startswith("error: ") and cause in line
    assert run.survivors() == []
