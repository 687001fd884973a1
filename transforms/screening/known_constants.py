"""The constants that the tables agree on, which bound a curve before anything is estimated."""

import numpy as np
import pandas as pd

from schemas.frames import among
from transforms.common.agreement import LONE_SUPPORT, ballot, leading_values

# A support that one measurement does not reach: alone, it may be the record that is wrong.
_TRUSTED_SUPPORT = 1.55
_SAME_TEMPERATURE = 0.004


def known_constants(constants: pd.DataFrame, families: pd.Series) -> pd.DataFrame:
    """By compound: its `family`, the leading `tm`, `firm_tm` if two tables give it, and `tc` if measured."""
    voted = ballot(constants[constants["property"].isin(["tc", "tm", "tt"])])
    leaders, support = (
        leading_values(voted, column).reindex(families.index) for column in ("leader", "leader_support")
    )
    vouched = voted[voted["origin"].isin(["measured", "correlation"]) & (voted["property"] == "tc")]
    vouched = vouched[np.isclose(vouched["value"], vouched["leader"], rtol=_SAME_TEMPERATURE)]
    tc = leaders["tc"].where(
        (support["tc"] > _TRUSTED_SUPPORT) & among(families.index, vouched["compound_id"])
    )
    tm = leaders["tm"].fillna(leaders["tt"])
    is_firm = (support["tm"] > LONE_SUPPORT) | np.isclose(
        leaders["tm"], leaders["tt"], rtol=_SAME_TEMPERATURE
    )
    return pd.DataFrame({"family": families, "tm": tm, "firm_tm": tm.where(is_firm), "tc": tc})
