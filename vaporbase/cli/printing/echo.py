"""Prints results that repeat text from the user's own file."""

from collections.abc import Iterable
from itertools import chain

import pandas as pd

from warehouse.render.spreadsheet_text import defused
from warehouse.render.terminal import print_rows, rows_of


def print_echoing(frame: pd.DataFrame, format: str) -> None:
    print_parts([frame], format)


def print_parts(frames: Iterable[pd.DataFrame], format: str) -> None:
    """One or more frames as one table. CSV and JSON are written as the frames arrive."""
    first = next(rest := iter(frames))
    parts = (_as_text(frame) if format == "csv" else frame for frame in chain([first], rest))
    print_rows([str(name) for name in first.columns], chain.from_iterable(map(rows_of, parts)), format)


def _as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """A cell that a spreadsheet would run as a formula stays text."""
    texts = [name for name in ("compound", "message", "note", "source_part") if name in frame]
    cells = pd.DataFrame(defused(frame[texts].to_numpy().tolist()), columns=texts, index=frame.index)
    return frame.assign(**cells)
