"""Writing an export: whole or not at all, and with text that a spreadsheet program leaves as text."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from schemas.errors import InputError
from warehouse.export.tables import Sheet
from warehouse.render.workbook import MOST_SHEET_ROWS, add_sheet, new_workbook
from warehouse.store.builds import BUILDS, CACHE, CURRENT

_LONGEST_SHEET_NAME = 31
_WIDTHS = {"name": 32, "equation": 36, "message": 70, "citation": 70, "meaning": 110, "column": 26}


@contextmanager
def replacing(path: Path, warehouse: Path) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` once it is complete."""
    if path.is_dir() or not path.parent.is_dir():
        raise InputError("is a folder; name a file" if path.is_dir() else "its folder does not exist", path)
    if path.exists() and not path.is_file():
        yield path
        return
    target = path.resolve()
    if any(target.is_relative_to(warehouse.resolve() / name) for name in (BUILDS, CACHE, CURRENT)):
        raise InputError("belongs to a build, which is never changed; export elsewhere", path)
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        yield draft
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_workbook(path: Path, sheets: Sequence[Sheet]) -> None:
    for sheet in sheets:
        if len(sheet.rows) > MOST_SHEET_ROWS:
            raise InputError(
                f"{sheet.name} has {len(sheet.rows):,} rows, too many for a sheet; export it as CSV"
            )
    with new_workbook(path) as workbook:
        for sheet in sheets:
            add_sheet(workbook, sheet.name[:_LONGEST_SHEET_NAME], sheet.columns, sheet.rows, _WIDTHS)
