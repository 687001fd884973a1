import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
PACKAGES = ("vaporbase", "flows", "warehouse", "transforms", "schemas")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """It lies beside the folder `source`, which holds what it was built from."""
    folder = tmp_path_factory.mktemp("wheel")
    source = folder / "source"
    for package in PACKAGES:
        shutil.copytree(ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, source]
    subprocess.run(command, check=True, capture_output=True, cwd=folder)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_file_of_the_packages(wheel):
    source = wheel.parent / "source"
    files = [path for package in PACKAGES for path in (source / package).rglob("*") if path.is_file()]
    expected = {path.relative_to(source).as_posix() for path in files}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


def test_every_call_works_from_the_wheel_outside_the_checkout(wheel, desk_project, tmp_path):
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    script = shutil.copy(ROOT / "tests" / "vaporbase" / "api" / "every_call.py", tmp_path)
    # For ten points, compiling the fit takes longer than running it uncompiled.
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, script, desk_project.warehouse]
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert str(tmp_path / "site") in run.stdout


def test_every_dependency_has_a_pin_that_satisfies_it():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    pins = dict(line.split()[0].split("==") for line in (ROOT / "constraints.txt").read_text().splitlines())
    for needed in map(Requirement, project["dependencies"] + extras):
        assert pins[canonicalize_name(needed.name)] in needed.specifier, needed


def test_prefect_yaml_names_the_flow_and_its_parameters():
    from prefect.flows import load_flow_from_entrypoint

    [deployment] = yaml.safe_load((ROOT / "prefect.yaml").read_text())["deployments"]
    flow = load_flow_from_entrypoint(deployment["entrypoint"])
    assert flow.name == "vaporbase-rebuild"
    assert flow.validate_parameters(deployment["parameters"]).items() >= deployment["parameters"].items()
