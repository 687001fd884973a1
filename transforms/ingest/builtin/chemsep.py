"""The vapor-pressure equations of ChemSep's databank, which `chemicals` carries as XML."""

from dataclasses import replace

from schemas.config import Limits, SourceSettings
from schemas.records import Source
from transforms.ingest.builtin.tables import chemicals_file, file_sha256
from transforms.ingest.collector import Harvest
from transforms.ingest.formats.chemsep import UNKNOWN_EQUATION, equations_of
from transforms.ingest.formats.xml import parse_xml
from transforms.ingest.shapes.recognized import read_table
from transforms.ingest.tables.header import HeaderFinder
from transforms.ingest.tables.table import tables_in

_PATH = "Misc/ChemSep8.32.xml"
_SETTINGS = SourceSettings(
    citation="Kooijman and Taylor, ChemSep 8.3 pure component data (2021)",
    licence="Artistic License 2.0",
    ignore=("SMILES",),
)


def read_chemsep() -> Source:
    path, harvest = chemicals_file(_PATH), Harvest(_SETTINGS)
    # Its Antoine constants are fitted to these equations, and are no second opinion.
    sheet = equations_of(parse_xml(path.read_bytes(), "compounds", Limits()), ["VaporPressure"], Limits())
    is_unknown = sheet.rows["raw"].str.contains(UNKNOWN_EQUATION).to_numpy()
    harvest.skip("equations of a form that ChemSep alone defines", is_unknown.sum())
    for table in tables_in(sheet.take(~is_unknown), HeaderFinder(_SETTINGS)):
        read_table(table, "", harvest)
    source = harvest.source("chemsep", file_sha256(path), f"chemicals: {_PATH}")
    return replace(source, files_read=None, files_unreadable=None)
