"""Work as Prefect tasks, done by local worker processes or on Dask."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

import httpx
from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ThreadPoolTaskRunner

from flows.processes import default_workers, worker_pool
from flows.runner import Engine, Pending, Result
from flows.warm_up import WARM_UPS

_RETRY_DELAY_SECONDS = [1.0, 5.0, 20.0]
# Less than this is done sooner than a worker starts.
_LEAST_ROWS_FOR_WORKERS = 5000


class _Parcel:
    """Carries work into a task and its result out, unseen by Prefect.

    Prefect would search every frame for futures, and keep every result until the flow ends.
    """

    def __init__(self, work: Callable[[], Any]) -> None:
        self._content = [work]

    def open(self) -> None:
        self._content = [self._content[0]()]

    def take(self) -> Any:
        return self._content.pop()


def _open(parcel: _Parcel) -> None:
    parcel.open()


def named_task(function: Callable[..., Any], name: str, retries: int = 0) -> Task:
    """`name` is the run's, such as "fit-antoine 3 of 8"; its first word is the task's."""
    return Task(
        function,
        name=name.split()[0],
        task_run_name=name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=retries,
        retry_delay_seconds=_RETRY_DELAY_SECONDS,
        retry_condition_fn=_worth_retrying,
    )


def _worth_retrying(task: Any, task_run: Any, state: Any) -> bool:
    """Only the network's failures pass; bad data would fail again."""
    return isinstance(state.data, ConnectionError | TimeoutError | httpx.TransportError)


class DriverTasks:
    def call(self, name: str, work: Callable[[], Result], retries: int = 0) -> Result:
        parcel = _Parcel(work)
        named_task(_open, name, retries)(parcel)
        return parcel.take()


class LocalEngine(DriverTasks):
    """Each task is a thread that hands its work to a process, so workers need not import Prefect."""

    def __init__(self, threads: ThreadPoolTaskRunner, pool: ExitStack, workers: int) -> None:
        self._threads, self._pool, self._workers = threads, pool, workers
        self._on_worker = pool.enter_context(worker_pool(workers))
        self._warm_ups = list(WARM_UPS)

    def submit(self, name: str, work: Callable[[], Result]) -> Pending[Result]:
        parcel = _Parcel(partial(self._on_worker, work))
        future = self._threads.submit(named_task(_open, name), {"parcel": parcel})

        def result() -> Result:
            future.result()
            return parcel.take()

        return result

    def workers_for(self, rows: int) -> int:
        return self._workers if self._workers > 1 and rows >= _LEAST_ROWS_FOR_WORKERS else 0

    def warm_up(self) -> None:
        while self._warm_ups:
            threading.Thread(target=self._attempt, args=[self._warm_ups.pop(0)], daemon=True).start()

    def dismiss_workers(self) -> None:
        self._pool.close()

    def _attempt(self, job: Callable[[], Any]) -> None:
        # The build may end first, and a real fault shows again in its stage.
        with suppress(Exception):
            self._on_worker(job)


@contextmanager
def open_engine(workers: int | None, dask: str | None) -> Iterator[Engine]:
    workers = workers or default_workers()
    if dask:
        from flows.dask_engine import dask_engine

        with dask_engine(dask, workers) as engine:
            yield engine
    else:
        # The pool is left first: that kills its workers, which frees the threads that wait on them.
        with ThreadPoolTaskRunner[Any](workers) as threads, ExitStack() as pool:
            yield LocalEngine(threads, pool, workers)
