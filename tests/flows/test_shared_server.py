"""Builds against the server in PREFECT_API_URL: retries, notifications and Dask."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack

import httpx
import pytest

from benchmarks.common.synthetic import write_points
from warehouse.store.builds import find_build, list_builds

SAVE_BLOCK = "import sys; from prefect.blocks.webhook import Webhook; Webhook(url=sys.argv[1]).save('team')"


def ask(prefect_api, what):
    url = f"{prefect_api['PREFECT_API_URL']}/{what}/filter"
    return httpx.post(url, json={"sort": "EXPECTED_START_TIME_DESC"}, trust_env=False, timeout=60).json()


def test_a_download_is_retried_and_new_errors_notify_through_a_saved_block(
    launch, tmp_path, prefect_api, scripted_server, cases, build_directly
):
    build_directly(tmp_path / "vaporbase-data", [cases / "hwang_tridecene.csv"])
    subprocess.run(
        [sys.executable, "-c", SAVE_BLOCK, scripted_server.url], env=os.environ | prefect_api, check=True
    )
    faulty = (cases / "databank_constants.csv").read_bytes()
    scripted_server.answers = [(503, b""), (200, faulty)]
    (tmp_path / "vaporbase.toml").write_text(
        f'cache = "downloads"\n[notification]\nblock = "team"\n[[sources]]\n'
        f'url = "{scripted_server.url}/bank.csv"\nsha256 = "{hashlib.sha256(faulty).hexdigest()}"\n'
    )
    run = launch("build", "--no-builtin", cases / "hwang_tridecene.csv", env=prefect_api)
    assert run.finish() == 0, run.err
    assert scripted_server.answers == []
    [post] = scripted_server.posts
    assert (post["event"], post["build_id"]) == ("new_errors", 2) and post["counts"]["new_errors"] > 0
    assert ask(prefect_api, "flow_runs")[0]["state_type"] == "COMPLETED"
    assert not (tmp_path / "vaporbase-data" / ".prefect").exists()


def test_bad_data_is_not_retried_and_notifies(launch, tmp_path, prefect_api, scripted_server):
    scripted_server.answers = [(200, b"other content")] * 2
    (tmp_path / "vaporbase.toml").write_text(
        f'cache = "downloads"\n[notification]\nurl = "{scripted_server.url}"\n[[sources]]\n'
        f'url = "{scripted_server.url}/bank.csv"\nsha256 = "{"0" * 64}"\n'
    )
    run = launch("build", "--no-builtin", env=prefect_api)
    assert run.finish() == 2
    assert len(scripted_server.answers) == 1
    [post] = scripted_server.posts
    assert post["event"] == "failure" and "bank.csv" in post["text"]


def test_a_failed_gate_exits_1_fails_the_run_and_notifies(
    launch, tmp_path, prefect_api, scripted_server, cases, small_warehouse
):
    warehouse = shutil.copytree(small_warehouse, tmp_path / "vaporbase-data", symlinks=True)
    (tmp_path / "vaporbase.toml").write_text(f'[notification]\nurl = "{scripted_server.url}/secret-token"')
    run = launch("build", "--no-builtin", cases / "hwang_tridecene.csv", env=prefect_api)
    assert run.finish() == 1
    assert "gates.max_lost_sources = 0" in run.out and "vaporbase rollback 2" in run.out
    assert "Traceback" not in run.err
    assert find_build(warehouse).build_id == 1
    assert "secret-token" not in json.dumps(list_builds(warehouse)[-1].manifest)
    assert [post["event"] for post in scripted_server.posts] == ["failure"]
    assert ask(prefect_api, "flow_runs")[0]["state_type"] == "FAILED"


@pytest.fixture
def cluster(tmp_path_factory):
    """A client of a real scheduler with two worker processes, each in a folder of its own."""
    distributed = pytest.importorskip("distributed")
    address_file = tmp_path_factory.mktemp("scheduler") / "address.json"
    shared = ["--scheduler-file", address_file, "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*arguments):
            home = tmp_path_factory.mktemp("dask")
            command = [sys.executable, "-m", "dask", *arguments, *shared, "--no-dashboard"]
            process = subprocess.Popen(command, cwd=home, env=os.environ | {"HOME": str(home)})
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = {name: start("worker", "--nthreads", "1", "--no-nanny", "--name", name) for name in "ab"}
        client = stack.enter_context(distributed.Client(scheduler_file=str(address_file), timeout=120))
        client.wait_for_workers(2, timeout=120)
        yield client, workers


def test_dask_equals_the_local_build_although_a_worker_is_killed(
    cluster, launch, tmp_path, prefect_api, build_directly, assert_same_tables, cases
):
    client, workers = cluster
    paths = [write_points(tmp_path / "lab.csv", 600), cases / "databank_constants.csv"]
    [victim] = [
        address for address, info in client.scheduler_info()["workers"].items() if info["name"] == "b"
    ]
    run = launch("build", "--no-builtin", "--dask", client.scheduler.address, *paths, env=prefect_api)
    assert run.until(lambda: client.processing()[victim], interval=0.02), run.err
    workers["b"].kill()
    assert run.finish() == 0, run.err
    assert len(client.nthreads()) == 1
    build_directly(tmp_path / "local", paths)
    assert_same_tables(tmp_path / "vaporbase-data", tmp_path / "local")
