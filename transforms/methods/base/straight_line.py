"""A straight line in one derived quantity, as a refittable method."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from transforms.common.recall import recallable
from transforms.methods.base.registry import Array, Formula, coefficient_rows


@dataclass(frozen=True)
class LineForm:
    abscissa: Formula
    min_compounds: int = 10
    printed: None = None

    def fit(self, frame: pd.DataFrame, seed: int) -> "Line":
        """By repeated medians, which a wrong constant cannot pull."""
        slope, intercept = _repeated_medians(frame["measured"].to_numpy(), self.abscissa.predict(frame))
        return Line(self.abscissa, float(intercept), float(slope))

    def restore(self, coefficients: pd.DataFrame) -> "Line":
        return Line(self.abscissa, *coefficients.sort_values("term")["value"])


@recallable
def _repeated_medians(y: Array, x: Array) -> Array:
    from scipy.stats import siegelslopes

    return np.array(siegelslopes(y, x))


@dataclass(frozen=True)
class Line:
    abscissa: Formula
    intercept: float
    slope: float

    def predict(self, frame: pd.DataFrame) -> Array:
        return self.intercept + self.slope * self.abscissa.predict(frame)

    def coefficients(self) -> pd.DataFrame:
        return coefficient_rows([(0, "intercept", self.intercept), (1, "slope", self.slope)])
