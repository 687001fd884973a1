"""The constants that the tables agree on, which bound a curve before anything is estimated."""

import numpy as np
import pandas as pd

from transforms.common.agreement import ballot, leading_values

# A support that one measurement does not reach: alone, it may be the record that is wrong.
_TRUSTED_SUPPORT = 1.55
_SAME_TC = 0.004


def known_constants(constants: pd.DataFrame, families: pd.Series) -> pd.DataFrame:
    """By compound: its `family`, its best-supported `tm`, and its `tc` where a measurement vouches for it."""
    voted = ballot(constants[constants["property"].isin(["tc", "tm", "tt"])])
    leaders, support = (
        leading_values(voted, column).reindex(families.index) for column in ("leader", "leader_support")
    )
    vouched = voted[voted["origin"].isin(["measured", "correlation"]) & (voted["property"] == "tc")]
    vouched = vouched[np.isclose(vouched["value"], vouched["leader"], rtol=_SAME_TC)]
    tc = leaders["tc"].where((support["tc"] > _TRUSTED_SUPPORT) & families.index.isin(vouched["compound_id"]))
    return pd.DataFrame({"family": families, "tm": leaders["tm"].fillna(leaders["tt"]), "tc": tc})
