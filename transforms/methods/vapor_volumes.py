"""The stage that stores each liquid's model of its vapor, so that SQL can give enthalpies of vaporization."""

import pandas as pd

from schemas.tables.vapor import VaporVolumes
from transforms.common.curves import CurveArrays
from transforms.common.vaporization import vapor_volumes


def model_vapors(curves: pd.DataFrame, compounds: pd.DataFrame) -> pd.DataFrame:
    """The table `vapor_volumes`, from `recommended_curves` and each compound's cas, family and formula."""
    liquids = curves[curves["phase"] == "liquid"].merge(compounds, on="compound_id")
    columns = vapor_volumes(
        CurveArrays.of(liquids), *(liquids[name] for name in ("cas", "family", "formula"))
    )
    return VaporVolumes.conform(liquids[["compound_id"]].assign(**columns))
