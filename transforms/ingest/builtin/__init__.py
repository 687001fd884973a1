"""The sources that come with vaporbase, read as raw tables from installed packages."""

from schemas.records import Source
from transforms.ingest.builtin.catalogue import PRIMARY_TABLES, SUPPLEMENTARY_TABLES
from transforms.ingest.builtin.papers import read_hwang, read_yamamoto
from transforms.ingest.builtin.saturation import read_coolprop, read_vdi_saturation


def read_builtin() -> list[Source]:
    """Every built-in source. Supplementary tables are read only for the compounds that the others name."""
    sources = [table.read() for table in PRIMARY_TABLES]
    sources += [read_vdi_saturation(), read_coolprop(), read_yamamoto(), read_hwang()]
    named = {cas for source in sources for cas in source.records.stacked("reported_cas")["reported_cas"]}
    return sources + [table.read(only=named) for table in SUPPLEMENTARY_TABLES]
