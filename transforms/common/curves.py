"""Recommended curves as arrays: their pressures, slopes and boiling points. It needs NumPy alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

CURVE_COLUMNS = ("a", "b", "c", "d", "tc_k", "pc_pa", "t_min_k", "t_max_k")
# ln P is nearly straight in 1/T, so Newton's method needs few steps. The macro boiling_point takes as many.
_NEWTON_STEPS = 8


@dataclass(frozen=True)
class CurveArrays:
    """Rows of `recommended_curves`. Each array broadcasts against the temperatures or pressures given.

    A liquid has ln(P/Pc) = (Tc/T)(a τ + b τ^1.5 + c τ^2.5 + d τ^5), with τ = 1 − T/Tc. A solid has no Tc,
    and ln(P/Pa) = a + b/T + c ln T.
    """

    a: Floats
    b: Floats
    c: Floats
    d: Floats
    tc_k: Floats
    pc_pa: Floats
    t_min_k: Floats
    t_max_k: Floats

    @classmethod
    def of(cls, table: Any) -> "CurveArrays":
        """From a data frame or a dictionary with the columns `CURVE_COLUMNS`."""
        return cls(*(np.asarray(table[name], dtype=float) for name in CURVE_COLUMNS))

    def take(self, rows: Any) -> "CurveArrays":
        return CurveArrays(*(getattr(self, name)[rows] for name in CURVE_COLUMNS))

    @property
    def is_solid(self) -> NDArray[np.bool_]:
        return np.isnan(self.tc_k) & ~np.isnan(self.a)

    def covers(self, temperature_k: ArrayLike) -> NDArray[np.bool_]:
        t = np.asarray(temperature_k, dtype=float)
        return (self.t_min_k <= t) & (self.t_max_k >= t)

    @np.errstate(all="ignore")
    def ln_pressure(self, temperature_k: ArrayLike) -> Floats:
        """ln(P/Pa), whatever the curve's range. It is NaN above a liquid's critical temperature."""
        t, is_solid = np.asarray(temperature_k, dtype=float), self.is_solid
        reduced = t / self.tc_k
        tau = 1 - reduced
        root, square = np.sqrt(tau), tau * tau
        terms = self.a + root * (self.b + self.c * tau) + self.d * (square * square)
        liquid = terms * tau / reduced + np.log(self.pc_pa)
        if not is_solid.any():
            return liquid
        return np.where(is_solid, self.a + self.b / t + self.c * np.log(t), liquid)

    @np.errstate(all="ignore")
    def slope_k(self, temperature_k: ArrayLike) -> Floats:
        """−d ln P / d(1/T), in K. Times the gas constant, it is the enthalpy of forming an ideal vapor."""
        t = np.asarray(temperature_k, dtype=float)
        tau = 1 - t / self.tc_k
        root, fourth = np.sqrt(tau), (tau * tau) ** 2
        terms = tau * (self.a + root * (self.b + self.c * tau) + self.d * fourth)
        derivative = self.a + root * (1.5 * self.b + 2.5 * self.c * tau) + 5 * self.d * fourth
        return np.where(self.is_solid, self.c * t - self.b, -self.tc_k * terms - t * derivative)

    @np.errstate(all="ignore")
    def temperature_at(self, ln_pressure: ArrayLike) -> Floats:
        """Where the curve reaches ln(P/Pa), in K, or else the nearer end of its range."""
        t = np.maximum(0.6 * self.t_max_k, self.t_min_k)
        for _ in range(_NEWTON_STEPS):
            inverse = 1 / t + np.subtract(self.ln_pressure(t), ln_pressure) / np.abs(self.slope_k(t))
            t = np.clip(1 / np.maximum(inverse, 0), self.t_min_k, self.t_max_k)
        return t
