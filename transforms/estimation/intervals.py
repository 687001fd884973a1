"""How far to trust an estimate: an interval that grows with the compound's distance from measured ones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from transforms.common.recall import recallable
from transforms.estimation.cross_validation import compound_hashes, folds_of
from transforms.methods.base.domains import ORGANIC
from transforms.methods.base.features import Space, distances
from transforms.methods.base.registry import Array

COVERAGE = 0.95
# With fewer errors, none of them marks the 95th percentile.
MIN_SCORED = 19
_NEIGHBOURS = 3
_MOST_REFERENCES = 1500
_ROWS_AT_ONCE = 2000
_DOMAIN_QUANTILE = 0.99


def novelty(frame: pd.DataFrame, folds: NDArray, measured: pd.DataFrame, seed: int) -> Array:
    """The mean distance of each organic structure to the three nearest `measured` ones; NaN for the rest.

    A row has no neighbours in the fold that its estimate held out.
    """
    references = measured[_has_structure(measured)]
    references = references.iloc[np.argsort(compound_hashes(references["compound_id"], seed), kind="stable")]
    references = references.head(_MOST_REFERENCES)
    found = np.full(len(frame), np.nan)
    if len(references) < MIN_SCORED:
        return found
    space = Space.around(references)
    points, reference_folds = space.place(references), folds_of(references["compound_id"], seed)
    placeable = _has_structure(frame)
    for fold in np.unique(folds[placeable]):
        others, rows = points[reference_folds != fold], np.flatnonzero(placeable & (folds == fold))
        if len(others) > _NEIGHBOURS:
            for block in np.array_split(rows, len(rows) // _ROWS_AT_ONCE + 1):
                found[block] = _distance_to_nearest(space.place(frame.iloc[block]), others)
    return found.round(3)


@recallable
def _distance_to_nearest(points: Array, others: Array) -> Array:
    return np.partition(distances(points, others), _NEIGHBOURS)[:, :_NEIGHBOURS].mean(axis=1)


def _has_structure(frame: pd.DataFrame) -> NDArray[np.bool_]:
    return np.asarray(ORGANIC.holds(frame) & frame["volume_a3"].notna())


@dataclass(frozen=True)
class Calibration:
    """The half-width of the interval in ln(value) is base + per_novelty × novelty, or else `inorganic`."""

    n: int
    base: float
    per_novelty: float
    max_novelty: float
    inorganic: float

    def half_width(self, novelties: Array, is_inorganic: NDArray[np.bool_]) -> Array:
        """An unknown structure counts as one at the edge of the domain."""
        organic = self.base + self.per_novelty * np.where(np.isnan(novelties), self.max_novelty, novelties)
        return np.where(is_inorganic, self.inorganic, organic)


def calibrate(log_errors: Array, novelties: Array, is_inorganic: NDArray[np.bool_]) -> Calibration | None:
    """From held-out errors in ln(value): a line through them, scaled until it covers 95 %."""
    errors = np.abs(log_errors) + 1e-6
    inorganic = _covering(errors[np.isfinite(errors) & is_inorganic])
    placed = np.isfinite(errors + novelties)
    errors, novelties = errors[placed], novelties[placed]
    if len(errors) < MIN_SCORED:
        return None
    typical = np.minimum(errors, np.quantile(errors, 0.98))
    slope = np.cov(novelties, typical)[0, 1] / (novelties.var(ddof=1) + 1e-9)
    # Never shrinking with novelty, and never vanishing without it.
    slope = np.clip(slope, 0, 0.9 * typical.mean() / (novelties.mean() + 1e-9))
    base = typical.mean() - slope * novelties.mean()
    factor = _covering(errors / (base + slope * novelties))
    edge = float(np.quantile(novelties, _DOMAIN_QUANTILE))
    return Calibration(len(errors), factor * base, factor * slope, edge, inorganic)


def _covering(scores: Array) -> float:
    """The conformal quantile, below which one more score falls with probability COVERAGE."""
    if len(scores) < MIN_SCORED:
        return np.nan
    return float(np.sort(scores)[int(np.ceil(COVERAGE * (len(scores) + 1) - 1e-9)) - 1])
