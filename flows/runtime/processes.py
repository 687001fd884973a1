"""Child processes that never outlive the command, however it ends."""

import gc
import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any

# Workers already fill the cores, and sums split over threads can differ in their last bit.
SINGLE_THREADED = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
_MOST_DEFAULT_WORKERS = 4
_ALLOCATIONS_PER_COLLECTION = 200_000


def prepare_environment() -> None:
    """What this process and its children need set before they import NumPy or Prefect."""
    # The libraries are a million objects, which the collector would otherwise keep visiting.
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    # Keeps the working directory off the children's sys.path: it may hold a user's own flows/ or schemas/.
    os.environ["PYTHONSAFEPATH"] = "1"
    if "PYTHONWARNINGS" not in os.environ:
        # Absurd data overflows on its way to being flagged. And after SIGKILL, multiprocessing's helper
        # would report on the terminal what it cleans up.
        os.environ["PYTHONWARNINGS"] = "ignore::RuntimeWarning,ignore:resource_tracker"
        warnings.simplefilter("ignore", RuntimeWarning)
    for name, value in SINGLE_THREADED.items():
        os.environ.setdefault(name, value)


def default_workers(most: int | None = _MOST_DEFAULT_WORKERS) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, most or cores or 1)


@contextmanager
def worker_pool(size: int) -> Iterator[Callable[[Callable[[], Any]], Any]]:
    """Yields a function that runs a job on a worker and waits for it. Workers start when first needed."""
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(size, multiprocessing.get_context("spawn"), initializer=_start_worker)

    def run(job: Callable[[], Any]) -> Any:
        # A new worker inherits the mask, so Ctrl-C reaches this process only.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return pool.submit(job).result()
        except BrokenProcessPool:
            raise OSError("a worker process was killed, perhaps for want of memory") from None
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    try:
        yield run
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    prepare_environment()
    threading.Thread(target=end_with_parent, daemon=True).start()
