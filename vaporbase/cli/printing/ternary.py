"""The ternary diagram of a liquid-liquid equilibrium."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from schemas.errors import InputError
from transforms.mixtures.binodal import Binodal
from transforms.mixtures.gcmw import Floats
from transforms.mixtures.solvers import TieLine

# Alkane at the right, methanol at the left, the aromatic on top.
_CORNERS = np.array([[1.0, 0.0], [0.0, 0.0], [0.5, np.sqrt(3) / 2]])
_MODEL, _MEASURED, _FEED, _GRID = "#1f5fa8", "#c2571a", "#1d7a46", "#dddddd"


def check_format(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError("the diagram's name must end in .png, .svg or .pdf", path)


def draw_ternary(
    path: Path,
    names: Sequence[str],
    title: str,
    binodal: Binodal,
    tie_lines: Sequence[TieLine],
    measured: Sequence[TieLine] = (),
    feed: Floats | None = None,
) -> None:
    """Writes the diagram in the format of the path's suffix."""
    check_format(path)
    figure = Figure(figsize=(7.5, 7), layout="constrained")
    axes = figure.subplots()
    _draw_triangle(axes, names)
    _draw_binodal(axes, binodal)
    _draw_tie_lines(axes, tie_lines, label="GC-MW tie line", color=_MODEL, marker=".", linewidth=0.8)
    _draw_tie_lines(
        axes, measured, label="measured", color=_MEASURED, marker="o", mfc="none", ls="--", lw=0.9
    )
    if feed is not None:
        axes.plot(*_xy(feed), "s", color=_FEED, label="feed")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", frameon=False)
    axes.set_title(title, parse_math=False, wrap=True)
    try:
        figure.savefig(path, dpi=130)
    except OSError as error:
        raise InputError(f"cannot write the diagram: {error.strerror}", path) from error


def _xy(x: ArrayLike) -> Floats:
    return (np.asarray(x) @ _CORNERS).T


def _draw_triangle(axes: Axes, names: Sequence[str]) -> None:
    axes.set(aspect="equal", xlim=(-0.1, 1.1), ylim=(-0.12, 0.95))
    axes.set_axis_off()
    for share in np.arange(1, 10) / 10:
        for component in range(3):
            ends = np.roll([[share, 1 - share, 0], [share, 0, 1 - share]], component, axis=1)
            axes.plot(*_xy(ends), color=_GRID, linewidth=0.6, zorder=0)
        # Each component's scale runs along the side that leads anticlockwise to its corner.
        ticks = ([share, 1 - share, 0], [0, share, 1 - share], [1 - share, 0, share])
        for x, offset in zip(ticks, ((0, -10), (-13, 3), (13, 3)), strict=True):
            _label(axes, f"{share:.1f}", x, offset, size=8, color="#555555")
    axes.plot(*_xy(np.eye(3)[[0, 1, 2, 0]]), color="black", linewidth=1)
    # Long names grow towards the middle, not off the page.
    placings = (((12, -24), "right"), ((-12, -24), "left"), ((0, 12), "center"))
    for corner, name, (offset, side) in zip(np.eye(3), names, placings, strict=True):
        _label(axes, name, corner, offset, size=11, ha=side, weight="bold")
    _label(axes, f"mole fraction of {names[0]} →", [0.5, 0.5, 0], (0, -42), size=9)
    _label(axes, f"← {names[1]}", [0, 0.5, 0.5], (-34, 14), size=9, rotation=60)
    _label(axes, f"← {names[2]}", [0.5, 0, 0.5], (34, 14), size=9, rotation=-60)


def _label(axes: Axes, text: str, x: ArrayLike, offset: tuple[int, int], **style: Any) -> None:
    across, up = _xy(x)
    placing: dict[str, Any] = {
        "textcoords": "offset points",
        "ha": "center",
        "va": "center",
        "parse_math": False,
    }
    axes.annotate(text, (across, up), offset, **(placing | style))


def _draw_binodal(axes: Axes, binodal: Binodal) -> None:
    if not binodal.tie_lines:
        return
    plait = [] if binodal.plait_point is None else [binodal.plait_point]
    first = [line.phase_i for line in binodal.tie_lines] + plait
    second = [line.phase_ii for line in binodal.tie_lines] + plait
    axes.fill(*_xy(first + second[::-1]), color=_MODEL, alpha=0.08, linewidth=0, label="two liquids")
    axes.plot(*_xy(first), color=_MODEL, linewidth=1.8, label="binodal curve")
    axes.plot(*_xy(second), color=_MODEL, linewidth=1.8)
    if plait:
        axes.plot(*_xy(plait), "*", color="black", markersize=10, label="plait point", zorder=5)


def _draw_tie_lines(axes: Axes, lines: Sequence[TieLine], label: str, **style: Any) -> None:
    for number, line in enumerate(lines):
        axes.plot(*_xy([line.phase_i, line.phase_ii]), label=None if number else label, **style)
