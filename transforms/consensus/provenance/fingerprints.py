"""Finds tables, and families within tables, whose acentric factors were computed from a formula."""

import pandas as pd

from transforms.methods.base.registry import methods_for

# Three printed decimals, and rounded inputs.
_MATCH = 0.0015
# A good formula matches about this share of measured values by merit.
_CHANCE = 0.4
_LEAST_SHARE, _SIGNIFICANCE = 0.8, 1e-4
_INPUTS = {"tb_k", "tc_k", "pc_pa"}
_COLUMNS = ["formula", "fingerprint"]


def fingerprints(rows: pd.DataFrame) -> pd.DataFrame:
    """The `formula` that each ω came from and a sentence on it, `fingerprint`; null where none shows.

    `rows` has source_id, family, omega and the row's own tb_k, tc_k and pc_pa.
    """
    from scipy.special import bdtrc

    if _CHANCE ** len(rows) > _SIGNIFICANCE:
        return pd.DataFrame(index=rows.index, columns=_COLUMNS, dtype="str")
    found = []
    for method in methods_for("omega"):
        if method.model is None or not set(method.inputs) <= _INPUTS:
            continue
        gap = (rows["omega"] - method.predict(rows)).abs().dropna()
        trials = rows.loc[gap.index, ["source_id", "family"]].assign(matches=gap <= _MATCH, gap=gap)
        for key, scope in (
            (["source_id"], "its source"),
            (["source_id", "family"], "its family in its source"),
        ):
            grouped = trials.groupby(key)
            hits, size = grouped["matches"].transform("sum"), grouped["matches"].transform("size")
            telling = (hits >= _LEAST_SHARE * size) & (bdtrc(hits - 1, size, _CHANCE) < _SIGNIFICANCE)
            marked = trials.assign(hits=hits, size=size, spread=grouped["gap"].transform("median"))
            marked = marked[telling & trials["matches"]]
            sentences = [
                f"It was computed: {count} of the {total} ω of {scope} equal the formula {method.name} to "
                f"within {_MATCH} ({method.description.rstrip('.')})."
                for count, total in zip(marked["hits"], marked["size"], strict=True)
            ]
            found.append(marked.assign(formula=method.name, fingerprint=sentences))
    ranked = pd.concat(found).sort_values(["hits", "spread"], ascending=[False, True], kind="stable")
    return ranked.loc[~ranked.index.duplicated(), _COLUMNS].reindex(rows.index).astype("str")
