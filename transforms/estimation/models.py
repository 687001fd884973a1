"""The pipeline's three steps that refit the methods on the accepted data.

Each returns its own rows of `fitted_models`, `model_coefficients` and `model_ranges`. All run on one thread,
since threads would add up in another order and so change last digits.
"""

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from schemas.records import Records
from schemas.tables import published_tables
from schemas.tables.antoine import AntoineFits
from schemas.tables.curation import ConsensusConstants
from transforms.estimation.critical_points import fit_estimates, with_structure_tb
from transforms.estimation.cross_validation import model_tables, train
from transforms.estimation.curves import fit_curves
from transforms.methods.base.inputs import compound_inputs, inputs_at, measured_points
from transforms.methods.base.registry import Method, methods_for
from transforms.methods.critical import CRITICAL_PROPERTIES
from transforms.methods.fitted_curves import antoine

Tables = dict[str, pd.DataFrame]

BOILING_POINT_COLUMNS = ["compound_id", "tb_k", "tb_origin"]
# So that a compound with a thousand points counts no more than one with a short series.
_POINTS_PER_COMPOUND = 8


def fit_boiling_models(
    compounds: pd.DataFrame, descriptors: pd.DataFrame, boiling_points: pd.DataFrame, seed: int
) -> Tables:
    """Tb from structure. `boiling_points` are the BOILING_POINT_COLUMNS of `consensus_constants`."""
    constants = ConsensusConstants.conform(boiling_points)
    return _estimate(compound_inputs(compounds, descriptors, constants, AntoineFits.blank()), ("tb",), seed)


def fit_critical_models(
    compounds: pd.DataFrame,
    descriptors: pd.DataFrame,
    constants: pd.DataFrame,
    antoine_fits: pd.DataFrame,
    tb_estimates: pd.DataFrame,
    seed: int,
) -> Tables:
    """Tc, Pc and Vc. `tb_estimates` are the `critical_estimates` of `fit_boiling_models`."""
    known = compound_inputs(compounds, descriptors, constants, antoine_fits)
    return _estimate(with_structure_tb(known, tb_estimates), CRITICAL_PROPERTIES, seed)


def _estimate(known: pd.DataFrame, properties: tuple[str, ...], seed: int) -> Tables:
    with threadpool_limits(1):
        tables, trained = fit_estimates(known, properties, seed)
        return tables | model_tables([m for property in properties for m in methods_for(property)], trained)


def fit_pressure_models(
    records: Records,
    compounds: pd.DataFrame,
    descriptors: pd.DataFrame,
    constants: pd.DataFrame,
    antoine_fits: pd.DataFrame,
    seed: int,
) -> Tables:
    """Vapor pressure and ω, and `curve_fits`. Of the records, only the points are read."""
    known = compound_inputs(compounds, descriptors, constants, antoine_fits)
    points = measured_points(records.points)
    pressures = _training_pressures(points, known[known["tc_k"].notna()])
    of_pressure, of_omega = (
        [m for m in methods_for(name) if m.trainer] for name in ("vapor_pressure", "omega")
    )
    with threadpool_limits(1):
        trained = [train(method, _thinned(method, pressures, known), seed) for method in of_pressure]
        trained += [train(method, known.assign(measured=known["omega"]), seed) for method in of_omega]
        return model_tables(of_pressure + of_omega, trained) | {"curve_fits": fit_curves(points, known)}


def fit_models(
    records: Records,
    compounds: pd.DataFrame,
    descriptors: pd.DataFrame,
    constants: pd.DataFrame,
    antoine_fits: pd.DataFrame,
    seed: int,
) -> Tables:
    """The three steps in turn, with their tables joined."""
    known = compounds, descriptors, constants, antoine_fits
    boiling = fit_boiling_models(compounds, descriptors, constants[BOILING_POINT_COLUMNS], seed)
    critical = fit_critical_models(*known, boiling["critical_estimates"], seed)
    parts = boiling, critical, fit_pressure_models(records, *known, seed)
    names = sorted({name for part in parts for name in part})
    return {name: published_tables()[name].concat(p[name] for p in parts if name in p) for name in names}


def _training_pressures(points: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """Measured points and, for compounds without any, samples of their curves. Samples are never scored."""
    curves = known[known["antoine_b"].notna() & ~known["compound_id"].isin(points["compound_id"].unique())]
    t = np.linspace(curves["antoine_t_min_k"], curves["antoine_t_max_k"], _POINTS_PER_COMPOUND)
    p = antoine(t, *curves[["antoine_a", "antoine_b", "antoine_c"]].to_numpy().T)
    samples = {
        "compound_id": curves["compound_id"].repeat(_POINTS_PER_COMPOUND).array,
        "temperature_k": t.T.ravel(),
        "pressure_pa": p.T.ravel(),
    }
    parts = [
        points[points["compound_id"].isin(known["compound_id"])].assign(is_sample=False),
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
