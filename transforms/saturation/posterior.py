"""Each compound's parameters with their covariance, and any property with its uncertainty."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from transforms.saturation.model import N_PARAMETERS, Floats, Integers, Substances

_STEP = 1e-6
Property = Callable[[Substances], Floats]


def neighbourhood(parameters: Floats) -> list[Substances]:
    """The compounds as they are, and with a small step in each parameter."""
    return [Substances(parameters), *(Substances(parameters + step) for step in _STEP * np.eye(N_PARAMETERS))]


def linearized(property: Property, nearby: list[Substances]) -> tuple[Floats, Floats]:
    """A property's values, and their gradients on a new last axis."""
    with np.errstate(all="ignore"):
        value = property(nearby[0])
        gradient = np.zeros((*value.shape, N_PARAMETERS))
        for k, substances in enumerate(nearby[1:]):
            gradient[..., k] = (property(substances) - value) / _STEP
    return value, gradient


@dataclass(frozen=True)
class Posterior:
    """A curve's position is twice its compound's row, and one more for the solid."""

    compound_ids: pd.Index
    parameters: Floats
    covariance: Floats

    @staticmethod
    def of_table(table: pd.DataFrame) -> "Posterior":
        numbers = table.drop(columns="compound_id").to_numpy(dtype=float)
        covariance = numbers[:, N_PARAMETERS:].reshape(-1, N_PARAMETERS, N_PARAMETERS)
        return Posterior(pd.Index(table["compound_id"]), numbers[:, :N_PARAMETERS], covariance)

    def table(self) -> pd.DataFrame:
        """A row for each compound, with its parameters and then their covariance in numbered columns."""
        numbers = np.hstack([self.parameters, self.covariance.reshape(-1, N_PARAMETERS**2)])
        return pd.DataFrame(numbers).rename(columns=str).assign(compound_id=self.compound_ids)

    @cached_property
    def nearby(self) -> list[Substances]:
        return neighbourhood(self.parameters)

    @property
    def substances(self) -> Substances:
        return self.nearby[0]

    def of(self, property: Property, rows: Integers | slice = slice(None)) -> tuple[Floats, Floats]:
        """The values and standard deviations of a property whose first axis runs along these compounds."""
        value, gradient = linearized(property, self.nearby)
        gradient = gradient.reshape(len(value), value.size // max(len(value), 1), N_PARAMETERS)
        variance = (gradient @ self.covariance[rows] * gradient).sum(axis=-1)
        return value, np.sqrt(variance.clip(0)).reshape(value.shape)

    def positions(self, compound_ids: ArrayLike, phases: ArrayLike | str = "liquid") -> Integers:
        """Each curve's position, or -1 for an unknown compound."""
        rows = self.compound_ids.get_indexer(pd.Index(np.asarray(compound_ids, dtype=object), dtype="str"))
        return np.where(rows < 0, -1, 2 * rows + (np.asarray(phases, dtype=object) == "solid"))

    def at(self, positions: Integers, temperature_k: ArrayLike) -> tuple[Floats, Floats]:
        """ln P and its standard deviation, for one temperature or one row of them per position."""
        given = np.asarray(temperature_k, dtype=float)
        grid = given[:, None] if given.ndim == 1 else given
        ln_p, sd = np.full(grid.shape, np.nan), np.full(grid.shape, np.nan)
        for is_solid, curve in enumerate((Substances.liquid_ln_p, Substances.solid_ln_p)):
            chosen = (positions >= 0) & (positions % 2 == is_solid)
            if chosen.any():
                ln_p[chosen], sd[chosen] = self._along(curve, positions[chosen] // 2, grid[chosen])
        return ln_p.reshape(given.shape), sd.reshape(given.shape)

    def _along(
        self, curve: Callable[[Substances, Integers, Floats], Floats], rows: Integers, grid: Floats
    ) -> tuple[Floats, Floats]:
        return self.of(lambda substances: curve(substances, rows[:, None], grid), rows)

    def temperature_at(self, positions: Integers, ln_p: float) -> Floats:
        """Where each liquid reaches a pressure; NaN if it does not below its critical point."""
        substances = self.substances
        reached = np.where(substances.ln_pc >= ln_p, substances.boiling_k(ln_p), np.nan)
        return np.append(reached, np.nan)[np.where(positions < 0, -1, positions // 2)]
