"""Which value the sources of a constant agree on, allowing for tables that copy each other."""

import numpy as np
import pandas as pd

PROPERTY_KEY = ["compound_id", "property"]
# Values this close agree. These and all other differences are of `log_scale`.
AGREEMENT = {
    "tb": 0.012,
    "tc": 0.012,
    "pc": 0.08,
    "vc": 0.08,
    "omega": 0.04,
    "tm": 0.01,
    "tt": 0.01,
    "pt": 0.3,
    "hvap": 0.05,
    "hsub": 0.08,
    "hfus": 0.1,
}
_COPY = 1e-4
VOTES = {"measured": 1.5, "correlation": 1.5, "compiled": 1.0, "estimated": 0.5}
# An editor who copies a value has still looked at it.
_COPY_VOTE = 0.35
# More than one table's vote, and less than it gets with a copy or a second value beside it.
LONE_SUPPORT = 1.2
_STEPS = 10**7


def log_scale(constants: pd.DataFrame, column: str = "value") -> pd.Series:
    """The logarithm of each value, except that ω, already a logarithm, stays as it is."""
    is_omega = constants["property"] == "omega"
    return np.log(constants[column].mask(is_omega | (constants[column] <= 0))).mask(
        is_omega, constants[column]
    )


def from_log_scale(properties: pd.Series, x: pd.Series) -> pd.Series:
    return np.exp(x).mask(properties == "omega", x)


def with_lineages(constants: pd.DataFrame) -> pd.DataFrame:
    """Sorted by value, with `x` on the log scale and `lineage`, a number that copies of one value share."""
    found = constants.assign(x=log_scale(constants)).dropna(subset="x")
    found = found.sort_values([*PROPERTY_KEY, "x", "source_id", "record_id"], ignore_index=True)
    found["contest"] = found.groupby(PROPERTY_KEY).ngroup()
    found["lineage"] = ((found["contest"].diff() != 0) | (found["x"].diff() > _COPY)).cumsum()
    return found


def ballot(constants: pd.DataFrame) -> pd.DataFrame:
    """Adds each value's `vote`, the `support` of all values that agree with it, and the best-supported value.

    That is `leader`, with `leader_support`. A `vote` column, where given and not null, replaces the default.
    """
    found = with_lineages(constants)
    own = found["origin"].map(VOTES).astype(float)
    own = found["vote"].fillna(own) if "vote" in found else own
    lineage = own.groupby(found["lineage"])
    best, total = lineage.transform("max"), lineage.transform("sum")
    found["vote"] = own / total * (best + _COPY_VOTE * (total - best))

    # Integer keys and votes keep one compound's sums exactly independent of the rest of the batch.
    key = found["contest"].to_numpy() * (200 * _STEPS) + (found["x"].clip(-99, 99) * _STEPS).to_numpy(
        np.int64
    )
    reach = (found["property"].map(AGREEMENT).astype(float) * _STEPS).to_numpy(np.int64)
    running = np.concatenate([[0], np.cumsum((found["vote"] * _STEPS).to_numpy(np.int64))])
    within = running[np.searchsorted(key, key + reach, "right")] - running[np.searchsorted(key, key - reach)]
    found["support"] = (within / _STEPS).round(4)

    ranked = found.assign(own=own).sort_values(["support", "own", "vote"], ascending=False, kind="stable")
    leaders = ranked.drop_duplicates("contest").set_index("contest")
    return found.assign(
        leader=found["contest"].map(leaders["value"]), leader_support=found["contest"].map(leaders["support"])
    )


def leading_values(voted: pd.DataFrame, column: str = "leader") -> pd.DataFrame:
    """A ballot's result by compound, with a column for every property."""
    leaders = voted.drop_duplicates("contest").pivot(index="compound_id", columns="property", values=column)
    return leaders.reindex(columns=list(AGREEMENT)).astype(float)


def own_values(constants: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """For each of `rows`, the constants that its own source gives for its compound, by property."""
    key = ["compound_id", "source_id"]
    own = constants.groupby([*key, "property"])["value"].median().unstack()
    own = own.reindex(columns=list(AGREEMENT)).astype(float)
    return own.reindex(pd.MultiIndex.from_frame(rows[key])).set_axis(rows.index)
