"""The joint estimate as the rules need it: each record beside what everything else predicts for it."""

from dataclasses import dataclass

import pandas as pd

from schemas.records import Records
from transforms.saturation.joint import estimate
from transforms.saturation.left_out import judged
from transforms.saturation.posterior import Posterior
from transforms.saturation.traits import Prior


@dataclass(frozen=True)
class Curves(Posterior):
    """`groups` and `observations` are those of `left_out.judged`, and `constants` the evidence's."""

    groups: pd.DataFrame
    observations: pd.DataFrame
    constants: pd.DataFrame


def fit_curves(records: Records, prior: Prior) -> Curves:
    found = estimate(records, prior)
    groups, seen = judged(found)
    seen = seen.assign(ln_p=seen["observed"], kind=groups["kind"].reindex(seen["group"]).array)
    return Curves(
        found.compound_ids, found.parameters, found.covariance, groups, seen, found.evidence.constants
    )
