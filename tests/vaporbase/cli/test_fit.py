import io
import json
import subprocess
import sys

import pandas as pd
import pytest

# Poling's constants for benzene, for mmHg and °C.
A, B, C = 6.86033, 1184.24, 217.572


def benzene(name="benzene", celsius=range(10, 81, 10), factor=1, more=""):
    return [f"{name},{t},{factor * 10 ** (A - B / (t + C)):.8g}{more}" for t in celsius]


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(*lines, header="name,t (°C),P (mmHg)"):
        (tmp_path / "lab.csv").write_text("\n".join([header, *lines]), encoding="utf-8")
        return "lab.csv"

    return write


def fitted(outcome):
    assert outcome.status == 0, outcome.err
    return pd.read_csv(io.StringIO(outcome.out))


def test_constants_are_in_si_unless_another_convention_is_asked_for(cli, table, tmp_path):
    file = table(*benzene())
    outcome = cli("fit", file, "--format", "json")
    (fit,) = json.loads(outcome.out)
    assert [fit[name] for name in "abc"] == pytest.approx([8.98523, 1184.24, -55.578], rel=1e-5)
    assert (fit["method"], fit["cas"], fit["n_points"], outcome.err) == ("ga", "71-43-2", 8, "")

    both = fitted(cli("fit", file, "--method", "both", "--convention", "log10 mmHg C", "--format", "csv"))
    assert both["method"].tolist() == ["ga", "marquardt"]
    assert both[["a", "b", "c"]].to_numpy().ravel() == pytest.approx([A, B, C] * 2, rel=1e-5)
    assert [path.name for path in tmp_path.iterdir()] == [file]


def test_what_is_left_out_is_reported_by_line_and_the_rest_is_fitted(cli, table):
    bad = ["benzene,85,n/a?", "benzene,90,-5", *benzene("71-43-2", [45], 10), *benzene("sample 7", [20, 30])]
    outcome = cli("fit", table(*benzene(), *bad), "--format", "csv")
    (fit,) = fitted(outcome).itertuples()
    assert (fit.name, fit.n_points, fit.b) == ("benzene", 9, pytest.approx(B, rel=1e-4))
    expected = [
        "line 10: left out",
        "line 11: left out",
        "sample 7 is not fitted: fewer",
        "line 12: more than",
    ]
    for part, line in zip(expected, outcome.err.splitlines(), strict=True):
        assert part in line


def test_phases_are_always_fitted_apart_and_datasets_on_request(cli, table):
    rows = [
        *benzene(more=",liquid,first"),
        *benzene(factor=1.05, more=",liquid,second"),
        *benzene(celsius=[-30, -20, -10, 0], factor=0.8, more=",solid,first"),
    ]
    file = table(*rows, header="name,t (°C),P (mmHg),phase,dataset")
    together = fitted(cli("fit", file, "--format", "csv"))
    assert together[["phase", "n_points"]].to_numpy().tolist() == [["liquid", 16], ["solid", 4]]
    apart = fitted(cli("fit", file, "--by-dataset", "--format", "csv"))
    assert apart["dataset"].tolist() == ["first", "first", "second"]
    assert apart.query("phase == 'liquid'")["max_abs_pct"].max() < 0.01


def test_a_table_without_names_is_named_after_its_file(cli, table):
    outcome = cli("fit", table(*(row[1:] for row in benzene("")), header="t (°C),P (mmHg)"))
    assert outcome.out.splitlines()[0] == "log10(P/Pa) = A - B/(T/K + C)"
    assert outcome.out.splitlines()[-1].split()[:2] == ["lab", "ga"]


def test_bad_input(cli, table, cases):
    for arguments, cause in [
        (["absent.csv"], "absent.csv"),
        ([cases / "databank_constants.csv"], "no usable vapor pressures"),
        ([table(*benzene(celsius=[20, 30]))], "no compound could be fitted"),
        (["lab.csv", "--convention", "ln"], "pressure unit"),
    ]:
        outcome = cli("fit", *arguments)
        assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err


def test_it_loads_neither_prefect_nor_duckdb():
    modules = "vaporbase.cli.questions.fit, vaporbase.cli.printing.fits, transforms.ingest.files"
    code = f"import sys, {modules}; print({{'prefect', 'duckdb'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_output_is_utf_8_in_an_ascii_locale(launch, tmp_path):
    rows = [f"α-solvent,{kelvin},{kilopascals}" for kelvin, kilopascals in ((300, 14), (320, 32), (340, 66))]
    (tmp_path / "lab.csv").write_text("\n".join(["name,T (K),P (kPa)", *rows]), encoding="utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    run = launch("fit", "lab.csv", "--format", "csv", env=ascii_only)
    assert run.finish() == 0, run.err
    assert "α-solvent" in run.out
