"""Finds the one slip that brings a faulty equation back onto the curve of the other evidence."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from schemas.vocabulary import EQUATION_COEFFICIENTS, ZERO_CELSIUS_K
from transforms.common.equations import WAGNER_EXPONENTS, ln_pressure
from transforms.common.typos import (
    COMMON,
    OCCASIONAL,
    RARE,
    SAME_PRESSURE,
    digit_slips,
    likeliest,
    scale_slips,
)
from transforms.ingest.text.conventions import Convention, parse_convention
from transforms.ingest.text.units import to_si
from transforms.saturation.error_model import pressure_sd
from transforms.saturation.model import Floats, Substances
from transforms.saturation.posterior import linearized, neighbourhood

_UNITS = ("Pa", "kPa", "bar", "MPa", "mmHg", "atm", "psi")
_STORED = ["equation", "a", "b", "c", "d", "e", "f", "g", "t0_k", "tc_k", "pc_pa"]
_GRID = np.linspace(0, 1, 5)
# A sound equation's own error, in usual errors between laboratories, and how alike it is along the range.
_OWN_ERRORS, _LEAST_OWN_ERROR = 2.5, 0.01
_OWN_CORRELATION = 0.9 * np.exp(-2 * (_GRID[:, None] - _GRID) ** 2) + 0.1 * np.eye(len(_GRID))
# Of a misfit's square, this much is what the four further points of the grid add by chance.
_CHANCE_MISFIT = 2.0
# No repair leaves a range that ends this far above the critical temperature.
_ABOVE_TC = 1.1
Row = dict[str, Any]


class Repair(NamedTuple):
    """Where several stored values change, `field` and `value` list them with commas."""

    cause: str
    field: str
    value: str
    is_convention: bool


class _Attempt(NamedTuple):
    changes: Row
    cause: str
    share: float
    is_convention: bool = False
    shift_k: float = 0.0


def repair(row: Row, parameters: Floats, covariance: Floats) -> Repair | None:
    """The slip in a row of `vapor_pressure_correlations`, given its compound's estimate without the row."""
    nearby = neighbourhood(parameters[None, :])
    tc = nearby[0].tc_k[0]
    low, high = np.nan_to_num(row["t_min_k"], nan=0.55 * tc), np.nan_to_num(row["t_max_k"], nan=0.75 * tc)
    if not low < high:
        return None
    attempts = [_Attempt({}, "nothing", 1.0), *_attempts(row), *_shifts(row)]
    shifts, shift_of = np.unique([attempt.shift_k for attempt in attempts], return_inverse=True)
    grids = low + (high - low) * _GRID + shifts[:, None]
    curve = Substances.solid_ln_p if row["phase"] == "solid" else Substances.liquid_ln_p
    expected, gradient = linearized(lambda s: curve(s, np.zeros(grids.shape, dtype=int), grids), nearby)
    stored = {name: row[name] for name in _STORED}
    ln_p = ln_pressure(pd.DataFrame([stored | attempt.changes for attempt in attempts]), grids[shift_of])
    residual = (ln_p - expected[shift_of]).clip(-999, 999)

    misfit, level_sd = np.full(len(attempts), np.inf), np.full(len(shifts), np.inf)
    is_real = (grids[:, 0] > 0) & (grids[:, -1] < _ABOVE_TC * tc) & np.isfinite(gradient).all(axis=(1, 2))
    for k in np.flatnonzero(is_real):
        own = _LEAST_OWN_ERROR + _OWN_ERRORS * pressure_sd(expected[k])
        inverse = np.linalg.pinv(
            gradient[k] @ covariance @ gradient[k].T + np.outer(own, own) * _OWN_CORRELATION
        )
        theirs = residual[shift_of == k]
        misfit[shift_of == k] = np.sqrt(((theirs @ inverse * theirs).sum(axis=1) - _CHANCE_MISFIT).clip(0))
        level_sd[k] = inverse.sum() ** -0.5
    # Coefficients that already fit have only their range wrong.
    if misfit[0] < 3 or not len(near := np.flatnonzero(misfit < 8)):
        return None
    apart = np.abs(ln_p[near, None] - ln_p[near]).max(axis=2)
    best = likeliest(
        [attempts[k].share for k in near],
        misfit[near].tolist(),
        ((apart < SAME_PRESSURE) & (shift_of[near, None] == shift_of[near])).tolist(),
        level_sd[shift_of[near[misfit[near].argmin()]]],
        np.nan_to_num(np.abs(residual[0]).max(), nan=np.inf),
    )
    return None if best is None else _described(attempts[near[best]], row)


