"""Reads users' files. The rest of vaporbase needs only the names exported here."""

from dataclasses import replace
from pathlib import Path

from schemas.config import Config
from schemas.errors import InputError
from schemas.records import Source
from transforms.ingest.archives import members_of, stem_of
from transforms.ingest.collector import Harvest
from transforms.ingest.discovery import InputFile, SourceInput, discover, inputs_at
from transforms.ingest.faults import reading
from transforms.ingest.formats import is_xml
from transforms.ingest.queries import read_compounds, read_queries
from transforms.ingest.shapes import read_table
from transforms.ingest.tables.header import HeaderFinder
from transforms.ingest.tables.walk import each_table
from transforms.ingest.thermoml import ThermoMLReader, is_json_twin

__all__ = ["SourceInput", "discover", "read_compounds", "read_file", "read_queries", "read_source"]


def read_file(path: Path, config: Config) -> list[Source]:
    """The sources at one path, read with the settings that the configuration has for them."""
    return [read_source(found) for found in inputs_at(Path(path), config)]


def read_source(found: SourceInput) -> Source:
    """Raises InputError for an unreadable source, unless it is optional."""
    harvest = Harvest(found.settings, notices=list(found.notices))
    thermoml = ThermoMLReader(harvest, found.limits)
    try:
        documents = sum(_read_members(file, found, harvest, thermoml) for file in found.files)
        if found.files and not documents:
            raise InputError("holds no table or ThermoML XML file", found.location)
    except InputError as error:
        if not found.settings.optional:
            raise
        return read_source(replace(found, files=(), notices=(f"left out, as it is optional: {error}",)))
    thermoml.finish()
    harvest.part = None
    if found.files and not harvest.records_read:
        harvest.notice("holds no vapor pressures, constants or coefficients")
    return harvest.source(found.source_id, found.sha256, found.location)


def _read_members(file: InputFile, found: SourceInput, harvest: Harvest, thermoml: ThermoMLReader) -> int:
    """Returns how many documents were read."""
    documents = 0
    with reading(file.name):
        for member in members_of(file.path, found.limits):
            if member.content is None or is_json_twin(member.content):
                harvest.skip(
                    "files that are not data" if member.content is None else "JSON copies of ThermoML files"
                )
                continue
            documents += 1
            harvest.part = (
                "/".join(filter(None, (file.name if len(found.files) > 1 else None, member.name))) or None
            )
            place = f"{file.name}: {member.name}" if member.name else file.name
            with reading(place):
                if is_xml(member.content):
                    thermoml.read(member.content)
                else:
                    stem, finder = stem_of(member.name or file.name), HeaderFinder(found.settings)
                    each_table(member.content, stem, place, finder, found.limits, harvest, read_table)
    return documents
