"""Finds the slip that brings a faulty equation back onto the curve of the other evidence."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from schemas.vocabulary import EQUATION_COEFFICIENTS
from transforms.common.equations import WAGNER_EXPONENTS, ln_pressure
from transforms.common.typos import digit_slips, scale_slips
from transforms.ingest.text.conventions import Convention, parse_convention
from transforms.ingest.text.units import to_si
from transforms.saturation.error_model import pressure_sd
from transforms.saturation.model import Integers
from transforms.screening.judgement import Curves

_UNITS = ("Pa", "kPa", "bar", "MPa", "mmHg", "atm", "psi")
_COEFFICIENTS = ["a", "b", "c", "d", "e", "f", "t0_k", "tc_k", "pc_pa"]
# A curve vaguer than this everywhere cannot tell one repair from another; long shots need a firm one.
_VAGUEST_SD, _FIRM_SD = 0.25, 0.06
Row = dict[str, Any]


class Repair(NamedTuple):
    """Where several stored coefficients change, `field` and `value` list them with commas."""

    cause: str
    field: str
    value: str
    is_convention: bool


class _Attempt(NamedTuple):
    changes: Row
    cause: str
    is_convention: bool = False
    is_long_shot: bool = False


def repair(row: Row, curves: Curves, position: Integers) -> Repair | None:
    """The likeliest slip in a row of `vapor_pressure_correlations`, judged by the curve at `position`."""
    scale = curves.substances.tc_k[position[0] // 2]
    low, high = (
        np.nan_to_num(row["t_min_k"], nan=0.55 * scale),
        np.nan_to_num(row["t_max_k"], nan=0.75 * scale),
    )
    if not 0 < low < high:
        return None
    grid = np.linspace(low, high, 12)
    (expected,), (sd,) = curves.at(position, grid[None, :])
    if not sd.min() < _VAGUEST_SD:
        return None
    firm = np.median(sd) < _FIRM_SD
    attempts = [_Attempt({}, "nothing"), *(a for a in _attempts(row) if firm or not a.is_long_shot)]
    stored = {name: row[name] for name in ("equation", *_COEFFICIENTS)}
    ln_p = ln_pressure(
        pd.DataFrame([stored | a.changes for a in attempts]), np.tile(grid, (len(attempts), 1))
    )
    misfit = np.sqrt(
        (((ln_p.clip(-999, 999) - expected) / (0.01 + sd + 2 * pressure_sd(expected))) ** 2).mean(axis=1)
    )
    # There are many ways to change a digit or a whole convention, so those must fit better to be believed.
    misfit = np.nan_to_num(misfit, nan=np.inf) * [2.0 if a.is_long_shot else 1.0 for a in attempts]
    # Coefficients that already fit have only their range wrong.
    if misfit.min() > 2 or misfit[0] < 3:
        return None
    best = attempts[misfit.argmin()]
    changed = {name: value for name, value in best.changes.items() if not _same(value, row[name])}
    values = ", ".join(value if isinstance(value, str) else f"{value:.10g}" for value in changed.values())
    return Repair(best.cause, ", ".join(changed), values, best.is_convention)


def _same(one: float | str, other: float | str) -> bool:
    return one == other or (not isinstance(one, str) and bool(np.isclose(one, other, rtol=1e-7)))


def _attempts(row: Row) -> Iterator[_Attempt]:
    if row["equation"].startswith("antoine"):
        stated = row["reported_unit"] if row["equation"] == "antoine" else None
        yield from _antoine_attempts(
            row, parse_convention(stated) if isinstance(stated, str) else Convention()
        )
        return
    for name in EQUATION_COEFFICIENTS[row["equation"]]:
        yield from (
            _Attempt({name: v}, cause, is_long_shot=digit) for v, cause, digit in _slips(name, row[name])
        )
    if row["equation"] in WAGNER_EXPONENTS:
        for other in WAGNER_EXPONENTS.keys() - {row["equation"]}:
            yield _Attempt({"equation": other}, f"the coefficients are for {other}", True)
    else:
        for unit in _UNITS[1:]:
            yield _Attempt(
                {"a": row["a"] + np.log(to_si(1.0, unit, "pressure"))}, f"A is for {unit}, not Pa", True
            )


def _antoine_attempts(row: Row, stated: Convention) -> Iterator[_Attempt]:
    printed = [float(f"{value:.10g}") for value in stated.from_si(row["a"], row["b"], row["c"])]
    for log, unit, degrees, c_sign in product(("log10", "ln"), _UNITS, ("K", "°C"), (1, -1)):
        other = replace(stated, log=log, pressure_unit=unit, temperature_unit=degrees, c_sign=c_sign)
        if other == replace(stated, pressure_unit=unit):
            cause = f"A is for {unit}, not {stated.pressure_unit}"
        elif other == replace(stated, c_sign=c_sign):
            cause = "C has the wrong sign"
        else:
            cause = f"the coefficients are for {other}"
        if other != stated:
            remote = log != stated.log or degrees != stated.temperature_unit
            yield _Attempt(dict(zip("abc", other.to_si(*printed), strict=True)), cause, True, remote)
    for k, name in enumerate("abc"):
        for value, cause, digit in _slips(name, printed[k]):
            mended = stated.to_si(*(value if i == k else kept for i, kept in enumerate(printed)))
            yield _Attempt(dict(zip("abc", mended, strict=True)), cause, is_long_shot=digit)


def _slips(name: str, value: float) -> Iterator[tuple[float, str, bool]]:
    label, quantity = {"tc_k": ("Tc", "tc"), "pc_pa": ("Pc", "pc")}.get(name, (name.upper(), "coefficient"))
    for slips, is_long_shot in ((scale_slips(value, quantity), False), (digit_slips(value), True)):
        for slip in slips:
            # Shrunk to nothing, any coefficient "fits" an equation that did not need it.
            if name != "c" or abs(slip.value) > 0.1:
                yield slip.value, f"{label} should be {slip.value:.7g}: {slip.cause}", is_long_shot
