"""Table formats, told apart by content rather than by a file's ending."""

import re
from dataclasses import replace

from schemas.config import Limits, SourceSettings
from schemas.errors import InputError
from transforms.ingest.formats.cantera import is_cantera, read_cantera
from transforms.ingest.formats.chemsep import is_chemsep, read_chemsep
from transforms.ingest.formats.decoding import decode
from transforms.ingest.formats.json_records import read_json
from transforms.ingest.formats.parquet import read_parquet
from transforms.ingest.formats.sheet import Sheet
from transforms.ingest.formats.text import HeaderScore, read_text
from transforms.ingest.formats.workbooks import is_workbook, read_workbook

_JSON = re.compile(rb"""(?:(?://|#|```)[^\n]*\n\s*)*\x1e?(?:\{\s*["}'/]|\[\s*[\[{\]])""")


def opening(content: bytes) -> bytes:
    """The first characters in ASCII, whatever the encoding."""
    return content[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")


def is_xml(content: bytes) -> bool:
    return bool(re.match(rb"<(?:[?!]|[\w:]+[\s>])", opening(content)))


def is_thermoml(content: bytes) -> bool:
    """Any XML that is no table is given to the ThermoML reader, which says what is wrong with it."""
    return is_xml(content) and not is_chemsep(content)


def read_sheets(content: bytes, settings: SourceSettings, limits: Limits, score: HeaderScore) -> list[Sheet]:
    if content.startswith(b"PAR1"):
        return [read_parquet(content, limits)]
    if is_workbook(content):
        return read_workbook(content, settings, limits)
    if is_xml(content) and is_chemsep(content):
        return read_chemsep(content, limits)
    if content.startswith(b"%PDF") or is_xml(content):
        raise InputError("this is a PDF, HTML or XML document, not a table; save the table as CSV or xlsx")
    if _JSON.match(opening(content)):
        text, notices = decode(content, settings.encoding)
        return [replace(read_json(text, limits), notices=notices)]
    if is_cantera(content):
        text, notices = decode(content, settings.encoding)
        return [replace(read_cantera(text, limits), notices=notices)]
    return [read_text(content, settings, limits, score)]
