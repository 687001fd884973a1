"""The cache folder. An entry is a zip of JSON and Arrow: checksummed, and with no code in it to run."""

import json
import shutil
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from warehouse.store.cache.digests import code_version, digest
from warehouse.store.parts import Parts, as_frame

CACHE_FORMAT = 1
_SUFFIX = ".vbcache"
_UNFINISHED = ".vbcache-part"
_COMPLETE = "complete"
_PARTS = "parts"
_ROWS_PER_BATCH = 250_000


class Cache:
    """`classes` are the dataclasses and named tuples that results may hold, beside frames and JSON."""

    def __init__(self, folder: Path, classes: Iterable[type] = ()) -> None:
        self._folder = folder
        self._classes = {kind.__name__: kind for kind in classes}
        self._used: set[Path] = set()
        # Where the running build keeps the tables that are too large for memory.
        self.parts_folder = folder / _PARTS

    def entry(self, stage: str, arguments: Any) -> Path:
        """Where the result of a stage for these arguments is, or will be."""
        key = digest([CACHE_FORMAT, code_version(), stage, arguments])
        path = self._folder / f"{stage}.{key}{_SUFFIX}"
        self._used.add(path)
        return path

    def kept(self) -> list[str]:
        """The names of the entries in use."""
        return sorted(path.name for path in self._used)

    def keep(self, names: Iterable[str]) -> None:
        self._used.update(self._folder / name for name in names)

    def load(self, entry: Path) -> Any:
        """The stored result; None if there is none or it is damaged."""
        try:
            with zipfile.ZipFile(entry) as archive:
                content = json.loads(archive.read("content.json"))
                result = self._decode(content["result"], archive) if content["entry"] == entry.name else None
            entry.touch()
        except Exception:  # Damage can take any form, and the remedy is always to compute again.
            return None
        return result

    def save(self, entry: Path, result: Any) -> None:
        """A cache that cannot be written costs only time, so that is no error."""
        unfinished = entry.with_suffix(_UNFINISHED)
        try:
            self._folder.mkdir(exist_ok=True)
            with zipfile.ZipFile(unfinished, "w") as archive:
                content = {"entry": entry.name, "result": self._encode(result, archive)}
                archive.writestr("content.json", json.dumps(content))
            unfinished.replace(entry)
        except OSError:
            with suppress(OSError):
                unfinished.unlink()

    def prune(self) -> None:
        """Keeps the entries in use and, per stage, as many recent others, so that an undo is quick."""
        spare = [_stage(path) for path in self._used]
        unused = [path for path in self._files(_SUFFIX) if path not in self._used]
        for path in sorted(unused, key=lambda path: -path.stat().st_mtime_ns):
            if _stage(path) in spare:
                spare.remove(_stage(path))
            else:
                path.unlink()
        for path in self._files(_UNFINISHED):
            path.unlink()

    @contextmanager
    def keeping_parts(self) -> Iterator[None]:
        """Empties the `parts_folder` afterwards, and before, since a build may have been killed."""
        shutil.rmtree(self.parts_folder, ignore_errors=True)
        try:
            yield
        finally:
            shutil.rmtree(self.parts_folder, ignore_errors=True)

    def mark_complete(self) -> None:
        self._folder.mkdir(exist_ok=True)
        (self._folder / _COMPLETE).touch()

    def is_complete(self) -> bool:
        """Whether a build has run to its end since the cache was last emptied."""
        return (self._folder / _COMPLETE).exists()

    def clear(self) -> None:
        (self._folder / _COMPLETE).unlink(missing_ok=True)
        for path in self._files(_SUFFIX):
            path.unlink()

    def _files(self, suffix: str) -> list[Path]:
        return [path for path in self._folder.glob(f"*{suffix}") if path.is_file()]

    def _encode(self, value: Any, archive: zipfile.ZipFile) -> Any:
        if isinstance(value, pd.DataFrame):
            return ["frame", _write_frame(value, archive)]
        if isinstance(value, Parts):
            return ["parts", [_write_frame(frame, archive) for frame in value]]
        if type(value) in self._classes.values():
            fields = value._asdict() if hasattr(value, "_asdict") else vars(value)
            return [type(value).__name__, self._encode(fields, archive)]
        if isinstance(value, dict):
            return ["dict", [[key, self._encode(item, archive)] for key, item in value.items()]]
        if type(value) in (list, tuple):
            return [type(value).__name__, [self._encode(item, archive) for item in value]]
        return ["plain", value.item() if hasattr(value, "item") else value]

    def _decode(self, encoded: Any, archive: zipfile.ZipFile) -> Any:
        match encoded:
            case ["plain", value]:
                return value
            case ["frame", member]:
                return _read_frame(member, archive)
            case ["parts", members]:
                frames = (_read_frame(member, archive) for member in members)
                return Parts.of(frames, len(members), self.parts_folder)
            case ["dict", items]:
                return {key: self._decode(item, archive) for key, item in items}
            case ["list" | "tuple" as kind, items]:
                return (list if kind == "list" else tuple)(self._decode(item, archive) for item in items)
            case _:
                name, fields = encoded
                return self._classes[name](**self._decode(fields, archive))


def _stage(entry: Path) -> str:
    return entry.name.partition(".")[0]


def _write_frame(frame: pd.DataFrame, archive: zipfile.ZipFile) -> str:
    table, member = pa.Table.from_pandas(frame, nthreads=1), f"{len(archive.namelist())}.arrow"
    options = pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)
    with (
        archive.open(member, "w", force_zip64=True) as file,
        pa.ipc.new_stream(file, table.schema, options=options) as writer,
    ):
        writer.write_table(table, max_chunksize=_ROWS_PER_BATCH)
    return member


def _read_frame(member: str, archive: zipfile.ZipFile) -> pd.DataFrame:
    # Reading the whole member checks its CRC before Arrow parses any of it.
    return as_frame(pa.ipc.open_stream(archive.read(member)).read_all())
