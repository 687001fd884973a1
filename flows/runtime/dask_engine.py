"""Batches on Dask. Frames travel with the tasks, so workers need no disk in common with the driver."""

import logging
import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from typing import Any

from flows.runtime.runner import Pending, Result
from flows.runtime.tasks import DriverTasks, named_task
from schemas.errors import InputError
from warehouse.store.cache.digests import code_version

try:
    import dask
    import distributed
    from prefect_dask import DaskTaskRunner
except ImportError:
    raise InputError('Dask is an extra: install it with pip install ".[dask]" in the checkout') from None

_SECONDS_TO_CONNECT = 30
_SECONDS_FOR_A_WORKER = 120
_SECONDS_BETWEEN_ROLL_CALLS = 5
_QUIET = {"distributed.admin.large-graph-warning-threshold": "10GB", "logging": {"distributed": "critical"}}
# Compiled kernels are not safe to enter from two of a worker's threads, and pandas would gain nothing.
_ONE_AT_A_TIME = threading.Lock()


class _Shipment:
    """Work for another machine. It is packed, so neither Prefect nor the scheduler spends time inside it."""

    def __init__(self, work: Callable[[], Any]) -> None:
        self.packed, self.code_version = pickle.dumps(work), code_version()


def _compute(shipment: _Shipment) -> Any:
    if shipment.code_version != code_version():
        raise InputError("a Dask worker has other versions of vaporbase, Python or a library than the driver")
    with _ONE_AT_A_TIME:
        return pickle.loads(shipment.packed)()


class DaskEngine(DriverTasks):
    def __init__(self, runner: DaskTaskRunner, address: str) -> None:
        self._runner, self._address = runner, address

    def submit(self, name: str, work: Callable[[], Result]) -> Pending[Result]:
        with self._reporting_trouble():
            future: Any = self._runner.submit(named_task(_compute, name), {"shipment": _Shipment(work)})

        def result() -> Result:
            with self._reporting_trouble():
                # Dask itself would wait for ever once the last worker is gone.
                while not _done_soon(future.wrapped_future):
                    self.await_worker()
            return future.result()

        return result

    def workers_for(self, rows: int) -> int:
        with self._reporting_trouble():
            return max(1, len(self._runner.client.nthreads()))

    def warm_up(self, jobs: Sequence[Callable[[], Any]]) -> None:
        """A cluster's workers outlive the build, and so stay warm."""

    def dismiss_workers(self) -> None:
        """They are the cluster's, not the build's."""

    def await_worker(self) -> None:
        try:
            self._runner.client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except TimeoutError:
            raise TimeoutError(f"it has had no worker for {_SECONDS_FOR_A_WORKER} s") from None

    @contextmanager
    def _reporting_trouble(self) -> Iterator[None]:
        try:
            yield
        except (
            OSError,
            CancelledError,
            distributed.KilledWorker,
            distributed.client.ClosedClientError,
        ) as error:
            raise ConnectionError(f"the Dask cluster at {self._address} failed: {error}") from error


def _done_soon(future: distributed.Future) -> bool:
    try:
        future.result(timeout=_SECONDS_BETWEEN_ROLL_CALLS)
    except TimeoutError:
        return False
    return True


@contextmanager
def dask_engine(address: str, workers: int) -> Iterator[DaskEngine]:
    """`address` is a scheduler's, or "local" for a cluster of `workers` processes on loopback."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_QUIET))
        if address == "local":
            address = stack.enter_context(_local_cluster(workers)).scheduler_address
        runner = DaskTaskRunner(address=address, client_kwargs={"timeout": _SECONDS_TO_CONNECT})
        engine = DaskEngine(stack.enter_context(runner), address)
        try:
            engine.await_worker()
        except (OSError, ValueError) as error:
            raise InputError(f"cannot use a Dask scheduler at {address}: {error}") from error
        yield engine


def _local_cluster(workers: int) -> distributed.LocalCluster:
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        silence_logs=logging.CRITICAL,
    )
