"""Uno's logistic and Gompertz curves of ω against Gomez's s, and his way of fitting them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from transforms.methods.base.domains import gomez_s
from transforms.methods.base.registry import Array, Formula, coefficient_rows

# Uno's search intervals. He divides them into twenty; ten reach four digits in a quarter of the time.
_A_INTERVAL, _D_INTERVAL = (0.0, 5.0), (0.3, 0.8)
_DIVISIONS = 10
_NARROWINGS = 6
_OUTLIER_MISSES = 6


@dataclass(frozen=True)
class GrowthForm:
    """ω = A × share(b − C s) − D. `straighten` inverts `share`, and B is `printed_b` of b."""

    formula: str
    share: Callable[[Array], Array]
    straighten: Callable[[Array], Array]
    printed_b: Callable[[float], float]
    straight_b: Callable[[float], float]
    printed_constants: tuple[float, float, float, float]
    min_compounds: int = 20

    @property
    def printed(self) -> "GrowthCurve":
        return GrowthCurve(self, *self.printed_constants)

    def fit(self, frame: pd.DataFrame, seed: int) -> "GrowthCurve":
        """Without the compounds far from the trend: the straightened fit is by least squares."""
        s, omega = Formula(gomez_s).predict(frame), frame["measured"].to_numpy(dtype=float)
        misses = np.abs(np.polyval(np.polyfit(s, omega, 2), s) - omega)
        usual = misses <= np.quantile(misses, 0.75)
        misses = np.abs(np.polyval(np.polyfit(s[usual], omega[usual], 2), s) - omega)
        kept = misses <= _OUTLIER_MISSES * np.median(misses)
        return self.fit_points(s[kept], omega[kept])

    def fit_points(self, s: Array, omega: Array) -> "GrowthCurve":
        """Fixes A and D, finds B and C from a straight line, and narrows A and D by interval division."""

        def errors_by_a(a: Array, d: Array) -> Array:
            return self._straight_fit(s, omega, a, d[:, None])[0]

        def best_a(d: Array) -> Array:
            low, high = np.maximum(_A_INTERVAL[0], omega.max() + d), np.full(len(d), _A_INTERVAL[1])
            return _narrow(lambda a: errors_by_a(a, d), low, np.maximum(high, low + 1))

        def errors_by_d(d: Array) -> Array:
            return errors_by_a(best_a(d[0])[:, None], d[0]).T

        d = _narrow(errors_by_d, *np.array(_D_INTERVAL)[:, None])
        a = best_a(d)
        _, b, c = self._straight_fit(s, omega, a, d)
        return GrowthCurve(self, a[0], self.printed_b(b[0]), c[0], d[0])

    def _straight_fit(self, s: Array, omega: Array, a: Array, d: Array) -> tuple[Array, Array, Array]:
        """The mean absolute residual, b and C for each pair of A and D."""
        a, d = a[..., None], d[..., None]
        with np.errstate(all="ignore"):
            straight = self.straighten((omega + d) / a)
            centred = s - s.mean()
            c = -(straight * centred).sum(axis=-1, keepdims=True) / (centred @ centred)
            b = straight.mean(axis=-1, keepdims=True) + c * s.mean()
            error = np.abs(a * self.share(b - c * s) - d - omega).mean(axis=-1)
        return np.where(np.isfinite(error), error, np.inf), b[..., 0], c[..., 0]

    def restore(self, coefficients: pd.DataFrame) -> "GrowthCurve":
        return GrowthCurve(self, *coefficients.sort_values("parameter")["value"])


def _narrow(errors_at: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """The lowest valley in each interval: divide it, keep the two parts around the best point, repeat."""
    for _ in range(_NARROWINGS):
        trials = np.linspace(low, high, _DIVISIONS + 1, axis=1)
        best = trials[np.arange(len(low)), errors_at(trials).argmin(axis=1)]
        step = (high - low) / _DIVISIONS
        low, high = np.maximum(low, best - step), np.minimum(high, best + step)
    return best


@dataclass(frozen=True)
class GrowthCurve:
    form: GrowthForm
    a: float
    b: float
    c: float
    d: float

    def at(self, s: Array) -> Array:
        return self.a * self.form.share(self.form.straight_b(self.b) - self.c * s) - self.d

    def predict(self, frame: pd.DataFrame) -> Array:
        return self.at(Formula(gomez_s).predict(frame))

    def coefficients(self) -> pd.DataFrame:
        return coefficient_rows([(0, "A", self.a), (0, "B", self.b), (0, "C", self.c), (0, "D", self.d)])


LOGISTIC = GrowthForm(
    formula="ω = A/(1 + B exp(−C s)) − D",
    share=lambda straight: 1 / (1 + np.exp(straight)),
    straighten=lambda share: np.log(1 / share - 1),
    printed_b=np.exp,
    straight_b=np.log,
    printed_constants=(2.19002, 16.2301, 0.359916, 0.650480),
)
GOMPERTZ = GrowthForm(
    formula="ω = A B^exp(−C s) − D",
    share=lambda straight: np.exp(-np.exp(straight)),
    straighten=lambda share: np.log(-np.log(share)),
    printed_b=lambda b: np.exp(-np.exp(b)),
    straight_b=lambda b: np.log(-np.log(b)),
    printed_constants=(2.15478, 1.40246e-3, 0.247477, 0.375023),
)
