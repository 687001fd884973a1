import numpy as np
import openpyxl
import pandas as pd
import pytest
from lxml import html

from schemas.tables import published_tables
from tests.fixtures.desk import FORMULA_NAME, MARKUP_NAME
from warehouse.report import write_report
from warehouse.report.antoine import antoine_trends
from warehouse.report.method_errors import method_sections
from warehouse.report.plots import Axis, scatter
from warehouse.store.builds import find_build
from warehouse.store.connection import BuildTables


@pytest.fixture(scope="module")
def report(desk_project):
    return html.parse(desk_project.warehouse / "report.html").getroot()


def blank_tables():
    return {name: model.blank() for name, model in published_tables().items()}


def test_it_leads_with_what_needs_attention(report):
    assert [heading.get("id") for heading in report.iter("h2")][:4] == [
        "attention",
        "sources",
        "omega",
        "methods",
    ]
    assert "630.32" in report.get_element_by_id("new").text_content()
    assert "warm" in report.get_element_by_id("quarantine").text_content()


def test_it_needs_no_script_and_no_other_file(report):
    assert report.xpath("//script | //link | //*[@src]") == []
    assert "url(" not in report.findtext(".//style")
    for link in report.xpath("//a/@href[starts-with(., '#')]"):
        report.get_element_by_id(link[1:])


def test_every_source_and_scored_method_is_in_it(report, desk_project):
    text = report.text_content()
    methods = desk_project.rows("SELECT DISTINCT method FROM method_errors")
    assert methods
    assert [row for row in methods if row["method"] not in text] == []
    assert [row for row in desk_project.rows("FROM sources") if row["source_id"] not in text] == []


def test_a_method_cannot_win_on_the_few_values_that_it_covers(desk_project):
    tables = dict(BuildTables(find_build(desk_project.warehouse)))
    scores = {
        "riedel": (100, 2.0),
        "lee_kesler": (90, 3.0),
        "hwang_chung_3": (10, 0.5),
        "antoine_ga": (200, 0.1),
    }
    rows = pd.DataFrame(
        [(method, *score) for method, score in scores.items()], columns=["method", "n", "median_abs_pct"]
    )
    rows = rows.assign(property="vapor_pressure", evaluation="in_sample", slice="x")
    tables["method_errors"] = pd.concat(
        [rows.assign(slice_by=key, slice_value=1) for key in ("all", "family")]
    )
    [section] = method_sections(tables)
    assert [method["method"] for method in section["methods"]] == list(scores)
    assert [cell.get("heat") for cell in section["slices"]["chemical family"][0]["cells"]] == [
        0,
        2,
        None,
        None,
    ]


def test_the_spreadsheet_has_every_anomaly_and_no_formula(desk_project):
    workbook = openpyxl.load_workbook(desk_project.warehouse / "anomalies.xlsx")
    assert workbook["anomalies"].max_row - 1 == len(desk_project.rows("FROM anomalies"))
    cells = [cell for sheet in workbook for row in sheet.rows for cell in row]
    assert {FORMULA_NAME, MARKUP_NAME} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}


@pytest.mark.parametrize("previous", [None, blank_tables()])
def test_a_build_with_nothing_in_it_has_a_report(tmp_path, previous):
    write_report(
        tmp_path, blank_tables(), previous, {"build_id": 1, "tables": dict.fromkeys(blank_tables(), 0)}
    )
    assert "no measurements to score" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_families_are_ranked_by_their_distance_above_the_line_of_b_on_tb():
    excess = {"alcohol": 1.1, "alkane": 1.0, "ether": 1.0, "ester": 1.0, "acid": 0.9}
    rows = pd.DataFrame(
        {
            "compound_id": f"{family}{n}",
            "family": family,
            "tb_k": 300.0 + 20 * n,
            "b": factor * 3.5 * (300 + 20 * n),
        }
        | {
            "smiles": "C" * (n + 2) + "O" if family == "alcohol" else None,
            "name": f"{family} {n}",
            "c": -50.0,
        }
        for family, factor in excess.items()
        for n in range(10)
    ).assign(method="ga", basis="measured", tb_origin="measured", c_held=False)
    tables = {
        "compounds": rows[["compound_id", "name", "family", "smiles"]],
        "antoine_fits": rows[["compound_id", "method", "basis", "c_held", "b", "c"]],
        "recommended_antoine": rows[["compound_id", "b", "c"]].assign(
            phase="liquid", pressure_range="normal"
        ),
        "vapor_pressure_correlations": blank_tables()["vapor_pressure_correlations"],
        "recommended_constants": rows[["compound_id", "tb_k", "tb_origin"]],
    }
    trends = antoine_trends(tables)
    first, *_, last = trends["families"]["panels"]
    assert (first["family"], first["excess_pct"]) == ("alcohol", pytest.approx(10))
    assert (last["family"], last["excess_pct"]) == ("acid", pytest.approx(-10))
    assert [(panel["first"], panel["last"]) for panel in trends["series"]] == [("alcohol 0", "alcohol 9")]


def test_a_plot_places_values_and_leaves_out_those_it_cannot_draw():
    x, y = Axis("x", 0, 10), Axis("y", 0, 4, log=True)
    plot = scatter(x, y, {"s0": ([5, 20, 1, np.nan], [100, 1, -1, 1])}, size=(200, 100))
    assert plot["dots"]["s0"] == "M100 50h0M200 100h0"
    assert (50, "10²") in plot["y_ticks"]
