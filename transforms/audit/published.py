"""The published values, in the shapes that the laws need."""

from collections.abc import Mapping
from functools import cached_property

import pandas as pd

from transforms.common.curves import CurveArrays

INPUT_TABLES = (
    "compounds",
    "constants",
    "recommended_constants",
    "recommended_curves",
    "recommended_antoine",
    "recommendation_evidence",
    "decisions",
)
_NOT_ORGANIC = ("unknown", "inorganic", "salt", "organometallic")
# A canonical SMILES begins with its straight chain. The members below five carbons go their own way.
_STRAIGHT_CHAIN = r"^(?P<head>C[=#])?(?P<chain>C{5,})(?P<tail>.*)$"
# Shorter series are mostly of compounds that were studied once, whose errors exceed a step.
_FEWEST_MEMBERS = 10


class Published:
    """Each frame has a row for each compound or curve, with the column compound_id."""

    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        self.tables = tables

    @cached_property
    def compounds(self) -> pd.DataFrame:
        about = self.tables["compounds"][["compound_id", "name", "family", "formula", "smiles"]]
        return about.merge(self.tables["recommended_constants"], on="compound_id")

    @cached_property
    def organic(self) -> pd.DataFrame:
        rows = self.compounds[~self.compounds["family"].isin(_NOT_ORGANIC)].dropna(subset="smiles")
        return rows.assign(carbons=rows["formula"].str.extract(r"^C(\d+)")[0].astype(float).fillna(1))

    @cached_property
    def homologues(self) -> pd.DataFrame:
        """The members of straight-chain series in order, with their `series` and `length`."""
        parts = self.organic["smiles"].str.extract(_STRAIGHT_CHAIN).dropna(subset="chain")
        rows = self.organic.loc[parts.index].assign(
            series=parts["head"].fillna("") + "*" + parts["tail"], length=parts["chain"].str.len()
        )
        rows = rows.drop_duplicates(["series", "length"], keep=False)
        is_long = rows.groupby("series")["length"].transform("size") >= _FEWEST_MEMBERS
        return rows[is_long].sort_values(["series", "length"])

    def curves(self, rows: pd.DataFrame, phase: str | pd.Series) -> CurveArrays:
        """The curve of each row's compound, as a column that broadcasts against a row of temperatures."""
        keys = rows[["compound_id"]].assign(phase=phase).astype("str")
        curves = CurveArrays.of(keys.merge(self.tables["recommended_curves"], how="left"))
        return curves.take((slice(None), None))
