import json

import pandas as pd
import pytest

from schemas.decisions import Decision, reassignment_targets, series_fingerprint
from schemas.records import Records, Source
from transforms.common.anomalies import anomaly_ids
from transforms.common.normalize import normalize
from transforms.screening.decisions import apply_decisions

COMPOUNDS = pd.DataFrame({"compound_id": ["xylene", "toluene"], "cas": ["95-47-6", "108-88-3"]})
POINTS = [(300.0, 0.98), (320.0, 2.9), (340.0, 7.3)]


def reported(tc=63032.0, points=POINTS, source="lab"):
    """A constant with a lost decimal point, which screening has rejected, and a series in kPa."""
    constants = pd.DataFrame({"property": ["tc", "tb"], "value": [tc, 417.5], "source_row": 2})
    series = pd.DataFrame(points, columns=["temperature_k", "pressure_pa"]).assign(dataset="run 1")
    series["source_row"] = series.index + 2
    frames = Records(points=series, constants=constants).map(lambda f: f.assign(reported_name="o-xylene"))
    records = normalize([Source(source, "", "measured", 5, frames)])
    records = records.map(lambda frame: frame.assign(compound_id="xylene").astype({"compound_id": "str"}))
    records.constants.loc[records.constants["property"] == "tc", "status"] = "rejected"
    return records


def tc_of(records):
    return records.constants.query("property == 'tc'").iloc[0]


TC = tc_of(reported())["record_id"]


def anomalies(*rules):
    names = [name for name, _ in rules]
    found = {"rule": names, "severity": [severity for _, severity in rules]}
    ids = anomaly_ids(names, [TC] * len(names))
    return pd.DataFrame(found).assign(anomaly_id=ids, record_id=TC, compound_id="xylene", state="open")


def decision(action, id="first", rule=None, **subject):
    signed = {"author": "steward", "time": "2026-01-05T10:00:00Z", "reason": "checked"}
    return Decision.model_validate({"id": id, "action": action, "rule": rule, **signed, **subject})


def on_tc(action, id="first", rule=None, **change):
    seen = {"source": "lab", "compound_id": "xylene", "expected": {"property": "tc", "value": 63032.0}}
    return decision(action, id, rule, record=[{"id": TC, **seen, **change}])


def on_series(action, id="first", compound_id="xylene", **change):
    fingerprint = series_fingerprint(reported().points["record_id"])
    series = {"name": "run 1", "source": "lab", "compound_id": compound_id, "fingerprint": fingerprint}
    return decision(action, id, dataset=series | change)


def apply(*decisions, records=None, rules=(("implausible", "error"),)):
    return apply_decisions(records or reported(), anomalies(*rules), COMPOUNDS, decisions)


def test_a_correction_is_used_keeps_the_original_and_closes_the_anomaly():
    records, found, table = apply(on_tc("correct", set={"value": 630.32}))
    assert (tc_of(records)["value"], tc_of(records)["status"]) == (630.32, "accepted")
    assert json.loads(tc_of(records)["original_values"]) == {"value": 63032.0}
    assert found["state"].tolist() == ["closed"]
    assert table[["state", "change", "author"]].values.tolist() == [["applied", "value = 630.32", "steward"]]
    pd.testing.assert_frame_equal(records.points, reported().points)


@pytest.mark.parametrize(("action", "status"), [("keep", "accepted"), ("reject", "rejected")])
def test_keep_and_reject_change_only_the_status(action, status):
    records, found, _ = apply(on_tc(action))
    assert (tc_of(records)["value"], tc_of(records)["status"]) == (63032.0, status)
    assert pd.isna(tc_of(records)["original_values"])
    assert found["state"].tolist() == ["closed"]


def test_a_reassigned_record_takes_its_anomalies_along():
    moved = on_tc("reassign", set={"compound_id": "toluene"})
    records, found, _ = apply(moved)
    assert tc_of(records)["compound_id"] == found["compound_id"][0] == "toluene"
    assert reassignment_targets([moved]) == ["toluene"]
    assert reassignment_targets([moved, decision("undo", "second", undoes="first")]) == []


def test_a_corrected_cas_number_moves_the_record_to_that_compound():
    records, _, _ = apply(on_tc("correct", set={"reported_cas": "108-88-3"}))
    assert tc_of(records)["compound_id"] == "toluene"


def test_answering_a_warning_does_not_vouch_for_a_record_with_an_error():
    rules = [("implausible", "error"), ("odd_name", "warning")]
    records, found, _ = apply(on_tc("keep", rule="odd_name"), rules=rules)
    assert found["state"].tolist() == ["open", "closed"]
    assert tc_of(records)["status"] == "rejected"


