"""Tables that are slow to compute and the same for everyone, so they come with the package.

`python -m flows.structure_tables` writes them. Each records the code and the libraries that made it, and is
ignored if either has changed, so it saves time and can change no result.
"""

import hashlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

_VERSION_KEY = b"vaporbase.recipe"


@dataclass(frozen=True)
class ShippedResult:
    """The table that `compute` gives. `recipe` gives the code, the constants and the versions behind it."""

    path: Path
    compute: Callable[[], pa.Table]
    recipe: Callable[[], tuple[object, ...]]
    parquet_options: Mapping[str, Any] = field(default_factory=dict)

    def is_current(self) -> bool:
        return _stored_version(self.path) == _digest(_texts(self.recipe()))

    def read(self) -> pa.Table:
        return _read(self.path) if self.is_current() else self.compute()

    def write(self) -> None:
        _write(self.compute(), self.path, _digest(_texts(self.recipe())), **self.parquet_options)


@dataclass(frozen=True)
class ShippedTable:
    """A function of the SMILES alone, for the built-in structures.

    `describe` takes `compound_id` and `smiles`. `recipe` is the code and the constants behind it.
    """

    path: Path
    describe: Callable[[pd.DataFrame], pd.DataFrame]
    recipe: tuple[object, ...]

    def is_current(self) -> bool:
        return _stored_version(self.path) == self._version()

    def rows_for(self, compounds: pd.DataFrame) -> pd.DataFrame:
        """What `describe` gives, sorted by compound."""
        known, parts = compounds[["compound_id", "smiles"]].dropna(), []
        if self.is_current():
            table = _read(self.path)
            places = pc.index_in(pa.array(known["smiles"], table["smiles"].type), table["smiles"])
            is_shipped = places.is_valid().to_numpy(zero_copy_only=False)
            found = table.drop_columns("smiles").take(places.drop_null()).to_pandas()
            parts.append(found.assign(compound_id=known["compound_id"][is_shipped].array))
            known = known[~is_shipped]
        computed = self.describe(known)
        rows = pd.concat([computed, *(part.astype(computed.dtypes) for part in parts)])
        return rows.sort_values("compound_id", ignore_index=True)

    def write(self, smiles: pd.Series) -> None:
        distinct = smiles.dropna().drop_duplicates().sort_values()
        rows = self.rows_for(pd.DataFrame({"compound_id": distinct, "smiles": distinct}))
        self.store(rows.rename(columns={"compound_id": "smiles"}))

    def store(self, rows: pd.DataFrame) -> None:
        table = pa.Table.from_pandas(rows, preserve_index=False)
        _write(table, self.path, self._version(), use_dictionary=list(rows.select_dtypes("number")))

    def _version(self) -> bytes:
        import rdkit

        return _digest([rdkit.__version__, _texts(self.recipe)])


def _texts(recipe: tuple[object, ...]) -> list[str]:
    return [
        inspect.getsource(part) if inspect.ismodule(part) or callable(part) else repr(part) for part in recipe
    ]


def _digest(described: object) -> bytes:
    return hashlib.sha256(repr(described).encode()).hexdigest().encode()


def _stored_version(path: Path) -> bytes | None:
    return pq.read_schema(path).metadata[_VERSION_KEY] if path.exists() else None


def _read(path: Path) -> pa.Table:
    with pq.ParquetFile(path) as file:
        return file.read()


def _write(table: pa.Table, path: Path, version: bytes, **options: Any) -> None:
    table = table.replace_schema_metadata({_VERSION_KEY: version})
    pq.write_table(table, path, compression="zstd", compression_level=19, **options)
