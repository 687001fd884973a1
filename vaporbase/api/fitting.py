"""Antoine constants for the user's own table."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from schemas.errors import InputError
from transforms.common.curves import Floats
from transforms.ingest.text.conventions import Convention, parse_convention
from transforms.recommended_antoine.least_squares import fit_weighted
from vaporbase.api.results import warn
from vaporbase.api.tables import FilePath, Table, configuration, read_sources

Method = Literal["ga", "marquardt", "both", "weighted"]

# What a source's uncertainty is taken for where it does not say, as in the table of points.
_USUAL_COVERAGE_FACTOR = 2.0


@dataclass(frozen=True)
class Fitted:
    """Fits in SI units, and the points behind them."""

    fits: pd.DataFrame
    points: pd.DataFrame

    @property
    def key(self) -> list[str]:
        """The columns that name a series."""
        return [name for name in ("compound_id", "name", "dataset", "phase") if name in self.fits]

    def each(self) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
        """Each fit with its points in the order of the table. A fit to equations has none."""
        series = dict(list(self.points.groupby(self.key)))
        for row in self.fits.to_dict("records"):
            points = series.get(tuple(row[name] for name in self.key), self.points[:0])
            yield row, points.sort_values(["source_id", "source_part", "source_row"])


def fit(
    table: Table,
    *,
    method: Literal["ga", "marquardt", "both"] = "ga",
    convention: str = "log10 Pa K",
    by_dataset: bool = False,
    weighted: bool = False,
    config: "FilePath | None" = None,
    **settings: Any,
) -> pd.DataFrame:
    """What `vaporbase fit` prints: Antoine constants for each compound of a table. It needs no warehouse.

    `weighted` fits by least squares with the table's stated uncertainties, whatever `method` says. `settings`
    say how to read the table, like the keys of a source in the configuration: `compound="benzene"`.

    >>> lab = pd.DataFrame({"T (K)": [300, 320, 340, 360], "P (kPa)": [13.8, 32.0, 66.1, 124.2]})
    >>> vaporbase.fit(lab, convention="log10 mmHg C")["a"].round(1).item()
    6.9
    """
    form = antoine_form(convention)
    fitted = fit_table(table, "weighted" if weighted else method, by_dataset, config, settings, warn)
    return in_convention(fitted.fits, form)


def antoine_form(convention: str) -> Convention:
    form = parse_convention(convention)
    if form.equation != "antoine":
        raise InputError(f"--convention must describe an Antoine equation, not {form}")
    return form


def in_convention(fits: pd.DataFrame, form: Convention) -> pd.DataFrame:
    """The constants, and any uncertainties of them, for another logarithm and other units."""
    constants = fits[["a", "b", "c"]].to_numpy().T
    converted = np.array(form.from_si(*constants))
    columns = dict(zip("abc", converted, strict=True))
    if "a_uncertainty" in fits:
        names = [f"{name}_uncertainty" for name in "abc"]
        shifted = np.array(form.from_si(*(constants + fits[names].to_numpy().T)))
        columns |= dict(zip(names, np.abs(shifted - converted), strict=True))
    return fits.assign(**columns, equation=str(form)).reset_index(drop=True)


def fit_table(
    table: Table,
    method: Method,
    by_dataset: bool,
    config: "FilePath | None",
    settings: Mapping[str, Any],
    warn: Callable[[str], None],
) -> Fitted:
    from transforms.antoine.sources import fit_sources
    from vaporbase.api.fit_warnings import warn_of_problems

    kept = {"ga": ["ga"], "marquardt": ["marquardt"], "both": ["ga", "marquardt"], "weighted": ["ga"]}
    if method not in kept:
        raise InputError(f"'{method}' is not a method; choose ga, marquardt or both")
    configured, place = configuration(config), None if isinstance(table, pd.DataFrame) else table
    sources = read_sources(table, configured, settings)
    result = fit_sources(sources, configured.aliases, configured.seed, by_dataset)
    warn_of_problems(sources, result, warn)
    fits = result.fits[result.fits["method"].isin(kept[method])]
    if fits.empty:
        cause = "no compound could be fitted" if len(result.unfitted) else "no usable vapor pressures to fit"
        raise InputError(cause, place)
    fitted = Fitted(fits, result.points)
    if method == "weighted":
        return replace(fitted, fits=pd.DataFrame([_weighted(*series, place) for series in fitted.each()]))
    return fitted


def standard_uncertainties(points: pd.DataFrame) -> Floats:
    return (
        points["pressure_uncertainty_pa"] / points["coverage_factor"].fillna(_USUAL_COVERAGE_FACTOR)
    ).to_numpy()


def _weighted(row: dict[str, Any], points: pd.DataFrame, place: object) -> dict[str, Any]:
    sd_pa = standard_uncertainties(points)
    if points.empty or not (sd_pa > 0).all():
        line = None if points.empty else int(points["source_row"][~(sd_pa > 0)].iloc[0])
        cause = f"a weighted fit of {row['name']} needs an uncertainty above zero for every pressure"
        raise InputError(f"{cause}, in a column such as 'u(P) (kPa)'", place or "data frame", line)
    t, p = points["temperature_k"].to_numpy(), points["pressure_pa"].to_numpy()
    a, b, c = fit_weighted(t, p, sd_pa)
    errors = a - b / (t + c) - np.log10(p)
    percent = 100 * np.abs(10**errors - 1)
    return row | {
        **{"method": "weighted", "a": a, "b": b, "c": c, "c_held": False},
        **{"t_min_k": t.min(), "t_max_k": t.max(), "n_points": len(t)},
        **{
            "mean_abs_log10": np.abs(errors).mean(),
            "mean_abs_pct": percent.mean(),
            "max_abs_pct": percent.max(),
        },
    }
