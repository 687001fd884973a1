"""Models that scikit-learn learns. They store nothing: whoever needs one trains it from the warehouse."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
import pandas as pd

from transforms.common.recall import recallable
from transforms.methods.base.features import Space, distances
from transforms.methods.base.registry import Array, coefficient_rows

# In standard deviations of the coordinates.
_LENGTH_SCALE = 8.0
# The linear part of the kernel carries trends beyond the training compounds.
_LINEAR_WEIGHT = 0.01
_NOISE = 0.03
# A training value this many median errors from what the others predict counts half.
_OUTLIER_ERRORS = 3.7
_ROWS_AT_ONCE = 1000


class _Retrained:
    printed = None

    def restore(self, coefficients: pd.DataFrame) -> NoReturn:
        raise TypeError("a learned model has no stored coefficients")


@dataclass(frozen=True)
class KernelForm(_Retrained):
    """Kernel ridge regression of ln k in: property = offset + k × scale, where both are simple estimates."""

    extra: tuple[str, ...]
    scale: Callable[[pd.DataFrame], pd.Series]
    offset: Callable[[pd.DataFrame], pd.Series | float] = lambda frame: 0.0
    min_compounds: int = 30

    def fit(self, frame: pd.DataFrame, seed: int) -> "KernelModel":
        ratios = ((frame["measured"] - self.offset(frame)) / self.scale(frame)).to_numpy(dtype=float)
        # A Tc below Tb is left to count as an outlier.
        y = np.log(np.maximum(ratios, 0.05 * np.abs(np.median(ratios))))
        space = Space.around(frame, self.extra)
        points, mean = space.place(frame), float(y.mean())
        return KernelModel(self, space, points, _weights(points, y - mean), mean)


@recallable
def _weights(points: Array, y: Array) -> Array:
    from sklearn.kernel_ridge import KernelRidge

    kernel, regressor = _kernel(points, points), KernelRidge(alpha=_NOISE, kernel="precomputed")
    return np.asarray(regressor.fit(kernel, y, sample_weight=_outlier_weights(kernel, y)).dual_coef_)


@recallable
def _weighted_sums(points: Array, others: Array, weights: Array) -> Array:
    return _kernel(points, others) @ weights


def _kernel(points: Array, others: Array) -> Array:
    """Matérn 3/2, plus a linear part."""
    r = distances(points, others) * (np.sqrt(3) / _LENGTH_SCALE)
    return (1 + r) * np.exp(-r) + _LINEAR_WEIGHT * points @ others.T


def _outlier_weights(kernel: Array, y: Array) -> Array:
    from scipy.linalg import cholesky
    from scipy.linalg.lapack import dtrtri

    inverse_factor = dtrtri(cholesky(kernel + _NOISE * np.eye(len(y)), lower=True), lower=1)[0]
    left_out_errors = np.abs(inverse_factor.T @ (inverse_factor @ y)) / (inverse_factor**2).sum(axis=0)
    return 1 / (1 + (left_out_errors / (_OUTLIER_ERRORS * np.median(left_out_errors) + 1e-9)) ** 2)


@dataclass(frozen=True, eq=False)
class KernelModel:
    form: KernelForm
    space: Space
    points: Array
    weights: Array
    mean: float

    def predict(self, frame: pd.DataFrame) -> Array:
        blocks = np.array_split(self.space.place(frame), len(frame) // _ROWS_AT_ONCE + 1)
        y = self.mean + np.concatenate([_weighted_sums(block, self.points, self.weights) for block in blocks])
        return np.asarray(self.form.offset(frame) + self.form.scale(frame) * np.exp(y), dtype=float)

    def coefficients(self) -> pd.DataFrame:
        return coefficient_rows([])
