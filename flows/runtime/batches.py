"""Splitting frames into batches of compounds, and joining the batches' results."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from schemas.records import Records

# A task and a stage's fixed work cost up to a second, so a batch should hold several.
_ROWS_PER_BATCH = 100_000
# A stage needs about 10 kB for each compound, however few rows it has.
_COMPOUNDS_PER_BATCH = 15_000
_MOST_BATCHES = 200


def frames_in(value: Any) -> list[pd.DataFrame]:
    """The frames in a frame, a `Records`, or a container of those."""
    if isinstance(value, pd.DataFrame):
        return [value]
    if isinstance(value, Records):
        return list(value.frames().values())
    items = value.values() if isinstance(value, Mapping) else value if isinstance(value, list | tuple) else ()
    return [frame for item in items for frame in frames_in(item)]


def map_frames(change: Callable[[pd.DataFrame], pd.DataFrame], value: Any) -> Any:
    """A frame, `Records` or dict of frames with each frame changed."""
    if isinstance(value, Records):
        return value.map(change)
    if isinstance(value, dict):
        return {name: change(frame) for name, frame in value.items()}
    return change(value)


class Batch:
    """A call on some compounds' rows. They are copied only once it runs, or is pickled for a worker."""

    def __init__(self, function: Callable[..., Any], arguments: Callable[[], list[Any]]) -> None:
        self._function, self._arguments = function, arguments

    def __call__(self) -> Any:
        return self._function(*self._arguments())

    def __reduce__(self) -> tuple[Any, ...]:
        return partial, (self._function, *self._arguments())


def return_free_memory() -> None:
    """Arrow keeps what the last task freed, where NumPy and Python cannot use it."""
    pa.default_memory_pool().release_unused()


def tidily(job: Callable[[], Any]) -> Any:
    """A worker's job, after which the worker may be idle for long."""
    result = job()
    return_free_memory()
    return result


def split(
    function: Callable[..., Any],
    arguments: Sequence[Any],
    shared: Sequence[Any],
    compound_ids: Sequence[str],
    at_least: int,
) -> list[Batch]:
    """`function(*arguments, *shared)` in batches of these compounds. With no compounds, one empty batch."""
    known, frames = pd.Index(sorted(compound_ids), dtype="str"), frames_in(arguments)
    ranks = {id(frame): _ranks(frame["compound_id"], known) for frame in frames}
    rows = sum(int((rank >= 0).sum()) for rank in ranks.values())
    needed = max(rows / _ROWS_PER_BATCH, len(known) / _COMPOUNDS_PER_BATCH)
    rounds = math.ceil(min(needed, _MOST_BATCHES) / at_least)
    count = max(1, min(rounds * at_least, len(known)))
    # Dealt out in turn, since neighbouring ids have similar amounts of data.
    dealt = {key: np.where(rank < 0, -1, rank % count).astype(np.int32) for key, rank in ranks.items()}

    def arguments_of(number: int) -> list[Any]:
        def cut(frame: pd.DataFrame) -> pd.DataFrame:
            return frame.take(np.flatnonzero(dealt[id(frame)] == number)).reset_index(drop=True)

        return [*(map_frames(cut, argument) for argument in arguments), *shared]

    return [Batch(function, partial(arguments_of, number)) for number in range(count)]


def _ranks(compound_ids: pd.Series, known: pd.Index) -> np.ndarray:
    codes, distinct = pd.factorize(compound_ids, use_na_sentinel=False)
    return known.get_indexer(distinct)[codes]


def join(results: Sequence[Any]) -> Any:
    """The batches' frames, or dicts of frames, as one. The order of rows does not depend on the batching."""
    if isinstance(results[0], dict):
        names = sorted({name for result in results for name in result})
        return {name: join([result[name] for result in results if name in result]) for name in names}
    filled = [frame for frame in results if len(frame)] or [results[0]]
    return pd.concat(filled, ignore_index=True).sort_values("compound_id", kind="stable", ignore_index=True)
