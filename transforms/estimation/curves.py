"""Fits the five-term, Wagner and Hwang-Chung equations to each compound's measured points."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from schemas.records import Records
from schemas.tables.methods import CurveFits
from transforms.methods.base.inputs import measured_points
from transforms.methods.base.registry import Array
from transforms.methods.fitted_curves import wagner_terms
from transforms.methods.hwang_chung import d_term

# Two more temperatures than the longest equation has coefficients.
MIN_TEMPERATURES = 7
MIN_SPAN_K = 15
HWANG_CHUNG_EXPONENTS = range(2, 8)
# Hwang and Chung leave out the points that deviate by more than 10 %.
_MAX_DEVIATION = np.log(1.1)
# Smaller singular values would give coefficients that cancel to more digits than a float has.
_MIN_SINGULAR_VALUE = 1e-9

Fit = dict[str, float]


def fit_measured_curves(records: Records, critical: pd.DataFrame) -> pd.DataFrame:
    """The pipeline's stage. `critical` has each compound's measured tc_k and pc_pa, or nulls."""
    return fit_curves(measured_points(records.points), critical)


def fit_curves(points: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """`curve_fits`, from points in order of compound and temperature, and each compound's tc_k and pc_pa."""
    t, p = points["temperature_k"].to_numpy(), points["pressure_pa"].to_numpy()
    critical = dict(zip(known["compound_id"].tolist(), known[["tc_k", "pc_pa"]].to_numpy(), strict=True))
    rows = [
        {"compound_id": compound_id, **fit}
        for compound_id, own in points.groupby("compound_id").indices.items()
        for fit in _fits(t[own], p[own], *critical[compound_id])
    ]
    return CurveFits.conform(pd.DataFrame(rows))


def _fits(t: Array, p: Array, tc_k: float, pc_pa: float) -> Iterator[dict[str, object]]:
    if _suffices(t):
        yield {"method": "five_term", **fit_five_term(t, p), **_extent(t)}
    t, p = t[t <= tc_k], p[t <= tc_k]
    if _suffices(t):
        yield {"method": "hwang_chung_four_constant", **fit_hwang_chung(t, p, tc_k), **_extent(t)}
        if pc_pa > 0:
            yield {"method": "wagner", **fit_wagner(t, p, tc_k, pc_pa), **_extent(t)}


def _suffices(t: Array) -> bool:
    return len(np.unique(t)) >= MIN_TEMPERATURES and float(np.ptp(t)) >= MIN_SPAN_K


def _extent(t: Array) -> Fit:
    return {"t_min_k": t.min(), "t_max_k": t.max(), "n_points": len(t)}


def fit_five_term(t: Array, p: Array) -> Fit:
    coefficients, _ = _regress([np.ones(len(t)), 1 / t, np.log10(t), t, t**2], np.log10(p))
    return dict(zip("abcde", coefficients, strict=True))


def fit_wagner(t: Array, p: Array, tc_k: float, pc_pa: float) -> Fit:
    coefficients, _ = _regress(wagner_terms(t / tc_k), np.log(p / pc_pa))
    return dict(zip("abcd", coefficients, strict=True)) | {"tc_k": tc_k, "pc_pa": pc_pa}


def fit_hwang_chung(t: Array, p: Array, tc_k: float) -> Fit:
    """Pc is fitted too: the authors' line Y = C + D X runs through a reference point, not through Pc."""

    def search(t: Array, p: Array) -> tuple[int, Array, Array]:
        tr = t / tc_k
        trials = [
            (n, *_regress([np.ones(len(t)), np.log(tr), d_term(tr, n)], np.log(p)))
            for n in HWANG_CHUNG_EXPONENTS
        ]
        return min(trials, key=lambda trial: trial[2].mean())

    n, coefficients, deviations = search(t, p)
    kept = deviations <= _MAX_DEVIATION
    if not kept.all() and _suffices(t[kept]):
        n, coefficients, _ = search(t[kept], p[kept])
    ln_pc, c, d = coefficients
    # A short, noisy series far below Tc can put its own Pc anywhere.
    pc_pa = np.exp(np.clip(ln_pc, -700, 700))
    return {"a": (n**2 - 1) * d, "b": -(n**2) * d, "c": c, "d": d, "e": n, "tc_k": tc_k, "pc_pa": pc_pa}


def _regress(terms: list[Array], y: Array) -> tuple[Array, Array]:
    """The least-squares coefficients and the absolute residuals."""
    x = np.array(terms).T
    scale = np.abs(x).max(axis=0)
    coefficients = np.linalg.lstsq(x / scale, y, rcond=_MIN_SINGULAR_VALUE)[0] / scale
    return coefficients, np.abs(x @ coefficients - y)
