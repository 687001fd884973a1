"""The base of every table model: a column is declared once, with its unit and description."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import pandas as pd
import pandera.pandas as pa

_PANDAS_TYPES = {"int": "int64", "float": "float64", "bool": "bool", "str": "str"}


def column(description: str, unit: str = "", **checks: Any) -> Any:
    """A documented pandera field. `checks` are pandera's: nullable, gt, isin and so on."""
    return pa.Field(description=description, metadata={"unit": unit}, **checks)


class Table(pa.DataFrameModel):
    """Columns are `str`, `float`, `int` or `bool`; only the first two can be null.

    A subclass that sets `Config.name` is published under that name, with its docstring as the table's
    comment, sorted by `Config.metadata["order"]`.
    """

    @classmethod
    def column_types(cls) -> dict[str, str]:
        """Each column's pandas type, in order."""
        return _column_types(cls)

    @classmethod
    def conform(cls, frame: pd.DataFrame) -> pd.DataFrame:
        """Exactly this model's columns in its types, with absent nullable columns left null."""
        declared = cls.to_schema().columns
        absent = [name for name in declared if name not in frame and not declared[name].nullable]
        if absent and len(frame):
            raise KeyError(f"{cls.__name__} lacks the columns {absent}")
        frame = frame.reindex(columns=list(declared)).reset_index(drop=True)
        types = cls.column_types()
        # Casting costs about as much for a column that needs none.
        for name, held in frame.dtypes.items():
            if str(held) != types[name]:
                frame[name] = frame[name].astype(types[name])
        return frame

    @classmethod
    def blank(cls) -> pd.DataFrame:
        """A frame with this model's columns and no rows."""
        return _blank(cls).copy()

    @classmethod
    def concat(cls, frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
        """The frames' rows as one conforming frame; no frames give a blank one."""
        filled = [cls.conform(frame) for frame in frames if len(frame)]
        return pd.concat(filled, ignore_index=True) if filled else cls.blank()


@cache
def _blank(model: type[Table]) -> pd.DataFrame:
    return model.conform(pd.DataFrame())


@cache
def _column_types(model: type[Table]) -> dict[str, str]:
    return {
        name: next(pandas for kind, pandas in _PANDAS_TYPES.items() if str(field.dtype).startswith(kind))
        for name, field in model.to_schema().columns.items()
    }
