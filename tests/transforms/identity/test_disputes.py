"""Rows whose name, number, formula and values do not agree."""

import pytest

from transforms.chemistry.rough_boiling import rough_boiling_point


def test_rows_with_another_formula_leave_the_number_that_they_borrowed(identify_table, cases):
    rows = identify_table((cases / "screening" / "shared_cas.csv").read_text())
    assert (rows.at[2, "name"], rows.at[2, "rule"]) == ("water", "")
    others = rows.drop(2)
    assert others["compound_id"].nunique() == 9 and others["compound_id"].str.startswith("name:").all()
    assert set(others["severity"]) == {"error"} and others["message"].str.contains("7732-18-5").all()


def test_without_formulas_their_scattered_values_give_them_away(identify_table):
    lines = [("water", 647.1), ("boiler feed", 647.0), ("cut-A", 519.8), ("cut-B", 540.6), ("cut-C", 658)]
    rows = identify_table("name,CAS,Tc (K)\n" + "".join(f"{name},7732-18-5,{tc}\n" for name, tc in lines))
    assert rows["rule"].tolist() == ["", "", "shared_cas", "shared_cas", "shared_cas"]
    assert rows["name"].tolist() == ["water", "water", "cut-A", "cut-B", "cut-C"]


def test_samples_of_one_compound_may_share_its_number(identify_table):
    lines = [("lot 17", 383.7), ("lot 18", 383.8), ("lot 19", 383.6), ("lot 20", 338.7)]
    rows = identify_table("name,CAS,Tb (K)\n" + "".join(f"{name},108-88-3,{tb}\n" for name, tb in lines))
    assert set(rows["name"]) == {"toluene"} and set(rows["rule"]) == {""}


def test_a_list_of_synonyms_outweighs_a_wrong_number(identify_table, cases):
    rows = identify_table((cases / "screening" / "synonyms_wrong_cas.csv").read_text())
    assert rows["name"].tolist() == ["phosphine", "methanol", "ethanol"]
    assert rows["rule"].tolist() == ["identifier_conflict", "", ""]
    assert rows.at[2, "suggested_value"] == "7803-51-2"


@pytest.mark.parametrize(
    ("tb", "name", "rule"),
    [(341.9, "hexane", "identifier_conflict"), (447.3, "decane", "identifier_mismatch")],
)
def test_the_rows_own_boiling_point_decides_between_name_and_number(identify_table, tb, name, rule):
    row = identify_table(f"name,CAS,Tb (K)\nhexane,124-18-5,{tb}\n").loc[2]
    assert (row["name"], row["rule"]) == (name, rule) and f"boils at {tb:.0f} K" in row["message"]


def test_a_boiling_point_far_from_both_compounds_decides_nothing(identify_table):
    row = identify_table("name,CAS,Tb (K)\n7-tridecanone,1534-26-5,622\n").loc[2]
    assert row["name"] == "7-tridecanone" and "boils at" not in row["message"]


def test_a_handbooks_slip_does_not_take_a_well_known_number_from_its_compound(identify_table):
    """Yaws has a chloroalkane under the number of 2,6-dichlorobenzyl chloride."""
    assert identify_table("CAS,Tm (K)\n2014-83-7,311\n").at[2, "formula"] == "C7H5Cl3"


def test_measured_points_imply_the_boiling_point(identify_table):
    rows = identify_table("name,CAS,T (K),P (kPa)\nhexane,124-18-5,373.15,9.56\nhexane,124-18-5,400,25.2\n")
    assert set(rows["name"]) == {"decane"}


def test_an_abbreviation_does_not_outweigh_a_number(identify_table):
    row = identify_table("name,CAS,Tc (K)\nDEA,109-89-7,499.7\n").loc[2]
    assert (row["name"], row["severity"]) == ("diethylamine", "warning")


@pytest.mark.parametrize(
    ("smiles", "tb"), [("CCCCCCCCCC", 447.3), ("Oc1ccccc1", 455.0), ("CCOC(C)=O", 350.2), ("C" * 30, 722.9)]
)
def test_the_rough_boiling_point_is_within_its_scatter(smiles, tb):
    assert rough_boiling_point(smiles) == pytest.approx(tb, rel=0.07)
