"""Reads users' files. The rest of vaporbase needs only the names exported here."""

from dataclasses import replace
from pathlib import Path

from schemas.config import Config, SourceSettings
from schemas.errors import InputError
from schemas.records import Source
from transforms.ingest.collector import Harvest
from transforms.ingest.discovery import SourceInput, discover, inputs_at
from transforms.ingest.documents import read_documents
from transforms.ingest.queries import read_compounds, read_queries

__all__ = ["SourceInput", "discover", "read_compounds", "read_file", "read_queries", "read_source"]


def read_file(path: Path, config: Config, options: SourceSettings | None = None) -> list[Source]:
    """The sources at one path, read with the settings that the configuration has for them, and `options`."""
    return [read_source(found) for found in inputs_at(Path(path), config, options)]


def read_source(found: SourceInput) -> Source:
    """Raises InputError for an unreadable source, unless it is optional."""
    harvest = Harvest(found.settings, notices=list(found.notices))
    try:
        read_documents(found, harvest)
    except InputError as error:
        if not found.settings.optional:
            raise
        return read_source(replace(found, files=(), notices=(f"left out, as it is optional: {error}",)))
    if found.files and not harvest.records_read:
        harvest.notice("holds no vapor pressures, constants or coefficients")
    return harvest.source(found.source_id, found.sha256, found.location)
