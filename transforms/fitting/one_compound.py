"""Estimates one compound's critical point with the models of a finished build."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from schemas.tables.methods import CriticalEstimates
from transforms.fitting.critical_points import (
    ESTIMATED_PROPERTIES,
    checked,
    folds_and_novelties,
    predict,
    training_rows,
    with_intervals,
)
from transforms.fitting.cross_validation import folds_of, restore
from transforms.methods.inputs import inputs_from
from transforms.methods.registry import Method, Model, methods_for

Tables = Mapping[str, pd.DataFrame]

_IN_WORDS = {
    "^needs (antoine|curve)_.*": "needs a vapor-pressure curve",
    "^needs boiling_k": "needs a boiling point or a vapor-pressure curve",
    "^needs structure_tb_k": "needs an organic structure, and a warehouse with 200 boiling points",
    "^needs .*_sum$": "needs a structure that its increments cover",
    r"^needs (volume_a3|n_\w+)$": "needs the structure of one neutral molecule, of up to 70 heavy atoms",
}
_UNSCORED = "this warehouse has too few measured compounds like it to give an interval"


def estimate_compound(tables: Tables, own: Tables, seed: int) -> pd.DataFrame:
    """Rows as in `critical_estimates`, one per method; one without a value has the reason as its note.

    `own` has the compound's rows of the tables that `inputs_from` reads. If the build has measured values of
    the compound, the models that held them out answer.
    """
    known, compound = inputs_from(tables), inputs_from(own).assign(structure_tb_k=np.nan)
    stored_tb = tables["critical_estimates"].query("property == 'tb'").set_index("compound_id")["value"]
    known = known.assign(structure_tb_k=stored_tb.reindex(known["compound_id"]).to_numpy())
    calibrations, parts = tables["estimate_calibrations"], []
    with threadpool_limits(1):
        for property in ESTIMATED_PROPERTIES:
            calibrated = calibrations[calibrations["property"] == property]
            folds, novelties = folds_and_novelties(property, compound, known, seed)
            values = {
                method.name: predict(method, compound, folds, partial(_model, method, tables, known, seed))
                for method in methods_for(property)
                if method.name in set(calibrated["method"])
            }
            parts.append(with_intervals(compound, values, novelties, calibrated))
            if property == "tb":
                compound = compound.assign(structure_tb_k=parts[-1]["value"])
    found = CriticalEstimates.conform(checked(parts, compound))
    return _with_silent_methods(found, compound)


def _model(method: Method, tables: Tables, known: pd.DataFrame, seed: int, fold: int) -> Model | None:
    """The stored model, or one that is learned again from the very rows that the build gave it."""
    if stored := restore(method, tables["model_coefficients"]):
        return stored.get(fold)
    rows = training_rows(method, known, seed).reset_index(drop=True)
    return method.trainer and method.trainer.fit(rows[folds_of(rows["compound_id"], seed) != fold], seed)


def _with_silent_methods(found: pd.DataFrame, compound: pd.DataFrame) -> pd.DataFrame:
    every = pd.DataFrame(
        {"property": property, "method": method.name, "reason": method.unmet(compound).iloc[0]}
        for property in ESTIMATED_PROPERTIES
        for method in methods_for(property)
    )
    rows = every.merge(found, on=["property", "method"], how="left")
    reasons = rows.pop("reason").astype("str").replace(_IN_WORDS, regex=True).fillna(_UNSCORED)
    return rows.assign(note=rows["note"].where(rows["value"].notna(), reasons), best=rows["best"].eq(True))
