"""Prints results that repeat text from the user's own file."""

import pandas as pd

from warehouse.export.files import defused
from warehouse.render.terminal import print_frame


def print_echoing(frame: pd.DataFrame, format: str) -> None:
    """In CSV, a cell that a spreadsheet would run as a formula stays text."""
    if format == "csv":
        texts = [name for name in ("compound", "message", "note", "source_part") if name in frame]
        cells = pd.DataFrame(defused(frame[texts].to_numpy().tolist()), columns=texts, index=frame.index)
        frame = frame.assign(**cells)
    print_frame(frame, format)
