"""Training of any refitted method, with cross-validation that holds out whole compounds."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.tables.methods import FittedModels, ModelCoefficients, ModelRanges
from transforms.methods.base.expansion import Form
from transforms.methods.base.registry import SIGNED_PROPERTY, Array, Method, Model

N_FOLDS = 5
ALL_DATA = 0
# A percentage of an acentric factor near zero means nothing.
MIN_OMEGA_FOR_PCT = 0.05
_INCHIKEY = re.compile(r"([A-Z]{14})-[A-Z]{10}-[A-Z]")


def compound_hashes(compound_ids: pd.Series, seed: int) -> NDArray[np.int64]:
    """A seeded random number that depends on the compound alone, and that stereoisomers share."""
    codes, unique = pd.factorize(compound_ids)
    return np.array([_hash(compound_id, seed) for compound_id in unique.tolist()], dtype=np.int64)[codes]


@lru_cache(maxsize=2**18)
def _hash(compound_id: str, seed: int) -> int:
    key = _INCHIKEY.sub(r"\1", str(compound_id))
    return int.from_bytes(hashlib.blake2b(f"{seed}|{key}".encode(errors="replace"), digest_size=7).digest())


def folds_of(compound_ids: pd.Series, seed: int) -> NDArray[np.int64]:
    """Each row's fold, from 1 to N_FOLDS."""
    return compound_hashes(compound_ids, seed) % N_FOLDS + 1


def error_ratios(property: str, predicted: Array, measured: Array) -> Array:
    """predicted / measured, or NaN where a ratio means nothing."""
    floor = MIN_OMEGA_FOR_PCT if property == SIGNED_PROPERTY else 0
    return predicted / np.where(measured > floor, measured, np.nan)


def durbin_watson(residuals: Array) -> float:
    """Near 2 where neighbouring residuals are independent, near 0 where they share a trend."""
    return float(np.sum(np.diff(residuals) ** 2) / np.sum(residuals**2)) if residuals.any() else np.nan


def held_out(method: Method, models: Mapping[int, Model], frame: pd.DataFrame, folds: NDArray) -> Array:
    """Each row's prediction by the model that never saw the row's fold."""
    values = np.full(len(frame), np.nan)
    for fold, model in models.items():
        rows = folds == fold
        if rows.any():
            values[rows] = method.predict(frame[rows], model)
    return values


@dataclass(frozen=True, eq=False)
class Trained:
    """A method's `models` by the fold that each held out, and the rows that trained them."""

    method: Method
    models: dict[int, Model]
    training: pd.DataFrame
    seed: int

    @property
    def model(self) -> Model:
        return self.models[ALL_DATA]

    def held_out(self, frame: pd.DataFrame) -> Array:
        return held_out(self.method, self.models, frame, folds_of(frame["compound_id"], self.seed))


def train(method: Method, frame: pd.DataFrame, seed: int) -> Trained | None:
    """Refits a method on the rows in its domain that have `measured`; None if they are too few."""
    if method.trainer is None:
        raise ValueError(f"{method.name} has nothing to fit")
    training = frame[method.applies(frame) & frame["measured"].notna()].reset_index(drop=True)
    folds = folds_of(training["compound_id"], seed)
    if training["compound_id"].nunique() < method.trainer.min_compounds or len(set(folds)) < 2:
        return None
    models = {fold: method.trainer.fit(training[folds != fold], seed) for fold in range(N_FOLDS + 1)}
    return Trained(method, models, training, seed)


def restore(method: Method, model_coefficients: pd.DataFrame) -> dict[int, Model]:
    """The stored models of a method by held-out fold, ALL_DATA among them; none if it was not refitted."""
    table = model_coefficients
    rows = table[(table["property"] == method.property) & (table["method"] == method.name)]
    if method.trainer is None:
        return {}
    by_fold = rows.dropna(subset="value").groupby("held_out_fold")
    return {int(fold): method.trainer.restore(coefficients) for fold, coefficients in by_fold}


def model_tables(methods: Iterable[Method], trained: Iterable[Trained | None]) -> dict[str, pd.DataFrame]:
    """`fitted_models`, `model_coefficients` and `model_ranges`. Printed values are always listed."""
    fitted = {(t.method.property, t.method.name): t for t in trained if t}
    refittable = [method for method in methods if method.kind() == "refitted"]
    return {
        "fitted_models": FittedModels.conform(pd.DataFrame([_summary(t) for t in fitted.values()])),
        "model_ranges": ModelRanges.concat(_ranges(t) for t in fitted.values()),
        "model_coefficients": ModelCoefficients.concat(
            _coefficients(method, fitted.get((method.property, method.name))) for method in refittable
        ),
    }


def _summary(trained: Trained) -> dict[str, object]:
    method, training = trained.method, trained.training
    # A sample of a curve may train a model, but only a measurement can score it.
    measured = np.where(training.get("is_sample", False), np.nan, training["measured"])
    fitted = method.predict(training, trained.model)
    in_sample = pd.Series(error_ratios(method.property, fitted, measured))
    ratios = pd.Series(error_ratios(method.property, trained.held_out(training), measured))
    residuals = fitted - measured if method.property == SIGNED_PROPERTY else np.log(fitted / measured)
    ordered = residuals[np.lexsort((residuals, fitted))]
    return {
        "property": method.property,
        "method": method.name,
        "n": len(training),
        "n_compounds": training["compound_id"].nunique(),
        "in_sample_mean_abs_pct": 100 * (in_sample - 1).abs().mean(),
        "cv_mean_abs_pct": 100 * (ratios - 1).abs().mean(),
        "cv_median_abs_pct": 100 * (ratios - 1).abs().median(),
        "cv_mean_abs_log10": np.log10(ratios[ratios > 0]).abs().mean(),
        "durbin_watson": durbin_watson(ordered[np.isfinite(ordered)]),
    }


def _ranges(trained: Trained) -> pd.DataFrame:
    method, form = trained.method, trained.method.trainer
    values = trained.training[list(method.inputs)].select_dtypes("number")
    if isinstance(form, Form):
        values = values.assign(
            **dict(zip(form.descriptors, form.descriptor_values(trained.training).T, strict=True))
        )
    ranges = pd.DataFrame({"minimum": values.min(), "maximum": values.max()}).rename_axis("input")
    return ranges.reset_index().assign(property=method.property, method=method.name)


def _coefficients(method: Method, trained: Trained | None) -> pd.DataFrame:
    models = trained.models if trained else {}
    parts = [model.coefficients().assign(held_out_fold=fold) for fold, model in models.items()]
    keys = ["held_out_fold", "term", "parameter"]
    table = pd.concat(parts) if parts else ModelCoefficients.blank()[[*keys, "value"]]
    if method.trainer and (printed := method.trainer.printed):
        beside = printed.coefficients().rename(columns={"value": "printed_value"})
        table = table.merge(beside.assign(held_out_fold=ALL_DATA), on=keys, how="outer")
    return table.assign(property=method.property, method=method.name)
