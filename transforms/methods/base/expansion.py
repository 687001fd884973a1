"""Yamamoto's polynomial expansion, y = C0 + Σ Ci Π Xj^aij, as a model and as a form to be fitted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from transforms.methods.base.expansion_engine import QUICK, Effort, fit_expansion
from transforms.methods.base.registry import Array, coefficient_rows

_COEFFICIENT = "coefficient"
_NAME = re.compile(r"[a-z_]\w*")


def _evaluate(descriptor: str, frame: pd.DataFrame) -> Array:
    if descriptor in frame:
        return frame[descriptor].to_numpy(dtype=float)
    # DataFrame.eval would prepare every column, each time.
    columns = {name: frame[name].to_numpy(dtype=float) for name in _NAME.findall(descriptor) if name in frame}
    return np.asarray(pd.eval(descriptor, resolvers=(columns,), engine="python"))


@dataclass(frozen=True)
class Form:
    """The shape of an expansion, and the `Trainer` of a method that is refitted with the GA.

    A descriptor is a column or an expression in columns, such as "pc_pa / 1e5", and must be positive.
    y is the property divided by `unit_in_si`, or log10 of that. The fit minimizes the absolute error in y,
    as a share of y if `relative`. `printed_terms` has one row per term: Ci, then its exponents.
    """

    descriptors: tuple[str, ...]
    n_terms: int
    constant: bool = True
    unit_in_si: float = 1.0
    logarithmic: bool = False
    relative: bool = False
    printed_constant: float = 0.0
    printed_terms: Sequence[Sequence[float]] = ()
    min_compounds: int = 30
    effort: Effort = QUICK

    @property
    def printed(self) -> "Expansion | None":
        if not self.printed_terms:
            return None
        terms = np.array(self.printed_terms, dtype=float)
        return Expansion(self, self.printed_constant, terms[:, 0], terms[:, 1:])

    def descriptor_values(self, frame: pd.DataFrame) -> Array:
        return np.column_stack([_evaluate(descriptor, frame) for descriptor in self.descriptors])

    def fit(self, frame: pd.DataFrame, seed: int) -> "Expansion":
        y = frame["measured"].to_numpy(dtype=float) / self.unit_in_si
        y = np.log10(y) if self.logarithmic else y
        weights = 1 / np.abs(y) if self.relative else np.ones(len(y))
        if "weight" in frame:
            weights = weights * frame["weight"].to_numpy(dtype=float)
        x = self.descriptor_values(frame)
        return Expansion(self, *fit_expansion(x, y, self.n_terms, seed, weights, self.constant, self.effort))

    def restore(self, coefficients: pd.DataFrame) -> "Expansion":
        table = coefficients.pivot(index="term", columns="parameter", values="value").sort_index()
        factors, exponents = table[_COEFFICIENT].to_numpy(), table[list(self.descriptors)].to_numpy()
        return Expansion(self, factors[0], factors[1:], exponents[1:])


@dataclass(frozen=True, eq=False)
class Expansion:
    form: Form
    constant: float
    factors: Array
    exponents: Array

    def predict(self, frame: pd.DataFrame) -> Array:
        logs = np.log(self.form.descriptor_values(frame))
        # No matrix product: its last digit would depend on how many rows are predicted together.
        powers = np.exp((logs[:, None, :] * self.exponents).sum(axis=2))
        y = self.constant + (powers * self.factors).sum(axis=1)
        return self.form.unit_in_si * (10**y if self.form.logarithmic else y)

    def coefficients(self) -> pd.DataFrame:
        rows = [(0, _COEFFICIENT, self.constant)]
        for term, (factor, exponents) in enumerate(zip(self.factors, self.exponents, strict=True), start=1):
            named = zip((_COEFFICIENT, *self.form.descriptors), (factor, *exponents), strict=True)
            rows += [(term, name, value) for name, value in named]
        return coefficient_rows(rows)
