"""The pipeline's stage."""

import pandas as pd

from schemas.tables.antoine import RecommendedAntoine
from transforms.common.curves import CurveArrays
from transforms.recommended_antoine.ranges import fit_ranges


def recommend_antoine(curves: pd.DataFrame) -> pd.DataFrame:
    """The table `recommended_antoine`, from `recommended_curves`."""
    fitted = pd.DataFrame(fit_ranges(CurveArrays.of(curves)))
    keys = curves[["compound_id", "phase"]].reset_index(drop=True)
    return RecommendedAntoine.conform(fitted.join(keys, on="curve"))
