"""The pipeline's stage: refits every method on the accepted data, and estimates critical points."""

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from schemas.records import Records
from transforms.fitting.critical_points import ESTIMATED_PROPERTIES, fit_critical_points
from transforms.fitting.cross_validation import model_tables, train
from transforms.fitting.curves import fit_curves
from transforms.methods.fitted_curves import antoine
from transforms.methods.inputs import compound_inputs, inputs_at, measured_points
from transforms.methods.registry import Method, methods_for

# So that a compound with a thousand points counts no more than one with a short series.
_POINTS_PER_COMPOUND = 8


def fit_models(
    records: Records,
    compounds: pd.DataFrame,
    descriptors: pd.DataFrame,
    constants: pd.DataFrame,
    antoine_fits: pd.DataFrame,
    seed: int,
) -> dict[str, pd.DataFrame]:
    """The tables of refitted models, of curves fitted per compound, and of estimated critical points."""
    known = compound_inputs(compounds, descriptors, constants, antoine_fits)
    points = measured_points(records.points)
    # Threads would add up in another order, and so change last digits.
    with threadpool_limits(1):
        tables, critical = fit_critical_points(known, seed)
        pressures = _training_pressures(points, known[known["tc_k"].notna()])
        refitted = [
            *(
                train(m, _thinned(m, pressures, known), seed)
                for m in methods_for("vapor_pressure")
                if m.trainer
            ),
            *(
                train(m, known.assign(measured=known["omega"]), seed)
                for m in methods_for("omega")
                if m.trainer
            ),
        ]
        own = [m for name in ("vapor_pressure", "omega", *ESTIMATED_PROPERTIES) for m in methods_for(name)]
        return tables | model_tables(own, [*refitted, *critical]) | {"curve_fits": fit_curves(points, known)}


def _training_pressures(points: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """Measured points and, for compounds without any, samples of their curves. Samples are never scored."""
    curves = known[known["antoine_b"].notna() & ~known["compound_id"].isin(points["compound_id"])]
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
