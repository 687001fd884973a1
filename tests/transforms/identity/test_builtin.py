"""The shipped identity of the built-in rows: that it is current, and that it mends what was wrong."""

import pandas as pd
import pytest

from transforms.identity import builtin, settle_records
from transforms.identity.description import settle
from transforms.identity.settled import KEY_COLUMNS
from transforms.naming import opsin

STALE = "run: python -m flows.identity_tables"


def test_every_built_in_row_is_shipped(builtin_records):
    def shipped(keys):
        missing = keys.merge(builtin.settled_rows()[KEY_COLUMNS], how="left", indicator=True)
        assert missing.query("_merge == 'left_only'").empty, STALE
        return builtin.settled_rows()

    _, settled = settle_records(builtin_records, {}, shipped)
    assert set(settled["reported_name"]) - {""} <= opsin.shipped_readings().keys(), STALE


def test_the_resolver_still_gives_what_is_shipped():
    shipped = builtin.settled_rows()
    is_hard = shipped["findings"] != "[]"
    sample = pd.concat([shipped[is_hard].sample(100, random_state=0), shipped.sample(300, random_state=0)])
    sample = sample.reset_index(drop=True)
    pd.testing.assert_frame_equal(settle(sample, {}), sample, obj=STALE)


def test_released_ids_lead_to_compounds_of_today(builtin_identified):
    today = set(builtin_identified.compounds["compound_id"])
    assert set(builtin.released_ids().values()) <= today, f"{STALE} --released WAREHOUSE"
    assert len(builtin.released_ids()) > 900 and not builtin.released_ids().keys() & today


@pytest.mark.parametrize(
    ("column", "text", "formula"),
    [
        ("name", "dipentadecylamine", "C30H63N"),
        ("cas", "35551-81-6", "C30H63N"),
        ("name", "thiacyclodecane", "C9H18S"),
        ("cas", "6048-83-5", "C9H18S"),
        ("cas", "14753-05-0", "C6H13Cl"),
        ("name", "fluorosilane", "H3FSi"),
        ("name", "trichlorogermane", "HCl3Ge"),
        ("name", "methylbenzene", "C7H8"),
        ("name", "nonadecyl acetate", "C21H42O2"),
        ("name", "3-methyl-3-heptene", "C8H16"),
        ("name", "plumbane", "H4Pb"),
        ("name", "n-nitroso-n-2-propenyl-2-propen-1-amine", "C6H10N2O"),
    ],
)
def test_rows_that_had_a_wrong_structure_are_one_right_compound(column, text, formula):
    rows = builtin.settled_rows().query("not is_disputed or boiling_k > 0 or findings != '[]'")
    rows = rows[rows[f"reported_{column}"].str.lower() == text]
    assert rows["compound_id"].nunique() == 1 and set(rows["formula"]) == {formula}


def test_a_wrong_number_is_an_anomaly_and_leaves_its_owner_alone(builtin_identified):
    records = builtin_identified.records.stacked("record_id", "reported_cas", "reported_name", "compound_id")
    under_it = records.query("reported_cas == '124-02-7'").merge(builtin_identified.compounds)
    is_nitroso = under_it["reported_name"].str.contains("Nitroso", na=False)
    assert set(under_it["formula"][~is_nitroso]) == {"C6H11N"}
    flagged = builtin_identified.anomalies.merge(under_it[["record_id"]])
    assert set(flagged["record_id"]) == set(under_it["record_id"][is_nitroso])
    assert "the row boils at" in flagged["message"].item()


def test_a_doubtful_structure_has_an_anomaly(builtin_identified):
    doubtful = builtin_identified.compounds.dropna(subset="structure_doubt")["compound_id"]
    assert 0 < len(doubtful) < 300 and doubtful.isin(builtin_identified.anomalies["compound_id"]).all()


def test_a_sound_row_whose_number_the_registry_misfiles_is_only_information(builtin_identified):
    found = builtin_identified.anomalies.query("rule == 'identifier_mismatch'")
    assert set(found["severity"][found["message"].str.contains("35551-81-6")]) == {"info"}
    assert set(found["severity"][found["message"].str.contains("124-02-7")]) == {"warning"}
