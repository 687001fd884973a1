"""The equation and convention of a table's coefficients."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from transforms.common.equations import ln_pressure
from transforms.ingest.inference.matching import is_placeholder, paired
from transforms.ingest.inference.references import LEAST_RANGE_K, known_curves
from transforms.ingest.inference.verdict import OF_OTHER_VALUES, Verdict, by_misfit
from transforms.ingest.text.conventions import Convention
from transforms.ingest.text.units import distinct_units, parse_unit

Fields = Mapping[str, Any]
"""Some of a `Convention`'s fields."""

# Equations are compared over these pressures, as the boiling point cannot tell ln from log10 in bar.
_PRESSURES_COMPARED_PA = (5e3, 1.2e5)
# As shares of the way between those two. Sources agree best near one atmosphere, which tells bar from atm.
_PLACES_COMPARED = (0.0, 0.6, 0.9, 1.0)
_GRID = np.linspace(0, 1, 30)


def convention_of(
    equations: tuple[str, ...], labels: pd.DataFrame, values: pd.DataFrame, stated: Fields, hinted: Fields
) -> Verdict[Convention]:
    """`values` has the coefficients as written. No reading may contradict `stated`; `hinted` settles ties."""
    readings = [each for name in equations for each in _readings(name, values) if _has(each, stated)]
    pairs = _along_curves(paired(labels, values["a"].mask(are_copies(labels, values)), known_curves()))
    if pairs.empty or not readings:
        return Verdict()
    written, kelvin = values.loc[pairs["row"]], pairs["kelvin"].to_numpy()
    a, b, c = (written[letter].to_numpy() for letter in "abc")
    # Only A depends on the unit of pressure, so each curve is evaluated once for all units.
    curves: dict[Convention, np.ndarray] = {}
    misfits = []
    for reading in readings:
        in_pa = replace(reading, pressure_unit="Pa")
        if in_pa not in curves:
            stored = dict(zip("abc", in_pa.to_si(a, b, c), strict=True))
            curves[in_pa] = ln_pressure(written.assign(**stored, equation=reading.equation), kelvin)
        shift = np.log(parse_unit(reading.pressure_unit, "pressure").scale)
        misfits.append(np.nan_to_num(curves[in_pa] + shift - pairs["ln_pressure"].to_numpy(), nan=np.inf))
    # A curve that meets its reference at one pressure only does not agree with it.
    worst = pd.DataFrame(np.abs(misfits).T).groupby(pairs["comparison"]).transform("max").to_numpy().T
    misfits_judged = np.where(worst < 2 * OF_OTHER_VALUES.tolerance, misfits, np.inf)
    favoured = [reading for reading in readings if hinted and _has(reading, hinted)]
    return by_misfit(readings, misfits_judged, pairs, OF_OTHER_VALUES, favoured)


def are_copies(labels: pd.DataFrame, values: pd.DataFrame) -> pd.Series:
    """Which rows have coefficients that many other compounds of the table have too."""
    return is_placeholder(labels, pd.util.hash_pandas_object(values[["a", "b", "c"]], index=False))


def _readings(equation: str, values: pd.DataFrame) -> list[Convention]:
    units = distinct_units("pressure")
    if equation.startswith("wagner"):
        return [Convention(equation, "ln")]
    if not equation.startswith("antoine"):
        return [Convention(equation, "ln", unit) for unit in units]
    logs = ("log10", "ln") if equation == "antoine" else ("log10",)
    c_signs = (1, -1) if values["c"].fillna(0).any() else (1,)
    # A vapor pressure rises with the temperature.
    b_signs = (-1 if values["b"].median() > 0 else 1,)
    choices = product(logs, units, distinct_units("temperature"), c_signs, b_signs)
    return [Convention(equation, *choice) for choice in choices]


def _has(reading: Convention, fields: Fields) -> bool:
    if reading.equation.startswith("wagner"):
        return reading.equation.startswith(fields.get("equation", ""))
    unit = parse_unit(fields.get("pressure_unit", reading.pressure_unit), "pressure")
    if not unit.equals(parse_unit(reading.pressure_unit, "pressure")):
        return False
    return all(getattr(reading, name) == value for name, value in fields.items() if name != "pressure_unit")


def _along_curves(pairs: pd.DataFrame) -> pd.DataFrame:
    """Each pair at several `kelvin`, with its reference's `ln_pressure`; over its whole range if need be."""
    low, high = pairs["t_min_k"].to_numpy(), pairs["t_max_k"].to_numpy()
    grid = low[:, None] + (high - low)[:, None] * _GRID
    ln_p = np.nan_to_num(ln_pressure(pairs, grid), nan=-np.inf)
    nearest = (abs(ln_p - np.log(pressure)).argmin(axis=1) for pressure in _PRESSURES_COMPARED_PA)
    cold, hot = (grid[np.arange(len(pairs)), position] for position in nearest)
    is_narrow = hot - cold < LEAST_RANGE_K
    cold, hot = np.where(is_narrow, low, cold), np.where(is_narrow, high, hot)
    first_slot = len(_PLACES_COMPARED) * pairs["slot"]
    rows = pd.concat(
        pairs.assign(comparison=pairs.index, slot=first_slot + number, kelvin=cold + share * (hot - cold))
        for number, share in enumerate(_PLACES_COMPARED)
    )
    rows = rows.assign(ln_pressure=ln_pressure(rows, rows["kelvin"].to_numpy())).dropna(subset="ln_pressure")
    return rows.sort_values(["compound", "slot"], kind="stable", ignore_index=True)
