"""Reads the files and archive members of one source. One that cannot be read costs only itself."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

from schemas.errors import InputError
from transforms.ingest.archives import members_of, stem_of
from transforms.ingest.collector import Harvest
from transforms.ingest.discovery import SourceInput
from transforms.ingest.faults import reading
from transforms.ingest.formats import is_thermoml
from transforms.ingest.limits import MB
from transforms.ingest.shapes.recognized import read_table
from transforms.ingest.tables.header import HeaderFinder
from transforms.ingest.tables.walk import each_table
from transforms.ingest.thermoml import Datasets, Paper, is_json_twin, read_paper

# What may wait for a thread. Parsed XML takes about ten times its size.
_MOST_BYTES_AHEAD = 8 * MB
_MOST_NAMED_FAILURES = 10


_Outcome = Callable[[], Paper | Harvest]


class _Document(NamedTuple):
    """`part` is its `source_part`, and `place` what an error calls it."""

    content: bytes
    part: str | None
    place: str
    stem: str


def read_documents(found: SourceInput, harvest: Harvest) -> None:
    """Raises InputError if no document of the source can be read."""
    datasets, failures = Datasets(harvest), []
    for outcome in _on_all_cores(_documents(found, harvest), found):
        try:
            result = outcome()
        except InputError as error:
            failures.append(error)
            continue
        harvest.files_read += 1
        if isinstance(result, Paper):
            datasets.add(result)
        else:
            harvest.absorb(result)
    if found.files and not harvest.files_read:
        raise failures[0] if failures else InputError("holds no table or ThermoML XML file", found.location)
    datasets.finish()
    harvest.files_unreadable = len(failures)
    harvest.skip("files that cannot be read", len(failures))
    for message in sorted(map(str, failures))[:_MOST_NAMED_FAILURES]:
        harvest.notice(f"skipped {message}")
    if len(failures) > _MOST_NAMED_FAILURES:
        harvest.notice(f"skipped {len(failures) - _MOST_NAMED_FAILURES:,} more files that cannot be read")


def _documents(found: SourceInput, harvest: Harvest) -> Iterator[_Document]:
    for file in found.files:
        with reading(file.name):
            for member in members_of(file.path, found.limits):
                if member.content is None:
                    harvest.skip("files that are not data")
                elif is_json_twin(member.content):
                    harvest.skip("JSON copies of ThermoML files")
                else:
                    names = file.name if len(found.files) > 1 else None, member.name
                    place = f"{file.name}: {member.name}" if member.name else file.name
                    part = "/".join(filter(None, names)) or None
                    yield _Document(member.content, part, place, stem_of(member.name or file.name))


def _on_all_cores(documents: Iterator[_Document], found: SourceInput) -> Iterator[_Outcome]:
    """In the documents' order. Threads parse XML while this one unpacks, and reads the tables."""
    waiting: deque[tuple[int, _Outcome]] = deque()
    ahead = 0
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        for document in documents:
            if is_thermoml(document.content):
                waiting.append((len(document.content), threads.submit(_read_paper, document, found).result))
            else:
                waiting.append((len(document.content), partial(_read_tables, document, found)))
            ahead += len(document.content)
            while ahead > _MOST_BYTES_AHEAD:
                size, outcome = waiting.popleft()
                ahead -= size
                yield outcome
        yield from (outcome for _, outcome in waiting)


def _read_paper(document: _Document, found: SourceInput) -> Paper:
    with reading(document.place):
        return read_paper(document.content, document.part, found.settings.origin, found.limits)


def _read_tables(document: _Document, found: SourceInput) -> Harvest:
    harvest, finder = Harvest(found.settings, document.part), HeaderFinder(found.settings)
    with reading(document.place):
        each_table(document.content, document.stem, document.place, finder, found.limits, harvest, read_table)
    return harvest
