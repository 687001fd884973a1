"""Answers a long list of queries part by part, on all cores, in the order of the file."""

import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cache, partial
from pathlib import Path

import pandas as pd

from schemas.tables.records import IDENTIFIER_COLUMNS
from warehouse.query.prediction import answer_queries
from warehouse.store.builds import Build, find_build
from warehouse.store.connection import BuildTables

# A part has about half a second of fixed work, and a new structure costs a few milliseconds.
COMPOUNDS_PER_PART = 2500

Job = Callable[[], pd.DataFrame]


def answers_in_parts(
    queries: pd.DataFrame, build: Build, aliases: Mapping[str, str], phase: str, workers: int | None
) -> Generator[pd.DataFrame, None, None]:
    identifiers = queries[list(IDENTIFIER_COLUMNS)].fillna("")
    if len(identifiers.drop_duplicates()) <= COMPOUNDS_PER_PART:
        yield answer_queries(queries, BuildTables(build), aliases, phase)
        return
    runs = (identifiers != identifiers.shift()).any(axis="columns").cumsum() - 1
    answer = partial(_answer, build.folder.parents[1], build.build_id, aliases, phase)
    jobs: list[Job] = [partial(answer, rows) for _, rows in queries.groupby(runs // COMPOUNDS_PER_PART)]
    with closing(_results(jobs, workers)) as parts:
        yield from _with_progress(parts, len(jobs))


def _answer(
    warehouse: Path, build_id: int, aliases: Mapping[str, str], phase: str, queries: pd.DataFrame
) -> pd.DataFrame:
    return answer_queries(queries, _tables(warehouse, build_id), aliases, phase)


@cache
def _tables(warehouse: Path, build_id: int) -> BuildTables:
    return BuildTables(find_build(warehouse, build_id))


def _results(jobs: list[Job], workers: int | None) -> Generator[pd.DataFrame, None, None]:
    """Workers run only a little ahead, so a slow reader of the output does not fill the memory."""
    from flows.runtime.processes import default_workers, prepare_environment, worker_pool

    workers = min(workers or default_workers(most=None), len(jobs))
    if workers == 1:
        yield from (job() for job in jobs)
        return
    prepare_environment()
    # The pool is left first: that kills its workers, which frees the threads that wait on them.
    with ThreadPoolExecutor(workers) as threads, worker_pool(workers) as on_worker:
        started = deque(threads.submit(on_worker, job) for job in jobs[: 2 * workers])
        for job in jobs[2 * workers :]:
            yield started.popleft().result()
            started.append(threads.submit(on_worker, job))
        while started:
            yield started.popleft().result()


def _with_progress(parts: Iterator[pd.DataFrame], count: int) -> Iterator[pd.DataFrame]:
    from flows.runtime.progress import Display

    # Rows that appear on the terminal show the progress themselves.
    with Display(quiet=sys.stdout.isatty()).working("predict", count, logged=True) as advance:
        for part in parts:
            yield part
            advance()
