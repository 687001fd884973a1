"""Numbers, arrays and columns in; the same kind of thing out."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.errors import InputError
from transforms.common.curves import Floats

Places = NDArray[np.intp]

_VALUES_PER_BLOCK = 32_768  # keeps a block's intermediate arrays in the processor's cache


def distinct_compounds(compounds: Any) -> tuple[tuple[str | None, ...], Places]:
    """The different texts, and the place among them of each that was given. An empty cell is None."""
    if isinstance(compounds, str):
        return (compounds,), np.asarray(0)
    if _is_column(compounds):
        places, texts = compounds.factorize(use_na_sentinel=False)
        texts = texts.to_numpy(dtype=object, na_value=None)
    elif isinstance(compounds, np.ndarray) and compounds.dtype.kind == "U" and compounds.size:
        # Comparing neighbours is ten times faster than making a Python text of every cell.
        flat = compounds.ravel()
        starts = np.flatnonzero(np.append(True, flat[1:] != flat[:-1]))
        named, places = distinct_compounds(flat[starts].tolist())
        return named, np.repeat(places, np.diff(starts, append=flat.size)).reshape(compounds.shape)
    else:
        cells = np.asarray(compounds, dtype=object)
        listed = cells.ravel().tolist()
        texts = {text: place for place, text in enumerate(dict.fromkeys(listed))}
        places = np.fromiter(map(texts.__getitem__, listed), np.intp, len(listed)).reshape(cells.shape)
    for text in texts:
        if not (isinstance(text, str) or text is None or text != text):
            raise InputError(f"a compound is named by a text, not by {text!r}")
    return tuple(text if isinstance(text, str) else None for text in texts), places


def as_numbers(values: Any, name: str, unit: str) -> Floats:
    # NumPy would drop the unit of a pint quantity, and read 25 °C as 25 K.
    if hasattr(values, "m_as"):
        values = values.m_as(unit)
    try:
        if _is_column(values):
            return values.to_numpy(dtype=float, na_value=np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers, in {unit}: {error}") from error


def evaluate(function: Callable[[Places, Floats], Floats], places: Places, values: Floats) -> Floats:
    """The function of two arrays that broadcast together, computed block by block along the first axis."""
    try:
        shape = np.broadcast_shapes(places.shape, values.shape)
    except ValueError:
        raise InputError(
            f"compounds of shape {places.shape} do not pair up with values of shape {values.shape}; "
            "for each compound at every value, give the compounds as a column: [['water'], ['ethanol']]"
        ) from None
    result = np.empty(shape)
    if result.size <= _VALUES_PER_BLOCK:
        return function(places, values)
    step = max(1, _VALUES_PER_BLOCK * len(result) // result.size)
    for first in range(0, len(result), step):
        block = slice(first, first + step)
        result[block] = function(_part(places, block, result.ndim), _part(values, block, result.ndim))
    return result


def _part(array: NDArray[Any], block: slice, ndim: int) -> NDArray[Any]:
    """An array that is broadcast along the first axis serves every block whole."""
    return array[block] if array.ndim == ndim and len(array) > 1 else array


def shaped_like(result: Floats, name: str, *given: Any) -> Any:
    """A number for numbers, a column with the same index for a column, and else an array."""
    if result.ndim == 0:
        return float(result)
    column = next((item for item in given if _is_column(item) and item.shape == result.shape), None)
    return result if column is None else sys.modules["pandas"].Series(result, index=column.index, name=name)


def _is_column(item: Any) -> bool:
    """Without importing pandas, which takes longer than a look-up."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(item, pandas.Series)
