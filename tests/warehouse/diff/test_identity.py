"""What a change of compound ids does to decisions, and what `diff` says of it."""

import pandas as pd
import pytest

from schemas.decisions import Decision, series_fingerprint
from schemas.records import Records, Source
from schemas.tables import published_tables
from transforms.common.normalize import normalize
from transforms.identity import builtin, identify
from transforms.screening.decision_targets import with_current_ids
from transforms.screening.decisions import apply_decisions
from warehouse.diff import compare

SIGNED = {"author": "steward", "time": "2026-01-05T10:00:00Z", "reason": "checked"}
TOLUENE = "YXFVVABEGXRONW-UHFFFAOYSA-N"
RELEASED = next(ids for ids in builtin.released_ids().items() if ids[0].startswith("cas:"))


@pytest.fixture(scope="module")
def records():
    """One run under two names, of which a release knew only the first."""
    points = pd.DataFrame(
        {"reported_name": ["toluene", "toluene", "PhMe", "PhMe"], "temperature_k": [300.0, 310, 320, 330]}
    ).assign(pressure_pa=[4170.0, 6800, 10700, 16300], dataset="run", source_row=[2, 3, 4, 5])
    return normalize([Source("lab", "", "measured", 4, Records(points=points))])


def decided(records, decision):
    decision = Decision.model_validate(SIGNED | {"id": "one"} | decision)
    targets = [target.set["compound_id"] for target in decision.targets() if target.set]
    found = identify(records, also=targets)
    former = found.synonyms.query("kind == 'former_id'").set_index("synonym")["compound_id"].to_dict()
    after, _, table = apply_decisions(
        found.records, found.anomalies, found.compounds, with_current_ids([decision], former)
    )
    assert set(table["state"]) == {"applied"}
    return after.points.sort_values("source_row")


@pytest.mark.parametrize(("name", "old_id"), [("PhMe", "name:phme"), ("toluene", TOLUENE)])
def test_a_decision_on_a_series_that_has_been_merged_covers_the_points_that_it_saw(records, name, old_id):
    seen = records.points.query("reported_name == @name")["record_id"]
    series = {"name": "run", "source": "lab", "compound_id": old_id, "fingerprint": series_fingerprint(seen)}
    points = decided(records, {"action": "reject", "dataset": series})
    assert set(points.query("status == 'rejected'")["record_id"]) == set(seen)


@pytest.mark.parametrize(("old_id", "new_id"), [RELEASED, ("name:phme", TOLUENE)])
def test_a_reassignment_to_a_former_id_still_applies(records, old_id, new_id):
    target = {
        "id": records.points.query("source_row == 2")["record_id"].item(),
        "set": {"compound_id": old_id},
    }
    assert decided(records, {"action": "reassign", "record": [target]})["compound_id"].iloc[0] == new_id


def test_diff_says_why_rows_moved(records):
    def tables(found):
        blank = {name: model.blank() for name, model in published_tables().items()}
        return (
            blank
            | found.records.tables()
            | {"compounds": found.compounds, "compound_synonyms": found.synonyms}
        )

    before, after = tables(identify(records, {"PhMe": "unobtainium"})), tables(identify(records))
    changes = compare(before, after)
    [move] = changes.query("subject == 'identity'").itertuples()
    assert (move.item, move.name, move.after) == ("name:unobtainium", "toluene", 2)
    assert "now has a structure, Cc1ccccc1, which is that of toluene" in move.cause
    assert move.cause in changes.query("subject == 'compound' and change == 'removed'")["cause"].item()
    assert "an alias" in compare(after, before).query("subject == 'identity'")["cause"].item()
