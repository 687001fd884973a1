"""ThermoML series and the other fitters that the Antoine benchmarks compare against."""

import numpy as np
import pandas as pd
from scipy.optimize import differential_evolution, linprog, minimize_scalar

from benchmarks.common.outside import outside_file
from transforms.antoine.batch import Series
from transforms.antoine.objective import C_LIMITS, Floats


def thermoml_series(by: list[str]) -> tuple[Series, pd.DataFrame]:
    """The uncleaned ThermoML points grouped by these columns, where a group has 5 temperatures over 15 K."""
    points = pd.read_csv(outside_file("thermoml_vapor_pressure.csv"))
    points = points.assign(
        t=points["T (K)"], p=1e3 * points["P (kPa)"], series=points[by].agg(" ".join, axis=1)
    )
    points = points[points["p"] > 0]
    t = points.groupby("series")["t"]
    points = points[(t.transform("nunique") >= 5) & (t.transform("max") - t.transform("min") >= 15)]
    return Series.of(points["series"], points["t"], points["p"]), points


def log_pressure(constants: Floats, t: Floats) -> Floats:
    a, b, c = constants
    return a - b / (t + c)


def absolute_error(constants: Floats, t: Floats, y: Floats) -> float:
    return float(np.abs(log_pressure(constants, t) - y).sum())


def exact_error(t: Floats, y: Floats, grid_size: int = 21) -> float:
    """The least sum of absolute errors: a linear program for each c, on a grid and then around its best."""

    def least_for(c: float) -> float:
        x = 1 / (t + c)
        design = np.array([np.ones_like(x), (x - x.mean()) / x.std()])
        # The dual of least absolute deviations has two constraints, however many the points.
        return float(-linprog(y.mean() - y, A_eq=design, b_eq=[0, 0], bounds=(-1, 1)).fun)

    grid = np.linspace(*C_LIMITS, grid_size) * t[0]
    errors = [least_for(c) for c in grid]
    best = int(np.argmin(errors))
    around = grid[max(best - 1, 0)], grid[min(best + 1, grid_size - 1)]
    return min(errors[best], minimize_scalar(least_for, bounds=around, options={"xatol": 1e-3}).fun)


def fit_by_thermo(t: Floats, y: Floats) -> Floats:
    from thermo import VaporPressure

    fit = VaporPressure.fit_data_to_model(
        t.tolist(), (10**y).tolist(), "Antoine", model_kwargs={"base": 10.0}
    )
    return np.array([fit["A"], fit["B"], fit["C"]])


def fit_by_differential_evolution(t: Floats, y: Floats) -> Floats:
    bounds = [(5, 16), (10, 10_000), (C_LIMITS[0] * t[0], C_LIMITS[1] * t[0])]
    return differential_evolution(absolute_error, bounds, args=(t, y), rng=0).x