def _described(attempt: _Attempt, row: Row) -> Repair:
    changed = {name: value for name, value in attempt.changes.items() if not _same(value, row[name])}
    values = ", ".join(value if isinstance(value, str) else f"{value:.10g}" for value in changed.values())
    return Repair(attempt.cause, ", ".join(changed), values, attempt.is_convention)


def _same(one: float | str, other: float | str) -> bool:
    return one == other or (not isinstance(one, str) and bool(np.isclose(one, other, rtol=1e-7)))


def _shifts(row: Row) -> Iterator[_Attempt]:
    """A range in the wrong degrees, with or without the equation that was fitted to it."""
    if np.isnan(row["t_min_k"] + row["t_max_k"]):
        return
    for shift, side in ((ZERO_CELSIUS_K, "low"), (-ZERO_CELSIUS_K, "high")):
        moved = {name: row[name] + shift for name in ("t_min_k", "t_max_k")}
        yield _Attempt(moved, f"its range is 273.15 K too {side}", OCCASIONAL, True, shift)
        if row["equation"] == "antoine":
            cause = f"its temperatures are all 273.15 K too {side}"
            yield _Attempt({"c": row["c"] - shift} | moved, cause, OCCASIONAL, True, shift)


def _attempts(row: Row) -> Iterator[_Attempt]:
    if row["equation"].startswith("antoine"):
        stated = row["reported_unit"] if row["equation"] == "antoine" else None
        yield from _antoine_attempts(
            row, parse_convention(stated) if isinstance(stated, str) else Convention()
        )
        return
    for name in EQUATION_COEFFICIENTS[row["equation"]]:
        yield from (_Attempt({name: value}, cause, share) for value, cause, share in _slips(name, row[name]))
    if row["equation"] in WAGNER_EXPONENTS:
        for other in WAGNER_EXPONENTS.keys() - {row["equation"]}:
            yield _Attempt({"equation": other}, f"the coefficients are for {other}", COMMON, True)
    else:
        for unit in _UNITS[1:]:
            mended = row["a"] + np.log(to_si(1.0, unit, "pressure"))
            yield _Attempt({"a": mended}, f"A is for {unit}, not Pa", _share_of_unit(unit), True)


def _share_of_unit(unit: str) -> float:
    return {"psi": RARE, "atm": OCCASIONAL}.get(unit, COMMON)


def _antoine_attempts(row: Row, stated: Convention) -> Iterator[_Attempt]:
    printed = [float(f"{value:.10g}") for value in stated.from_si(row["a"], row["b"], row["c"])]
    for log, unit, degrees, c_sign in product(("log10", "ln"), _UNITS, ("K", "°C"), (1, -1)):
        other = replace(stated, log=log, pressure_unit=unit, temperature_unit=degrees, c_sign=c_sign)
        if other == stated:
            continue
        if other == replace(stated, pressure_unit=unit):
            cause, share = f"A is for {unit}, not {stated.pressure_unit}", _share_of_unit(unit)
        elif other == replace(stated, c_sign=c_sign):
            cause, share = "C has the wrong sign", COMMON
        else:
            further = (log != stated.log) + (degrees != stated.temperature_unit) + (c_sign != stated.c_sign)
            share = COMMON if unit == stated.pressure_unit else OCCASIONAL * _share_of_unit(unit) / COMMON
            cause, share = f"the coefficients are for {other}", share / 5 ** (further - 1)
        yield _Attempt(dict(zip("abc", other.to_si(*printed), strict=True)), cause, share, True)
    # A table that has converted its equations no longer shows the unit in which the slip was made.
    for slip in scale_slips(1.0, "pressure"):
        yield _Attempt(
            {"a": row["a"] + np.log10(slip.value)}, f"in its pressures, {slip.cause}", slip.share / 3, True
        )
    for k, name in enumerate("abc"):
        for value, cause, share in _slips(name, printed[k]):
            mended = stated.to_si(*(value if i == k else kept for i, kept in enumerate(printed)))
            yield _Attempt(dict(zip("abc", mended, strict=True)), cause, share)


def _slips(name: str, value: float) -> Iterator[tuple[float, str, float]]:
    label, quantity = {"tc_k": ("Tc", "tc"), "pc_pa": ("Pc", "pc")}.get(name, (name.upper(), "coefficient"))
    for slip in (*scale_slips(value, quantity), *digit_slips(value)):
        # Shrunk to nothing, any C "fits" an equation that did not need it.
        if name != "c" or abs(slip.value) > 3:
            # The slip could have been in any of the coefficients.
            yield slip.value, f"{label} should be {slip.value:.7g}: {slip.cause}", slip.share / 2
