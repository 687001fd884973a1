"""Features and descriptors of the built-in structures, worked out once by `python -m flows.structure_tables`.

They are functions of the SMILES alone. A table records the code and the RDKit that made it, and is ignored if
either has changed, so it saves a first build over a minute and can change no result.
"""

import hashlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import rdkit

from schemas.config import Config
from schemas.tables.descriptors import MolecularDescriptors
from transforms.estimation.prior import features
from transforms.methods import descriptors, groups

_VERSION_KEY = b"vaporbase.recipe"
_DEFAULT_SEED = Config().seed


@dataclass(frozen=True)
class ShippedTable:
    """`describe` takes `compound_id` and `smiles`. `recipe` is the code and the constants behind it."""

    path: Path
    describe: Callable[[pd.DataFrame], pd.DataFrame]
    recipe: tuple[object, ...]

    def is_current(self) -> bool:
        return self.path.exists() and pq.read_schema(self.path).metadata[_VERSION_KEY] == self._version()

    def rows_for(self, compounds: pd.DataFrame) -> pd.DataFrame:
        """What `describe` gives, sorted by compound."""
        known, parts = compounds[["compound_id", "smiles"]].dropna(), []
        if self.is_current():
            table = pq.ParquetFile(self.path).read()
            wanted = pa.array(known["smiles"], table["smiles"].type)
            found = known.merge(table.filter(pc.is_in(table["smiles"], wanted)).to_pandas(), on="smiles")
            known = known[~known["compound_id"].isin(found["compound_id"])]
            parts.append(found.drop(columns="smiles"))
        computed = self.describe(known)
        rows = pd.concat([computed, *(part.astype(computed.dtypes) for part in parts)])
        return rows.sort_values("compound_id", ignore_index=True)

    def write(self, smiles: pd.Series) -> None:
        distinct = smiles.dropna().drop_duplicates().sort_values()
        rows = self.rows_for(pd.DataFrame({"compound_id": distinct, "smiles": distinct}))
        self.store(rows.rename(columns={"compound_id": "smiles"}))

    def store(self, rows: pd.DataFrame) -> None:
        table = pa.Table.from_pandas(rows, preserve_index=False)
        table = table.replace_schema_metadata({_VERSION_KEY: self._version()})
        numbers = list(rows.select_dtypes("number"))
        pq.write_table(table, self.path, compression="zstd", compression_level=19, use_dictionary=numbers)

    def _version(self) -> bytes:
        texts = [
            inspect.getsource(part) if inspect.ismodule(part) or callable(part) else repr(part)
            for part in self.recipe
        ]
        return hashlib.sha256(repr([rdkit.__version__, texts]).encode()).hexdigest().encode()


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
