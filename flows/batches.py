"""Splitting frames into batches of compounds, and joining the batches' results."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from schemas.records import Records

# A task costs about 0.2 s, so a batch should hold seconds of work.
_ROWS_PER_BATCH = 20_000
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


def split(arguments: Sequence[Any], compound_ids: Sequence[str], at_least: int) -> list[list[Any]]:
    """The arguments cut down to batches of these compounds. With no compounds, one empty batch."""
    known, frames = pd.Index(sorted(compound_ids), dtype="str"), frames_in(arguments)
    ranks = {id(frame): known.get_indexer(frame["compound_id"]) for frame in frames}
    rows = sum(int((rank >= 0).sum()) for rank in ranks.values())
    rounds = math.ceil(min(rows / _ROWS_PER_BATCH, _MOST_BATCHES) / at_least)
    count = max(1, min(rounds * at_least, len(known)))

    def cut(frame: pd.DataFrame, number: int) -> pd.DataFrame:
        # Dealt out in turn, since neighbouring ids have similar amounts of data.
        rank = ranks[id(frame)]
        return frame.take(np.flatnonzero((rank >= 0) & (rank % count == number))).reset_index(drop=True)

    return [
        [map_frames(lambda frame: cut(frame, number), argument) for argument in arguments]  # noqa: B023
        for number in range(count)
    ]


def join(results: Sequence[Any]) -> Any:
    """The batches' frames, or dicts of frames, as one. The order of rows does not depend on the batching."""
    if isinstance(results[0], dict):
        names = sorted({name for result in results for name in result})
        return {name: join([result[name] for result in results if name in result]) for name in names}
    filled = [frame for frame in results if len(frame)] or [results[0]]
    return pd.concat(filled, ignore_index=True).sort_values("compound_id", kind="stable", ignore_index=True)
