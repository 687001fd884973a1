"""Why records are filed under another compound than in the build before."""

import pandas as pd

from transforms.identity import rules
from warehouse.diff.rows import Tables, columns_of

_IDENTITY_RULES = [
    rule.name
    for rule in (rules.IDENTIFIER_CONFLICT, rules.IDENTIFIER_MISMATCH, rules.SHARED_CAS, rules.AMBIGUOUS_NAME)
]


def under_current_ids(frame: pd.DataFrame, after: Tables, keys: list[str]) -> pd.DataFrame:
    """A table of an earlier build with today's compound ids. Of merged rows, the lasting id's is kept."""
    synonyms = columns_of(after, "compound_synonyms", ["compound_id", "synonym", "kind"])
    current = synonyms[synonyms["kind"] == "former_id"].set_index("synonym")["compound_id"]
    is_former = frame["compound_id"].isin(current.index)
    if not is_former.any():
        return frame
    renamed = frame[is_former].assign(compound_id=frame["compound_id"][is_former].map(current))
    return pd.concat([frame[~is_former], renamed]).drop_duplicates(keys, ignore_index=True)


def reasons_for_moves(before: Tables, after: Tables, moved: pd.DataFrame) -> pd.Series:
    """A clause for each row of `record_id`, `compound_id` and `compound_id_old` that no decision moved."""
    if moved.empty:
        return pd.Series(index=moved.index, dtype="str")
    then, now = (
        columns_of(tables, "compounds", ["compound_id", "name", "smiles"]).set_index("compound_id").fillna("")
        for tables in (before, after)
    )
    said_then, said_now = (_findings(tables) for tables in (before, after))

    def reason(record_id: str, new_id: str, old_id: str) -> str:
        old, new = then.loc[old_id], now.loc[new_id]
        if record_id in said_now and said_now[record_id] != said_then.get(record_id):
            return said_now[record_id]
        if new["smiles"] and not old["smiles"]:
            merged = f", which is that of {new['name']}" if new_id in then.index else ""
            return f"{old['name']} now has a structure, {new['smiles']}{merged}"
        if new["smiles"] and old["name"] == new["name"]:
            return f"the structure of {old['name']} was corrected from {old['smiles']} to {new['smiles']}"
        taken = new["name"] if new["smiles"] else "no known compound"
        return f"an alias or the tables of names now take the row for {taken}, not {old['name']}"

    ids = moved[["record_id", "compound_id", "compound_id_old"]].to_numpy().tolist()
    return pd.Series([reason(*row) for row in ids], moved.index, dtype="str")


def _findings(tables: Tables) -> dict[str, str]:
    anomalies = columns_of(tables, "anomalies", ["record_id", "rule", "message"])
    anomalies = anomalies[anomalies["rule"].isin(_IDENTITY_RULES)]
    return dict(zip(anomalies["record_id"], anomalies["message"], strict=True))
