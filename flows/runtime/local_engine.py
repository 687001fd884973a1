"""Tasks done by worker processes on this machine."""

import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from prefect.task_runners import ThreadPoolTaskRunner

from flows.runtime.batches import tidily
from flows.runtime.processes import worker_pool
from flows.runtime.runner import Pending, Result
from flows.runtime.tasks import DriverTasks, Parcel, named_task, open_parcel

# Less than this is done sooner than a worker starts.
_LEAST_ROWS_FOR_WORKERS = 5000


class LocalEngine(DriverTasks):
    """Each task is a thread that hands its work to a process, so workers need not import Prefect."""

    def __init__(self, threads: ThreadPoolTaskRunner, pool: ExitStack, workers: int) -> None:
        self._threads, self._pool, self._workers = threads, pool, workers
        self._on_worker = pool.enter_context(worker_pool(workers))
        self._warming: list[threading.Thread] = []

    def submit(self, name: str, work: Callable[[], Result]) -> Pending[Result]:
        parcel = Parcel(partial(self._when_warm, work))
        future = self._threads.submit(named_task(open_parcel, name), {"parcel": parcel})

        def result() -> Result:
            future.result()
            return parcel.take()

        return result

    def workers_for(self, rows: int) -> int:
        return self._workers if self._workers > 1 and rows >= _LEAST_ROWS_FOR_WORKERS else 0

    def warm_up(self, jobs: Sequence[Callable[[], Any]]) -> None:
        if not self._warming:
            self._warming = [threading.Thread(target=self._attempt, args=[job], daemon=True) for job in jobs]
            for thread in self._warming:
                thread.start()

    def dismiss_workers(self) -> None:
        self._pool.close()

    def _when_warm(self, work: Callable[[], Result]) -> Result:
        # A worker that began sooner would compile again what another is still compiling.
        for thread in self._warming:
            thread.join()
        return self._on_worker(partial(tidily, work))

    def _attempt(self, job: Callable[[], Any]) -> None:
        # The build may end first, and a real fault shows again in its stage.
        with suppress(Exception):
            self._on_worker(job)
