"""Digests of content: of any argument, of one compound's rows, and of the code."""

import dataclasses
import hashlib
import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pydantic import BaseModel

import schemas
import transforms

# Every cached stage is a function of `transforms`, which may import only `schemas`.
_PACKAGES = (schemas, transforms)
# The libraries whose versions can change a table.
_LIBRARIES = (
    *("chemicals", "CoolProp", "lxml", "numba", "numpy", "pandas", "pandera", "pint", "pyarrow"),
    *("python-calamine", "rapidfuzz", "rdkit", "scikit-learn", "scipy"),
)
_WRITING_LIBRARIES = ("vaporbase", "duckdb", "jinja2", "prefect", "xlsxwriter")
_ROWS_AT_ONCE = 100_000


@cache
def library_versions() -> dict[str, str]:
    return {"python": sys.version.split()[0], **{name: metadata.version(name) for name in _LIBRARIES}}


@cache
def code_version() -> str:
    """Changes with any file that a stage can run or read, and with its libraries."""
    return digest([_contents([Path(package.__path__[0]) for package in _PACKAGES]), library_versions()])


@cache
def program_version() -> str:
    """Like `code_version`, but also changes with the code that wires the stages and writes a build."""
    root = Path(schemas.__path__[0]).parent
    writers = [metadata.version(name) for name in _WRITING_LIBRARIES]
    return digest([code_version(), _contents([root / "flows", root / "warehouse"]), writers])


def _contents(roots: Sequence[Path]) -> dict[str, bytes]:
    return {
        path.relative_to(root.parent).as_posix(): path.read_bytes()
        for root in roots
        for path in root.rglob("*.*")
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }


def digest(value: Any) -> str:
    state = hashlib.sha256()
    for part in _parts(value):
        state.update(b"%d:" % len(part))
        state.update(part)
    return state.hexdigest()[:32]


def _parts(value: Any) -> Iterator[bytes | memoryview]:
    yield type(value).__name__.encode()
    if isinstance(value, pd.DataFrame):
        yield _header(value)
        for _, text, offsets in _row_texts(value):
            yield text[offsets[0] : offsets[-1]]
    elif dataclasses.is_dataclass(value):
        yield from _parts({field.name: getattr(value, field.name) for field in dataclasses.fields(value)})
    elif isinstance(value, BaseModel):
        yield from _parts(dict(value))
    elif isinstance(value, Mapping):
        yield from _parts(sorted(value.items(), key=lambda item: str(item[0])))
    elif isinstance(value, list | tuple):
        yield b"%d" % len(value)
        for item in value:
            yield from _parts(item)
    elif isinstance(value, bytes):
        yield value
    elif value is None or isinstance(value, str | int | float | Path):
        yield ascii(value).encode()
    else:
        raise TypeError(f"a {type(value).__name__} has no digest, so its stage cannot be cached")


def compound_digests(frames: Sequence[pd.DataFrame]) -> dict[str, str]:
    """For each compound in any of the frames, a digest of its rows in all of them."""
    states: dict[str, Any] = {}
    for position, frame in enumerate(frames):
        header = b"%d" % position + _header(frame)
        codes, compound_ids = pd.factorize(frame["compound_id"])
        order, hashers = np.argsort(codes, kind="stable"), []
        for compound_id in compound_ids.tolist():
            hashers.append(states.setdefault(compound_id, hashlib.sha256()))
            hashers[-1].update(header)
        for rows, text, offsets in _row_texts(frame, order):
            present, firsts = np.unique(codes[rows], return_index=True)
            bounds = [*offsets[firsts].tolist(), int(offsets[-1])]
            for code, start, end in zip(present.tolist(), bounds, bounds[1:], strict=False):
                hashers[code].update(text[start:end])
    return {compound_id: state.hexdigest()[:32] for compound_id, state in states.items()}


def _header(frame: pd.DataFrame) -> bytes:
    return repr([(name, str(kind)) for name, kind in frame.dtypes.items()]).encode()


def _row_texts(
    frame: pd.DataFrame, order: np.ndarray | None = None
) -> Iterator[tuple[np.ndarray, memoryview, np.ndarray]]:
    """In chunks: the rows' positions, their cells as one text, and each row's offset in it.

    Text, unlike a frame's buffers, does not depend on how the frame was sliced or joined.
    """
    separator = pa.scalar(b"\x1f", pa.large_binary())
    floats = [name for name, kind in frame.dtypes.items() if kind == "float64"]
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        stop = min(start + _ROWS_AT_ONCE, len(frame))
        rows = np.arange(start, stop) if order is None else order[start:stop]
        chunk = frame.iloc[start:stop] if order is None else frame.take(rows)
        others = pa.Table.from_pandas(chunk.drop(columns=floats), preserve_index=False, nthreads=1)
        cells = [column.cast(pa.large_string()).cast(pa.large_binary()) for column in others.columns]
        joined = pc.binary_join_element_wise(
            *cells, _packed(chunk[floats]), separator, null_handling="replace", null_replacement="\x1e"
        ).combine_chunks()
        _, offsets, text = joined.buffers()
        yield rows, memoryview(text), np.frombuffer(offsets, np.int64, len(joined) + 1, 8 * joined.offset)


def _packed(floats: pd.DataFrame) -> pa.ChunkedArray:
    """Each row's numbers as bytes, since writing them out as text would take most of a digest's time."""
    values = np.array(floats, dtype=float, order="C")
    # A NaN that was computed has other bits than one that was read back.
    values[np.isnan(values)] = np.nan
    offsets = np.arange(len(values) + 1, dtype=np.int64) * values.itemsize * values.shape[1]
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(values.ravel())]
    return pa.chunked_array([pa.Array.from_buffers(pa.large_binary(), len(values), buffers)])
