"""A table in parts, of which one at a time is in memory. A table of one part simply stays there."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

Part = Callable[[], pd.DataFrame]
Change = Callable[[pd.DataFrame], pd.DataFrame]


class Parts:
    """At least one part, each a function that gives its rows."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self._parts = tuple(parts)

    @staticmethod
    def of(frames: Iterable[pd.DataFrame], count: int, folder: Path) -> "Parts":
        """`count` frames. Several go into the folder, each before the next is made."""
        return Parts(kept(frame, count, folder) for frame in frames)

    def __len__(self) -> int:
        return len(self._parts)

    def __getitem__(self, number: int) -> pd.DataFrame:
        return self._parts[number]()

    def __iter__(self) -> Iterator[pd.DataFrame]:
        return (part() for part in self._parts)

    def map(self, change: Change) -> "Parts":
        return self.map_numbered(lambda _, frame: change(frame))

    def map_numbered(self, change: Callable[[int, pd.DataFrame], pd.DataFrame]) -> "Parts":
        """Parts on disk are changed each time that they are read."""

        def changed(number: int) -> pd.DataFrame:
            return change(number, self[number])

        return Parts(
            [_held(changed(0))] if len(self) == 1 else (partial(changed, n) for n in range(len(self)))
        )

    def gather(self, reduce: Change) -> pd.DataFrame:
        """What `reduce` leaves of each part, in one frame."""
        return pd.concat(map(reduce, self), ignore_index=True)


def kept(frame: pd.DataFrame, count: int, folder: Path) -> Part:
    """One of `count` parts: as a Parquet file in the folder, unless it is the only one."""
    if count == 1:
        return _held(frame)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(suffix=".parquet", dir=folder, delete=False) as file:
        rows = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
        pq.write_table(rows, file, write_statistics=False, write_page_checksum=True)
    return partial(_read, Path(file.name))


def as_frame(table: pa.Table) -> pd.DataFrame:
    # Taking rows from a column in chunks copies all of it. One column at a time spares memory.
    for position, field in enumerate(table.schema):
        table = table.set_column(position, field, table[position].combine_chunks())
    return table.to_pandas()


def _held(frame: pd.DataFrame) -> Part:
    return lambda: frame


def _read(path: Path) -> pd.DataFrame:
    with pq.ParquetFile(path, page_checksum_verification=True) as file:
        return as_frame(file.read(use_threads=False))
