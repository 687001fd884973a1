"""Text that a spreadsheet program leaves as text."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def defused(rows: Sequence[Sequence[Any]]) -> Iterator[list[Any]]:
    """For CSV, which cannot say what is text: an apostrophe goes before whatever would run as a formula."""
    for row in rows:
        yield [
            f"'{cell}"
            if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
            else cell
            for cell in row
        ]
