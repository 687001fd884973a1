"""The base of every table model: a column is declared once, with its unit, description and checks.

pandera takes a second to import, so a model becomes a pandera schema only when it is first validated.
"""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, get_type_hints

import pandas as pd

from schemas.frames import no_texts

if TYPE_CHECKING:
    from pandera.pandas import DataFrameSchema

_PANDAS_TYPES = {int: "int64", float: "float64", bool: "bool", str: "str"}
# The checks that `is_plainly_valid` can make itself, by their names in pandera.
_PLAIN_CHECKS = {
    **{name: getattr(operator, name) for name in ("gt", "ge", "lt", "le")},
    "isin": pd.Series.isin,
    "in_range": lambda values, limits: (values > limits["min_value"]) & (values < limits["max_value"]),
}


@dataclass(frozen=True)
class Column:
    description: str
    unit: str
    nullable: bool
    checks: dict[str, Any]


def column(description: str, unit: str = "", nullable: bool = False, **checks: Any) -> Any:
    """A documented pandera field. `checks` are pandera's: unique, gt, isin and so on."""
    return Column(description, unit, nullable, checks)


def _cast(values: pd.Series, kind: Any) -> Any:
    if kind == "str" and values.dtype == "float64" and values.isna().all():
        # pandas would convert each NaN of an absent column on its own.
        return no_texts(len(values))
    return values.astype(kind)


class Table:
    """Columns are `str`, `float`, `int` or `bool`; only the first two can be null.

    A subclass that sets `Config.name` is published under that name, with its docstring as the table's
    comment, sorted by `Config.metadata["order"]`.
    """

    Config: Any = None

    @classmethod
    def table_name(cls) -> str:
        return getattr(cls.Config, "name", cls.__name__)

    @classmethod
    def declared(cls) -> dict[str, Column]:
        """Each column's declaration, in order."""
        return {name: getattr(cls, name) for name in cls.column_types()}

    @classmethod
    @cache
    def column_types(cls) -> dict[str, str]:
        """Each column's pandas type, in order."""
        return {name: _PANDAS_TYPES[kind] for name, kind in get_type_hints(cls).items() if name != "Config"}

    @classmethod
    @cache
    def to_schema(cls) -> "DataFrameSchema":
        import pandera.pandas as pa

        kinds = get_type_hints(cls)
        fields = {
            name: pa.Field(description=declared.description, nullable=declared.nullable, **declared.checks)
            for name, declared in cls.declared().items()
        }
        annotations = {name: kinds[name] for name in fields}
        made: Any = type(cls.table_name(), (pa.DataFrameModel,), {"__annotations__": annotations, **fields})
        return made.to_schema()

    @classmethod
    def validate(cls, frame: pd.DataFrame, **options: bool) -> pd.DataFrame:
        """pandera's `validate`, with its options and errors."""
        return cls.to_schema().validate(frame, **options)

    @classmethod
    def is_plainly_valid(cls, frame: pd.DataFrame) -> bool:
        """True only if `validate` would pass, and without loading pandera. False leaves the verdict to it."""
        for name, declared in cls.declared().items():
            if name not in frame or str(frame[name].dtype) != cls.column_types()[name]:
                return False
            values = frame[name].dropna()
            if len(values) < len(frame) and not declared.nullable:
                return False
            for check, argument in declared.checks.items():
                if check == "unique" and frame[name].is_unique:
                    continue
                if check not in _PLAIN_CHECKS or not _PLAIN_CHECKS[check](values, argument).all():
                    return False
        return True

    @classmethod
    def conform(cls, frame: pd.DataFrame) -> pd.DataFrame:
        """Exactly this model's columns in its types, with absent nullable columns left null."""
        if frame.dtypes.equals(cls._blank().dtypes):
            return frame.reset_index(drop=True)
        declared = cls.declared()
        absent = [name for name in declared if name not in frame and not declared[name].nullable]
        if absent and len(frame):
            raise KeyError(f"{cls.__name__} lacks the columns {absent}")
        frame = frame.reindex(columns=list(declared)).reset_index(drop=True)
        types = cls._blank().dtypes.to_dict()
        # Casting costs about as much for a column that needs none.
        for name, held in frame.dtypes.items():
            if held != types[name]:
                frame[name] = _cast(frame[name], types[name])
        return frame

    @classmethod
    def blank(cls) -> pd.DataFrame:
        """A frame with this model's columns and no rows."""
        return cls._blank().copy()

    @classmethod
    def concat(cls, frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
        """The frames' rows as one conforming frame; no frames give a blank one."""
        filled = [cls.conform(frame) for frame in frames if len(frame)]
        return pd.concat(filled, ignore_index=True) if filled else cls.blank()

    @classmethod
    @cache
    def _blank(cls) -> pd.DataFrame:
        return pd.DataFrame(
            {name: pd.Series([], dtype=kind).array for name, kind in cls.column_types().items()}
        )
