"""The user's measurements beside their own fit, the recommended curve and the literature."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from transforms.common.curves import Floats
from transforms.recommended_antoine.least_squares import uncertainties
from vaporbase.api.fitting import Fitted, standard_uncertainties
from vaporbase.api.tables import FilePath
from warehouse.plot.subjects import Measurements, Subject, load_subject
from warehouse.query.lookup import find_compound
from warehouse.render.formatting import Units, counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINT_COLUMNS = ["source_row", "temperature_k", "pressure_pa", "pressure_uncertainty_pa"]
_LITERATURE_COLUMNS = [
    *("source_id", "series", "origin", "status", "n_points", "t_min_k", "t_max_k"),
    *("mean_deviation_pct", "max_abs_pct"),
]
_CURVE_SAMPLES = 50
# This close to the melting point, the two phases have nearly one pressure.
_MELTING_MARGIN_K = 1.0


class Comparison:
    """Three data frames, in SI units.

    `fits` has the Antoine constants, with the half-widths of their 95 % intervals. `points` has each point's
    `residual_pct` from its fit and `deviation_pct` from the recommended curve, and whether it is `in_band`.
    `literature` has the deviation of the fit from the recommended curve and from each source, where their
    ranges overlap. A positive value means that the user's pressure is the higher.
    """

    def __init__(
        self, fitted: Fitted, database: DuckDBPyConnection | None, warn: Callable[[str], None]
    ) -> None:
        fits, points, literature = [], [], []
        subjects: dict[str, Subject | None] = {}
        self._drawn: dict[tuple[Any, ...], Measurements] = {}
        for fit, own in fitted.each():
            if fit["compound_id"] not in subjects:
                subjects[fit["compound_id"]] = _subject(database, fit, warn) if database else None
            subject, names = (
                subjects[fit["compound_id"]],
                {name: fit[name] for name in (*fitted.key, "method")},
            )
            if subject:
                _warn_of_solids(own, subject, warn)
            fits.append(fit | _uncertainties(fit, own))
            points.append(own[_POINT_COLUMNS].assign(**names, **_deviations(fit, own, subject)))
            literature += [names | row for row in _against_literature(fit, subject)] if subject else []
            t, p, uncertainty = (own[name].to_numpy() for name in _POINT_COLUMNS[1:])
            self._drawn.setdefault(
                tuple(fit[name] for name in fitted.key), Measurements(fit, t, p, uncertainty, subject)
            )
        leading = [*fitted.key, "method"]
        self.fits, joined = pd.DataFrame(fits), pd.concat(points, ignore_index=True)
        self.points = joined[[*leading, *joined.columns.drop(leading)]]
        self.literature = pd.DataFrame(literature, columns=[*leading, *_LITERATURE_COLUMNS])

    def plot(self, path: "FilePath | None" = None, *, units: str | None = None) -> "Figure":
        """The deviation plot, with the user's points on top. With a path it is also saved."""
        from warehouse.plot.deviations import deviation_plot

        if not (series := [item for item in self._drawn.values() if len(item.temperature_k)]):
            raise InputError("there is nothing to plot: the table holds equations, and no points")
        figure = deviation_plot(series, Units.parse(units))
        if path is not None:
            figure.write(Path(path))
        return figure

    def __repr__(self) -> str:
        return "\n\n".join(f"{name}\n{getattr(self, name)}" for name in ("fits", "points", "literature"))


def _subject(
    database: DuckDBPyConnection, fit: dict[str, Any], warn: Callable[[str], None]
) -> Subject | None:
    """A compound with a structure must not borrow the data of a namesake."""
    has_structure = not fit["compound_id"].startswith(("name:", "cas:"))
    key = find_compound(database, fit["compound_id"])
    key = key or (None if has_structure else find_compound(database, fit["name"]))
    if key is None:
        hint = "" if has_structure else "; if the table does not name its compound, give it with --compound"
        warn(f"{fit['name']} is not in the warehouse, so there is nothing to compare it with{hint}")
        return None
    subject = load_subject(database, key)
    for note in subject.notes:
        warn(f"{subject.name}: {note}")
    return subject


def _warn_of_solids(points: pd.DataFrame, subject: Subject, warn: Callable[[str], None]) -> None:
    """A point of no stated phase is taken as the liquid's, beside which a solid's looks far too low."""
    melting_k = subject.curves.melting_k[0]
    is_assumed = (points["phase"] == "liquid") & (points["phase_basis"] == "assumed")
    if count := int((is_assumed & (points["temperature_k"] < melting_k - _MELTING_MARGIN_K)).sum()):
        warn(
            f"{subject.name} melts at {melting_k:.1f} K, so the comparison takes {counted(count, 'point')} "
            "for supercooled liquid; for a solid, add a column 'phase' or give --phase solid"
        )


def _fitted_pressure(fit: dict[str, Any], t_k: Floats) -> Floats:
    return 10 ** (fit["a"] - fit["b"] / (t_k + fit["c"]))


def _uncertainties(fit: dict[str, Any], points: pd.DataFrame) -> dict[str, float]:
    sd_pa = standard_uncertainties(points) if fit["method"] == "weighted" else None
    t, p = points["temperature_k"].to_numpy(), points["pressure_pa"].to_numpy()
    widths = uncertainties(t, p, (fit["a"], fit["b"], fit["c"]), fit["c_held"], sd_pa)
    return {f"{name}_uncertainty": width for name, width in zip("abc", widths, strict=True)}


def _deviations(fit: dict[str, Any], points: pd.DataFrame, subject: Subject | None) -> dict[str, Any]:
    t, p = points["temperature_k"].to_numpy(), points["pressure_pa"].to_numpy()
    recommended = subject.pressure(t, fit["phase"]) if subject else np.full(len(t), np.nan)
    factor = subject.band(t, fit["phase"]) if subject else np.ones(len(t))
    in_band = pd.array(np.abs(np.log(p / recommended)) <= np.log(factor), dtype="boolean")
    in_band[np.isnan(recommended)] = pd.NA
    return {
        "residual_pct": 100 * (p / _fitted_pressure(fit, t) - 1),
        "recommended_pa": recommended,
        "deviation_pct": 100 * (p / recommended - 1),
        "in_band": in_band,
    }


def _against_literature(fit: dict[str, Any], subject: Subject) -> Iterator[dict[str, Any]]:
    def overlap(t: Floats, p: Floats) -> dict[str, Any]:
        deviations = 100 * (_fitted_pressure(fit, t) / p - 1)
        ranges = {"t_min_k": t.min(), "t_max_k": t.max()}
        return ranges | {"mean_deviation_pct": deviations.mean(), "max_abs_pct": np.abs(deviations).max()}

    t = np.linspace(fit["t_min_k"], fit["t_max_k"], _CURVE_SAMPLES)
    p = subject.pressure(t, fit["phase"])
    if (covered := ~np.isnan(p)).any():
        origin = subject.curve_rows[fit["phase"]]["basis"]
        yield {"source_id": "recommended", "series": "curve", "origin": origin} | overlap(
            t[covered], p[covered]
        )
    for series in subject.literature:
        t, p = series.within(fit["t_min_k"], fit["t_max_k"])
        if series.phase == fit["phase"] and len(t):
            yield overlap(t, p) | {
                **{"source_id": series.source_id, "series": series.dataset, "origin": series.origin},
                "status": "accepted" if series.accepted else "rejected",
                "n_points": None if series.equation else len(t),
            }
