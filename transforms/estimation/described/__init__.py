"""Features and descriptors of structures, from shipped tables where those have them."""

from functools import partial
from pathlib import Path

import pandas as pd

from schemas.config import Config
from schemas.tables.descriptors import MolecularDescriptors
from transforms.chemistry.shipped import ShippedTable
from transforms.estimation.prior import features
from transforms.methods import descriptors, groups

_DEFAULT_SEED = Config().seed

FEATURES = ShippedTable(
    Path(__file__).with_name("features.parquet"), features.describe_molecules, features.RECIPE
)
DESCRIPTORS = ShippedTable(
    Path(__file__).with_name("descriptors.parquet"),
    partial(descriptors.describe_structures, seed=_DEFAULT_SEED),
    (descriptors, groups, MolecularDescriptors.column_types(), _DEFAULT_SEED),
)


def describe_molecules(compounds: pd.DataFrame) -> pd.DataFrame:
    return FEATURES.rows_for(compounds)


def describe_structures(compounds: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Another seed gives other conformers."""
    if seed == _DEFAULT_SEED:
        return DESCRIPTORS.rows_for(compounds)
    return descriptors.describe_structures(compounds, seed)
