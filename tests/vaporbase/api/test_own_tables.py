import io
import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit
from scipy.stats import t as student

import vaporbase

BENZENE = 8.98523, 1184.24, -55.578


def log_pressure(t, a, b, c):
    return a - b / (t + c)


@pytest.fixture(scope="module")
def data(desk_project):
    with vaporbase.open(desk_project.warehouse) as opened:
        yield opened


@pytest.fixture(scope="module")
def lab():
    """Benzene, 2 % too high."""
    t = np.linspace(290, 380, 12)
    p = 1.02 * 10 ** log_pressure(t, *BENZENE) * np.random.default_rng(1).normal(1, 0.0005, len(t))
    return pd.DataFrame({"name": "benzene", "T (K)": t, "P (Pa)": p})


def printed(cli, *arguments):
    return pd.read_csv(io.StringIO(cli(*arguments, "--format", "csv").out))


def test_frames_give_what_the_commands_print(cli, data, lab, tmp_path):
    lab = lab.assign(**{"P (Pa)": lab["P (Pa)"].mask(lab.index == 4, lab["P (Pa)"] * 10)})
    file, where = tmp_path / "lab.csv", ["-w", data.path]
    lab.to_csv(file, index=False)
    with pytest.warns(vaporbase.VaporbaseWarning, match="line 6: more than 10 % off"):
        fits = vaporbase.fit(lab, convention="ln kPa K")
    for frame, command, column in (
        (fits, ["fit", file, "--convention", "ln kPa K"], "b"),
        (data.predict(lab[["name", "T (K)"]]), ["predict", file, *where], "pressure_pa"),
        (data.check(lab), ["check", file, *where], "source_row"),
    ):
        expected = printed(cli, *command)
        assert len(frame) and list(frame.columns) == list(expected.columns)
        assert frame[column].tolist() == pytest.approx(expected[column].tolist())


def test_predict_keeps_a_frames_index_and_agrees_with_the_lookup(data, lab):
    queries = lab[["name", "T (K)"]].set_axis(list("abcdefghijkl"))
    pd.testing.assert_series_equal(
        data.predict(queries)["pressure_pa"], data.vapor_pressure(queries["name"], queries["T (K)"])
    )


def test_an_error_in_a_frame_names_no_temporary_file():
    with pytest.raises(vaporbase.InputError, match=r"^data frame"):
        vaporbase.fit(pd.DataFrame({"colour": ["red"], "size": [3]}))


def test_a_comparison_finds_the_offset_from_the_curve_and_from_each_series(data, lab):
    comparison = data.compare(lab.drop(columns="name"), compound="benzene")
    assert comparison.points["residual_pct"].abs().max() < 0.2
    assert comparison.points["deviation_pct"].to_numpy() == pytest.approx(2, abs=0.6)
    means = comparison.literature.set_index("series")["mean_deviation_pct"]
    assert means[["curve", "B", "C"]].to_numpy() == pytest.approx(2, abs=0.3)
    assert means["D"] > 1e4
    axes = comparison.plot().axes[0]
    ours = next(line for line in axes.lines if line.get_label() == "this work")
    assert ours.get_ydata() == pytest.approx(comparison.points["deviation_pct"].to_numpy())
    assert ours.get_zorder() > max(line.get_zorder() for line in axes.lines if line is not ours)
    assert axes.get_ylim()[1] < 5


def test_a_comparison_asks_for_the_phase_of_points_below_the_melting_point(phases_warehouse):
    with vaporbase.open(phases_warehouse) as data:
        t = np.linspace(300, 345, 6)
        lab = pd.DataFrame({"T (K)": t, "P (Pa)": data.vapor_pressure("naphthalene", t, "solid")})
        with pytest.warns(vaporbase.VaporbaseWarning) as caught:
            data.compare(lab, compound="naphthalene")
            stated = data.compare(lab.assign(phase="solid"), compound="naphthalene")
    assert sum("takes 6 points for supercooled liquid" in str(warning.message) for warning in caught) == 1
    assert stated.points["deviation_pct"].abs().max() < 0.01


def test_weighted_constants_and_their_uncertainties_are_scipys(cli, data, lab, tmp_path):
    sd = lab["P (Pa)"] * np.where(lab.index < 3, 0.05, 0.0001)
    noisy = lab.assign(**{"P (Pa)": lab["P (Pa)"] * np.where(lab.index < 3, 1.04, 1), "U(P) (Pa)": 2 * sd})
    t, p = noisy["T (K)"], noisy["P (Pa)"]
    best, covariance = curve_fit(log_pressure, t, np.log10(p), BENZENE, sigma=sd / p / np.log(10))
    noisy.to_csv(tmp_path / "lab.csv", index=False)
    options = ["--weighted", "--compare", "--format", "json", "-w", data.path]
    rows = json.loads(cli("fit", tmp_path / "lab.csv", *options).out)
    assert [row["table"] for row in rows[:14]] == ["fits", *["points"] * 12, "literature"]
    assert [rows[0][name] for name in "abc"] == pytest.approx(best, rel=1e-3)
    widths = student.ppf(0.975, 9) * np.sqrt(np.diag(covariance))
    assert [rows[0][f"{name}_uncertainty"] for name in "abc"] == pytest.approx(widths, rel=0.01)


def test_a_weighted_fit_names_the_line_without_an_uncertainty(lab):
    with pytest.raises(vaporbase.InputError, match="line 3: a weighted fit of benzene needs an uncertainty"):
        vaporbase.fit(lab.assign(**{"u(P) (Pa)": [5, None, *[5] * 10]}), weighted=True)


def test_a_compound_that_the_warehouse_lacks_still_gets_residuals_and_a_plot(cli, data, lab, tmp_path):
    lab.drop(columns="name").to_csv(tmp_path / "sample 7.csv", index=False)
    result = cli("fit", tmp_path / "sample 7.csv", "--compare", "--plot", tmp_path / "a.svg", "-w", data.path)
    assert result.status == 0 and "--compound" in result.err and "residual_pct" in result.out
    assert "this work" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_a_build_of_a_missing_file_raises_the_commands_error(tmp_path):
    with pytest.raises(vaporbase.InputError, match=r"absent\.csv"):
        vaporbase.build(tmp_path / "absent.csv", tmp_path / "data", builtin=False)
