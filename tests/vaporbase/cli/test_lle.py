import json

import pandas as pd
import pytest

from benchmarks.accuracy.lle import TABLE_5, TABLE_6
from schemas.errors import InputError
from schemas.tables.compounds import Compounds, CompoundSynonyms
from schemas.tables.curation import RecommendedConstants
from vaporbase.cli.temperatures import parse_temperature

SYSTEM = ("heptane", "methanol", "benzene")
FRACTIONS = ["x1_i", "x2_i", "x3_i", "x1_ii", "x2_ii", "x3_ii"]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(outcome):
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def fractions(row):
    return [row[name] for name in FRACTIONS]


def test_it_prints_tie_lines_and_draws_them_with_no_warehouse(cli, tmp_path):
    outcome = cli("lle", *SYSTEM, "--tie-lines", 5)
    assert (outcome.out.count("tie_line"), outcome.out.count("plait_point")) == (5, 1)
    assert "no warehouse" in outcome.err and "verified" not in outcome.err
    assert (tmp_path / "heptane-methanol-benzene-298K.png").read_bytes().startswith(b"\x89PNG")


def test_table_6_in_any_order_of_the_compounds(cli, tmp_path):
    (row,) = rows(
        cli("lle", "benzene", "142-82-5", "CO", "--feed", "0.0651,0.4072,0.5277", "--format", "json")
    )
    assert fractions(row) == pytest.approx(TABLE_6[:, [2, 0, 1]].ravel(), abs=0.002)
    assert row["fraction_i"] == pytest.approx(0.5183, abs=0.002)
    assert not list(tmp_path.iterdir())


def test_table_5(cli):
    (row,) = rows(cli("lle", *SYSTEM, "--aromatic", 0.0439, "-T", "25C", "--format", "json"))
    assert fractions(row) == pytest.approx(TABLE_5.ravel(), abs=0.002)


def test_a_stable_feed_is_one_liquid(cli):
    outcome = cli("lle", *SYSTEM, "--feed", "0.3,0.3,0.4", "--format", "json")
    (row,) = rows(outcome)
    assert (row["kind"], row["x1_ii"]) == ("one_liquid", None) and "One liquid phase" in outcome.err


def test_refitting_brings_the_model_closer_to_the_papers_measurement(cli, cases, tmp_path):
    example = cases.parents[1] / "examples" / "tie_lines.csv"
    outcome = cli("lle", *SYSTEM, "--measured", example, "--refit", "--diagram", "a.svg", "--format", "json")
    _, predicted, refitted = rows(outcome)
    # The mean of the six differences between the two rows of Table 5.
    assert predicted["deviation"] == pytest.approx(0.0079, abs=3e-4)
    assert refitted["deviation"] < predicted["deviation"] and refitted["d"] != predicted["d"]
    assert "measured" in (tmp_path / "a.svg").read_text()


def test_boiling_points_come_from_the_warehouse_where_it_has_them(cli, publish_frames, tmp_path):
    own = pd.DataFrame([{"compound_id": "x", "name": "my alkane", "smiles": "CCCCCCC", "family": "alkane"}])
    tables = {
        "compounds": Compounds.conform(own),
        "compound_synonyms": CompoundSynonyms.conform(own.assign(synonym="my alkane", kind="name")),
        "recommended_constants": RecommendedConstants.conform(own.assign(tb_k=372.15, tb_origin="measured")),
    }
    publish_frames(tmp_path / "vaporbase-data", tables)
    outcome = cli("lle", "my alkane", *SYSTEM[1:], "--feed", "0.5,0.5,0")
    alkane, methanol = (" ".join(line.split()) for line in outcome.out.splitlines()[4:6])
    assert "99 warehouse (measured)" in alkane and "built-in" in methanol
    assert "no warehouse" not in outcome.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["heptane", "ethanol", "benzene"], "ethanol is neither methanol nor a hydrocarbon"),
        (["heptane", "hexane", "benzene"], "there is no methanol"),
        (["hepptane", "methanol", "benzene"], "'hepptane' is not a compound"),
        (["CC(C)C(C)C(C)C(C)C(C)C(CC)CCC(C)C", "methanol", "benzene"], "no boiling point"),
        (["heptane", "methanol", "naphthalene"], "far outside 0 to 1"),
        ([*SYSTEM, "--feed", "0.5,0.5"], "three mole fractions"),
        ([*SYSTEM, "--feed", "0.5,0.5,0.5"], "add up to 1.5"),
        ([*SYSTEM, "--feed", "nan,0.5,0.5"], "from 0 to 1"),
        ([*SYSTEM, "--aromatic", "1.5"], "below 1"),
        ([*SYSTEM, "--feed", "1,0,0", "--aromatic", "0"], "only one of"),
        ([*SYSTEM, "--refit"], "--measured"),
        ([*SYSTEM, "-T", "25"], "write 25C"),
        ([*SYSTEM, "--diagram", "a.txt"], ".png"),
        ([*SYSTEM, "-w", "elsewhere"], "no build here"),
    ],
)
def test_refusals_give_the_reason(cli, arguments, cause):
    outcome = cli("lle", *arguments)
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err


def test_temperatures_take_a_unit():
    assert {parse_temperature(text) for text in ("298.15", "298.15 K", "25C", "25 °C", "77F")} == {298.15}
    for text in ("", "warm", "25,5", "-5", "1e999", "25 bar"):
        with pytest.raises(InputError):
            parse_temperature(text)
