"""Runs a stage's function once or over batches of compounds, and only for what the cache lacks."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Protocol, TypeVar

import pandas as pd
import pyarrow as pa

from flows.runtime import batches
from flows.runtime.progress import Display
from transforms.common.recall import recalling
from warehouse.store.cache.digests import compound_digests
from warehouse.store.cache.store import Cache

Result = TypeVar("Result")
Pending = Callable[[], Result]
"""Work that has been started. Calling it waits for the result."""

_MOST_TASKS_FOR_ITEMS = 8


class Engine(Protocol):
    """Where work is done, and who keeps its history."""

    def call(self, name: str, work: Callable[[], Result], retries: int = 0) -> Result:
        """Does the work in this process."""

    def submit(self, name: str, work: Callable[[], Result]) -> Pending[Result]:
        """Starts the work on a worker."""

    def workers_for(self, rows: int) -> int:
        """How many workers should share that many rows; 0 if they are best done in this process."""

    def warm_up(self) -> None:
        """Says that the workers will probably be needed soon."""

    def dismiss_workers(self) -> None:
        """Says that nothing more will be submitted, so that their memory can be freed."""


class DirectEngine:
    """Does everything in this process, without Prefect."""

    def call(self, name: str, work: Callable[[], Result], retries: int = 0) -> Result:
        for _ in range(retries):
            with suppress(ConnectionError):
                return work()
        return work()

    def submit(self, name: str, work: Callable[[], Result]) -> Pending[Result]:
        return work

    def workers_for(self, rows: int) -> int:
        return 0

    def warm_up(self) -> None:
        pass

    def dismiss_workers(self) -> None:
        pass


class Runner:
    """Each method makes tasks named after the function that it is given."""

    def __init__(self, engine: Engine, cache: Cache, display: Display) -> None:
        self.engine, self.cache, self.display = engine, cache, display
        # How much of each cached stage had to be computed: compounds, items, or 1 for the whole.
        self.computed: dict[str, int] = {}

    def step(self, function: Callable[..., Result], *arguments: Any, retries: int = 0) -> Result:
        """For work that is cheaper than caching it, or that has effects."""
        _return_free_memory()
        with self.display.working(_name(function)):
            return self.engine.call(_name(function), partial(function, *arguments), retries)

    def warm_up_for(self, data: Any) -> None:
        """Starts the workers, if there is enough in these frames for them."""
        if self.engine.workers_for(sum(map(len, batches.frames_in(data)))):
            self.engine.warm_up()

    def once(self, function: Callable[..., Result], *arguments: Any) -> Result:
        return self._whole(function, arguments, on_worker=False)()

    def start(self, function: Callable[..., Result], *arguments: Any) -> Pending[Result]:
        """Like `once`, but on a worker while this process goes on."""
        return self._whole(function, arguments, on_worker=True)

    def together(self, function: Callable[[], Result], key: Any) -> Result:
        """Skips all the stages that the function runs, if `key` stands for the same inputs as last time."""
        name = _name(function)
        entry = self.cache.entry(name, key)
        if (cached := self.cache.load(entry)) is not None:
            # A later change needs those stages' own entries.
            self.cache.keep(cached["entries"])
            self.computed |= dict.fromkeys(cached["stages"], 0)
            self._launch(name, [], on_workers=False)()
            return cached["result"]
        result = function()
        self.cache.save(entry, {"result": result, "entries": self.cache.kept(), "stages": [*self.computed]})
        return result

    def each(self, function: Callable[[Any], Result], items: Sequence[Any]) -> list[Result]:
        """The function's result for each item, cached item by item."""
        name = _name(function)
        entries = [self.cache.entry(name, item) for item in items]
        results = [self.cache.load(entry) for entry in entries]
        missing = [position for position, result in enumerate(results) if result is None]
        self.computed[name] = len(missing)

        def compute(positions: list[int]) -> None:
            for position in positions:
                results[position] = function(items[position])
                self.cache.save(entries[position], results[position])

        tasks = min(len(missing), _MOST_TASKS_FOR_ITEMS)
        jobs = [partial(compute, missing[first::tasks]) for first in range(tasks)]
        self._launch(name, jobs, on_workers=False)()
        return results

    def per_compound(
        self, function: Callable[..., Result], *arguments: Any, shared: Sequence[Any] = ()
    ) -> Pending[Result]:
        """Starts `function(*arguments, *shared)` for the compounds whose rows in `arguments` have changed."""
        name, frames = _name(function), batches.frames_in(arguments)
        entry, digests = self.cache.entry(name, shared), compound_digests(frames)
        cached = self.cache.load(entry)
        before = dict(cached["digests"].itertuples(index=False)) if cached else {}
        if cached and before == digests:
            self.computed[name] = 0
            self._launch(name, [], on_workers=False)()
            return lambda: cached["result"]

        stale = [compound for compound, digest in digests.items() if before.get(compound) != digest]
        self.computed[name] = len(stale)
        workers = self.engine.workers_for(sum(map(len, frames)) * len(stale) // max(len(digests), 1))
        jobs = batches.split(function, arguments, shared, stale, max(workers, 1))
        pending = self._launch(name, jobs, on_workers=workers > 0)

        def finish() -> Result:
            parts = pending()
            if cached:
                unchanged = pd.Index(list(digests.keys() - set(stale)), dtype="str")
                parts.append(batches.map_frames(partial(_rows_of, unchanged), cached["result"]))
            result = batches.join(parts)
            table = pd.DataFrame({"compound_id": list(digests), "digest": list(digests.values())})
            self.cache.save(entry, {"digests": table, "result": result})
            return result

        return finish

    def _whole(self, function: Callable[..., Result], arguments: Any, on_worker: bool) -> Pending[Result]:
        name = _name(function)
        entry, steps = self.cache.entry(name, arguments), self.cache.entry(f"{name}-steps", ())
        cached = self.cache.load(entry)
        self.computed[name] = self.computed.get(name, 0) + int(cached is None)
        if cached is not None:
            self._launch(name, [], on_workers=False)()
            return lambda: cached
        is_large = self.engine.workers_for(sum(map(len, batches.frames_in(arguments)))) > 0
        job = partial(recalling, self.cache.load(steps), partial(function, *arguments))
        pending = self._launch(name, [job], on_worker and is_large)

        def finish() -> Result:
            [(result, done)] = pending()
            if len(done):
                self.cache.save(steps, done)
            self.cache.save(entry, result)
            return result

        return finish

    def _launch(self, name: str, jobs: Sequence[Callable[[], Any]], on_workers: bool) -> Pending[list[Any]]:
        if not jobs:
            self.engine.call(f"{name} (cached)", lambda: None)
            return list
        _return_free_memory()
        labels = [name] if len(jobs) == 1 else [f"{name} {n + 1} of {len(jobs)}" for n in range(len(jobs))]
        started: list[Pending[Any]] = [
            self.engine.submit(label, job) if on_workers else partial(self.engine.call, label, job)
            for label, job in zip(labels, jobs, strict=True)
        ]

        def gather() -> list[Any]:
            results = []
            with self.display.working(name, len(started)) as advance:
                # Popped, so that a finished batch's arguments are freed.
                while started:
                    results.append(started.pop(0)())
                    advance()
            return results

        return gather


def _name(function: Callable[..., Any]) -> str:
    return function.__name__.strip("_").replace("_", "-")


def _return_free_memory() -> None:
    """Arrow keeps what the last stage freed, where NumPy and Python cannot use it."""
    pa.default_memory_pool().release_unused()


def _rows_of(compound_ids: pd.Index, frame: pd.DataFrame) -> pd.DataFrame:
    return frame[compound_ids.get_indexer(frame["compound_id"]) >= 0]
