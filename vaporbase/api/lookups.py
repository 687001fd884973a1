"""Compounds' ids and curves for an open warehouse, remembered from call to call."""

from collections.abc import Callable
from functools import cached_property, lru_cache

from duckdb import DuckDBPyConnection

from transforms.common.vaporization import VaporVolumes
from warehouse.query.curves import CurveSet, load_volumes
from warehouse.query.lookup import require_compound
from warehouse.query.names import NameIndex, find_compounds

Texts = tuple[str | None, ...]

_REMEMBERED_LOOKUPS = 4096
# Reading every name and curve takes about as long as this many queries for single names.
_QUERIES_BEFORE_READING_ALL = 10


class Lookups:
    """The first few questions go to the database. A loop over compounds is then answered from memory."""

    def __init__(self, cursor: Callable[[], DuckDBPyConnection]) -> None:
        self._cursor = cursor
        self._questions = 0
        remembered = lru_cache(_REMEMBERED_LOOKUPS)
        self.ids, self.curves = remembered(self._find_ids), remembered(self._load_curves)
        self.liquids, self.volumes = remembered(self._load_liquids), remembered(self._load_volumes)

    @property
    def _is_busy(self) -> bool:
        return self._questions > _QUERIES_BEFORE_READING_ALL

    def _find_ids(self, texts: Texts) -> Texts:
        self._questions += 1
        ids = {text: self._names.get(text) if self._is_busy else None for text in texts if text is not None}
        if rest := [text for text, found in ids.items() if not found]:
            database = self._cursor()
            # For a text that was not found, `require_compound` raises the error with its suggestions.
            for text, found in find_compounds(database, rest).items():
                ids[text] = found or require_compound(database, text)
        return tuple(None if text is None else ids[text] for text in texts)

    def _load_curves(self, texts: Texts) -> CurveSet:
        if self._is_busy:
            return self._all_curves.take(self._rows_of(texts))
        return CurveSet.load(self._cursor(), self.ids(texts))

    def _load_liquids(self, texts: Texts) -> CurveSet:
        return self.curves(texts) if self._is_busy else CurveSet.load_liquids(self._cursor(), self.ids(texts))

    def _load_volumes(self, texts: Texts) -> VaporVolumes:
        if self._is_busy:
            return self._all_volumes.take(self._rows_of(texts))
        return load_volumes(self._cursor(), self.ids(texts), self.liquids(texts).liquid)

    def _rows_of(self, texts: Texts) -> list[int]:
        return [self._rows[key] for key in self.ids(texts)]

    @cached_property
    def _names(self) -> NameIndex:
        return NameIndex(self._cursor())

    @cached_property
    def _rows(self) -> dict[str | None, int]:
        """Each compound's row in the arrays of all. None, an empty cell, has a row of NaN."""
        found = self._cursor().execute("SELECT compound_id FROM compounds ORDER BY 1").fetchall()
        return {key: row for row, (key,) in enumerate([*found, (None,)])}

    @cached_property
    def _all_curves(self) -> CurveSet:
        return CurveSet.load(self._cursor(), list(self._rows))

    @cached_property
    def _all_volumes(self) -> VaporVolumes:
        return load_volumes(self._cursor(), list(self._rows), self._all_curves.liquid)
