"""prefect.yaml, deployed and run by a worker in a project that has its own `flows/` and `schemas.py`."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import pytest
import yaml

from benchmarks.common.synthetic import write_points
from warehouse.store.builds import find_build

PREFECT = [sys.executable, "-m", "prefect", "--no-prompt"]


@pytest.fixture
def api(prefect_api):
    with httpx.Client(base_url=prefect_api["PREFECT_API_URL"], trust_env=False, timeout=60) as client:
        yield client


@pytest.fixture
def worker(project_with_namesakes, prefect_api, api):
    """A process worker of the pool that prefect.yaml has been deployed to."""
    from prefect.workers.process import ProcessWorker

    project = project_with_namesakes
    template = ProcessWorker.get_default_base_job_template()
    pool = {"name": "vaporbase", "type": "process", "base_job_template": template}
    api.post("/work_pools/", json=pool).raise_for_status()
    settings = yaml.safe_load((Path(__file__).parents[2] / "prefect.yaml").read_bytes())
    settings["pull"][0]["prefect.deployments.steps.set_working_directory"]["directory"] = str(project)
    (project / "prefect.yaml").write_text(yaml.safe_dump(settings))
    options = {"cwd": project, "env": os.environ | prefect_api | {"PREFECT_WORKER_QUERY_SECONDS": "1"}}
    subprocess.run([*PREFECT, "deploy", "--all"], check=True, **options)
    with psutil.Popen(
        [*PREFECT, "worker", "start", "-p", "vaporbase", "-t", "process"], **options
    ) as process:
        yield process
        for each in [*process.children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                each.kill()


def until(happened, seconds=600):
    deadline = time.monotonic() + seconds
    while not (result := happened()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return result


def test_a_run_publishes_and_a_killed_one_notifies(worker, api, project_with_namesakes, scripted_server):
    project, warehouse = project_with_namesakes, project_with_namesakes / "vaporbase-data"
    (project / "vaporbase.toml").write_text(
        f'[notification]\nurl = "{scripted_server.url}"\non = ["failure"]'
    )
    write_points(project / "lab.csv", 5200)
    deployment = api.get("/deployments/name/vaporbase-rebuild/nightly").json()["id"]

    def start():
        parameters = {"paths": ["lab.csv"], "builtin": False, "workers": 2}
        run = api.post(f"/deployments/{deployment}/create_flow_run", json={"parameters": parameters}).json()
        return lambda: api.get(f"/flow_runs/{run['id']}").json()["state_type"]

    def holder_of_the_lock():
        for process in worker.children(recursive=True):
            with suppress(psutil.Error):
                if any(file.path.endswith(".vaporbase.lock") for file in process.open_files()):
                    return process
        assert state() not in ("CRASHED", "FAILED")

    state = start()
    until(holder_of_the_lock).kill()
    [post] = until(lambda: scripted_server.posts, seconds=200)
    assert post["event"] == "failure" and post["text"].startswith("The build crashed")

    state = start()
    until(lambda: state() in ("COMPLETED", "CRASHED", "FAILED"))
    assert state() == "COMPLETED" and len(scripted_server.posts) == 1
    assert find_build(warehouse).manifest["counts"]["read"] >= 5200 - 28
    on_workers = {"task_runs": {"name": {"like_": "fit-antoine 2 of 2"}}}
    until(lambda: api.post("/task_runs/filter", json=on_workers).json(), seconds=30)
