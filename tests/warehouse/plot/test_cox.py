import numpy as np
import pytest
from lxml import html

import vaporbase
from tests.fixtures.desk import MARKUP_NAME


def test_the_chart_straightens_the_curve_and_sets_rejected_points_apart(desk_project):
    with vaporbase.open(desk_project.warehouse) as data:
        chart, deviations = data.plot("benzene", units="C kPa").axes
        curve = next(line for line in chart.lines if line.get_label() == "recommended")
        celsius, kilopascals = curve.get_data()
        assert 1e3 * kilopascals == pytest.approx(data.vapor_pressure("benzene", celsius + 273.15))
    assert np.corrcoef(chart.transData.transform(curve.get_xydata()).T)[0, 1] > 0.9999
    crosses = [line for line in deviations.lines if line.get_marker() == "x"]
    assert sum(len(line.get_xdata()) for line in crosses) == 11


def test_each_format_is_written_and_a_name_stays_text(cli, desk_project, tmp_path):
    for name in ("a.png", "a.html"):
        result = cli("plot", "naphthalene", MARKUP_NAME, "-o", tmp_path / name, "-w", desk_project.warehouse)
        assert result.status == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    page = html.parse(tmp_path / "a.html").getroot()
    assert MARKUP_NAME in page.text_content()
    assert page.xpath("//svg") and not page.xpath("//script | //img")


def test_an_unknown_format_is_bad_input(cli, phases_warehouse, tmp_path):
    result = cli("plot", "water", "-o", tmp_path / "a.docx", "-w", phases_warehouse)
    assert result.status == 2 and ".png" in result.err
    assert not list(tmp_path.iterdir())
