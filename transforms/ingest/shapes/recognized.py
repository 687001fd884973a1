"""Turns a table of any recognized shape into records."""

from schemas.config.sources import CONSTANT_ROLES
from transforms.ingest.collector import Harvest
from transforms.ingest.shapes.coefficients import read_coefficients
from transforms.ingest.shapes.constants import constant_columns, read_long, read_wide, uncertainty_of
from transforms.ingest.shapes.handbook import read_handbook
from transforms.ingest.shapes.labels import read_labels
from transforms.ingest.shapes.points import read_points
from transforms.ingest.tables.table import Column, Table

_MOST_NOTES_WITHOUT_ROWS = 2
_MOST_COLUMNS_NAMED = 12


def read_table(table: Table, default_name: str, harvest: Harvest) -> None:
    """`default_name` is the compound of a table that names none."""
    harvest.skip("lines of text among or below the rows", table.notes)
    if not len(table.body):
        if table.notes > _MOST_NOTES_WITHOUT_ROWS:
            raise table.error("the lines below this header do not fall into its columns")
        return
    shape = table.header.shape or "constants"
    # Where a row is a compound, a blank name is an omission and not a ditto.
    labels = read_labels(table, harvest, default_name, in_blocks=shape not in ("constants", "handbook"))
    parameters, ranges = (
        read_coefficients(table, labels, harvest) if shape == "coefficients" else (None, None)
    )
    if shape == "long":
        read_long(table, labels, harvest)
    elif shape == "points":
        read_points(table, labels, harvest)
    elif shape == "handbook":
        read_handbook(table, labels, harvest)
    if shape != "long":
        read_wide(table, labels, harvest, parameters)
    _report_unread(table, shape, ranges, harvest)


def _report_unread(table: Table, shape: str, ranges: Column | None, harvest: Harvest) -> None:
    values: tuple[str, ...] = ("temperature", "pressure", *CONSTANT_ROLES)
    read = [table.column(role) for role in values[:2] if shape in ("points", "long")]
    read += [ranges, *(column for role in CONSTANT_ROLES for column in constant_columns(table, role))]
    if shape == "constants" and any(
        not c.heading.refers_to for c in (*table.having("hvap"), *table.having("hsub"))
    ):
        read.append(table.column("temperature"))
    if shape in ("constants", "handbook", "coefficients"):
        values += ("uncertainty",)
        spreads = [uncertainty_of(table, column) for column in read if column]
        read += [table.columns[spread.position] for spread in spreads if spread]
    unread = [
        f"'{column.heading.text[:40]}'"
        for column in table.columns
        if column.heading.text.strip() and column not in read
        if (shape != "handbook" if column.heading.at else column.heading.role in (None, *values))
    ]
    if unread:
        named, more = ", ".join(unread[:_MOST_COLUMNS_NAMED]), len(unread) - _MOST_COLUMNS_NAMED
        harvest.notice(f"columns not read: {named}" + f", and {more:,} more" * (more > 0))
