"""The rule that compares a constant with those of its neighbours in a homologous series."""

import numpy as np
import pandas as pd

from schemas.frames import among
from transforms.chemistry.homologs import homologous_series
from transforms.common.agreement import LONE_SUPPORT, ballot
from transforms.common.anomalies import Rule
from transforms.common.wording import amount, off_by, stated

BREAK = Rule(
    "homologous_break",
    "warning",
    "Tb, Tc, Pc or Vc breaks the smooth course of two shorter and two longer homologues.",
)

_TOLERANCES = {"tb": 0.025, "tc": 0.025, "pc": 0.15, "vc": 0.12}
# The smallest members of a series go their own way.
_FEWEST_CARBONS = 4


def breaks(constants: pd.DataFrame, compounds: pd.DataFrame) -> pd.DataFrame:
    members = homologous_series(compounds[among(compounds["compound_id"], constants["compound_id"])])
    voted = ballot(constants[constants["property"].isin(_TOLERANCES)].merge(members, on="compound_id"))
    key = ["series", "property", "carbons"]
    leaders = np.log(voted.drop_duplicates("contest").set_index(key)["leader"])
    far_below, below, above, far_above = (
        leaders.reindex(
            pd.MultiIndex.from_frame(voted[key].assign(carbons=voted["carbons"] + step))
        ).to_numpy()
        for step in (-2, -1, 1, 2)
    )
    expected = (4 * (below + above) - far_below - far_above) / 6
    limit = voted["property"].map(_TOLERANCES).astype(float)
    # One bad neighbour must not cast suspicion on the members around it.
    smooth = np.abs((below + above) - (far_below + far_above)) / 2 < limit / 2
    voted = voted.assign(gap=voted["x"] - expected, expected=np.exp(expected))
    found = voted[smooth & (voted["gap"].abs() > limit) & (voted["carbons"] >= _FEWEST_CARBONS)]
    messages = (
        f"{stated(row['property'], row['value'])} is {off_by(row['gap'])} the "
        f"{amount(row['property'], row['expected'])} that its neighbours in the series {row['series']} imply."
        for row in found.to_dict("records")
    )
    # The estimate hears the structure, and so the neighbours, above a handbook's guess or an outvoted value.
    has_weight = (found["support"] == found["leader_support"]) & (found["traced_origin"] != "estimated")
    # The neighbours are often guesses, which cannot shake a measurement or a value that sources agree on.
    is_vouched = (found["origin"] == "measured") | (found["support"] > LONE_SUPPORT)
    causes = found["compound_id"] + found["property"]
    return BREAK.flag(found, messages, causes=causes, settled=~has_weight | is_vouched)
