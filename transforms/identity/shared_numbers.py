"""Finds a CAS number that a source uses as a filler, for many rows that are not that compound."""

import numpy as np
import pandas as pd

from schemas.records import Records
from transforms.identity.row_values import boiling_points_of

_FEWEST_NAMES = 3
# Samples of one compound agree on Tc and Tb to within this, in ln T; a series of cuts or isomers does not.
_SAME_VALUE = 0.005
_WIDE_SPREAD = 0.03


def under_a_shared_number(records: Records, rows: pd.DataFrame) -> pd.Series:
    """By `record_id`, how many names share the CAS number, for the records whose number is wrong.

    `rows` has each record's `record_id`, `source_id`, `reported_name`, `reported_cas` and `is_unvouched`.
    """
    number = ["source_id", "reported_cas"]
    unknown = rows[rows["is_unvouched"]].groupby(number)["reported_name"].nunique()
    suspects = rows.merge(unknown[unknown >= _FEWEST_NAMES].rename("names").reset_index())
    if suspects.empty:
        return pd.Series(dtype="int64")
    own = records.map(lambda frame: frame[frame["record_id"].isin(suspects["record_id"])])
    critical = own.constants.query("property == 'tc' and value > 0").set_index("record_id")["value"]
    # Points far from one atmosphere imply boiling points too rough to compare.
    stated = Records(own.points[own.points["pressure_pa"].between(5e4, 2e5)], own.correlations, own.constants)
    suspects["tc"], suspects["tb"] = (
        suspects["record_id"].map(v) for v in (critical, boiling_points_of(stated))
    )
    wrong = [group[group["reported_name"].isin(_strangers(group))] for _, group in suspects.groupby(number)]
    return pd.concat(wrong).set_index("record_id")["names"]


def _strangers(group: pd.DataFrame) -> list[str]:
    """The unknown names, if their values scatter; but not those that agree with a row whose name fits."""
    by_name = group.groupby("reported_name", dropna=False).agg(
        {"tc": "median", "tb": "median", "is_unvouched": "all"}
    )
    for column in ("tc", "tb"):
        ln_t = np.log(by_name[column].dropna()).sort_values()
        distinct_values = 1 + (ln_t.diff() > _SAME_VALUE).sum()
        if distinct_values >= _FEWEST_NAMES and ln_t.max() - ln_t.min() > _WIDE_SPREAD:
            vouched = ln_t[~by_name["is_unvouched"][ln_t.index]].median()
            agreeing = ln_t.index[(ln_t - vouched).abs() <= _SAME_VALUE]
            return by_name.index[by_name["is_unvouched"]].difference(agreeing).tolist()
    return []
