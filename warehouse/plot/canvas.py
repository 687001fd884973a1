"""The figure that all plots are drawn on, and how a source's series look on it."""

import io
import textwrap
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from schemas.errors import InputError
from transforms.common.curves import Floats
from transforms.ingest.text.units import Unit
from warehouse.query.literature import Series
from warehouse.render.formatting import Units
from warehouse.render.terminal import printable

INK, RED, BAND = "#1b2733", "#d6322a", "#eef1f4"
BAND_LABEL = "95 % prediction band"
# Okabe and Ito's colours, which colour-blind readers can tell apart, and some more.
PALETTE = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#5d3a9b",
    "#8c6d31",
    "#7f9c00",
    "#00a0a0",
    "#777777",
)
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "grid.color": "#e2e6ea",
    "legend.frameon": False,
    "legend.fontsize": 8,
    # A dollar sign in a name is no formula.
    "text.parse_math": False,
}
WIDTH_INCHES = 8.5

_MARKERS = "osD^vph<>"
_DOTS_PER_INCH, _NOTEBOOK_DOTS_PER_INCH = 200, 110
_FORMATS = (".png", ".svg", ".pdf", ".html")
# A compound with more series than this has one entry in the legend for each source.
_MOST_SERIES_NAMED = 16
_LONGEST_LABEL, _LONGEST_TITLE_LINE = 38, 100


class Chart(Figure):
    """A figure that a notebook shows without pyplot."""

    def __init__(self, title: str, height_inches: float) -> None:
        super().__init__(figsize=(WIDTH_INCHES, height_inches), layout="constrained")
        self.title = printable(title)

    def write(self, path: Path) -> None:
        """In the format that the file's ending names. Nothing is written unless the drawing succeeds."""
        suffix = path.suffix.lower()
        if suffix not in _FORMATS:
            raise InputError(f"a plot's name must end in {', '.join(_FORMATS[:-1])} or {_FORMATS[-1]}", path)
        if not path.parent.is_dir():
            raise InputError("its folder does not exist", path)
        path.write_bytes(self._page() if suffix == ".html" else self._drawn(suffix[1:], _DOTS_PER_INCH))

    def _repr_png_(self) -> bytes:
        return self._drawn("png", _NOTEBOOK_DOTS_PER_INCH)

    def _drawn(self, format: str, dots_per_inch: int) -> bytes:
        buffer = io.BytesIO()
        with rc_context(STYLE | {"svg.fonttype": "none"}):
            self.savefig(buffer, format=format, dpi=dots_per_inch)
        return buffer.getvalue()

    def _page(self) -> bytes:
        drawing = self._drawn("svg", _DOTS_PER_INCH).decode()
        return (
            f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{escape(self.title)}</title>\n'
            "<style>body { margin: 0 auto; max-width: 1100px } svg { width: 100%; height: auto }</style>\n"
            f"{drawing[drawing.index('<svg') :]}</html>\n"
        ).encode()


def set_title(axes: Axes, name: str, notes: Iterable[str]) -> None:
    lines = [line for text in (name, *notes) for line in textwrap.wrap(printable(text), _LONGEST_TITLE_LINE)]
    axes.set_title("\n".join(lines), fontsize=10)


def temperature_unit(units: Units) -> Unit:
    return units.temperature or Unit("K")


def shown(values: Any, unit: Unit) -> Floats:
    return (np.asarray(values, dtype=float) - unit.offset) / unit.scale


def short(label: str) -> str:
    text = printable(label).lstrip("_")  # Matplotlib leaves such a label out of the legend.
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def series_styles(literature: Sequence[Series], figure_wide: Sequence[Series] = ()) -> list[dict[str, Any]]:
    """For each series, the arguments of `Axes.plot`. Only the first of those that look alike has a label.

    A source looks the same in every panel if `figure_wide` holds the series of them all.
    """
    by_dataset, every = len(literature) <= _MOST_SERIES_NAMED, [*figure_wide, *literature]
    names = [_series_name(series, by_dataset) for series in literature]
    accepted = list(dict.fromkeys(_series_name(series, by_dataset) for series in every if series.accepted))
    datasets = list(dict.fromkeys(series.dataset for series in every if not series.equation))
    styles, labelled = [], set()
    for name, series in zip(names, literature, strict=True):
        lap, place = divmod(accepted.index(name), len(PALETTE)) if series.accepted else (0, 0)
        colour = PALETTE[place] if series.accepted else RED
        style: dict[str, Any]
        if series.equation:
            style = {"linewidth": 1.1, "linestyle": ("-." if lap else "-") if series.accepted else "--"}
        else:
            marker = _MARKERS[datasets.index(series.dataset) % len(_MARKERS)] if series.accepted else "x"
            style = {"linestyle": "none", "marker": marker, "markersize": 4, "markerfacecolor": "none"}
        entry = name, bool(series.equation)
        styles.append(
            style
            | {"color": colour, "markeredgewidth": 0.8, "label": None if entry in labelled else short(name)}
        )
        labelled.add(entry)
    return styles


def _series_name(series: Series, by_dataset: bool) -> str:
    if not series.accepted:
        return "rejected"
    if series.equation or not by_dataset or series.dataset == series.source_id:
        return series.source_id
    is_doi = series.dataset.startswith("10.")
    return series.dataset if is_doi else f"{series.source_id}, {series.dataset}"


def add_legend(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
