"""What is a function of the SMILES alone, worked out once for the built-in structures.

`python -m flows.structure_tables` writes the tables. Each records the code and the RDKit that made it, and is
ignored if either has changed, so it saves time and can change no result.
"""

import hashlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import rdkit

_VERSION_KEY = b"vaporbase.recipe"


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
