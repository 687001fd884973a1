"""Chooses the engine that a build runs on."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from prefect.task_runners import ThreadPoolTaskRunner

from flows.runtime.local_engine import LocalEngine
from flows.runtime.processes import default_workers
from flows.runtime.runner import Engine


@contextmanager
def open_engine(workers: int | None, dask: str | None) -> Iterator[Engine]:
    workers = workers or default_workers()
    if dask:
        from flows.runtime.dask_engine import dask_engine

        with dask_engine(dask, workers) as engine:
            yield engine
    else:
        # The pool is left first: that kills its workers, which frees the threads that wait on them.
        with ThreadPoolTaskRunner[Any](workers) as threads, ExitStack() as pool:
            yield LocalEngine(threads, pool, workers)
