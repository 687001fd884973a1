"""What the report leads with: new anomalies, values that moved, quarantined rows, stale decisions."""

from typing import Any

import pandas as pd

from schemas.frames import among
from schemas.vocabulary import NOTABLE_EFFECT_PCT, SEVERITIES
from warehouse.diff import compare
from warehouse.diff.rows import Tables, columns_of

MOST_LISTED = 40
# Smaller moves are within any source's error; `vaporbase diff` lists them.
NOTABLE_MOVE_PCT = 0.1
_QUARANTINED_PER_SOURCE = 10


def described_anomalies(tables: Tables, previous: Tables | None) -> pd.DataFrame:
    """Every anomaly with its compound and record: open ones first, by what a decision would move."""
    anomalies = tables["anomalies"]
    place = ["record_id", "source_part", "source_row"]
    points = columns_of(tables, "vapor_pressure_points", [*place, "temperature_k", "pressure_pa"])
    equations = columns_of(tables, "vapor_pressure_correlations", [*place, "equation"])
    kinds = [
        columns_of(tables, "constants", [*place, "property", "value"]),
        points.rename(columns={"pressure_pa": "value"}).assign(property="vapor_pressure"),
        equations.rename(columns={"equation": "property"}),
    ]
    records = pd.concat([kind[among(kind["record_id"], anomalies["record_id"])] for kind in kinds])
    known = set() if previous is None else set(previous["anomalies"]["anomaly_id"].tolist())
    names = tables["compounds"].set_index("compound_id")["name"]
    described = (
        anomalies.merge(records, on="record_id", how="left")
        .merge(tables["compounds"][["compound_id", "name", "cas"]], on="compound_id", how="left")
        .assign(suggested_name=lambda rows: rows["suggested_value"].map(names))
        .assign(
            new=lambda rows: pd.Series([key not in known for key in rows["anomaly_id"].tolist()], dtype=bool)
        )
        .assign(rank=lambda rows: rows["severity"].map({name: i for i, name in enumerate(SEVERITIES)}))
    )
    # As in the queue, a record that would move a value only if it were kept does not lead.
    gain = described["impact_pct"].mask(described["impact_action"] == "keep")
    described["gain_pct"] = gain.where(gain >= NOTABLE_EFFECT_PCT)
    order = {"state": False, "gain_pct": False, "rank": True, "impact_pct": False}
    order |= {"cause_id": True, "anomaly_id": True}
    return described.sort_values(list(order), ascending=list(order.values()), ignore_index=True)


def attention(tables: Tables, previous: Tables | None, anomalies: pd.DataFrame) -> dict[str, Any]:
    still_open = anomalies[anomalies["state"] == "open"]
    decisions = tables["decisions"]
    unapplied = decisions[decisions["state"].isin(["stale", "invalid"])].drop_duplicates(
        ["decision_id", "note"]
    )
    return {
        "first_build": previous is None,
        "open_anomalies": still_open["severity"].value_counts().to_dict(),
        "new_anomalies": _new_anomalies(still_open[still_open["new"]]),
        "audit": _audit(tables, previous),
        "rules": _by_rule(anomalies),
        "moves": _moves(tables, previous),
        "quarantine": _quarantine(tables["quarantine"]),
        "unapplied": _listed(unapplied.merge(tables["compounds"][["compound_id", "name"]], how="left")),
        "applied_decisions": decisions["decision_id"][decisions["state"] == "applied"].nunique(),
    }


def _audit(tables: Tables, previous: Tables | None) -> dict[str, Any]:
    laws = tables["audit_results"]
    before = laws.head(0) if previous is None else previous["audit_results"]
    laws = laws.assign(before=laws["rule"].map(before.set_index("rule")["offenders"]))
    return {"offenders": int(laws["offenders"].sum()), "laws": laws.to_dict("records")}


def _listed(rows: pd.DataFrame) -> dict[str, Any]:
    return {"total": len(rows), "rows": rows.head(MOST_LISTED).to_dict("records")}


def _new_anomalies(new: pd.DataFrame) -> dict[str, Any]:
    causes = new.assign(members=new.groupby("cause_id")["rule"].transform("size")).drop_duplicates("cause_id")
    return _listed(causes) | {"anomalies": len(new), "errors": int((new["severity"] == "error").sum())}


def _by_rule(anomalies: pd.DataFrame) -> list[dict[str, Any]]:
    is_open = anomalies["state"] == "open"
    flags = anomalies[["rank", "severity", "rule"]].assign(
        open=is_open,
        new=is_open & anomalies["new"],
        closed=~is_open,
        suggested=anomalies["suggested_value"].notna(),
    )
    counts = flags.groupby(["rank", "severity", "rule"]).sum().reset_index()
    return counts.sort_values(["rank", "open"], ascending=[True, False]).to_dict("records")


def _moves(tables: Tables, previous: Tables | None) -> dict[str, Any]:
    if previous is None:
        return {"total": 0, "rows": [], "added": 0, "removed": 0}
    changes = compare(previous, tables, NOTABLE_MOVE_PCT, ["recommended"])
    counts = {change: int((changes["change"] == change).sum()) for change in ("added", "removed")}
    return _listed(changes[changes["change"] == "moved"]) | counts | {"threshold": NOTABLE_MOVE_PCT}


def _quarantine(rows: pd.DataFrame) -> dict[str, Any]:
    return _listed(rows.groupby("source_id").head(_QUARANTINED_PER_SOURCE)) | {"total": len(rows)}
