import json
import pickle
import shutil
import subprocess
import sys

import duckdb
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import vaporbase
from tests.fixtures.phases import NOTE, TM_K
from warehouse.store.builds import find_build

NAMES = ["naphthalene", "acetic acid", "water", "hydrogen fluoride"]


@pytest.fixture(scope="module")
def data(phases_warehouse):
    with vaporbase.open(phases_warehouse) as opened:
        yield opened


def test_a_number_an_array_or_a_column_gives_its_like(data):
    number = data.vapor_pressure("water", 373.124)
    assert type(number) is float and number == pytest.approx(101_325, rel=1e-3)
    assert data.vapor_pressure("water", [373.124, 300])[0] == number
    frame = pd.DataFrame(
        {"name": ["water", None, "acetic acid"], "t": [373.124, 300, np.nan]}, index=[7, 8, 9]
    )
    column = data.vapor_pressure(frame["name"], frame["t"])
    assert column.index.tolist() == [7, 8, 9] and column[7] == number and column[[8, 9]].isna().all()
    assert data.vapor_pressure([], []).shape == (0,)


def test_a_large_grid_equals_its_rows(data):
    t = np.linspace(260, 450, 9001)
    grid = data.vapor_pressure(np.array(NAMES)[:, None], t, phase="stable")
    flat = data.vapor_pressure(np.repeat(NAMES, len(t)), np.tile(t, len(NAMES)), phase="stable")
    assert np.array_equal(grid, [data.vapor_pressure(name, t, phase="stable") for name in NAMES])
    assert np.array_equal(grid.ravel(), flat)


@pytest.mark.filterwarnings("ignore::vaporbase.VaporbaseWarning")
def test_a_loop_over_compounds_needs_no_more_queries_and_gives_the_same(phases_warehouse, monkeypatch):
    def answers(data, names):
        calls = data.vapor_pressure, data.enthalpy_of_vaporization, data.boiling_point
        return [call(names, 350.0) for call in calls] + [data.vapor_pressure(names, 260.0, "stable")]

    names = [*NAMES, None]
    with vaporbase.open(phases_warehouse) as data:
        first = answers(data, names)
        for spaces in range(20):
            answers(data, "Water" + " " * spaces)
        with pytest.raises(vaporbase.InputError, match="did you mean: water"):
            data.vapor_pressure("watter", 300)
        monkeypatch.setattr(data._lookups, "_cursor", None)
        np.testing.assert_array_equal(answers(data, names[::-1]), np.fliplr(first))


@pytest.mark.filterwarnings("ignore::vaporbase.VaporbaseWarning")
@pytest.mark.parametrize(
    ("macro", "call", "options", "scale"),
    [
        ("vapor_pressure", "vapor_pressure", {}, 1),
        ("sublimation_pressure", "vapor_pressure", {"phase": "solid"}, 1),
        ("stable_pressure", "vapor_pressure", {"phase": "stable"}, 1),
        ("enthalpy_of_vaporization", "enthalpy_of_vaporization", {}, 1),
        ("boiling_point", "boiling_point", {}, 2e4),
    ],
)
def test_python_agrees_with_sql(data, macro, call, options, scale):
    query = f"""SELECT name, x, {macro}(name, x) AS y
                FROM compounds, (SELECT (i - 5) * 20 * {scale}::DOUBLE AS x FROM range(45) AS steps(i))"""
    rows = data.sql(query)
    assert 0 < rows["y"].count() < len(rows)
    np.testing.assert_allclose(getattr(data, call)(rows["name"], rows["x"], **options), rows["y"], rtol=1e-9)


def test_the_stable_phase_changes_at_the_melting_point(data):
    cold, warm = (data.saturation("naphthalene", t) for t in (TM_K - 30, TM_K + 1))
    assert (cold.phase, warm.phase) == ("solid", "liquid")
    assert cold.pressure_pa < data.vapor_pressure("naphthalene", TM_K - 30)
    assert cold.enthalpy_j_mol == pytest.approx(72_000, rel=1e-3)
    back = data.saturation("naphthalene", pressure_pa=cold.pressure_pa)
    assert (back.phase, back.temperature_k) == ("solid", pytest.approx(TM_K - 30))
    assert data.vapor_pressure("naphthalene", back.upper_k, "solid") == pytest.approx(1.05 * cold.pressure_pa)
    assert data.saturation("water", 260).note.startswith("supercooled")


def test_a_boiling_point_below_the_melting_point_warns(data):
    with pytest.warns(vaporbase.VaporbaseWarning, match=r"naphthalene sublimes .*1 of 2"):
        supercooled, _ = data.boiling_point("naphthalene", [100, 1e4])
    assert supercooled < data.boiling_point("naphthalene", 100, "stable") < TM_K
    with pytest.warns(vaporbase.VaporbaseWarning, match="naphthalene sublimes"):
        assert data.boiling_point("naphthalene", 100) == supercooled


