"""Divides each curve into ranges of pressure, and fits Antoine constants to each."""

import math

import numpy as np
from numpy.typing import NDArray

from schemas.vocabulary import ATMOSPHERE_PA
from transforms.common.curves import CurveArrays, Floats
from transforms.recommended_antoine.minimax import fit_curves

# Within this error, c stays as near its physical value as it can. See docs/antoine.md for the choice.
TOLERANCE_PCT = 0.5
# In the normal range it widens between these boiling points. A high boiler's curve is less certain, and
# following every bend of it would scatter b and c along a series. `benchmarks.tuning.physical_c` measures
# both.
WIDEST_TOLERANCE_PCT, _WIDENING_TB_K = 1.85, (400.0, 450.0)
# A low or high range whose best equation misses by more is halved.
SPLIT_ABOVE_PCT = 1.0
# The normal range is never halved. If it misses by more, as it may next to a low critical pressure, it hands
# its upper end to the high range.
SHORTEN_ABOVE_PCT = 1.9
_SHORTENING, _MOST_SHORTENINGS = 0.1, 20  # each takes this share of the range in K
NORMAL_RANGE_PA = (1e3, 2e5)
# The low range reaches this far below 1 kPa, or below the top of a curve that ends lower.
LOW_RANGE_DECADES = 6
_MOST_HALVINGS = 4
_DECIMALS_OF_K = 2

Columns = dict[str, NDArray]


def fit_ranges(curves: CurveArrays) -> Columns:
    """The columns of `recommended_antoine` after the phase, and `curve`, the place of each row's curve."""
    bottom, top = (math.log(pressure) for pressure in NORMAL_RANGE_PA)
    floor = np.minimum(curves.ln_pressure(curves.t_max_k), bottom) - LOW_RANGE_DECADES * math.log(10)
    floor_k, bottom_k, top_k = (_edge(curves, ln_p) for ln_p in (floor, bottom, top))
    every = np.arange(len(floor_k))
    normal, top_k = _fit_shortened(curves, bottom_k, top_k)
    by_range = {
        "low": _fit_in_parts(curves, every, floor_k, bottom_k, _MOST_HALVINGS),
        "normal": normal,
        "high": _fit_in_parts(curves, every, top_k, curves.t_max_k, _MOST_HALVINGS),
    }
    parts = [
        part | {"pressure_range": np.full(len(part["curve"]), name)}
        for name, found in by_range.items()
        for part in found
    ]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    order = np.lexsort((columns["t_min_k"], columns["curve"]))
    return {name: values[order] for name, values in columns.items()}


def _edge(curves: CurveArrays, ln_p: Floats | float) -> Floats:
    """The temperature of a pressure, rounded unless it is an end of the curve."""
    t = curves.temperature_at(ln_p)
    rounded = np.clip(t.round(_DECIMALS_OF_K), curves.t_min_k, curves.t_max_k)
    return np.where((t == curves.t_min_k) | (t == curves.t_max_k), t, rounded)


def normal_tolerance_pct(curves: CurveArrays) -> Floats:
    boiling_k = curves.temperature_at(math.log(ATMOSPHERE_PA))
    widened = np.interp(boiling_k, _WIDENING_TB_K, (TOLERANCE_PCT, WIDEST_TOLERANCE_PCT))
    return np.where(curves.is_solid, TOLERANCE_PCT, widened)


def _fit(
    curves: CurveArrays, rows: NDArray[np.int64], t_min_k: Floats, t_max_k: Floats, is_normal: bool = False
) -> Columns:
    """A fit for each range that is not empty."""
    exists = t_max_k - t_min_k > 0.5 * 10.0**-_DECIMALS_OF_K
    rows, t_min_k, t_max_k = rows[exists], t_min_k[exists], t_max_k[exists]
    own = curves.take(rows)
    fits = fit_curves(own, t_min_k, t_max_k, normal_tolerance_pct(own) if is_normal else TOLERANCE_PCT)
    return {"curve": rows, **fits._asdict(), "t_min_k": t_min_k, "t_max_k": t_max_k}


def _divide(found: Columns, limit_pct: float) -> tuple[Columns, NDArray[np.int64], Floats, Floats]:
    """The fits within the limit, and the curves and ranges of the others."""
    missed = found["max_abs_pct"] > limit_pct
    kept = {name: values[~missed] for name, values in found.items()}
    return kept, found["curve"][missed], found["t_min_k"][missed], found["t_max_k"][missed]


def _fit_shortened(curves: CurveArrays, t_min_k: Floats, t_max_k: Floats) -> tuple[list[Columns], Floats]:
    """One fit for each curve, and the temperatures at which they end."""
    parts, rows, ends = [], np.arange(len(t_min_k)), t_max_k.copy()
    for tries_left in range(_MOST_SHORTENINGS, -1, -1):
        found = _fit(curves, rows, t_min_k[rows], ends[rows], is_normal=True)
        kept, rows, low, high = _divide(found, SHORTEN_ABOVE_PCT if tries_left else math.inf)
        parts.append(kept)
        if not len(rows):
            break
        ends[rows] = (high - _SHORTENING * (high - low)).round(_DECIMALS_OF_K)
    return parts, ends


def _fit_in_parts(
    curves: CurveArrays, rows: NDArray[np.int64], t_min_k: Floats, t_max_k: Floats, halvings: int
) -> list[Columns]:
    found = _fit(curves, rows, t_min_k, t_max_k)
    kept, rows, low, high = _divide(found, SPLIT_ABOVE_PCT if halvings else math.inf)
    if not len(rows):
        return [kept]
    wide = curves.take(rows)
    middle = _edge(wide, (wide.ln_pressure(low) + wide.ln_pressure(high)) / 2)
    halves = np.tile(rows, 2), np.concatenate([low, middle]), np.concatenate([middle, high])
    return [kept, *_fit_in_parts(curves, *halves, halvings - 1)]
