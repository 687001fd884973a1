"""Lists of compounds, with or without temperatures: one row out for each data row in."""

from pathlib import Path

import pandas as pd

from schemas.config import Config
from schemas.errors import InputError
from schemas.tables.records import IDENTIFIER_COLUMNS, MAX_TEMPERATURE_K
from transforms.ingest.archives import members_of, stem_of
from transforms.ingest.collector import Harvest
from transforms.ingest.discovery import inputs_at
from transforms.ingest.faults import reading
from transforms.ingest.shapes.labels import read_labels, read_phases
from transforms.ingest.shapes.measures import first_problem, read_measure, required
from transforms.ingest.tables.header import HeaderFinder
from transforms.ingest.tables.hints import unit_in_titles
from transforms.ingest.tables.table import Table
from transforms.ingest.tables.walk import each_table

_COMPOUND_TYPES = {"source_row": "int64", **dict.fromkeys(IDENTIFIER_COLUMNS, "str"), "note": "str"}
_QUERY_TYPES = {**_COMPOUND_TYPES, "temperature_k": "float64", "phase": "str"}


def read_queries(path: Path, config: Config) -> pd.DataFrame:
    """source_row, the identifiers, temperature_k, phase, and a `note` on each row that cannot be used.

    `attrs["notices"]` holds what the user should be told about how the file was read.
    """
    return _read(path, config, "queries", _QUERY_TYPES)


def read_compounds(path: Path, config: Config) -> pd.DataFrame:
    """As `read_queries`, without temperature and phase."""
    return _read(path, config, "compounds", _COMPOUND_TYPES)


def _read(path: Path, config: Config, purpose: str, types: dict[str, str]) -> pd.DataFrame:
    frames, notices = [], []
    for found in inputs_at(Path(path), config):
        harvest, finder = Harvest(found.settings), HeaderFinder(found.settings, purpose)
        for file in found.files:
            with reading(file.name):
                for member in members_of(file.path, found.limits):
                    frames += (
                        each_table(
                            member.content or b"",
                            stem_of(member.name or file.name),
                            file.name,
                            finder,
                            found.limits,
                            harvest,
                            _rows,
                        )
                        if member.content is not None
                        else []
                    )
        notices += harvest.notices
    if not frames:
        raise InputError("holds no table", path)
    rows = pd.concat(
        [frame.reindex(columns=list(types)).astype(types) for frame in frames], ignore_index=True
    )
    rows.attrs["notices"] = tuple(dict.fromkeys(notices))
    return rows


def _rows(table: Table, default_name: str, harvest: Harvest) -> pd.DataFrame:
    if not len(table.body):
        return pd.DataFrame()
    column = table.column("temperature") if table.purpose == "queries" else None
    rows = read_labels(table, harvest, default_name, in_blocks=column is not None)
    unnamed = rows.reindex(columns=list(IDENTIFIER_COLUMNS)).isna().all(axis="columns")
    notes = first_problem(table.faults, table.faults.mask(unnamed, "the row names no compound"))
    if column:
        temperatures = read_measure(table, column, harvest, units=unit_in_titles(table, "temperature"))
        kelvin, (phases, phase_problems) = temperatures["value"], read_phases(table)
        impossible = (kelvin <= 0) | (kelvin >= MAX_TEMPERATURE_K)
        problems = required(temperatures, "temperature").mask(
            impossible, "the temperature is not above 0 K or is impossibly high"
        )
        notes = first_problem(notes, problems, phase_problems)
        rows = rows.assign(
            temperature_k=kelvin.where(notes == ""),
            phase=phases.fillna(table.settings.phase) if table.settings.phase else phases,
        )
    return rows.assign(note=notes.replace("", None))
