"""What differs between two builds, and because of which source or decision."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from schemas.vocabulary import RECOMMENDED_COLUMNS
from transforms.common.equations import ln_pressure
from warehouse.diff.causes import Causes, record_changes
from warehouse.diff.identity import under_current_ids
from warehouse.diff.rows import Tables, differing

COLUMNS = (
    *("subject", "change", "compound_id", "name", "item", "temperature_k"),
    *("before", "after", "change_pct", "cause"),
)
SUBJECTS = ("source", "decision", "compound", "identity", "records", "recommended", "anomaly")

_CURVE_PROPERTIES = {"liquid": "vapor_pressure", "solid": "sublimation_pressure"}
_PLACES_ON_CURVE = np.linspace(0, 1, 9)


def compare(
    before: Tables,
    after: Tables,
    min_change_pct: float = 0.0,
    subjects: Sequence[str] = SUBJECTS,
) -> pd.DataFrame:
    """One row per difference, with `COLUMNS`; within a subject, the largest move comes first."""
    records = record_changes(before, after)
    causes = Causes(before, after, records)
    finders = {
        "source": lambda: _sources(before, after),
        "decision": lambda: _decisions(before, after),
        "compound": lambda: causes.explain(_compounds(before, after)),
        "identity": causes.moves,
        "records": lambda: _record_counts(records),
        "recommended": lambda: causes.explain(_recommended(before, after, min_change_pct)),
        "anomaly": lambda: causes.explain_anomalies(_anomalies(before, after)),
    }
    parts = [finders[subject]().assign(subject=subject).reindex(columns=COLUMNS) for subject in subjects]
    changes = pd.concat([part.astype(object) for part in parts], ignore_index=True)
    names = pd.concat([after["compounds"], before["compounds"]]).drop_duplicates("compound_id")
    changes["name"] = changes["compound_id"].map(names.set_index("compound_id")["name"])
    return changes.astype(dict.fromkeys(("temperature_k", "before", "after", "change_pct"), float))


def _sources(before: Tables, after: Tables) -> pd.DataFrame:
    rows = differing(before, after, "sources", ["source_id"], ["sha256", "priority", "records_read"])
    changed, reweighed = rows["change"] == "changed", rows["priority_old"] != rows["priority"]
    return pd.DataFrame(
        {
            "change": rows["change"],
            "item": rows["source_id"],
            "before": rows["records_read_old"],
            "after": rows["records_read"],
            "cause": reweighed.map({True: "its priority", False: "its content"}).where(changed),
        }
    )


def _decisions(before: Tables, after: Tables) -> pd.DataFrame:
    described = ["state", "action", "author", "reason", "compound_id"]
    rows = differing(before, after, "decisions", ["decision_id", "record_id"], described)
    rows = rows.fillna({name: rows[f"{name}_old"] for name in described[1:]})
    rows = rows.assign(change=rows["state"].fillna("removed")).drop_duplicates(["decision_id", "change"])
    return rows.assign(
        item=rows["decision_id"], cause=rows["action"] + " by " + rows["author"] + ": " + rows["reason"]
    )


def _compounds(before: Tables, after: Tables) -> pd.DataFrame:
    return differing(before, after, "compounds", ["compound_id"], []).assign(item=None)


def _record_counts(records: pd.DataFrame) -> pd.DataFrame:
    counts = records.groupby(["source_id", "change"]).size().rename("count").reset_index()
    removed = counts["change"] == "removed"
    return counts.assign(
        item=counts["source_id"], before=counts["count"].where(removed), after=counts["count"].mask(removed)
    )


def _recommended(before: Tables, after: Tables, min_change_pct: float) -> pd.DataFrame:
    keys = {"recommended_constants": ["compound_id"], "recommended_curves": ["compound_id", "phase"]}
    before = {name: under_current_ids(before[name], after, key) for name, key in keys.items()}
    values = pd.concat([*_constants(before, after), _curves(before, after)], ignore_index=True)
    values["change_pct"] = 100 * (values["after"] - values["before"]) / values["before"].abs()
    moved = values["change_pct"].abs()
    values = values[(values["change"] != "moved") | ((moved >= min_change_pct) & (moved > 0))]
    values = values.assign(size=moved).sort_values(
        ["size", "compound_id", "item"], ascending=[False, True, True]
    )
    return values.drop(columns="size")


def _constants(before: Tables, after: Tables) -> list[pd.DataFrame]:
    rows = differing(before, after, "recommended_constants", ["compound_id"], [*RECOMMENDED_COLUMNS.values()])
    found = []
    for name, column in RECOMMENDED_COLUMNS.items():
        old, new = rows[f"{column}_old"], rows[column]
        change = np.where(old.isna(), "added", np.where(new.isna(), "removed", "moved"))
        values = rows[["compound_id"]].assign(item=name, before=old, after=new, change=change)
        found.append(values[old.notna() | new.notna()])
    return found


def _curves(before: Tables, after: Tables) -> pd.DataFrame:
    """A curve's move is its largest over the temperatures that have evidence."""
    keys = ["compound_id", "phase"]
    columns = [name for name in after["recommended_curves"].columns if name not in keys]
    rows = differing(before, after, "recommended_curves", keys, columns)
    found = rows[["compound_id"]].assign(
        item=rows["phase"].map(_CURVE_PROPERTIES),
        change=rows["change"].replace("changed", "moved"),
        **dict.fromkeys(("temperature_k", "before", "after"), np.nan),
    )
    new = rows[rows["change"] == "changed"]
    if len(new):
        old = new[[f"{name}_old" for name in columns]].set_axis(columns, axis="columns")
        low = pd.concat([old["t_min_k"], new["t_min_k"], new["evidence_t_min_k"]], axis=1).max(axis=1)
        high = pd.concat([old["t_max_k"], new["t_max_k"], new["evidence_t_max_k"]], axis=1).min(axis=1)
        grid = np.asarray(low)[:, None] + np.asarray(high - low)[:, None] * _PLACES_ON_CURVE
        ln_old, ln_new = ln_pressure(old, grid), ln_pressure(new, grid)
        worst = np.arange(len(new)), np.nan_to_num(np.abs(ln_new - ln_old)).argmax(axis=1)
        at_worst = np.column_stack([grid[worst], np.exp(ln_old[worst]), np.exp(ln_new[worst])])
        found.loc[new.index, ["temperature_k", "before", "after"]] = at_worst
    return found


def _anomalies(before: Tables, after: Tables) -> pd.DataFrame:
    rows = differing(
        before, after, "anomalies", ["anomaly_id"], ["state", "rule", "compound_id", "record_id"]
    )
    rows = rows[rows["state"].fillna("") != rows["state_old"].fillna("")]
    turned = rows["state"].map({"closed": "closed", "open": "reopened"})
    return pd.DataFrame(
        {
            "compound_id": rows["compound_id"].fillna(rows["compound_id_old"]),
            "record_id": rows["record_id"],
            "state": rows["state"],
            "item": rows["rule"].fillna(rows["rule_old"]),
            "change": rows["change"].mask(rows["change"] == "changed", turned),
        }
    )
