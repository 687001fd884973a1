"""Hwang and Chung's equation, ln Pr = C ln Tr + D[(Tr^n − 1) + n²(1 − 1/Tr)], with C a polynomial in D."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from schemas.vocabulary import ATMOSPHERE_PA
from transforms.common.recall import recallable
from transforms.methods.base.domains import BOILS_BELOW_CRITICAL, SUBCRITICAL
from transforms.methods.base.registry import Array, Limit, Method, coefficient_rows

HWANG_CHUNG = "Hwang and Chung (1986), Prediction of vapor pressures of monoolefin"
# Their Table 5, lowest power first. Degree 1 has one line up to nonene and another from decene.
C_OF_D = {
    1: (4.18132, -15.39717),
    2: (3.09907, -12.29688, -2.15081),
    3: (2.26464, -9.5596, -4.95122, 0.90008),
    4: (4.05056, -17.40876, 7.40149, -7.35488, 1.9838),
    5: (5.48053, -25.42401, 24.70494, -25.3335, 10.98851, -1.74377),
}
_HEAVY_LINE = (6.42406, -17.71949)
_HEAVY_FROM_CARBONS = 10
_PHYSICAL_D = np.linspace(0.3, 2, 35)
_HALVINGS = 45
_ALL_FAMILIES = "all"
_MIN_COMPOUNDS_IN_FAMILY = 5
_INPUTS = ("temperature_k", "tb_k", "tc_k", "pc_pa", "family")


def d_term(tr: Array, n: Array | float = 4) -> Array:
    """What D multiplies in ln Pr, at the reduced temperature `tr`."""
    return tr**n - 1 + n**2 * (1 - 1 / tr)


def solve_d(tb_k: Array, tc_k: Array, pc_pa: Array, polynomial: Sequence[float]) -> Array:
    """The lowest D between 0.3 and 2 that puts the curve through the boiling point, or NaN.

    After Hwang and Chung (1986), for monoolefins. It bisects for all compounds at once.

    Args:
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.
        polynomial: The coefficients of C in D, lowest power first.

    Returns:
        D for each compound.

    Example:
        1-Tridecene, for which the paper's Eq. 10 gives 1.0702:

        >>> tb_k, tc_k, pc_pa = np.array([[505.928], [674.265], [17.141e5]])
        >>> solve_d(tb_k, tc_k, pc_pa, C_OF_D[3]).round(4)
        array([1.0702])
    """
    log, term, target = np.log(tb_k / tc_k), d_term(tb_k / tc_k), np.log(ATMOSPHERE_PA / pc_pa)

    def is_above(d: Array | float) -> NDArray[np.bool_]:
        return polyval(d, polynomial) * log + d * term > target

    at_start = is_above(_PHYSICAL_D[0])
    high = np.full(len(log), np.nan)
    for d in _PHYSICAL_D[:0:-1]:
        high[is_above(d) != at_start] = d
    low = high - (_PHYSICAL_D[1] - _PHYSICAL_D[0])
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        passed = is_above(middle) != at_start
        low, high = np.where(passed, low, middle), np.where(passed, middle, high)
    return high


def _ln_reduced_pressure(frame: pd.DataFrame, polynomial: Sequence[float]) -> Array:
    t, tb, tc, pc = (frame[name].to_numpy(dtype=float) for name in _INPUTS[:4])
    d = solve_d(tb, tc, pc, polynomial)
    return polyval(d, polynomial) * np.log(t / tc) + d * d_term(t / tc)


@dataclass(frozen=True)
class _Printed:
    degree: int

    def predict(self, frame: pd.DataFrame) -> Array:
        ln_pr = _ln_reduced_pressure(frame, C_OF_D[self.degree])
        if self.degree == 1:
            is_heavy = frame["n_carbon"] >= _HEAVY_FROM_CARBONS
            ln_pr = np.where(is_heavy, _ln_reduced_pressure(frame, _HEAVY_LINE), ln_pr)
        return frame["pc_pa"].to_numpy(dtype=float) * np.exp(ln_pr)

    def coefficients(self) -> pd.DataFrame:
        return coefficient_rows([(power, "monoolefin", k) for power, k in enumerate(C_OF_D[self.degree])])


class _Points:
    """The terms of the equation at some points, for a C that is linear in D."""

    def __init__(self, frame: pd.DataFrame) -> None:
        t, tb, tc, self.pc_pa = (frame[name].to_numpy(dtype=float) for name in _INPUTS[:4])
        self.log, self.term = np.log(t / tc), d_term(t / tc)
        self.log_at_tb, self.term_at_tb = np.log(tb / tc), d_term(tb / tc)
        self.ln_pr_at_tb = np.log(ATMOSPHERE_PA / self.pc_pa)

    def ln_reduced_pressure(self, intercept: Array, slope: Array) -> Array:
        d = (self.ln_pr_at_tb - intercept * self.log_at_tb) / (self.term_at_tb + slope * self.log_at_tb)
        return (intercept + slope * d) * self.log + d * self.term


@dataclass(frozen=True)
class FamilyLines:
    """C = intercept + slope × D for each family that had enough data, and for all of them together."""

    lines: Mapping[str, Sequence[float]]

    def predict(self, frame: pd.DataFrame) -> Array:
        codes, families = pd.factorize(frame["family"])
        lines = np.array([self.lines.get(family, self.lines[_ALL_FAMILIES]) for family in families])
        points = _Points(frame)
        return points.pc_pa * np.exp(points.ln_reduced_pressure(*lines[codes].T))

    def coefficients(self) -> pd.DataFrame:
        return coefficient_rows(
            [(power, family, k) for family, line in self.lines.items() for power, k in enumerate(line)]
        )


@dataclass(frozen=True)
class FamilyLinesForm:
    """Fits on the error in pressure, not on pairs of C and D: their errors lie nearly along the line."""

    min_compounds: int = 10
    printed: _Printed = _Printed(1)

    def fit(self, frame: pd.DataFrame, seed: int) -> FamilyLines:
        pooled = _fit_line(frame, C_OF_D[1])
        by_family = {
            str(family): _fit_line(rows, pooled)
            for family, rows in frame.groupby("family")
            if rows["compound_id"].nunique() >= _MIN_COMPOUNDS_IN_FAMILY
        }
        return FamilyLines({_ALL_FAMILIES: pooled} | by_family)

    def restore(self, coefficients: pd.DataFrame) -> FamilyLines:
        by_family = coefficients.sort_values("term").groupby("parameter")["value"]
        return FamilyLines({str(family): tuple(line) for family, line in by_family})


def _fit_line(frame: pd.DataFrame, start: Sequence[float]) -> tuple[float, ...]:
    points = _Points(frame)
    return tuple(_best_line(points, np.log(frame["measured"].to_numpy(dtype=float) / points.pc_pa), start))


@recallable
def _best_line(points: _Points, measured: Array, start: Sequence[float]) -> Array:
    from scipy.optimize import least_squares

    def residuals(line: Array) -> Array:
        # A weak pull towards the start, for a family whose members are too alike to fix the slope.
        return np.concatenate([points.ln_reduced_pressure(*line) - measured, 0.01 * (line - start)])

    # D's denominator vanishes at a slope of about −20 for the heaviest compounds.
    bounds = (-30, -19), (30, 0)
    return np.asarray(
        least_squares(residuals, start, bounds=bounds, loss="soft_l1", f_scale=0.02, max_nfev=30).x
    )


for _degree in C_OF_D:
    Method(
        property="vapor_pressure",
        name=f"hwang_chung_{_degree}",
        unit="Pa",
        description=f"The one-constant equation with C of degree {_degree} in D, and D from Tb."
        + (" This is their Eq. 10, which they recommend above 100 mmHg." if _degree == 3 else ""),
        reference=HWANG_CHUNG,
        inputs=(*_INPUTS, "n_carbon") if _degree == 1 else _INPUTS,
        limits=(
            SUBCRITICAL,
            BOILS_BELOW_CRITICAL,
            Limit("a monoolefin", lambda f: f["family"] == "monoolefin"),
        ),
        model=_Printed(_degree),
    )
Method(
    property="vapor_pressure",
    name="hwang_chung_refit",
    unit="Pa",
    description="The one-constant equation with a line C(D) refitted for each chemical family.",
    reference=HWANG_CHUNG,
    inputs=_INPUTS,
    limits=(SUBCRITICAL, BOILS_BELOW_CRITICAL),
    trainer=FamilyLinesForm(),
)