def test_enthalpies_follow_the_real_vapor(data):
    t = np.linspace(280, 0.9 * 647.096, 8)
    steam, water = (PropsSI("Hmolar", "T", t, "Q", quality, "Water") for quality in (1, 0))
    assert data.enthalpy_of_vaporization("water", t) == pytest.approx(steam - water, rel=0.005)
    assert data.enthalpy_of_vaporization("water", 647.096) == pytest.approx(0, abs=0.1)
    # Calorimetric values at the boiling points, from the CRC Handbook.
    assert data.enthalpy_of_vaporization("acetic acid", 391.05) == pytest.approx(23_700, rel=0.03)
    assert data.enthalpy_of_vaporization("naphthalene", 491.1) == pytest.approx(43_200, rel=0.02)
    with pytest.warns(vaporbase.VaporbaseWarning, match="associates"):
        assert np.isnan(data.enthalpy_of_vaporization("hydrogen fluoride", 293))


def test_beyond_the_curve_is_nan_with_one_warning_at_the_callers_line(data):
    with pytest.warns(vaporbase.VaporbaseWarning, match=r"700 K: above the critical .*2 of 3") as caught:
        assert np.isnan(data.vapor_pressure("water", [300, 700, 800])).tolist() == [False, True, True]
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda data: data.vapor_pressure("naphthaleen", 300), "did you mean: naphthalene"),
        (lambda data: data.vapor_pressure(300, 300), "named by a text"),
        (lambda data: data.vapor_pressure("water", "25C"), "must be numbers, in K"),
        (lambda data: data.vapor_pressure(NAMES, [300, 310]), "do not pair up"),
        (lambda data: data.vapor_pressure("water", 300, phase="gas"), "not a phase"),
        (lambda data: data.saturation("water"), "either"),
        (lambda data: data.antoine("water", 700, 800), "nothing to fit"),
        (lambda data: data.antoine("water", phase="solid"), "no curve"),
        (lambda data: data.sql("DROP TABLE compounds"), "read-only"),
    ],
)
def test_bad_input_says_what_is_wrong(data, call, message):
    with pytest.raises(vaporbase.InputError, match=message):
        call(data)


def test_antoine_constants_follow_the_curve_over_the_range_asked(data):
    fit, t = data.antoine("water", t_min_k=293, t_max_k=423), np.linspace(293, 423, 200)
    errors = 100 * np.abs(fit.pressure(t) / data.vapor_pressure("water", t) - 1)
    assert errors.max() == pytest.approx(fit.max_abs_pct, rel=0.01) and errors.max() < 0.2
    a, b, c = fit.converted("log10 mmHg C")
    assert 10 ** (a - b / (100 + c)) == pytest.approx(760, rel=0.003)
    usual = data.antoine("water")
    assert data.vapor_pressure("water", [usual.t_min_k, usual.t_max_k]) == pytest.approx([1e3, 2e5], rel=1e-3)


def test_a_note_is_shown_wherever_its_compound_is(data, cli, phases_warehouse):
    assert data.constants("naphthalene")["notes"] == NOTE
    assert data.constants(["water", "naphthalene"])["tm_k"].to_dict() == {
        "water": 273.15,
        "naphthalene": TM_K,
    }
    assert NOTE in data.plot("naphthalene").axes[0].get_title("left")
    assert data.saturation("naphthalene", 400).compound_notes == (NOTE,)
    assert data.antoine("naphthalene").compound_notes == (NOTE,)
    chosen = ["--compound", "naphthalene"]
    for arguments in (["antoine"], ["--format", "chemsep"], ["--format", "thermo"]):
        assert NOTE in cli("export", *arguments, *chosen, "-w", phases_warehouse).err
    for command in (
        ["show", "naphthalene"],
        ["show", "naphthalene", "--at", "300"],
        ["export", *chosen],
        ["export", "--range", "300:400", *chosen],
        ["export", "--format", "hysys", *chosen],
        ["export", "--format", "cantera", *chosen],
    ):
        assert NOTE in cli(*command, "-w", phases_warehouse).out, command


def test_a_warehouse_without_the_newer_tables_gives_the_same_answers(data, cli, phases_warehouse, tmp_path):
    older = shutil.copytree(phases_warehouse, tmp_path / "older", symlinks=True)
    with duckdb.connect(find_build(older).database) as database:
        for table in ("recommended_antoine", "vapor_volumes", "compound_notes"):
            database.execute(f"DROP TABLE {table} CASCADE")
    with vaporbase.open(older) as old:
        assert old.saturation("acetic acid", 391) == data.saturation("acetic acid", 391)
        assert old.antoine("water") == data.antoine("water")
        assert old.antoine("naphthalene", phase="solid").b == data.antoine("naphthalene", phase="solid").b
    assert json.loads(cli("show", "naphthalene", "--format", "json", "-w", older).out)["notes"] == []


def test_a_warehouse_can_be_sent_to_another_process(data):
    assert pickle.loads(pickle.dumps(data)).boiling_point("water") == data.boiling_point("water")


def test_lookups_are_light_and_work_beside_a_projects_own_modules(phases_warehouse, project_with_namesakes):
    program = f"""
import sys, schemas, vaporbase
data = vaporbase.open({str(phases_warehouse)!r})
data.vapor_pressure(["water"], 300), data.enthalpy_of_vaporization("water", 300), data.describe("water")
data.antoine("water", 300, 400)
print(round(data.boiling_point("water")), schemas.OWNER, {{"prefect", "numba", "pandas"}} & set(sys.modules))
"""
    run = subprocess.run([sys.executable, "-c", program], cwd=project_with_namesakes, capture_output=True)
    assert run.stdout.decode().strip() == "373 the user set()", run.stderr.decode()
