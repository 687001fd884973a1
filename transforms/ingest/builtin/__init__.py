"""The sources that come with vaporbase, read as raw tables from installed packages."""

from schemas.records import Source
from transforms.ingest.builtin.catalogue import PRIMARY_TABLES, SUPPLEMENTARY_TABLES
from transforms.ingest.builtin.chemsep import read_chemsep
from transforms.ingest.builtin.papers import read_hwang, read_yamamoto
from transforms.ingest.builtin.saturation import read_coolprop, read_vdi_saturation


def read_builtin() -> list[Source]:
    sources = [table.read() for table in PRIMARY_TABLES]
    sources += [read_chemsep(), read_vdi_saturation(), read_coolprop(), read_yamamoto(), read_hwang()]
    named = set().union(*map(_cas_numbers, sources))
    for table in SUPPLEMENTARY_TABLES:
        sources.append(table.read(named))
        named |= _cas_numbers(sources[-1])
    return sources


def _cas_numbers(source: Source) -> set[str]:
    return set(source.records.stacked("reported_cas")["reported_cas"].tolist())
