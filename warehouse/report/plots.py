"""The geometry of the report's scatter plots, which plot.html draws as SVG.

A report has over a hundred of them and must stay small, script-free and quick to write, which rules out
both a JavaScript library and a rendered image for each.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warehouse.render.formatting import power_of_ten

_MOST_TICKS = 6


@dataclass(frozen=True)
class Axis:
    """On a logarithmic axis, `low` and `high` are powers of ten."""

    title: str
    low: float
    high: float
    log: bool = False

    @classmethod
    def around(cls, title: str, values: ArrayLike, log: bool = False, trim_pct: float = 0) -> "Axis":
        """An axis that holds the values, but for `trim_pct` at each end."""
        scaled = _scaled(values, log)
        finite = scaled[np.isfinite(scaled)]
        low, high = np.percentile(finite, [trim_pct, 100 - trim_pct]) if len(finite) else (0.0, 1.0)
        margin = 0.05 * (high - low) or 0.05 * abs(high) or 1.0
        return cls(title, float(low - margin), float(high + margin), log)

    def shares(self, values: ArrayLike) -> NDArray[np.float64]:
        """Places along the axis, from 0 to 1. A value beyond it is drawn at the edge."""
        return np.clip((_scaled(values, self.log) - self.low) / (self.high - self.low), 0, 1)

    def ticks(self) -> list[tuple[float, str]]:
        factors = (1, 2, 3, 5, 10) if self.log else (1, 2, 2.5, 5, 10)
        least = max((self.high - self.low) / _MOST_TICKS, 1.0 if self.log else 0.0)
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(decade * factor for factor in factors if decade * factor >= least)
        marks = [step * i for i in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        return [((mark - self.low) / (self.high - self.low), self._text(mark)) for mark in marks]

    def _text(self, mark: float) -> str:
        return power_of_ten(mark) if self.log else f"{mark:.6g}".replace("-", "−")


Points = tuple[ArrayLike, ArrayLike]


def scatter(
    x: Axis,
    y: Axis,
    dots: Mapping[str, Points],
    lines: Mapping[str, Points] | None = None,
    size: tuple[int, int] = (200, 170),
) -> dict[str, Any]:
    """What plot.html needs. The keys of `dots` and `lines` are CSS classes; `size` is that of the frame."""
    width, height = size

    def pixels(points: Points) -> NDArray[np.int64]:
        places = np.column_stack([x.shares(points[0]) * width, (1 - y.shares(points[1])) * height])
        return np.rint(places[np.isfinite(places).all(axis=1)]).astype(np.int64)

    # One dot a pixel bounds the size of the page, however many points there are.
    marks = {name: np.unique(pixels(points), axis=0).tolist() for name, points in dots.items()}
    paths = {name: pixels(points).tolist() for name, points in (lines or {}).items()}
    return {
        "width": width,
        "height": height,
        "x_title": x.title,
        "y_title": y.title,
        "x_ticks": [(round(share * width), text) for share, text in x.ticks()],
        "y_ticks": [(round((1 - share) * height), text) for share, text in y.ticks()],
        "dots": {name: "".join(f"M{i} {j}h0" for i, j in places) for name, places in marks.items()},
        "lines": {name: " ".join(f"{i},{j}" for i, j in places) for name, places in paths.items()},
    }


def _scaled(values: ArrayLike, log: bool) -> NDArray[np.float64]:
    numbers = np.asarray(values, dtype=float)
    return np.log10(np.where(numbers > 0, numbers, np.nan)) if log else numbers
