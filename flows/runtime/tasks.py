"""Work as Prefect tasks, which every engine shares."""

from collections.abc import Callable
from typing import Any

import httpx
from prefect import Task
from prefect.cache_policies import NO_CACHE

from flows.runtime.runner import Result

_RETRY_DELAY_SECONDS = [1.0, 5.0, 20.0]


class Parcel:
    """Carries work into a task and its result out, unseen by Prefect.

    Prefect would search every frame for futures, and keep every result until the flow ends.
    """

    def __init__(self, work: Callable[[], Any]) -> None:
        self._content = [work]

    def open(self) -> None:
        self._content = [self._content[0]()]

    def take(self) -> Any:
        return self._content.pop()


def open_parcel(parcel: Parcel) -> None:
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
        parcel = Parcel(work)
        named_task(open_parcel, name, retries)(parcel)
        return parcel.take()