def test_an_undone_decision_leaves_no_trace_in_the_data():
    records, found, table = apply(
        on_tc("correct", set={"value": 630.32}), decision("undo", "second", undoes="first")
    )
    pd.testing.assert_frame_equal(records.constants, reported().constants)
    assert (found["state"].tolist(), table["state"].tolist()) == (["open"], ["undone"])


def test_the_later_of_two_decisions_holds():
    first, second = on_tc("correct", set={"value": 630.0}), on_tc("correct", "second", set={"value": 631.0})
    records, _, table = apply(first, second)
    assert tc_of(records)["value"] == 631.0
    assert table["state"].tolist() == ["superseded", "applied"]


def test_two_stewards_who_scale_one_series_scale_it_once():
    factor = {"scale": {"pressure_pa": 1000}}
    records, _, _ = apply(on_series("correct", **factor), on_series("correct", "second", **factor))
    assert sorted(records.points["pressure_pa"]) == [980, 2900, 7300]


def test_decisions_survive_reordered_rows():
    records, _, table = apply(on_series("reject"), records=reported(points=POINTS[::-1]))
    assert set(table["state"]) == {"applied"}
    assert set(records.points["status"]) == {"rejected"}


def test_a_moved_series_can_be_decided_again_under_its_new_compound():
    moved = on_series("reassign", set={"compound_id": "toluene"})
    records, _, _ = apply(moved, on_series("reject", "second", compound_id="toluene"))
    assert records.points[["compound_id", "status"]].drop_duplicates().values.tolist() == [
        ["toluene", "rejected"]
    ]


@pytest.mark.parametrize(
    ("made", "now", "state", "note"),
    [
        (
            on_tc("correct", set={"value": 630.32}),
            {"tc": 630.3},
            "stale",
            "now has property = tc, value = 630.3",
        ),
        (on_tc("keep"), {"source": "other"}, "stale", "'lab' is not in this build"),
        (on_tc("keep", expected={"value": 1.0}), {}, "stale", "has value = 63032, not 1"),
        (on_tc("reassign", set={"compound_id": "gone"}), {}, "stale", "no compound 'gone'"),
        (on_series("reject"), {"points": [*POINTS, (360.0, 16.0)]}, "stale", "the present 4 points"),
        (on_series("reject", fingerprint=None), {}, "stale", "has no fingerprint"),
        (on_tc("correct", set={"value": -5.0}), {}, "invalid", "not above zero"),
        (on_tc("correct", set={"pressure_pa": 5.0}), {}, "invalid", "no 'pressure_pa'"),
        (on_series("correct", shift={"pressure_pa": -1}), {}, "invalid", "not above zero"),
    ],
)
def test_a_decision_that_no_longer_fits_is_reported_and_changes_nothing(made, now, state, note):
    records, found, table = apply(made, records=reported(**now))
    assert set(table["state"]) == {state}
    assert note in table["note"][0]
    assert found["state"].tolist() == ["open"]
    for kind, frame in reported(**now).frames().items():
        pd.testing.assert_frame_equal(records.frames()[kind], frame)


def test_a_placeholder_cannot_be_kept():
    placeholder = reported(tc=-1.0)
    records, _, table = apply(
        decision("keep", record=[{"id": tc_of(placeholder)["record_id"]}]), records=placeholder
    )
    assert (table["state"][0], tc_of(records)["status"]) == ("invalid", "rejected")


@pytest.mark.parametrize(
    ("changes", "states"),
    [
        ([{"c": -55.5}], ["invalid"]),
        ([{"a": 9.05}], ["invalid"]),
        ([{"c": -55.5}, {"a": 9.05}], ["applied", "applied"]),
        ([{"c": -55.5, "a": 9.05}, {"t_min_k": 500.0}], ["applied", "invalid"]),
    ],
)
def test_an_equation_is_judged_after_all_its_corrections(changes, states):
    twice_wrong = {
        "equation": "antoine",
        "a": 905.0,
        "b": 1327.6,
        "c": -555.0,
        "t_min_k": 286.0,
        "t_max_k": 410.0,
    }
    frame = pd.DataFrame([twice_wrong]).assign(source_row=2)
    records = normalize([Source("lab", "", "compiled", 1, Records(correlations=frame))])
    records.correlations["compound_id"] = "toluene"
    [key] = records.correlations["record_id"]
    made = [
        decision("correct", str(n), record=[{"id": key, "set": change}]) for n, change in enumerate(changes)
    ]
    assert apply(*made, records=records)[2]["state"].tolist() == states


def test_decisions_are_accounted_for_when_there_are_no_records_at_all():
    _, _, table = apply_decisions(
        Records(), anomalies(), COMPOUNDS.iloc[:0], [on_tc("keep"), on_series("reject", "second")]
    )
    assert table["state"].tolist() == ["stale", "stale"]
