"""Quick forms of what pandas does to text one value at a time."""

from collections.abc import Collection, Iterator
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Texts: TypeAlias = pd.Series | pd.Index | pd.api.extensions.ExtensionArray | Collection[str]


def among(texts: Texts, wanted: Texts) -> NDArray[np.bool_]:
    """`texts.isin(wanted)`, which takes ten microseconds for each wanted value."""
    return np.array(pc.is_in(_arrow(texts), value_set=_arrow(wanted)), dtype=bool)


def no_texts(count: int) -> pd.api.extensions.ExtensionArray:
    """A column of text that is all null."""
    return pd.array(pa.nulls(count, pa.large_string()), dtype="str")


def rows_of(frame: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """`frame.to_dict("records")`, one row at a time."""
    names = list(frame.columns)
    cells = (column.to_numpy(dtype=object).tolist() for _, column in frame.items())
    return (dict(zip(names, row, strict=True)) for row in zip(*cells, strict=True))


def _arrow(texts: Texts) -> pa.Array | pa.ChunkedArray:
    is_column = isinstance(texts, pd.Series | pd.Index | pd.api.extensions.ExtensionArray)
    return pa.array(pd.array(texts if is_column else list(texts), dtype="str", copy=False))
