"""Fits many series of points at once, in parallel over the series."""

import os
import zlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schemas.errors import InputError
from transforms.antoine.objective import Floats
from transforms.antoine.search import fit_one

MIN_TEMPERATURES = 3
MIN_SPAN = 0.01  # of the highest temperature: 3 K at room temperature
TOO_FEW = f"fewer than {MIN_TEMPERATURES} different temperatures"
TOO_NARROW = f"the temperatures span less than {100 * MIN_SPAN:g} % of the highest"
NOT_RISING = "the pressure does not rise with temperature"

# The errors of a series are mostly systematic, so against the prior its points count as no more than this
# for each decade of pressure.
INDEPENDENT_POINTS_PER_DECADE = 6
_SERIES_PER_JOB = 64


class AntoineConstants(NamedTuple):
    """log10(P/Pa) = a − b/(T/K + c). `c_held` says that c stands at its physical value."""

    a: float
    b: float
    c: float
    c_held: bool


@dataclass(frozen=True)
class Series:
    """Series of points laid end to end, each sorted by temperature; series i is starts[i]:starts[i + 1]."""

    names: list[str]
    starts: NDArray[np.int64]
    temperature_k: Floats
    log_p: Floats

    @staticmethod
    def of(names: ArrayLike, temperature_k: ArrayLike, pressure_pa: ArrayLike) -> "Series":
        """Groups points by name, in an order that does not depend on the order given."""
        unique, codes = np.unique(np.asarray(names, dtype=str), return_inverse=True)
        t, y = np.asarray(temperature_k, dtype=float), np.log10(np.asarray(pressure_pa, dtype=float))
        order = np.lexsort((y, t, codes))
        starts = np.searchsorted(codes[order], np.arange(len(unique) + 1))
        return Series(unique.tolist(), starts, t[order], y[order])

    def points(self, index: int) -> tuple[Floats, Floats]:
        rows = slice(self.starts[index], self.starts[index + 1])
        return self.temperature_k[rows], self.log_p[rows]

    def count_temperatures(self) -> NDArray[np.int64]:
        is_new = np.diff(self.temperature_k, prepend=0.0) != 0
        is_new[self.starts[:-1]] = True
        return np.add.reduceat(is_new.astype(np.int64), self.starts[:-1])

    def decades(self) -> Floats:
        """The rise in log P without the outer twentieth of the points at each end."""
        trim = np.diff(self.starts) // 20
        return self.log_p[self.starts[1:] - 1 - trim] - self.log_p[self.starts[:-1] + trim]

    def ranges(self) -> tuple[Floats, Floats]:
        return self.temperature_k[self.starts[:-1]], self.temperature_k[self.starts[1:] - 1]


@dataclass(frozen=True)
class Fits:
    """One row of a, b, c per series and method, NaN where there is no fit; `reasons` says why, for the GA."""

    ga: Floats
    marquardt: Floats
    c_held: NDArray[np.bool_]
    reasons: NDArray[np.str_]


def fit_series(
    series: Series, seed: int, *, solid: bool = False, prior: bool = True, threads: int | None = None
) -> Fits:
    """Each result depends only on that series' points, its name and `seed`."""
    t_min, t_max = series.ranges()
    counts = series.count_temperatures()
    reasons = np.select(
        [counts < MIN_TEMPERATURES, t_max - t_min < MIN_SPAN * t_max], [TOO_FEW, TOO_NARROW], ""
    )
    seeds = np.array([zlib.crc32(f"{seed}|{name}".encode(errors="replace")) for name in series.names])
    strengths = prior / np.clip(counts - 2, 1, INDEPENDENT_POINTS_PER_DECADE * np.fmax(series.decades(), 1))
    ga, least_squares = np.full((2, len(counts), 3), np.nan)
    held = np.zeros(len(counts), dtype=bool)

    def fit(indices: Sequence[int]) -> None:
        for i in indices:
            held[i] = fit_one(*series.points(i), seeds[i], strengths[i], solid, ga[i], least_squares[i])

    fittable = np.flatnonzero(reasons == "").tolist()
    jobs = [fittable[i : i + _SERIES_PER_JOB] for i in range(0, len(fittable), _SERIES_PER_JOB)]
    if len(jobs) > 1:
        with ThreadPoolExecutor(threads or os.cpu_count()) as pool:
            list(pool.map(fit, jobs))
    else:
        fit(fittable)
    reasons = np.where((reasons == "") & np.isnan(ga[:, 0]), NOT_RISING, reasons)
    return Fits(ga, least_squares, held, reasons)


def fit_points(
    temperature_k: ArrayLike, pressure_pa: ArrayLike, seed: int = 0, method: str = "ga"
) -> AntoineConstants:
    """The constants of one liquid, by "ga" or "marquardt". Raises `InputError` if the points allow none.

    The genetic algorithm minimizes the sum of absolute errors in log P, and Marquardt's method the sum of
    their squares. A fit needs three temperatures that span 1 % of the highest.

    Args:
        temperature_k: Temperatures, K.
        pressure_pa: The vapor pressure at each, Pa.
        seed: Seeds the genetic algorithm.
        method: Which fit to return.

    Returns:
        a, b and c of log10(P/Pa) = a − b/(T/K + c).

    Example:
        Benzene, which boils at 353.2 K:

        >>> fit = fit_points([293.15, 313.15, 333.15, 353.15], [10_030, 24_390, 52_250, 101_120])
        >>> round(float(fit.b / (fit.a - np.log10(101_325)) - fit.c), 1)
        353.2
    """
    t, p = np.asarray(temperature_k, dtype=float), np.asarray(pressure_pa, dtype=float)
    if not (np.isfinite(t) & np.isfinite(p) & (t > 0) & (p > 0)).all():
        raise InputError("no Antoine fit: temperatures and pressures must be finite and above zero")
    fits = fit_series(Series.of([""] * len(t), t, p), seed)
    constants = {"ga": fits.ga, "marquardt": fits.marquardt}[method]
    if not len(t) or np.isnan(constants).any():
        raise InputError(f"no Antoine fit: {(fits.reasons[0] or NOT_RISING) if len(t) else TOO_FEW}")
    a, b, c = constants[0].tolist()
    return AntoineConstants(a, b, c, method == "ga" and bool(fits.c_held[0]))
