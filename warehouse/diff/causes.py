"""Which records differ between two builds, and how that explains the other differences."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from schemas.tables import published_tables
from schemas.vocabulary import RECOMMENDED_COLUMNS
from warehouse.render.formatting import counted
from warehouse.store.connection import BuildTables

Tables = Mapping[str, pd.DataFrame]

_VALUES = {
    "constants": ["property", "value"],
    "vapor_pressure_points": ["temperature_k", "pressure_pa", "phase"],
    "vapor_pressure_correlations": ["a", "b", "c", "t_min_k", "t_max_k", "phase"],
}
_MOST_CAUSES = 3


def differing(
    before: Tables, after: Tables, table: str, keys: Sequence[str], columns: Sequence[str]
) -> pd.DataFrame:
    """The rows that were added, removed or changed, as `change` says. Old columns end in _old."""
    old, new = (_columns(tables, table, [*keys, *columns]) for tables in (before, after))
    if old.equals(new):
        old, new = old.iloc[:0], new.iloc[:0]
    rows = old.merge(new, on=list(keys), how="outer", suffixes=("_old", ""), indicator="side")
    differs = rows["side"] != "both"
    for name in columns:
        then, now = rows[f"{name}_old"], rows[name]
        differs |= (then != now) & (then.notna() | now.notna())
    rows = rows[differs].reset_index(drop=True)
    sides = {"left_only": "removed", "right_only": "added", "both": "changed"}
    return rows.assign(change=rows.pop("side").astype("str").map(sides).astype("str"))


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
        # A reassigned record changes the compound that it leaves, too.
        left = records["compound_id_old"].where(records["compound_id_old"] != records["compound_id"])
        records = pd.concat([records, records.assign(compound_id=left)]).assign(decision=[*decided, *decided])
        counts = records.groupby(["decision", "compound_id", "property", "source_id", "change"]).size()
        for (decision, compound_id, name, source_id, change), count in counts.iloc[::-1].items():
            cause = decision or f"{counted(count, 'record')} {change}"
            self._by_compound[compound_id][name].append(f"{source_id}: {cause}")

    def explain(self, changes: pd.DataFrame) -> pd.DataFrame:
        shared = self._shared_cause() if len(changes) else ""
        pairs = zip(changes["compound_id"].tolist(), changes["item"].tolist(), strict=True)
        return changes.assign(cause=[self._own_cause(*pair) or shared for pair in pairs])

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


def _turned_decisions(before: Tables, after: Tables) -> dict[str, str]:
    """By record, the decision that began or ceased to apply."""
    rows = differing(before, after, "decisions", ["decision_id", "record_id"], ["state", "action", "author"])
    turned: dict[str, str] = {}
    for row in rows.to_dict("records"):
        if row["state"] == "applied":
            turned[row["record_id"]] = f"decision {row['decision_id']} ({row['action']}, by {row['author']})"
        elif row["state_old"] == "applied":
            state = "removed" if row["change"] == "removed" else row["state"]
            turned.setdefault(row["record_id"], f"decision {row['decision_id']} is {state}")
    return turned


def _columns(tables: Tables, table: str, columns: list[str]) -> pd.DataFrame:
    frame = tables.columns(table, columns) if isinstance(tables, BuildTables) else tables[table][columns]
    # pandas cannot join two empty frames that came from Parquet.
    return frame if len(frame) else published_tables()[table].blank()[columns]
