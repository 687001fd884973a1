"""What each decision on an open anomaly would move, which orders the steward's queue."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import pandas as pd

from schemas.errors import InputError
from schemas.frames import among
from schemas.records import RECORD_MODELS, Records
from transforms.recommend.trials import copies, largest_moves, traced_trials
from transforms.screening.decision_targets import Row
from transforms.screening.decisions import impossibilities
from transforms.screening.suggestions import answers_one_rule, suggested_change

# Accept before the others, where two would move as much.
_ACTIONS = ("accept", "reject", "keep")
_ITEM = ["cause_id", "compound_id"]


def compounds_at_stake(anomalies: pd.DataFrame, compounds: pd.DataFrame) -> pd.Series:
    """The ids of those whose records `plan_trials` needs: the flagged, and those that a suggestion names."""
    asking = anomalies[_asks_for_a_decision(anomalies)]
    named = pd.concat([asking["compound_id"], asking["suggested_value"].dropna()])
    return compounds["compound_id"][
        among(compounds["compound_id"], named) | among(compounds["cas"], named.dropna())
    ]


def plan_trials(
    records: Records, anomalies: pd.DataFrame, compounds: pd.DataFrame, standing: pd.DataFrame
) -> tuple[pd.DataFrame, Records]:
    """A trial of each compound that a decision would change, and the trials' records.

    A decision accepts, keeps or rejects all that one cause flags in one compound, its `item_id`.
    """
    edited = _edited_records(records, anomalies, compounds)
    about = ["decision", "cause_id", "item_id", "action"]
    changed = pd.DataFrame(edited, columns=[*about, "record_id", "compound_id"], dtype="str")
    # A reassignment changes the compound that the records leave, and the one that they join.
    trials = pd.concat([changed.assign(original_id=changed[name]) for name in ("item_id", "compound_id")])
    trials = trials[[*about, "original_id"]].drop_duplicates(ignore_index=True)
    trials["compound_id"] = trials["decision"] + trials["original_id"]
    replaced = changed["decision"] + changed["item_id"] + changed["record_id"]
    frames = {}
    for kind, frame in records.frames().items():
        others = copies(frame, trials)
        others = others[~among(others["compound_id"] + others["record_id"], replaced)]
        own = [
            row | {"compound_id": row["decision"] + row["compound_id"]}
            for row in edited
            if row["kind"] == kind
        ]
        own_frame = RECORD_MODELS[kind].conform(pd.DataFrame(own))[frame.columns]
        frames[kind] = pd.concat([others, own_frame], ignore_index=True)
    return trials, traced_trials(Records(**frames), standing)


def with_impact(
    anomalies: pd.DataFrame,
    trials: pd.DataFrame,
    published: Mapping[str, pd.DataFrame],
    tried: Mapping[str, pd.DataFrame],
) -> pd.DataFrame:
    """`anomalies` with the largest move that a decision on each would make, and that decision."""
    moves = trials.merge(largest_moves(published, tried, trials), on="compound_id")
    moves = moves.assign(order=moves["action"].map(_ACTIONS.index), compound_id=moves["item_id"])
    moves = moves.sort_values(["move_pct", "order"], ascending=[False, True]).drop_duplicates(_ITEM)
    found = anomalies[_ITEM].merge(moves, on=_ITEM, how="left").set_axis(anomalies.index)
    impact = found["move_pct"].fillna(0.0).where(_asks_for_a_decision(anomalies))
    return anomalies.assign(impact_pct=impact, impact_action=found["action"].where(impact > 0))


def _asks_for_a_decision(anomalies: pd.DataFrame) -> pd.Series:
    is_work = (anomalies["severity"] != "info") | anomalies["suggested_value"].notna()
    return is_work & (anomalies["state"] == "open")


def _edited_records(records: Records, anomalies: pd.DataFrame, compounds: pd.DataFrame) -> list[Row]:
    """Each record as each decision that changes it would leave it, unless that would be refused."""
    asking = anomalies[_asks_for_a_decision(anomalies)]
    errors = asking[asking["severity"] == "error"].groupby("record_id")["rule"].agg(set).to_dict()
    flagged = {
        row["record_id"]: row | {"kind": kind}
        for kind, frame in records.frames().items()
        for row in _with_all_columns(frame[among(frame["record_id"], asking["record_id"])], kind)
    }
    by_cas = dict(zip(compounds["cas"].tolist(), compounds["compound_id"].tolist(), strict=True))
    known, edited = set(compounds["compound_id"].tolist()), []
    # Where there is a repair, nothing is to be gained by keeping the slip.
    repairable = asking.groupby(_ITEM)["suggested_value"].transform("count") > 0
    for anomaly in asking.assign(repairable=repairable).to_dict("records"):
        record = flagged[anomaly["record_id"]]
        other_errors = errors.get(anomaly["record_id"], set()) - {anomaly["rule"]}
        for action, edit in _edits(anomaly, bool(other_errors), by_cas):
            changes = any(record.get(name, value) != value for name, value in edit.items())
            if changes and (record | edit)["compound_id"] in known:
                cause, item = anomaly["cause_id"], record["compound_id"]
                about = {"decision": f"{action} {cause} {item} ", "cause_id": cause, "item_id": item}
                edited.append(record | edit | about | {"action": action})
    used = [row for row in edited if row["status"] == "accepted"]
    refused = {used[index]["decision"] for index in impossibilities(used)}
    return [row for row in edited if row["decision"] not in refused]


def _with_all_columns(frame: pd.DataFrame, kind: str) -> list[Row]:
    """Where a record was written down is left out of the estimate's input, but its model asks for it."""
    blank = dict.fromkeys(RECORD_MODELS[kind].column_types()) | {"source_row": 1}
    return [blank | row for row in frame.to_dict("records")]


def _edits(anomaly: Row, has_other_error: bool, by_cas: Mapping[str, str]) -> Iterator[tuple[str, Row]]:
    """By action, the columns that it sets."""
    yield "reject", {"status": "rejected"}
    choices: dict[str, Row] = {} if anomaly["repairable"] else {"keep": {}}
    if pd.notna(anomaly["suggested_value"]):
        with suppress(InputError):
            choices["accept"] = dict(suggested_change(anomaly).set)
    for action, values in choices.items():
        stays_out = has_other_error or anomaly["severity"] != "error"
        status = {} if stays_out and answers_one_rule(anomaly, values) else {"status": "accepted"}
        if values.get("reported_cas") in by_cas:
            values.setdefault("compound_id", by_cas[values["reported_cas"]])
        yield action, status | {name: value for name, value in values.items() if "reported_" not in name}
