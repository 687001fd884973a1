"""Yamamoto's claims for the GA against Marquardt, on ThermoML datasets (one paper, one compound).

The GA also runs without its prior, to tell the effect of absolute errors from that of the physical C.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.common.antoine_peers import log_pressure, thermoml_series
from schemas.vocabulary import ATMOSPHERE_PA
from transforms.antoine.batch import Series, fit_series
from transforms.antoine.objective import Floats

WRONG_BY = 1.10
MIN_DATASETS = 3
BEYOND_K = 20


def fit_each_way(series: Series) -> dict[str, Floats]:
    fits = fit_series(series, seed=0)
    return {
        "GA": fits.ga,
        "GA, prior off": fit_series(series, 0, prior=False).ga,
        "Marquardt": fits.marquardt,
    }


def percent(log10_error: Floats) -> Floats:
    return 100 * (10 ** np.abs(log10_error) - 1)


def end_point_shifts(series: Series, clean: dict[str, Floats]) -> pd.DataFrame:
    """How far each curve moves when its first or last pressure is too high or too low by `WRONG_BY`."""
    inside = np.linspace(*series.ranges(), 21)
    shifts = []
    for end in (series.starts[:-1], series.starts[1:] - 1):
        for sign in (1, -1):
            log_p = series.log_p.copy()
            log_p[end] += sign * np.log10(WRONG_BY)
            for method, moved in fit_each_way(replace(series, log_p=log_p)).items():
                a, b, c = clean[method].T
                tb = b / (a - np.log10(ATMOSPHERE_PA)) - c
                change = log_pressure(moved.T, inside) - log_pressure(clean[method].T, inside)
                at_tb = log_pressure(moved.T, tb) - np.log10(ATMOSPHERE_PA)
                columns = {"in range, %": percent(change).max(axis=0), "at Tb, %": percent(at_tb)}
                shifts.append(pd.DataFrame(columns).assign(method=method))
    return pd.concat(shifts)


def scatter(compounds: list[str], fits: dict[str, Floats]) -> pd.DataFrame:
    """The standard deviation of B and C between the datasets of each compound that has enough."""
    found = []
    for method, constants in fits.items():
        groups = pd.DataFrame(constants[:, 1:], columns=["B, K", "C, K"]).groupby(np.array(compounds))
        found.append(groups.std()[groups.size() >= MIN_DATASETS].assign(method=method))
    return pd.concat(found)


def errors(
    series: Series, compounds: list[str], points: pd.DataFrame, fits: dict[str, Floats]
) -> pd.DataFrame:
    """Each dataset's error on itself, and on other papers' points well outside its range."""
    by_compound = dict(list(points[points["p"] < 5e5].groupby("InChI")[["t", "p"]]))
    rows = []
    for index, compound in enumerate(compounds):
        t, y = series.points(index)
        others = by_compound.get(compound, points.iloc[:0])
        others = others[~others["t"].between(t[0] - BEYOND_K, t[-1] + BEYOND_K)]
        for method, constants in fits.items():
            own = log_pressure(constants[index], t) - y
            beyond = log_pressure(constants[index], others["t"].to_numpy()) - np.log10(others["p"].to_numpy())
            extrapolated = percent(np.median(np.abs(beyond))) if len(others) >= 3 else np.nan
            rows.append((method, percent(np.abs(own).mean()), extrapolated))
    return pd.DataFrame(rows, columns=["method", "in sample, %", "extrapolated, %"])


def show(title: str, values: pd.DataFrame) -> None:
    summary = values.groupby("method").describe(percentiles=[0.5, 0.9])
    print(f"\n{title}\n{summary.loc[:, (slice(None), ['count', '50%', '90%'])].round(2).to_string()}")


def main() -> None:
    series, points = thermoml_series(["InChI", "DOI"])
    compounds = [name.split()[0] for name in series.names]
    fits = fit_each_way(series)
    print(f"{len(compounds)} datasets; the GA holds C in {fit_series(series, 0).c_held.mean():.0%}")
    with np.errstate(over="ignore"):
        show(
            f"Shift of the curve with one end point off by {WRONG_BY - 1:.0%}", end_point_shifts(series, fits)
        )
        show("Standard deviation between the datasets of one compound", scatter(compounds, fits))
        show("Error in pressure", errors(series, compounds, points, fits))


if __name__ == "__main__":
    main()
