"""Results on standard output as a table, CSV or JSON; warnings on standard error."""

import csv
import json
import math
import re
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

Rows = Iterable[Sequence[Any]]

# Rich lays out about a thousand cells a second.
_MOST_CELLS_TO_WRAP = 1000
_NARROWEST_WRAPPED_COLUMN = 12
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def print_rows(columns: Sequence[str], rows: Rows, format: str = "table") -> None:
    """CSV and JSON keep every digit; a table rounds to seven. None and NaN are empty, or null."""
    {"table": _print_table, "csv": _print_csv, "json": _print_json}[format](columns, rows)


def print_frame(frame: "pd.DataFrame", format: str = "table") -> None:
    print_rows([str(name) for name in frame.columns], rows_of(frame), format)


def rows_of(frame: "pd.DataFrame") -> Rows:
    return frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)


def printable(text: str) -> str:
    """`text` on one line, without the control characters that a terminal would obey."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def _print_csv(columns: Sequence[str], rows: Rows) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_csv_cell(value) for value in row] for row in rows)


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple | dict):
        return _as_json(value)
    return None if _is_missing(value) else value


def _print_json(columns: Sequence[str], rows: Rows) -> None:
    keys = _distinct(columns)
    separator = "[\n"
    for row in rows:
        sys.stdout.write(f"{separator}  {_as_json(dict(zip(keys, row, strict=True)))}")
        separator = ",\n"
    print("[]" if separator == "[\n" else "\n]")


def _distinct(names: Sequence[str]) -> list[str]:
    """A join can repeat a column's name, but a JSON object cannot repeat a key."""
    keys: list[str] = []
    for name in names:
        key, repeat = name, 0
        while key in keys:
            repeat += 1
            key = f"{name}_{repeat}"
        keys.append(key)
    return keys


def _as_json(value: Any) -> str:
    return json.dumps(_jsonable(value), ensure_ascii=False, default=str)


def _jsonable(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value


def _print_table(columns: Sequence[str], rows: Rows) -> None:
    from rich.cells import cell_len

    rows = list(rows)
    numeric = [all(_is_number(row[i]) or row[i] is None for row in rows) for i in range(len(columns))]
    header, *body = [[_table_cell(value) for value in row] for row in [columns, *rows]]
    widths = [max(map(cell_len, cells)) for cells in zip(header, *body, strict=True)]
    if sys.stdout.isatty() and _print_wrapped(header, body, numeric, widths):
        return
    for row in [header, ["-" * width for width in widths], *body]:
        gaps = [" " * (width - cell_len(text)) for text, width in zip(row, widths, strict=True)]
        cells = [g + text if right else text + g for text, g, right in zip(row, gaps, numeric, strict=True)]
        print("  ".join(cells).rstrip())


def _print_wrapped(header: list[str], body: list[list[str]], numeric: list[bool], widths: list[int]) -> bool:
    """Folds long text to fit the terminal, if that is needed and leaves it readable."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console()
    room = console.width - 3 * len(widths)
    least = sum(w if n else min(w, _NARROWEST_WRAPPED_COLUMN) for w, n in zip(widths, numeric, strict=True))
    if not least <= room < sum(widths) or len(body) * len(header) > _MOST_CELLS_TO_WRAP:
        return False
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, right in zip(header, numeric, strict=True):
        table.add_column(Text(name), justify="right" if right else "left", overflow="fold", no_wrap=right)
    for row in body:
        table.add_row(*map(Text, row))
    console.print(table)
    return True


def _table_cell(value: Any) -> str:
    if _is_missing(value):
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e7 <= abs(value) < 1e10 else f"{value:.7g}"
    return printable(str(_csv_cell(value)))


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)
