"""The registry: the identifier tables of the installed `chemicals` package.

They are 46 MB of text, so a shipped index leads to the few lines that a question needs.
"""

import mmap
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from transforms.chemistry.handbooks import package_file
from transforms.chemistry.shipped import ShippedResult
from transforms.naming import names

# The first three are curated; the last is a raw PubChem extract.
_FILES = (
    "Inorganic db",
    "chemical identifiers example user db",
    "chemical identifiers pubchem small",
    "chemical identifiers pubchem large",
)
_FIRST_NAME_FIELD = 7
# With 24 bits for a million keys, one look-up in 17 reads a line in vain.
_HASH_MASK = 2**24 - 1
_REMEMBERED_LOOKUPS = 16_384


class Entry(NamedTuple):
    """One line of the registry. `names` starts with the systematic and the common name, tab-separated."""

    cas: str
    formula: str
    molar_mass: str
    smiles: str
    inchi: str
    inchikey: str
    names: str
    curated: bool


@cache
def entries() -> list[Entry]:
    """All of them, which takes a quarter of a second."""
    return [entry for _, entry in _placed_entries()]


@lru_cache(_REMEMBERED_LOOKUPS)
def entry_numbered(cas: str) -> Entry | None:
    """The last one with this CAS number."""
    return next((entry for entry in reversed(_candidates(cas)) if entry.cas == cas), None)


def entries_with_skeleton(skeleton: str) -> list[Entry]:
    """By the first block of their InChIKey, which stereoisomers and isotopologues share."""
    return [entry for entry in _candidates(skeleton) if entry.inchikey and entry.inchikey[:14] == skeleton]


@lru_cache(_REMEMBERED_LOOKUPS)
def entries_named(key: str) -> tuple[Entry, ...]:
    """Those that have this name key among their names."""
    return tuple(entry for entry in _candidates(key) if key in names.name_key(entry.names).split("\t"))


def is_known_name(name: str) -> bool:
    return bool(entries_named(names.name_key(name)))


def _candidates(key: str) -> list[Entry]:
    """The entries that have a key with the same hash, in the registry's order."""
    (hashes, places), wanted = _index(), _hash(key)
    return [_entry_at(place) for place in places[bisect_left(hashes, wanted) : bisect_right(hashes, wanted)]]


def _hash(key: str) -> int:
    return zlib.crc32(key.encode(errors="replace")) & _HASH_MASK


def _paths() -> list[Path]:
    return [package_file(f"Identifiers/{name}.tsv") for name in _FILES]


@cache
def _texts() -> tuple[list[mmap.mmap], list[int]]:
    """The files, and the place at which each starts if they are counted through in bytes."""
    texts = []
    for path in _paths():
        with path.open("rb") as file:
            texts.append(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    return texts, list(accumulate(map(len, texts), initial=0))


def _entry_at(place: int) -> Entry:
    texts, starts = _texts()
    number = bisect_right(starts, place) - 1
    text, start = texts[number], place - starts[number]
    end = text.find(b"\n", start)
    return _parsed(text[start : end if end >= 0 else len(text)], number)


def _placed_entries() -> Iterator[tuple[int, Entry]]:
    place = 0
    for number, path in enumerate(_paths()):
        with path.open("rb") as lines:
            for line in lines:
                yield place, _parsed(line, number)
                place += len(line)


def _parsed(line: bytes, file_number: int) -> Entry:
    _, cas, formula, mass, smiles, inchi, key, listed = line.decode().rstrip().split("\t", _FIRST_NAME_FIELD)
    return Entry(cas, formula, mass, smiles, inchi, key, listed, file_number < len(_FILES) - 1)


def _index_table() -> pa.Table:
    """The hash of each CAS number, skeleton and name key, with the place of its entry."""
    pairs = np.array(
        [
            (hashed, place)
            for place, entry in _placed_entries()
            for hashed in set(
                map(_hash, (entry.cas, entry.inchikey[:14], *names.name_key(entry.names).split("\t")))
            )
        ],
        np.int32,
    )
    return pa.table({"hash": pairs[:, 0], "place": pairs[:, 1]}).sort_by("hash")


def _recipe() -> tuple[object, ...]:
    code = (
        _index_table,
        _placed_entries,
        _parsed,
        _hash,
        _HASH_MASK,
        names.folded(bytes(range(128)).decode()),
    )
    return (*code, [(path.name, path.stat().st_size) for path in _paths()])


INDEX = ShippedResult(
    Path(__file__).with_name("registry_index.parquet"),
    _index_table,
    _recipe,
    {"use_dictionary": ["place"], "column_encoding": {"hash": "DELTA_BINARY_PACKED"}},
)


@cache
def _index() -> tuple[memoryview, memoryview]:
    table = INDEX.read()
    return table["hash"].to_numpy().data, table["place"].to_numpy().data
