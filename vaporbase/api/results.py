"""What the calls return, raise and warn of."""

import sys
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from schemas.errors import InputError

__all__ = ["Antoine", "InputError", "VaporbaseWarning", "warn"]

_API_FOLDER = str(Path(__file__).parent)


class VaporbaseWarning(UserWarning):
    """A value that could not be given, or a row that could not be used."""


def warn(message: str) -> None:
    """The warning names the caller's own line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(_API_FOLDER):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, VaporbaseWarning, stacklevel=level)


@dataclass(frozen=True)
class Antoine:
    """log10(P/Pa) = a − b/(T/K + c). From `t_min_k` to `t_max_k` it is within `max_abs_pct` of the curve."""

    a: float
    b: float
    c: float
    t_min_k: float
    t_max_k: float
    max_abs_pct: float
    phase: str
    compound_notes: tuple[str, ...] = ()

    def pressure(self, temperature_k: ArrayLike) -> Any:
        """The equation's pressure in Pa, inside its range or not."""
        return 10 ** (self.a - self.b / np.add(temperature_k, self.c))

    def converted(self, convention: str) -> tuple[float, float, float]:
        """A, B and C for another logarithm and other units, such as "log10 mmHg C" or "ln kPa K"."""
        from warehouse.export.tables import antoine_convention

        return antoine_convention(convention).from_si(self.a, self.b, self.c)
