"""The unit of a column of constants, the units of points, and the scale of an equation's range."""

from collections.abc import Collection, Sequence
from itertools import product

import numpy as np
import pandas as pd

from transforms.common.equations import ln_pressure
from transforms.ingest.inference.matching import molar_masses, paired, without_placeholders
from transforms.ingest.inference.references import known_curves, known_values
from transforms.ingest.inference.verdict import (
    OF_OTHER_VALUES,
    OF_TEMPERATURES,
    Verdict,
    by_likelihood,
    by_misfit,
)
from transforms.ingest.text.units import QUANTITY_OF, distinct_units, parse_unit, to_si

# A reference equation still holds this far beyond its range.
_BEYOND_RANGE_K = 10.0
# An equation's range lies between these multiples of its compound's lowest and highest known temperature.
_LOWEST_END, _HIGHEST_END, _HIGHEST_END_WITHOUT_TC = 0.7, 1.03, 1.5
# Ranges often end at a fixed point, or where another source's range does, to within this.
_COINCIDENCE_K = 0.5
_TYPICAL_SPAN_K = 300.0
_LIKELIHOOD_OF_AN_IMPOSSIBLE_END = 1e-3
# A range in °F under an equation in K is all but unheard of, and chance coincidences must not outweigh that.
_ODDS_OF_A_USUAL_SCALE = 1e8


def unit_of_constants(
    role: str, labels: pd.DataFrame, values: pd.Series, hinted: Collection[str] = ()
) -> Verdict[str]:
    quantity, units = QUANTITY_OF[role], distinct_units(QUANTITY_OF[role])
    references = known_values("vc" if role == "rhoc" else role)
    pairs = paired(labels, without_placeholders(labels, values), references)
    if pairs.empty:
        return Verdict()
    written, expected = values[pairs["row"]].to_numpy(), pairs["value"].to_numpy()
    misfits = []
    for unit in (parse_unit(label, quantity) for label in units):
        converted = written * unit.scale + unit.offset
        converted = 1 / converted if role == "rhoc" else converted
        if unit.per_mass:
            converted = converted * molar_masses(pairs["cas"]).to_numpy(dtype=float) / 1000
        misfits.append(_ln(converted) - np.log(expected))
    scatter = OF_TEMPERATURES if quantity == "temperature" else OF_OTHER_VALUES
    return by_misfit(units, np.array(misfits), pairs, scatter, hinted)


def units_of_points(
    labels: pd.DataFrame,
    temperatures: pd.Series,
    pressures: pd.Series,
    scales: Sequence[str],
    units: Sequence[str],
    hinted: Collection[str] = (),
) -> Verdict[tuple[str, str]]:
    """A scale of temperature and a unit of pressure, out of those given."""
    pairs = paired(labels, temperatures.where(pressures > 0), known_curves())
    if pairs.empty:
        return Verdict()
    ln_written, misfits = np.log(pressures[pairs["row"]].to_numpy()), []
    for scale in scales:
        kelvin = to_si(temperatures[pairs["row"]].to_numpy(), scale, "temperature")
        applies = (kelvin > pairs["t_min_k"] - _BEYOND_RANGE_K) & (
            kelvin < pairs["t_max_k"] + _BEYOND_RANGE_K
        )
        expected = np.where(applies, ln_pressure(pairs, kelvin), np.nan)
        misfits += [ln_written + np.log(parse_unit(unit, "pressure").scale) - expected for unit in units]
    readings = list(product(scales, units))
    matches = [sum(part in hinted for part in reading) for reading in readings]
    favoured = [reading for reading, n in zip(readings, matches, strict=True) if n == max(matches) > 0]
    return by_misfit(readings, np.array(misfits), pairs, OF_OTHER_VALUES, favoured)


def scale_of_range(labels: pd.DataFrame, ends: pd.Series, usual: Collection[str]) -> Verdict[str]:
    """The scale in which the ends of ranges lie where their compounds have a vapor pressure."""
    curves = known_curves()
    landmarks = pd.concat(
        [
            *(known_values(name).assign(is_critical=name == "tc") for name in ("tm", "tb", "tc")),
            *(curves[["cas"]].assign(value=curves[end], is_critical=False) for end in ("t_min_k", "t_max_k")),
        ]
    )
    pairs = paired(labels, ends.where(ends != 0), landmarks)
    of_compound = pairs.groupby("compound")
    headroom = np.where(of_compound["is_critical"].transform("any"), _HIGHEST_END, _HIGHEST_END_WITHOUT_TC)
    lowest = _LOWEST_END * of_compound["value"].transform("min").to_numpy()
    highest = headroom * of_compound["value"].transform("max").to_numpy()
    scales = distinct_units("temperature")
    kelvin = np.array([to_si(ends[pairs["row"]].to_numpy(), scale, "temperature") for scale in scales])
    possible = (kelvin > lowest) & (kelvin < highest)
    distance = np.minimum(abs(kelvin - pairs["value"].to_numpy()), _TYPICAL_SPAN_K) / _COINCIDENCE_K
    coincidence = np.exp(-0.5 * distance**2) * _TYPICAL_SPAN_K / (_COINCIDENCE_K * np.sqrt(2 * np.pi))
    likelihoods = np.where(possible, (1 + coincidence) / 2, _LIKELIHOOD_OF_AN_IMPOSSIBLE_END)
    return by_likelihood(scales, likelihoods, possible, pairs, usual, _ODDS_OF_A_USUAL_SCALE)


def _ln(values: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(values, 0))
