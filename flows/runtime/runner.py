"""Runs a stage's function once or over batches of compounds, and only for what the cache lacks."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any, Protocol, TypeVar

import pandas as pd

from flows.runtime import batches
from flows.runtime.partitions import PartitionedRecords
from flows.runtime.progress import Display
from schemas.records import Source
from transforms.common.recall import recalling
from warehouse.store.cache.digests import compound_digests
from warehouse.store.cache.store import Cache
from warehouse.store.parts import Part, Parts, kept

Result = TypeVar("Result")
Pending = Callable[[], Result]
"""Work that has been started. Calling it waits for the result."""
Advance = Callable[[float], None]
"""Is told the share of the work that has just been done."""

_MOST_TASKS_FOR_ITEMS = 8
_PERCENT = 100


class Engine(Protocol):
    """Where work is done, and who keeps its history."""

    def call(self, name: str, work: Callable[[], Result], retries: int = 0) -> Result:
        """Does the work in this process."""

    def submit(self, name: str, work: Callable[[], Result]) -> Pending[Result]:
        """Starts the work on a worker."""

    def workers_for(self, rows: int) -> int:
        """How many workers should share that many rows; 0 if they are best done in this process."""

    def warm_up(self, jobs: Sequence[Callable[[], Any]]) -> None:
        """Starts a worker for each of these preparatory jobs. Only the first call counts."""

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

    def warm_up(self, jobs: Sequence[Callable[[], Any]]) -> None:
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
        batches.return_free_memory()
        with self.display.working(_name(function)):
            return self.engine.call(_name(function), partial(function, *arguments), retries)

    def warm_up_for(self, sources: Sequence[Source], jobs: Sequence[Callable[[], Any]]) -> None:
        """Starts the workers, if there are enough records for them."""
        if self.engine.workers_for(sum(source.records_read for source in sources)):
            self.engine.warm_up(jobs)

    def once(self, function: Callable[..., Result], *arguments: Any) -> Result:
        return self._calls(function, [arguments], on_workers=False)()[0]

    def start(self, function: Callable[..., Result], *arguments: Any) -> Pending[Result]:
        """Like `once`, but on a worker while this process goes on."""
        pending = self._calls(function, [arguments], on_workers=True)
        return lambda: pending()[0]

    def spread(
        self, function: Callable[..., Result], calls: Sequence[Sequence[Any]]
    ) -> Pending[list[Result]]:
        """Like `start`, for several lists of arguments side by side."""
        return self._calls(function, calls, on_workers=True)

    def together(self, function: Callable[[], Result], key: Any) -> Result:
        """Skips all the stages that the function runs, if `key` stands for the same inputs as last time."""
        name = _name(function)
        entry = self.cache.entry(name, key)
        if (cached := self.cache.load(entry)) is not None:
            # A later change needs those stages' own entries.
            self.cache.keep(cached["entries"])
            self.computed |= dict.fromkeys(cached["stages"], 0)
            self._launch(name, [], on_workers=False)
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
        self._await(name, self._launch(name, jobs, on_workers=False))
        return results

    def per_compound(
        self,
        function: Callable[..., Result],
        *arguments: Any,
        shared: Sequence[Any] = (),
        on_disk: Collection[str] = (),
    ) -> Pending[Result]:
        """Starts `function(*arguments, *shared)` for the compounds whose rows in `arguments` have changed.

        If the first argument is `PartitionedRecords`, it takes a partition at a time. Of a result that is a
        dict of tables, those named in `on_disk` come as `Parts`.
        """
        name = _name(function)
        count = len(arguments[0].points) if isinstance(arguments[0], PartitionedRecords) else 1
        self.computed[name] = 0
        started = [self._start_partition(function, arguments, shared, 0)]

        def finish() -> Result:
            results, parts = [], {table: list[Part]() for table in on_disk}
            with self.display.working(name, _PERCENT) as advance:
                for following in range(1, count + 1):
                    # One ahead, so that no worker waits while this process reads.
                    if following < count:
                        started.append(self._start_partition(function, arguments, shared, following))
                    results.append(started.pop(0)(lambda share: advance(_PERCENT * share / count)))
                    for table, own in parts.items():
                        own.append(kept(results[-1].pop(table), count, self.cache.parts_folder))
            result = batches.join(results) if count > 1 else results[0]
            return result | {table: Parts(own) for table, own in parts.items()} if parts else result

        return finish

    def _start_partition(
        self, function: Callable[..., Any], arguments: Sequence[Any], shared: Sequence[Any], number: int
    ) -> Callable[[Advance], Any]:
        if isinstance(records := arguments[0], PartitionedRecords):
            arguments = [
                records.partition(number),
                *(records.rows_in(number, rows) for rows in arguments[1:]),
            ]
        name, frames = _name(function), batches.frames_in(arguments)
        entry = self.cache.entry(name, [number, shared])
        cached, digests = self.cache.load(entry), cache(partial(compound_digests, frames))
        if cached:
            before = dict(zip(*(own.tolist() for _, own in cached["digests"].items()), strict=True))
            if before == digests():
                self._launch(name, [], on_workers=False)
                return lambda _: cached["result"]
            stale = [compound for compound, digest in digests().items() if before.get(compound) != digest]
            share = len(stale) / max(len(digests()), 1)
        else:
            # The digests can wait until the workers have something to do.
            stale, share = pd.concat(frame["compound_id"] for frame in frames).unique().tolist(), 1.0
        self.computed[name] += len(stale)
        workers = self.engine.workers_for(int(share * sum(map(len, frames))))
        jobs = batches.split(function, arguments, shared, stale, max(workers, 1))
        started = self._launch(name, jobs, workers > 0, f" in partition {number + 1}" if number else "")

        def finish(advance: Advance) -> Any:
            table = pd.DataFrame({"compound_id": list(digests()), "digest": list(digests().values())})
            parts = _results(started, advance)
            if cached:
                unchanged = pd.Index(list(digests().keys() - set(stale)), dtype="str")
                parts.append(batches.map_frames(partial(_rows_of, unchanged), cached["result"]))
            result = batches.join(parts)
            self.cache.save(entry, {"digests": table, "result": result})
            return result

        return finish

    def _calls(
        self, function: Callable[..., Result], calls: Sequence[Sequence[Any]], on_workers: bool
    ) -> Pending[list[Result]]:
        name = _name(function)
        entries = [self.cache.entry(name, list(arguments)) for arguments in calls]
        steps, results = self.cache.entry(f"{name}-steps", ()), [self.cache.load(entry) for entry in entries]
        missing = [position for position, result in enumerate(results) if result is None]
        self.computed[name] = self.computed.get(name, 0) + len(missing)
        earlier = self.cache.load(steps) if missing else None
        jobs = [partial(recalling, earlier, partial(function, *calls[position])) for position in missing]
        is_large = self.engine.workers_for(sum(map(len, batches.frames_in(calls)))) > 0
        started = self._launch(name, jobs, on_workers and is_large)

        def finish() -> list[Result]:
            for position, (result, done) in zip(missing, self._await(name, started), strict=True):
                if len(done):
                    self.cache.save(steps, done)
                self.cache.save(entries[position], result)
                results[position] = result
            return results

        return finish

    def _launch(
        self, name: str, jobs: Sequence[Callable[[], Any]], on_workers: bool, place: str = ""
    ) -> list[Pending[Any]]:
        if not jobs:
            self.engine.call(f"{name} (cached){place}", lambda: None)
        batches.return_free_memory()
        labels = [name] if len(jobs) == 1 else [f"{name} {n + 1} of {len(jobs)}" for n in range(len(jobs))]
        return [
            self.engine.submit(label + place, job)
            if on_workers
            else partial(self.engine.call, label + place, job)
            for label, job in zip(labels, jobs, strict=True)
        ]

    def _await(self, name: str, started: list[Pending[Result]]) -> list[Result]:
        with self.display.working(name, count := len(started)) as advance:
            return _results(started, lambda share: advance(share * count))


def _results(started: list[Pending[Result]], advance: Advance) -> list[Result]:
    results, count = [], len(started)
    # Popped, so that a finished batch's arguments are freed.
    while started:
        results.append(started.pop(0)())
        advance(1 / count)
    return results


def _name(function: Callable[..., Any]) -> str:
    return function.__name__.strip("_").replace("_", "-")


def _rows_of(compound_ids: pd.Index, frame: pd.DataFrame) -> pd.DataFrame:
    return frame[compound_ids.get_indexer(frame["compound_id"]) >= 0]
