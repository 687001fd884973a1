"""Costly numerical steps whose results a stage can take over from its last run.

One decision changes the input of a stage that trains dozens of models, but the training rows of few of them.
A step is found again by the bytes of its arguments, so recalling it gives exactly what computing would.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Step = Callable[Arguments, NDArray[np.float64]]

# The results of the last run and of this one, by key.
_RESULTS: ContextVar[tuple[dict[str, bytes], dict[str, bytes]] | None] = ContextVar("results", default=None)


def recallable(step: Step[Arguments]) -> Step[Arguments]:
    """For a pure function that makes one flat array of floats from arrays, numbers and objects of those."""

    @wraps(step)
    def recalled(*arguments: Arguments.args, **options: Arguments.kwargs) -> NDArray[np.float64]:
        if (results := _RESULTS.get()) is None:
            return step(*arguments, **options)
        (earlier, now), state = results, hashlib.sha256()
        for part in _parts((step.__module__, step.__qualname__, arguments, options)):
            state.update(part)
        key = state.hexdigest()
        if key not in now:
            now[key] = earlier.get(key) or step(*arguments, **options).astype(float).tobytes()
        return np.frombuffer(now[key]).copy()

    return recalled


def recalling(earlier: pd.DataFrame | None, stage: Callable[[], Result]) -> tuple[Result, pd.DataFrame]:
    """The stage's result, and the table of its steps that the next run takes as `earlier`."""
    now: dict[str, bytes] = {}
    token = _RESULTS.set(({} if earlier is None else dict(earlier.itertuples(index=False)), now))
    try:
        return stage(), pd.DataFrame({"key": list(now), "result": list(now.values())})
    finally:
        _RESULTS.reset(token)


def _parts(value: Any) -> Iterator[bytes]:
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
        # The layout decides in which order a product is summed.
        yield repr((value.dtype.str, value.shape, value.strides)).encode()
        yield value.tobytes()
    elif value is None or isinstance(value, str | int | float):
        yield f"{value!a},".encode()
    elif isinstance(value, tuple | list):
        yield b"%d[" % len(value)
        for item in value:
            yield from _parts(item)
    elif callable(value):
        raise TypeError("a function cannot be told from another, so it cannot be an argument of a step")
    else:
        yield from _parts(list((value if isinstance(value, dict) else vars(value)).items()))
