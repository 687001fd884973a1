"""How far to trust an estimate: an interval that grows with the compound's distance from measured ones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from transforms.fitting.cross_validation import compound_hashes, folds_of
from transforms.methods.domains import ORGANIC
from transforms.methods.features import Space, distances
from transforms.methods.registry import Array

COVERAGE = 0.95
# With fewer errors, none of them marks the 95th percentile.
MIN_SCORED = 19
_NEIGHBOURS = 3
_MOST_REFERENCES = 1500
_ROWS_AT_ONCE = 2000
_DOMAIN_QUANTILE = 0.99


def novelty(frame: pd.DataFrame, measured: pd.DataFrame, seed: int) -> Array:
    """The mean distance of each organic structure to the three nearest `measured` ones; NaN for the rest.

    A compound that is itself measured has no neighbours in its own fold, just as its estimate had none.
    """
    references = measured[_has_structure(measured)]
    references = references.iloc[np.argsort(compound_hashes(references["compound_id"], seed), kind="stable")]
    references = references.head(_MOST_REFERENCES)
    found = np.full(len(frame), np.nan)
    if len(references) < MIN_SCORED:
        return found
    space = Space.around(references)
    points, reference_folds = space.place(references), folds_of(references["compound_id"], seed)
    is_measured = frame["compound_id"].isin(measured["compound_id"]).to_numpy()
    folds = np.where(is_measured, folds_of(frame["compound_id"], seed), 0)
    placeable = _has_structure(frame)
    for fold in np.unique(folds[placeable]):
        others, rows = points[reference_folds != fold], np.flatnonzero(placeable & (folds == fold))
        if len(others) > _NEIGHBOURS:
            for block in np.array_split(rows, len(rows) // _ROWS_AT_ONCE + 1):
                nearest = np.partition(distances(space.place(frame.iloc[block]), others), _NEIGHBOURS)
                found[block] = nearest[:, :_NEIGHBOURS].mean(axis=1)
    return found.round(3)


def _has_structure(frame: pd.DataFrame) -> NDArray[np.bool_]:
    return np.asarray(ORGANIC.holds(frame) & frame["volume_a3"].notna())


@dataclass(frozen=True)
class Calibration:
    """The half-width of the interval in ln(value) is base + per_novelty × novelty."""

    n: int
    mean_abs_pct: float
    base: float
    per_novelty: float
    max_novelty: float

    def half_width(self, novelties: Array) -> Array:
        """A structure that cannot be placed counts as one at the edge of the domain."""
        return self.base + self.per_novelty * np.where(np.isnan(novelties), self.max_novelty, novelties)


def calibrate(predicted: Array, measured: Array, novelties: Array) -> Calibration | None:
    """From held-out predictions: a line through their errors, scaled until it covers 95 % of them."""
    scored = np.isfinite(predicted / measured)
    if scored.sum() < MIN_SCORED:
        return None
    ratios, novelties = predicted[scored] / measured[scored], novelties[scored]
    placed = np.isfinite(novelties)
    edge = float(np.quantile(novelties[placed], _DOMAIN_QUANTILE)) if placed.any() else 0.0
    errors, novelties = np.abs(np.log(ratios)) + 1e-6, np.where(placed, novelties, edge)
    typical = np.minimum(errors, np.quantile(errors, 0.98))
    # Never shrinking with novelty, and never vanishing without it.
    slope = np.cov(novelties, typical)[0, 1] / (novelties.var(ddof=1) + 1e-9)
    slope = float(np.clip(slope, 0, 0.9 * typical.mean() / (novelties.mean() + 1e-9)))
    base = typical.mean() - slope * novelties.mean()
    scores = np.sort(errors / (base + slope * novelties))
    factor = scores[int(np.ceil(COVERAGE * (len(scores) + 1) - 1e-9)) - 1]
    return Calibration(len(errors), 100 * np.abs(ratios - 1).mean(), factor * base, factor * slope, edge)
