"""XML, parsed with no entities, no network and a bounded depth."""

import re
from typing import Any

from schemas.config import Limits
from transforms.ingest.faults import LineError, NoTableError

Element = Any

_FOREIGN = "this is XML or HTML, but not ThermoML or ChemSep's; save the table as CSV or xlsx"


def parse_xml(content: bytes, root_name: str, limits: Limits) -> Element:
    """The root element, which must have this name."""
    from lxml import etree

    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_blank_text=True
    )
    too_deep = f"elements nest more than {limits.max_xml_depth} deep (limits.max_xml_depth)"
    # Blank lines may not precede the XML declaration, so they go behind it and lines keep their numbers.
    if early := re.match(rb"(\s+)(<\?xml.*?\?>)", content[:500]):
        content = early[2] + early[1] + content[early.end() :]
    try:
        root: Element = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        if re.search(rb"(?i)<html|<table", content[:2000]):
            raise NoTableError(_FOREIGN) from None
        cause = "not valid XML: " + re.sub(r", line \d+, (column \d+)$", r" (\1)", error.msg)
        raise LineError(too_deep if "depth" in error.msg else cause, error.lineno) from None
    declarations = root.getroottree().docinfo.internalDTD
    if declarations is not None and declarations.entities():
        raise LineError("the XML declares entities, which are never expanded")
    if root.tag.rpartition("}")[2] != root_name:
        raise NoTableError(_FOREIGN, root.sourceline)
    if deepest := root.xpath("/*" * (limits.max_xml_depth + 1)):
        raise LineError(too_deep, deepest[0].sourceline)
    return root
