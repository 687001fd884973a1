"""Batches on Dask. Frames travel with the tasks, so workers need no disk in common with the driver."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from flows.engine import DriverTasks, named_task
from flows.runner import Pending, Result
from schemas.errors import InputError
from warehouse.cache.digests import code_version

try:
    import dask
    import distributed
    from prefect_dask import DaskTaskRunner
except ImportError:
    raise InputError('Dask is an extra: install it with pip install ".[dask]" in the checkout') from None

_SECONDS_TO_CONNECT = 20
_SECONDS_FOR_A_WORKER = 120
# Compiled kernels are not safe to enter from two of a worker's threads, and pandas would gain nothing.
_ONE_AT_A_TIME = threading.Lock()


class _Shipment:
    """Work for another machine. Prefect does not look inside it."""

    def __init__(self, work: Callable[[], Any]) -> None:
        self.work, self.code_version = work, code_version()


def _compute(shipment: _Shipment) -> Any:
    if shipment.code_version != code_version():
        raise InputError("a Dask worker has other versions of vaporbase, Python or a library than the driver")
    with _ONE_AT_A_TIME:
        return shipment.work()


class DaskEngine(DriverTasks):
    def __init__(self, runner: DaskTaskRunner) -> None:
        self._runner = runner

    def submit(self, name: str, work: Callable[[], Result]) -> Pending[Result]:
        future: Any = self._runner.submit(named_task(_compute, name), {"shipment": _Shipment(work)})
        return future.result

    def workers_for(self, rows: int) -> int:
        return max(1, len(self._runner.client.nthreads()))


@contextmanager
def dask_engine(address: str, workers: int) -> Iterator[DaskEngine]:
    """`address` is a scheduler's, or "local" for a cluster of `workers` processes on loopback."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    quiet = {
        "distributed.admin.large-graph-warning-threshold": "10GB",
        "logging": {"distributed": "critical"},
    }
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(quiet))
        if address == "local":
            cluster = distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                worker_dashboard_address="127.0.0.1:0",
                silence_logs=logging.CRITICAL,
            )
            address = stack.enter_context(cluster).scheduler_address
        runner = DaskTaskRunner(address=address, client_kwargs={"timeout": _SECONDS_TO_CONNECT})
        stack.enter_context(runner)
        try:
            runner.client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except (OSError, ValueError) as error:
            raise InputError(f"found no Dask scheduler with a worker at {address}: {error}") from error
        yield DaskEngine(runner)
