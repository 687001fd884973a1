"""The pipeline's stage: the catalogue of methods, and their errors on everything but liquid properties."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from schemas.tables.methods import Methods
from schemas.vocabulary import RECOMMENDED_COLUMNS
from transforms.estimation.critical_points import ESTIMATED_PROPERTIES
from transforms.estimation.cross_validation import compound_hashes, folds_of, held_out, restore
from transforms.evaluation import slices
from transforms.evaluation.errors import ERROR_TABLES, error_tables
from transforms.methods.base.inputs import inputs_at, inputs_from, measured_points
from transforms.methods.base.registry import Array, Method, method_named, methods_for
from transforms.methods.fitted_curves import antoine
from transforms.methods.low_pressure import POLAR

Tables = Mapping[str, pd.DataFrame]

# `recommended_constants` is here for the liquid properties, which are scored on the same tables.
INPUT_TABLES = (
    "antoine_fits",
    "compounds",
    "consensus_constants",
    "critical_estimates",
    "curve_fits",
    "model_coefficients",
    "molecular_descriptors",
    "recommended_constants",
    "structure_estimates",
    "vapor_pressure_points",
)
LOW_PRESSURE_PA = 1e4
_HIGH_PRESSURE_PA = 3e5
# More would not change an error's second digit.
_MOST_SCORED_POINTS = 400_000
_LOTS = 10_000


def scored_points(n_records: int, points: pd.DataFrame) -> pd.DataFrame:
    """The points that score the methods: all, or in a large build those of a share of the compounds."""
    # The seed is not that of the folds, which would then be filled unevenly.
    lots = compound_hashes(points["compound_id"], -1) % _LOTS
    columns = ["compound_id", "temperature_k", "pressure_pa", "status", "origin", "phase"]
    return points.loc[lots * n_records < _LOTS * _MOST_SCORED_POINTS, columns]


def evaluate(tables: Tables, seed: int) -> dict[str, pd.DataFrame]:
    """`methods` and the error tables."""
    known = inputs_from(tables)
    parts = [
        _score_vapor_pressures(tables, known, seed),
        _score_acentric_factors(tables, known, seed),
        *(_score_estimates(property, tables, known) for property in ESTIMATED_PROPERTIES),
    ]
    errors = {name: model.concat(part[name] for part in parts) for name, model in ERROR_TABLES.items()}
    return errors | {"methods": catalogue()}


def catalogue() -> pd.DataFrame:
    rows = [
        {
            **vars(method),
            "method": method.name,
            "kind": method.kind(),
            "evaluation": method.evaluation(),
            "inputs": ", ".join(method.inputs),
            "domain": "; ".join(limit.text for limit in method.limits) or None,
        }
        for method in methods_for()
    ]
    return Methods.conform(pd.DataFrame(rows))


def _unseen_predictions(method: Method, frame: pd.DataFrame, tables: Tables, seed: int) -> Array:
    if method.trainer is None:
        return method.predict(frame)
    models = restore(method, tables["model_coefficients"])
    return held_out(method, models, frame, folds_of(frame["compound_id"], seed))


def _score_vapor_pressures(tables: Tables, known: pd.DataFrame, seed: int) -> dict[str, pd.DataFrame]:
    points = measured_points(tables["vapor_pressure_points"])
    from_boiling_point = method_named("omega", "ambrose_walton").predict(known)
    known = known.assign(omega=known["omega"].where(known["omega"].notna(), from_boiling_point))
    antoine_fits = tables["antoine_fits"].query("basis == 'measured'")
    fits = pd.concat([tables["curve_fits"], antoine_fits.assign(method="antoine_" + antoine_fits["method"])])
    predictions = {}
    for method in methods_for("vapor_pressure"):
        by_compound = fits[fits["method"] == method.name] if method.per_compound else known
        frame = inputs_at(points, by_compound, method)
        predictions[method.name] = _unseen_predictions(method, frame, tables, seed)

    own = known.assign(is_polar=POLAR.holds(known))[["compound_id", "family", "tc_k", "is_polar"]]
    cases = points.rename(columns={"pressure_pa": "measured"}).merge(own, on="compound_id", how="left")
    cases["reduced_temperature"] = (cases["temperature_k"] / cases["tc_k"]).where(lambda tr: tr <= 1)
    decades = slices.by_pressure_decade(cases["measured"])
    polarity = ["other above 10 kPa", "other up to 10 kPa", "polar above 10 kPa", "polar up to 10 kPa"]
    classes = 2 * cases["is_polar"].to_numpy(dtype=int) + (cases["measured"] <= LOW_PRESSURE_PA)
    slicings = [
        decades,
        slices.by_reduced_temperature(cases["reduced_temperature"]),
        slices.crossed("family_at_pressure", slices.by_family(cases["family"]), decades),
        slices.by_label(
            "polarity_and_pressure", classes.map(dict(enumerate(polarity))).where(cases["tc_k"] > 0)
        ),
    ]
    return error_tables("vapor_pressure", cases, predictions, slicings)


def _score_acentric_factors(tables: Tables, known: pd.DataFrame, seed: int) -> dict[str, pd.DataFrame]:
    cases = known.assign(measured=known["omega"]).dropna(subset="measured")
    predictions = {m.name: _unseen_predictions(m, cases, tables, seed) for m in methods_for("omega")}
    return error_tables("omega", cases, predictions)


def _score_estimates(property: str, tables: Tables, known: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The published estimates themselves: those of a measured compound are held-out ones."""
    measured = known[RECOMMENDED_COLUMNS[property]]
    if property == "tb":
        measured = measured.where(known["tb_origin"] == "measured")
    cases = known.assign(measured=measured).dropna(subset="measured")
    estimates = tables["critical_estimates"]
    predictions = {
        str(method): rows.set_index("compound_id")["value"].reindex(cases["compound_id"]).to_numpy()
        for method, rows in estimates[estimates["property"] == property].groupby("method")
    }
    # A curve that was measured up to the critical point might give it away; this slice would show that.
    top_pa = antoine(*(cases[f"antoine_{name}"] for name in ("t_max_k", "a", "b", "c")))
    reach = np.select([top_pa > _HIGH_PRESSURE_PA, top_pa > 0], ["above 3 bar", "up to 3 bar"], "no curve")
    return error_tables(property, cases, predictions, [slices.by_label("curve_range", pd.Series(reach))])
