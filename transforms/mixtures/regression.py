"""The model against measured tie lines, and the D that suits them best."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from schemas.errors import InputError
from transforms.mixtures.gcmw import Mixture
from transforms.mixtures.solvers import TieLine, solve_k_value

D_GRID = np.linspace(-2, 3, 11)


def predict_measured(mixture: Mixture, measured: Sequence[TieLine]) -> list[TieLine | None]:
    """The model's tie line at each measured aromatic fraction in phase I; None where it has one liquid."""
    return [solve_k_value(mixture, line.phase_i[2], line) for line in measured]


def deviation(measured: TieLine, predicted: TieLine | None) -> float:
    """The mean absolute deviation of the six mole fractions. One liquid counts as two at the middle."""
    line = predicted or TieLine(measured.middle, measured.middle)
    return float(np.abs([line.phase_i - measured.phase_i, line.phase_ii - measured.phase_ii]).mean())


def mean_deviation(mixture: Mixture, measured: Sequence[TieLine]) -> float:
    return float(np.mean(list(map(deviation, measured, predict_measured(mixture, measured)))))


def refit_d(mixture: Mixture, measured: Sequence[TieLine]) -> Mixture:
    """The mixture with the D of least mean deviation: the best of a grid, then refined."""
    ternary = [line for line in measured if line.phase_i[2] > 0]
    if not ternary:
        raise InputError("D acts only on three components, and no measured tie line has aromatic in phase I")

    def error(d: float) -> float:
        return mean_deviation(replace(mixture, d=d), ternary)

    errors = np.array([error(d) for d in D_GRID])
    if np.ptp(errors) == 0:
        raise InputError(f"no D from {D_GRID[0]:g} to {D_GRID[-1]:g} gives two liquids at these tie lines")
    best = int(errors.argmin())
    around = D_GRID[max(best - 1, 0)], D_GRID[min(best + 1, len(D_GRID) - 1)]
    refined = minimize_scalar(error, bounds=around, options={"xatol": 1e-4})
    return replace(mixture, d=float(refined.x if refined.fun <= errors[best] else D_GRID[best]))
