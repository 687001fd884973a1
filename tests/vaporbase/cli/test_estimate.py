import json

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

# Dimethyl carbonate is not in the warehouse. CoolProp has its curve and its critical point.
NEW, FLUID = "COC(=O)OC", "DimethylCarbonate"


@pytest.fixture
def estimate(cli, methods_warehouse):
    def run(*arguments):
        outcome = cli("estimate", *arguments, "-w", methods_warehouse, "--format", "json")
        assert outcome.status == 0, outcome.err
        rows = json.loads(outcome.out)
        return {
            (row["property"], row["method"]) if "--all" in arguments else row["property"]: row for row in rows
        }

    return run


@pytest.fixture
def points(tmp_path):
    lines = [f"{t - 273.15},{PropsSI('P', 'T', t, 'Q', 0, FLUID) / 1e3}" for t in np.linspace(300, 380, 9)]
    (tmp_path / "run 7.csv").write_text("\n".join(["t (°C),P (kPa)", *lines]), encoding="utf-8")
    return tmp_path / "run 7.csv"


def test_a_new_compound_from_its_points(estimate, points):
    found = estimate(NEW, "--points", points)
    assert list(found) == ["tc", "pc", "vc", "omega"]
    for property, key, tolerance in (("tc", "Tcrit", 0.03), ("pc", "pcrit", 0.12)):
        assert found[property]["value"] == pytest.approx(PropsSI(key, FLUID), rel=tolerance)
        assert found[property]["lower"] < found[property]["value"] < found[property]["upper"]
        assert found[property]["line_check"] == "on_line"


def test_predict_estimates_a_curve_for_a_structure_that_the_warehouse_lacks(cli, methods_warehouse, tmp_path):
    (tmp_path / "asked.csv").write_text(f"compound,T (K)\n{NEW},350\n")
    outcome = cli("predict", tmp_path / "asked.csv", "-w", methods_warehouse, "--format", "json")
    [row] = json.loads(outcome.out)
    assert row["basis"] == "estimated" and "from the structure" in row["note"]
    assert row["lower_pa"] < PropsSI("P", "T", 350, "Q", 0, FLUID) < row["upper_pa"]


def test_a_file_of_several_compounds_gives_only_this_ones_points(cli, methods_warehouse, tmp_path):
    rows = [
        f"{name},{t},{PropsSI('P', 'T', t, 'Q', 0, name)}"
        for name in ("Benzene", "Toluene")
        for t in (320, 350, 380)
    ]
    (tmp_path / "two.csv").write_text("\n".join(["name,T (K),P (Pa)", *rows, "Toluene,warm,1"]))
    outcome = cli("estimate", "toluene", "--points", tmp_path / "two.csv", "-w", methods_warehouse)
    assert "boils at 383.7 K" in outcome.out
    assert "line 8: left out" in outcome.err
    assert (
        "none is the one"
        in cli("estimate", "CCO", "--points", tmp_path / "two.csv", "-w", methods_warehouse).err
    )


def test_one_curve_in_two_conventions_gives_one_answer(estimate):
    in_pa = estimate("c1ccccc1", "--antoine", 8.98523, 1184.24, -55.578)
    assert in_pa == estimate(
        "c1ccccc1", "--antoine", 6.860327, 1184.24, 217.572, "--convention", "log10 mmHg C"
    )
    assert in_pa["tc"]["lower"] < in_pa["tc"]["measured"] < in_pa["tc"]["upper"]


def test_a_known_compound_gets_the_builds_own_estimates(estimate, method_tables):
    found = estimate("octane", "--all")
    stored = method_tables["critical_estimates"].query("compound_id == 'TVMXDCGIABBOFY-UHFFFAOYSA-N'")
    columns = ["value", "lower", "upper", "in_domain", "best"]
    assert len(stored) > 25
    for row in stored.to_dict("records"):
        assert [found[row["property"], row["method"]][name] for name in columns] == [
            row[name] for name in columns
        ]


def test_structure_alone_gives_a_boiling_point_too_and_reasons_for_the_rest(estimate):
    found = estimate("CCCCC(C)C(C)CC", "--all")
    assert found["tb", "learned_structure_only"]["value"] == pytest.approx(437, rel=0.04)
    assert found["tc", "joint"]["best"]
    assert (found["tc", "slides"]["value"], found["tc", "slides"]["note"]) == (
        None,
        "needs a vapor-pressure curve",
    )


def test_an_unusual_structure_is_out_of_domain_with_a_wider_interval(estimate):
    usual, odd = (
        estimate(smiles, "--tb", "160C")["tc"] for smiles in ("CCCCC(C)C(C)CC", "O=[N+]([O-])C(I)(Br)C#N")
    )
    assert (usual["in_domain"], odd["in_domain"]) == (True, False)
    assert odd["upper"] / odd["lower"] - 1 > 2 * (usual["upper"] / usual["lower"] - 1)


def test_constants_in_another_convention_are_noticed(cli, methods_warehouse):
    outcome = cli("estimate", "c1ccccc1", "--antoine", 6.86, 1184.24, -55.578, "-w", methods_warehouse)
    assert "your data are far from what the structure suggests" in outcome.err


def test_own_data_tighten_the_pressures_and_a_melting_point_adds_the_solid(estimate):
    alone, given = estimate(NEW, "-T", "270"), estimate(NEW, "-T", "270", "--tb", "363.3", "--tm", "277.1")
    vague, firm = alone["vapor_pressure"], given["vapor_pressure"]
    assert vague["upper"] / vague["lower"] > 1.5 * firm["upper"] / firm["lower"]
    assert firm["lower"] < PropsSI("P", "T", 270, "Q", 0, FLUID) < firm["upper"]
    assert given["stable_pressure"]["phase"] == "solid"
    assert given["stable_pressure"]["value"] == given["sublimation_pressure"]["value"] < firm["value"]


def test_liquid_properties_of_a_new_compound(cli, methods_warehouse, points):
    outcome = cli(
        "estimate", NEW, "--points", points, "-T", "25C", "-w", methods_warehouse, "--format", "json"
    )
    density = next(row for row in json.loads(outcome.out) if row["method"] == "yen_woods")
    assert density["value"] == pytest.approx(PropsSI("D", "T", 298.15, "Q", 0, FLUID), rel=0.1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["C1CC"], "not a valid SMILES"),
        (["[Na+].[Cl-]"], "no method can estimate this compound"),
        (["CCO", "--antoine", "4.0", "1200", "-50"], "no boiling point; check --convention"),
        (["CCO", "--antoine", "nan", "1200", "-50"], "must be finite"),
        (["CCO", "--antoine", "9", "1200", "-50", "--points", "a.csv"], "not both"),
        (["CCO", "--points", "absent.csv"], "absent.csv"),
        (["CCO", "--tb", "-5"], "not above absolute zero"),
    ],
)
def test_bad_input_gets_a_clear_error(cli, methods_warehouse, arguments, cause):
    outcome = cli("estimate", *arguments, "-w", methods_warehouse)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
