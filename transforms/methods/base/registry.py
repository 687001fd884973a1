"""What a method is. Defining a `Method` registers it; the catalogue and the error report start from here."""

import importlib
import inspect
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Protocol, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Array])

# The one property that may be zero or negative.
SIGNED_PROPERTY = "omega"


@dataclass(frozen=True)
class Limit:
    """One condition of a method's domain. `text` completes the words "It needs"."""

    text: str
    holds: Callable[[pd.DataFrame], "pd.Series | NDArray[np.bool_]"]


class Model(Protocol):
    def predict(self, frame: pd.DataFrame) -> Array:
        """One value in SI units for each row."""

    def coefficients(self) -> pd.DataFrame:
        """The columns term, parameter and value of `model_coefficients`."""


class Trainer(Protocol):
    @property
    def min_compounds(self) -> int:
        """With fewer compounds the method is not refitted."""

    @property
    def printed(self) -> Model | None:
        """The same form with its authors' coefficients."""

    def fit(self, frame: pd.DataFrame, seed: int) -> Model:
        """The model that best gives the frame's column `measured`."""

    def restore(self, coefficients: pd.DataFrame) -> Model:
        """The model that had these `coefficients()`."""


def coefficient_rows(rows: list[tuple[int, str, float]]) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=["term", "parameter", "value"])
    return frame.astype({"term": "int64", "parameter": "str", "value": "float64"})


@dataclass(frozen=True)
class Formula:
    """A model without stored coefficients: a function whose parameters are named after columns."""

    function: Callable[..., Array]

    @property
    def inputs(self) -> tuple[str, ...]:
        parameters = inspect.signature(self.function).parameters.values()
        return tuple(p.name for p in parameters if p.default is inspect.Parameter.empty)

    def predict(self, frame: pd.DataFrame) -> Array:
        return self.function(*(frame[name].to_numpy(dtype=float) for name in self.inputs))

    def coefficients(self) -> pd.DataFrame:
        return coefficient_rows([])


@dataclass(frozen=True, kw_only=True)
class Method:
    """A published method has a `model`; one that is fitted to the warehouse has a `trainer`."""

    property: str
    name: str
    unit: str
    description: str
    reference: str
    inputs: tuple[str, ...]
    limits: tuple[Limit, ...] = ()
    model: Model | None = None
    trainer: Trainer | None = None
    per_compound: bool = False
    # Its inputs are the predictions of a model that was trained without the compound.
    is_held_out: bool = False
    caveat: str | None = None

    def __post_init__(self) -> None:
        if _METHODS.setdefault((self.property, self.name), self) is not self:
            raise ValueError(f"{self.property} already has a method called {self.name}")

    def kind(self) -> str:
        is_refitted = self.trainer or self.is_held_out
        return "per_compound" if self.per_compound else "refitted" if is_refitted else "published"

    def evaluation(self) -> str:
        return _EVALUATIONS[self.kind()]

    def applies(self, frame: pd.DataFrame) -> NDArray[np.bool_]:
        """Which rows have every input and lie in the domain."""
        return np.logical_and.reduce([holds for _, holds in self._conditions(frame)])

    def predict(self, frame: pd.DataFrame, model: Model | None = None) -> Array:
        """One value per row, NaN outside the domain. A refitted method needs its trained `model`."""
        values = np.full(len(frame), np.nan)
        model = model or self.model
        inside = self.applies(frame)
        if model is not None and inside.any():
            with np.errstate(all="ignore"):
                values[inside] = model.predict(frame if inside.all() else frame[inside])
        physical = np.isfinite(values) & ((values > 0) | (self.property == SIGNED_PROPERTY))
        return np.where(physical, values, np.nan)

    def estimate(self, frame: pd.DataFrame, model: Model | None = None) -> pd.DataFrame:
        """Columns `value` and, where there is none, `reason`."""
        values = self.predict(frame, model)
        failed = "gives no physical value here" if model or self.model else "has too little data to be fitted"
        reasons = self.unmet(frame).fillna(failed).where(np.isnan(values))
        return pd.DataFrame({"value": values, "reason": reasons})

    def unmet(self, frame: pd.DataFrame) -> pd.Series:
        """Each row's first missing input or broken limit, as "needs ..."; null inside the domain."""
        reasons = pd.Series(np.nan, index=frame.index, dtype="str")
        for text, holds in reversed(self._conditions(frame)):
            reasons = reasons.where(holds, f"needs {text}")
        return reasons

    def _conditions(self, frame: pd.DataFrame) -> list[tuple[str, NDArray[np.bool_]]]:
        if absent := [name for name in self.inputs if name not in frame]:
            return [(absent[0], np.zeros(len(frame), dtype=bool))]
        known = list(zip(self.inputs, frame[list(self.inputs)].notna().to_numpy().T, strict=True))
        with np.errstate(all="ignore"):
            return known + [(limit.text, np.asarray(limit.holds(frame), dtype=bool)) for limit in self.limits]


_METHODS: dict[tuple[str, str], Method] = {}
_EVALUATIONS = {
    "published": "published_coefficients",
    "refitted": "cross_validated",
    "per_compound": "in_sample",
}


def published(
    property: str, name: str, unit: str, reference: str, *limits: Limit, caveat: str | None = None
) -> Callable[[Function], Function]:
    """Registers a vectorized function.

    Its parameters name its inputs, and the first paragraph of its docstring is its description in `methods`.
    """

    def register(function: Function) -> Function:
        formula = Formula(function)
        Method(
            property=property,
            name=name,
            unit=unit,
            description=" ".join((function.__doc__ or "").partition("\n\n")[0].split()),
            reference=reference,
            inputs=formula.inputs,
            limits=limits,
            model=formula,
            caveat=caveat,
        )
        return function

    return register


def methods_for(property: str | None = None) -> list[Method]:
    """The registered methods of one property, or of all, in name order."""
    _import_definitions()
    return [method for key, method in sorted(_METHODS.items()) if property in (None, key[0])]


def method_named(property: str, name: str) -> Method:
    _import_definitions()
    return _METHODS[property, name]


@cache
def _import_definitions() -> None:
    for entry in pkgutil.iter_modules([str(Path(__file__).parents[1])]):
        importlib.import_module(f"..{entry.name}", __package__)
