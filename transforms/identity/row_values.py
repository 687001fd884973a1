"""What a row's own numbers say about which compound it is."""

import numpy as np
import pandas as pd

from schemas.records import Records
from schemas.vocabulary import ATMOSPHERE_PA
from transforms.common.equations import ln_pressure

# The entropy of vaporization at the normal boiling point over R, by Trouton's rule.
_TROUTON = 10.6
# Further than this from one atmosphere, in ln P, Trouton's rule says too little.
_FURTHEST_LN_PRESSURE = 5.0
_PLACES_IN_RANGE = np.linspace(0, 1, 41)
_TEMPERATURES_K = np.geomspace(20, 2000, 41)


def boiling_points_of(records: Records) -> pd.Series:
    """By `record_id`, the normal boiling point in K that each record states or implies, where it does."""
    stated = records.constants.query("property == 'tb' and value > 0").set_index("record_id")["value"]
    points = records.points.query("phase == 'liquid' and pressure_pa > 0").set_index("record_id")
    from_points = _by_trouton(points["temperature_k"], np.log(points["pressure_pa"] / ATMOSPHERE_PA))
    equations = records.correlations.query("phase == 'liquid'").set_index("record_id")
    found = pd.concat([stated, from_points, _of_equations(equations)])
    return found[np.isfinite(found) & (found > 0)]


def _of_equations(equations: pd.DataFrame) -> pd.Series:
    low, high = (equations[end].to_numpy()[:, None] for end in ("t_min_k", "t_max_k"))
    grid = np.where(np.isnan(low + high), _TEMPERATURES_K, low + (high - low) * _PLACES_IN_RANGE)
    ln_atm = ln_pressure(equations, grid) - np.log(ATMOSPHERE_PA)
    nearest = np.arange(len(grid)), np.nan_to_num(np.abs(ln_atm), nan=np.inf).argmin(axis=1)
    return _by_trouton(pd.Series(grid[nearest], equations.index), pd.Series(ln_atm[nearest], equations.index))


def _by_trouton(kelvin: pd.Series, ln_atm: pd.Series) -> pd.Series:
    return (kelvin * (1 - ln_atm / _TROUTON)).where(ln_atm.abs() < _FURTHEST_LN_PRESSURE)
