"""Streams the members of zip, tar and gzip files. Nothing is ever written to disk."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from schemas.config import Limits
from schemas.errors import InputError
from transforms.ingest.limits import MB, check_expansion, check_file_size

_TABLE_ENDINGS = (
    ".csv .tsv .tab .txt .dat .prn .xlsx .xlsm .xlsb .xls .ods .parquet .pq .json .jsonl .ndjson .xml"
)
_PACKED_ENDINGS = (".zip", ".tgz", ".tar", ".gz", ".bz2", ".xz")
_DOCUMENTATION = ("readme", "license", "licence", "copying", "changelog", "requirements", "sha256sums")
_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError)
_DEEPEST_NESTING = 3


@dataclass(frozen=True)
class Member:
    """`name` is None for a file that is no archive. `content` is None for a member that is not data."""

    name: str | None
    content: bytes | None


def is_data_file(name: str) -> bool:
    """Whether a file that was found in a folder or archive, and not named by the user, is to be read."""
    path = PurePosixPath(name.lower())
    if any(part.startswith((".", "~$", "__macosx")) and part != ".." for part in path.parts):
        return False
    return path.suffix in (*_TABLE_ENDINGS.split(), *_PACKED_ENDINGS) and not path.stem.startswith(
        _DOCUMENTATION
    )


def stem_of(name: str) -> str:
    """`data` for data.csv, data.csv.gz and data.tar.gz."""
    path = PurePosixPath(name)
    inner = PurePosixPath(path.stem)
    is_wrapped = path.suffix.lower() in _PACKED_ENDINGS and inner.suffix.lower() in (
        ".tar",
        *_TABLE_ENDINGS.split(),
    )
    return inner.stem if is_wrapped else path.stem


def members_of(path: Path, limits: Limits) -> Iterator[Member]:
    size = path.stat().st_size
    check_file_size(size, limits)
    with path.open("rb") as stream:
        yield from _Unpacker(limits, size).members(stream, None, 0)


@dataclass
class _Unpacker:
    """Holds the totals of one file, across the archives nested in it."""

    limits: Limits
    packed: int
    expanded: int = 0
    count: int = 0

    def members(self, stream: IO[bytes], name: str | None, depth: int) -> Iterator[Member]:
        try:
            entries = self._entries(stream)
            if entries is None:
                stream.seek(0)
                yield Member(name, stream.read())
                return
            if depth >= _DEEPEST_NESTING:
                raise InputError(f"archives are nested more than {_DEEPEST_NESTING} deep")
            for inner, content in entries:
                full = "/".join(filter(None, (name, inner))) or None
                if content is None:
                    yield Member(full, None)
                else:
                    yield from self.members(io.BytesIO(content), full, depth + 1)
        except _DAMAGE as error:
            raise InputError(f"the archive is damaged or cut short: {error}") from None

    def _entries(self, stream: IO[bytes]) -> Iterator[tuple[str, bytes | None]] | None:
        start = stream.read(512)
        stream.seek(0)
        if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            archive = zipfile.ZipFile(stream)
            is_workbook = {"[Content_Types].xml", "META-INF/manifest.xml"} & set(archive.namelist())
            return None if is_workbook else self._zipped(archive)
        opener = next((opener for magic, opener in _COMPRESSIONS.items() if start.startswith(magic)), None)
        if opener:
            stream = opener(stream)
            start = stream.read(512)
            stream.seek(0)
        if start[257:262] == b"ustar":
            return self._tarred(stream)
        return iter([("", self._inflated(stream))]) if opener else None

    def _zipped(self, archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes | None]]:
        files = [entry for entry in archive.infolist() if not entry.is_dir()]
        for entry in files:
            self._admit(entry.file_size)
        for entry in files:
            try:
                yield entry.filename, archive.read(entry) if is_data_file(entry.filename) else None
            except (RuntimeError, NotImplementedError):
                raise InputError(f"{entry.filename} has a password or an unusual compression") from None

    def _tarred(self, stream: IO[bytes]) -> Iterator[tuple[str, bytes | None]]:
        with tarfile.open(fileobj=stream, mode="r|", errors="replace") as archive:
            for entry in archive:
                self._admit(entry.size)
                file = archive.extractfile(entry) if entry.isfile() and is_data_file(entry.name) else None
                if not entry.isdir():
                    yield entry.name.removeprefix("./"), file.read() if file else None
        # The checksum is at the very end, past the tar's last member.
        self._inflated(stream)

    def _inflated(self, stream: IO[bytes]) -> bytes:
        content = bytearray()
        while block := stream.read(MB):
            content += block
            check_file_size(len(content), self.limits)
            check_expansion(self.expanded + len(content), self.packed, self.limits)
        self.expanded += len(content)
        return bytes(content)

    def _admit(self, size: int) -> None:
        self.expanded, self.count = self.expanded + size, self.count + 1
        check_file_size(size, self.limits)
        check_expansion(self.expanded, self.packed, self.limits)
        if self.count > self.limits.max_archive_members:
            raise InputError(
                f"holds more than {self.limits.max_archive_members:,} files (limits.max_archive_members)"
            )
