"""The pipeline's two steps that refit the methods on the accepted data.

Each returns its own rows of `fitted_models`, `model_coefficients` and `model_ranges`. All run on one thread,
since threads would add up in another order and so change last digits.
"""

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from schemas.frames import among
from transforms.estimation.critical_points import ESTIMATED_PROPERTIES, fit_estimates
from transforms.estimation.cross_validation import model_tables, train
from transforms.methods.base.inputs import inputs_at, inputs_from, measured_points
from transforms.methods.base.registry import Method, methods_for
from transforms.methods.fitted_curves import antoine

Tables = dict[str, pd.DataFrame]

# So that a compound with a thousand points counts no more than one with a short series.
_POINTS_PER_COMPOUND = 8


def fit_critical_models(tables: Tables, seed: int) -> Tables:
    """Tb, Tc, Pc and Vc, from the INPUT_TABLES."""
    known = inputs_from(tables)
    with threadpool_limits(1):
        found, trained = fit_estimates(known, ESTIMATED_PROPERTIES, seed)
        return found | model_tables([m for name in ESTIMATED_PROPERTIES for m in methods_for(name)], trained)


def fit_pressure_models(points: pd.DataFrame, tables: Tables, seed: int) -> Tables:
    """Vapor pressure and ω, from the INPUT_TABLES and the points of the compounds with a measured Tc."""
    known = inputs_from(tables)
    points = measured_points(points)
    pressures = _training_pressures(points, known[known["tc_k"].notna()])
    of_pressure, of_omega = (
        [m for m in methods_for(name) if m.trainer] for name in ("vapor_pressure", "omega")
    )
    with threadpool_limits(1):
        trained = [train(method, _thinned(method, pressures, known), seed) for method in of_pressure]
        trained += [train(method, known.assign(measured=known["omega"]), seed) for method in of_omega]
        return model_tables(of_pressure + of_omega, trained)


def _training_pressures(points: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """Measured points and, for compounds without any, samples of their curves. Samples are never scored."""
    curves = known[known["antoine_b"].notna() & ~among(known["compound_id"], points["compound_id"])]
    t = np.linspace(curves["antoine_t_min_k"], curves["antoine_t_max_k"], _POINTS_PER_COMPOUND)
    p = antoine(t, *curves[["antoine_a", "antoine_b", "antoine_c"]].to_numpy().T)
    samples = {
        "compound_id": curves["compound_id"].repeat(_POINTS_PER_COMPOUND).array,
        "temperature_k": t.T.ravel(),
        "pressure_pa": p.T.ravel(),
    }
    parts = [
        points[among(points["compound_id"], known["compound_id"])].assign(is_sample=False),
        pd.DataFrame(samples).assign(is_sample=True),
    ]
    return pd.concat(parts, ignore_index=True).rename(columns={"pressure_pa": "measured"})


def _thinned(method: Method, pressures: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """Evenly spaced points of each compound, inside the method's domain."""
    rows = inputs_at(pressures, known, method)
    rows = rows[method.applies(rows)]
    by_compound = rows.groupby("compound_id")["temperature_k"]
    part = _POINTS_PER_COMPOUND * by_compound.cumcount() // by_compound.transform("size")
    return rows[~rows[["compound_id"]].assign(part=part).duplicated()]
