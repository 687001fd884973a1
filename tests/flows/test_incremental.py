"""Rebuilds from the cache, without Prefect."""

import shutil

import pytest

from benchmarks.common.synthetic import write_points
from benchmarks.speed.rebuilds import differences, shuffle_lines
from flows.request import Request
from flows.unchanged import build_with, inputs_digest
from warehouse.store.builds import find_build
from warehouse.store.connection import read_table

REJECTION = '[[decision]]\naction="reject"\nauthor="t"\ntime=2026-01-01\nreason="r"\nrecord=[{{id="{}"}}]\n'


@pytest.fixture(scope="module")
def first(tmp_path_factory, build_directly, small_inputs):
    """A project as it stood after its first build."""
    folder = tmp_path_factory.mktemp("incremental") / "project"
    folder.mkdir()
    (folder / "vaporbase.toml").touch()
    write_points(folder / "lab.csv", 6 * 28)
    shutil.copy(small_inputs[1], folder / "constants.csv")
    build_directly(folder / "data", [folder / "lab.csv", folder / "constants.csv"], folder / "vaporbase.toml")
    return folder.rename(folder.with_name("first"))


@pytest.fixture
def project(first):
    """Back where it was built, since files that have moved are read again."""
    yield shutil.copytree(first, first.with_name("project"), symlinks=True)
    shutil.rmtree(first.with_name("project"))


@pytest.fixture
def rebuild(project, build_directly):
    def run(warehouse="data", files=("lab.csv", "constants.csv"), **options):
        paths = [project / name for name in files]
        return build_directly(project / warehouse, paths, project / "vaporbase.toml", **options).build

    return run


def test_an_unchanged_rebuild_computes_nothing(first, project, rebuild, assert_same_tables):
    (project / "data" / "vaporbase.duckdb").write_bytes(b"damaged, so that the build is not copied")
    manifest = rebuild(files=("constants.csv", "lab.csv")).manifest
    assert "copy_of" not in manifest and not any(manifest["computed"].values())
    assert_same_tables(project / "data", first / "data")


def test_a_rebuild_of_the_same_inputs_is_a_copy_that_repeats_the_warnings(project, rebuild, cli, capsys):
    (project / "decisions.toml").write_text(REJECTION.format("gone"))
    original, _, copy = rebuild(), rebuild(), rebuild()
    assert capsys.readouterr().err.count("is stale") == 3
    assert (copy.build_id, copy.manifest["copy_of"]) == (original.build_id + 2, original.build_id)
    assert copy.database.read_bytes() == original.database.read_bytes()
    page = copy.report.read_text()
    assert f"Report of build {copy.build_id}<" in page and page.count("nothing had changed since") == 1
    assert "no differences" in cli("diff", "-w", project / "data").out


def test_the_command_starts_no_server_if_nothing_changed(project, cli, monkeypatch):
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    monkeypatch.setattr("flows.launch.prepare_environment", lambda: None)
    monkeypatch.setattr("flows.launch.prefect_server", None)
    files = [project / "lab.csv", project / "constants.csv"]
    run = cli("build", "--no-builtin", *files, "-w", project / "data", "--config", project / "vaporbase.toml")
    assert run.status == 0 and "Build 2 is now current. Nothing has changed since build 1." in run.out


@pytest.mark.parametrize(
    "change",
    [
        lambda project: (project / "vaporbase.toml").write_text('[aliases]\nsolvent = "toluene"'),
        lambda project: (project / "data" / "vaporbase.duckdb").write_bytes(b"damaged"),
        lambda project: (project / "data" / "current" / "parquet" / "compounds.parquet").unlink(),
        lambda project: shutil.rmtree(project / "data" / "cache"),
    ],
)
def test_no_copy_is_made_after_a_change_or_damage(project, change):
    def build_to_copy():
        files = project / "lab.csv", project / "constants.csv"
        request = Request(files, project / "data", project / "vaporbase.toml", builtin=False)
        return build_with(request, inputs_digest(request, request.find_inputs(), []))

    assert build_to_copy().build_id == 1
    change(project)
    assert build_to_copy() is None


def test_a_decision_and_a_removed_line_each_refit_one_compound_and_equal_a_clean_build(
    project, rebuild, capsys
):
    """The clean build also has its rows in another order."""
    points = read_table(project / "data", "vapor_pressure_points").query("status == 'accepted'")
    header, _, *rest = (project / "lab.csv").read_text().splitlines(keepends=True)
    (project / "lab.csv").write_text("".join([header, *rest]))
    computed = rebuild().manifest["computed"]
    assert (computed["fit-antoine"], computed["describe-structures"]) == (1, 0)

    last = points.sort_values("source_row")["record_id"].iloc[-1]
    (project / "decisions.toml").write_text(REJECTION.format(last) + REJECTION.format("gone"))
    computed = rebuild().manifest["computed"]
    assert (computed["fit-antoine"], computed["screen-compounds"]) == (1, 0)
    assert capsys.readouterr().err.count("is stale") == 1
    # The stages that were skipped keep their entries.
    assert list((project / "data" / "cache").glob("screen-compounds.*"))

    for name in ("lab.csv", "constants.csv"):
        shuffle_lines(project / name)
    rebuild("clean")
    assert differences(project / "data", project / "clean") == []


def test_another_seed_refits_everything(project, rebuild):
    (project / "vaporbase.toml").write_text("seed = 7")
    manifest = rebuild().manifest
    assert (manifest["seed"], manifest["computed"]["fit-antoine"]) == (7, manifest["counts"]["compounds"])


def test_a_damaged_cache_is_rebuilt(first, project, rebuild, assert_same_tables):
    for entry in (project / "data" / "cache").iterdir():
        entry.write_bytes(entry.read_bytes()[:-100])
    (project / "data" / "vaporbase.duckdb").write_bytes(b"damaged, so that the build is not copied")
    assert rebuild().manifest["computed"] == find_build(first / "data").manifest["computed"]
    assert_same_tables(project / "data", first / "data")


def test_a_build_that_loses_a_source_is_held_until_accepted(project, rebuild, cli):
    def sources():
        return read_table(project / "data", "sources")["source_id"].tolist()

    held = rebuild(files=["lab.csv"])
    assert held.held and held.report.exists()
    assert sources() == ["constants", "lab"]
    assert "1 source is missing: constants" in cli("builds", "-w", project / "data").out
    cli("rollback", held.build_id, "-w", project / "data")
    assert sources() == ["lab"]
    assert not rebuild(files=["constants.csv"], accept=True).held
    assert sources() == ["constants"]
