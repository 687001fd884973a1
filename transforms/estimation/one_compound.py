"""Estimates critical points from new data with the models of a finished build."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
from threadpoolctl import threadpool_limits

from schemas.tables.methods import CriticalEstimates
from transforms.estimation.critical_points import (
    ESTIMATED_PROPERTIES,
    checked,
    folds_and_novelties,
    predict,
    training_rows,
    with_intervals,
    with_structure_tb,
)
from transforms.estimation.cross_validation import folds_of, restore
from transforms.methods.base.inputs import inputs_from
from transforms.methods.base.registry import Method, Model, methods_for

Tables = Mapping[str, pd.DataFrame]

_IN_WORDS = {
    "^needs (antoine|curve)_.*": "needs a vapor-pressure curve",
    "^needs boiling_k": "needs a boiling point or a vapor-pressure curve",
    "^needs (structure_tb_k|prior_.*)": "needs an organic structure, and a warehouse with 100 like it",
    "^needs .*_sum$": "needs a structure that its increments cover",
    r"^needs (volume_a3|n_\w+)$": "needs the structure of one neutral molecule, of up to 70 heavy atoms",
}
_UNSCORED = "this warehouse has too few measured compounds like it to give an interval"


def estimate_compound(tables: Tables, own: Tables, seed: int) -> pd.DataFrame:
    """For one compound, a row per method; one without a value has the reason as its note."""
    found = estimate_compounds(tables, own, seed)
    return _with_silent_methods(found, with_structure_tb(inputs_from(own), found))


def estimate_compounds(tables: Tables, own: Tables, seed: int) -> pd.DataFrame:
    """Rows of `critical_estimates`. `own` has the compounds' rows of the tables that `inputs_from` reads.

    Where the build has measured values of a compound, the models that held them out answer.
    """
    known, frame = with_structure_tb(inputs_from(tables), tables["critical_estimates"]), inputs_from(own)
    calibrations, parts = tables["estimate_calibrations"], []
    with threadpool_limits(1):
        for property in ESTIMATED_PROPERTIES:
            calibrated = calibrations[calibrations["property"] == property]
            folds, novelties = folds_and_novelties(property, frame, known, seed)
            values = {
                method.name: predict(method, frame, folds, partial(_model, method, tables, known, seed))
                for method in methods_for(property)
                if method.name in set(calibrated["method"])
            }
            parts.append(with_intervals(frame, values, novelties, calibrated))
            if property == "tb":
                frame = with_structure_tb(frame, parts[-1])
    return CriticalEstimates.conform(checked(parts, frame))


def _model(method: Method, tables: Tables, known: pd.DataFrame, seed: int, fold: int) -> Model | None:
    """The stored model, or one that is learned again from the very rows that the build gave it."""
    if stored := restore(method, tables["model_coefficients"]):
        return stored.get(fold)
    rows = training_rows(method, known, seed).reset_index(drop=True)
    rows = rows[folds_of(rows["compound_id"], seed) != fold]
    return method.trainer.fit(rows, seed) if method.trainer else None


def _with_silent_methods(found: pd.DataFrame, compound: pd.DataFrame) -> pd.DataFrame:
    every = pd.DataFrame(
        {"property": property, "method": method.name, "reason": method.unmet(compound).iloc[0]}
        for property in ESTIMATED_PROPERTIES
        for method in methods_for(property)
    )
    rows = every.merge(found, on=["property", "method"], how="left")
    reasons = rows.pop("reason").astype("str").replace(_IN_WORDS, regex=True).fillna(_UNSCORED)
    return rows.assign(note=rows["note"].where(rows["value"].notna(), reasons), best=rows["best"].eq(True))
