"""Evaluation of the stored vapor-pressure equations, whose formulas are in `schemas.vocabulary`."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

LN10 = float(np.log(10))
WAGNER_EXPONENTS = {"wagner_36": (1.0, 1.5, 3.0, 6.0), "wagner_255": (1.0, 1.5, 2.5, 5.0)}
_COLUMNS = ("a", "b", "c", "d", "e", "f", "g", "t0_k", "tc_k", "pc_pa")


def ln_pressure(equations: pd.DataFrame, temperature_k: ArrayLike) -> NDArray[np.float64]:
    """ln(P/Pa) of each row of `equations`, ignoring its range.

    `temperature_k` has one value, or one row of values, per equation. The result is NaN below an Antoine
    pole and above a Wagner equation's critical temperature.

    Args:
        equations: The column `equation`, and its coefficients for K and Pa.
        temperature_k: Temperatures, K.

    Returns:
        ln(P/Pa), in the shape of `temperature_k`.

    Example:
        Toluene at 300 K and at its boiling point:

        >>> toluene = pd.DataFrame([{"equation": "antoine", "a": 9.05043, "b": 1327.62, "c": -55.525}])
        >>> np.exp(ln_pressure(toluene, [[300, 383.75]])).round(-1)
        array([[  4170., 101290.]])
    """
    given = np.asarray(temperature_k, dtype=float)
    grid = given[:, None] if given.ndim == 1 else given
    result = np.full(grid.shape, np.nan)
    coefficients = equations.reindex(columns=list(_COLUMNS)).to_numpy(dtype=float)
    for name in equations["equation"].unique():
        rows = (equations["equation"] == name).to_numpy()
        with np.errstate(all="ignore"):
            result[rows] = _evaluate(name, grid[rows], coefficients[rows].T[:, :, None])
    return result.reshape(given.shape)


def has_stand_in_start(correlations: pd.DataFrame) -> pd.Series:
    """Tables write 1 K or less for a start that they do not know. Only helium's range really begins there."""
    return correlations["t_min_k"].between(0, 1, inclusive="right") & (correlations["t_max_k"] > 50)


def _evaluate(name: str, t: NDArray[np.float64], coefficients: NDArray[np.float64]) -> NDArray[np.float64]:
    a, b, c, d, e, f, g, t0, tc, pc = coefficients
    if name == "dippr101":
        return a + b / t + c * np.log(t) + d * t**e
    if name == "aspen_plxant":
        return np.where(t + c > 0, a + b / (t + c) + d * t + e * np.log(t) + f * t**g, np.nan)
    if name in WAGNER_EXPONENTS:
        tau = 1 - t / tc
        terms = sum(k * tau**power for k, power in zip((a, b, c, d), WAGNER_EXPONENTS[name], strict=True))
        return np.log(pc) + terms * tc / t
    log10_p = np.where(t + c > 0, a - b / (t + c), np.nan)
    if name == "antoine_extended":
        x = np.maximum(0, (t - t0) / tc)
        log10_p = log10_p + 0.43429 * x**d + e * x**8 + f * x**12
    return LN10 * log10_p
