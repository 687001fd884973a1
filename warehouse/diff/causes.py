"""Which records differ between two builds, and how that explains the other differences."""

from collections import defaultdict

import numpy as np
import pandas as pd

from schemas.vocabulary import RECOMMENDED_COLUMNS
from warehouse.diff.identity import reasons_for_moves
from warehouse.diff.rows import Tables, columns_of, differing
from warehouse.render.formatting import counted

_VALUES = {
    "constants": ["property", "value"],
    "vapor_pressure_points": ["temperature_k", "pressure_pa", "phase"],
    "vapor_pressure_correlations": ["a", "b", "c", "t_min_k", "t_max_k", "phase"],
}
_MOST_CAUSES = 3


def record_changes(before: Tables, after: Tables) -> pd.DataFrame:
    """The records that were added, removed, reassigned, corrected, rejected or accepted."""
    found = []
    for table, values in _VALUES.items():
        columns = ["compound_id", "source_id", "status", "origin", "original_values", *values]
        rows = differing(before, after, table, ["record_id"], columns)
        kinds = {
            "reassigned": rows["compound_id"] != rows["compound_id_old"],
            "corrected": rows["original_values"].fillna("") != rows["original_values_old"].fillna(""),
            "rejected": (rows["status"] == "rejected") & (rows["status_old"] == "accepted"),
            "accepted": (rows["status"] == "accepted") & (rows["status_old"] == "rejected"),
        }
        kind = np.select(list(kinds.values()), list(kinds), "changed")
        found.append(
            rows[["record_id", "compound_id", "compound_id_old"]].assign(
                source_id=rows["source_id"].fillna(rows["source_id_old"]),
                property=rows["property"].fillna(rows["property_old"]) if "property" in values else "curve",
                change=rows["change"].mask(rows["change"] == "changed", kind),
            )
        )
    return pd.concat(found, ignore_index=True)


class Causes:
    """Explains a compound's change by its own records where they changed, else by what all share."""

    def __init__(self, before: Tables, after: Tables, records: pd.DataFrame) -> None:
        self._before, self._after = before, after
        self._by_compound: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        decided = records["record_id"].map(_turned_decisions(before, after)).astype("str")
        decided = decided.mask(records["change"].isin(["added", "removed"])).fillna("")
        moves = records[records["change"] == "reassigned"].dropna(subset=["compound_id", "compound_id_old"])
        why = reasons_for_moves(before, after, moves[decided[moves.index] == ""])
        self._moves = moves.assign(cause=why.reindex(moves.index).fillna(decided))
        records = records.assign(why=(": " + why).reindex(records.index).fillna(""))
        # A reassigned record changes the compound that it leaves, too.
        left = records["compound_id_old"].where(records["compound_id_old"] != records["compound_id"])
        records = pd.concat([records, records.assign(compound_id=left)]).assign(decision=[*decided, *decided])
        counts = records.groupby(["decision", "compound_id", "property", "source_id", "change", "why"]).size()
        for (decision, compound_id, name, source_id, change, reason), count in counts.iloc[::-1].items():
            cause = decision or f"{counted(count, 'record')} {change}{reason}"
            self._by_compound[compound_id][name].append(f"{source_id}: {cause}")

    def moves(self) -> pd.DataFrame:
        """For each pair of compounds and each cause, how many records went from the one to the other."""
        counts = self._moves.groupby(["compound_id", "compound_id_old", "cause"]).size().rename("after")
        return counts.reset_index().rename(columns={"compound_id_old": "item"}).assign(change="reassigned")

    def explain(self, changes: pd.DataFrame) -> pd.DataFrame:
        shared = self._shared_cause() if len(changes) else ""
        pairs = zip(changes["compound_id"].tolist(), changes["item"].tolist(), strict=True)
        return changes.assign(cause=[self._own_cause(*pair) or shared for pair in pairs])

    def explain_anomalies(self, changes: pd.DataFrame) -> pd.DataFrame:
        """A decision closes an anomaly, or lets it open again, even where it changes no record."""
        columns = ["decision_id", "position", "record_id", "rule", "state", "action", "author"]
        then, now = (columns_of(tables, "decisions", columns) for tables in (self._before, self._after))
        states = dict(zip(now["decision_id"], now["state"], strict=True))
        closed, reopened = changes[changes["state"] == "closed"], changes[changes["change"] == "reopened"]
        credits = {index: _applied(row) for index, row in _answers(closed, now).items()}
        for index, row in _answers(reopened, then).items():
            credits[index] = f"decision {row['decision_id']} is {states.get(row['decision_id'], 'removed')}"
        explained = self.explain(changes)
        return explained.assign(
            cause=[credits.get(index, cause) for index, cause in explained["cause"].items()]
        )

    def _own_cause(self, compound_id: str, item: str | None) -> str | None:
        by_property = self._by_compound.get(compound_id)
        if not by_property:
            return None
        nearest = by_property.get(item if item in RECOMMENDED_COLUMNS else "curve", [])
        causes = list(dict.fromkeys([*nearest, *(cause for part in by_property.values() for cause in part)]))
        more = len(causes) - _MOST_CAUSES
        return "; ".join(causes[:_MOST_CAUSES]) + (f"; and {more} more" if more > 0 else "")

    def _shared_cause(self) -> str:
        priorities = differing(self._before, self._after, "sources", ["source_id"], ["priority"])
        if reweighed := priorities.query("change == 'changed'")["source_id"].tolist():
            return f"the priority of {', '.join(reweighed)}"
        if self._by_compound:
            return "other compounds' records, through source weights and refitted models"
        return "a change of settings or of vaporbase itself"


def _answers(anomalies: pd.DataFrame, decisions: pd.DataFrame) -> dict[int, dict[str, str]]:
    """By the index of each anomaly, the last decision that answers it."""
    pairs = anomalies[["record_id", "item"]].reset_index().merge(decisions[decisions["state"] == "applied"])
    pairs = pairs[pairs["rule"].isna() | (pairs["rule"] == pairs["item"])]
    return {row["index"]: row for row in pairs.sort_values("position").to_dict("records")}


def _applied(decision: dict[str, str]) -> str:
    return f"decision {decision['decision_id']} ({decision['action']}, by {decision['author']})"


def _turned_decisions(before: Tables, after: Tables) -> dict[str, str]:
    """By record, the decision that began or ceased to apply."""
    rows = differing(before, after, "decisions", ["decision_id", "record_id"], ["state", "action", "author"])
    turned: dict[str, str] = {}
    for row in rows.to_dict("records"):
        if row["state"] == "applied":
            turned[row["record_id"]] = _applied(row)
        elif row["state_old"] == "applied":
            state = "removed" if row["change"] == "removed" else row["state"]
            turned.setdefault(row["record_id"], f"decision {row['decision_id']} is {state}")
    return turned
