"""Some compounds' recommended curves, as functions of arrays. Look-ups must be quick, so no pandas here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from schemas.vocabulary import GAS_CONSTANT
from transforms.common.curves import CURVE_COLUMNS, CurveArrays, Floats
from transforms.common.vaporization import (
    VOLUME_COLUMNS,
    VaporVolumes,
    enthalpy_of_vaporization,
    vapor_volumes,
)
from warehouse.query.lookup import has_table

Phase = Literal["liquid", "solid", "stable"]

# A boiling point whose pressure misses by more is only the end of the curve. The macro has the same limit.
_LN_PRESSURE_TOLERANCE = 1e-8


@dataclass(frozen=True)
class CurveSet:
    """One entry per compound in each array. What a compound lacks is NaN, and so is every answer from it."""

    liquid: CurveArrays
    solid: CurveArrays
    melting_k: Floats

    @classmethod
    def load(cls, database: DuckDBPyConnection, compound_ids: Sequence[str | None]) -> "CurveSet":
        liquid, solid = (_load_phase(database, compound_ids, phase) for phase in ("liquid", "solid"))
        melting = _aligned(database, compound_ids, "recommended_constants", ["tm_k"])["tm_k"]
        return cls(liquid, solid, np.array(melting, dtype=float))

    @classmethod
    def load_liquids(cls, database: DuckDBPyConnection, compound_ids: Sequence[str | None]) -> "CurveSet":
        """With no solids or melting points, in a third of the time."""
        blank = np.full(len(compound_ids), np.nan)
        solid = CurveArrays.of(dict.fromkeys(CURVE_COLUMNS, blank))
        return cls(_load_phase(database, compound_ids, "liquid"), solid, blank)

    def take(self, rows: Any) -> "CurveSet":
        return CurveSet(self.liquid.take(rows), self.solid.take(rows), self.melting_k[rows])

    def of_phase(self, phase: str) -> CurveArrays:
        return self.solid if phase == "solid" else self.liquid

    def is_solid(self, temperature_k: Floats) -> NDArray[np.bool_]:
        """Whether the stable phase is a solid with a curve."""
        only_solid = np.isnan(self.liquid.a) & np.isnan(self.melting_k)
        return self.solid.is_solid & (only_solid | (temperature_k < self.melting_k))

    def pressure(self, rows: Any, temperature_k: Floats, phase: Phase) -> Floats:
        if phase == "stable":
            solid, liquid = (
                self.pressure(rows, temperature_k, "solid"),
                self.pressure(rows, temperature_k, "liquid"),
            )
            return np.where(self.take(rows).is_solid(temperature_k), solid, liquid)
        curves = self.of_phase(phase).take(rows)
        with np.errstate(over="ignore"):
            return np.where(curves.covers(temperature_k), np.exp(curves.ln_pressure(temperature_k)), np.nan)

    @np.errstate(all="ignore")
    def temperature(self, rows: Any, pressure_pa: Floats, phase: Phase) -> Floats:
        if phase == "stable":
            solid, liquid = (
                self.temperature(rows, pressure_pa, "solid"),
                self.temperature(rows, pressure_pa, "liquid"),
            )
            return np.where(self.take(rows).is_solid(solid) & ~np.isnan(solid), solid, liquid)
        curves, ln_p = self.of_phase(phase).take(rows), np.log(pressure_pa)
        t = curves.temperature_at(ln_p)
        return np.where(np.abs(curves.ln_pressure(t) - ln_p) < _LN_PRESSURE_TOLERANCE, t, np.nan)

    def enthalpy(
        self, rows: Any, temperature_k: Floats, volumes: VaporVolumes, phase: str = "liquid"
    ) -> Floats:
        """Of vaporization or, for the solid, of sublimation, in J/mol."""
        own, vapors = self.take(rows), volumes.take(rows)
        if phase == "liquid":
            return enthalpy_of_vaporization(own.liquid, vapors, temperature_k)
        pressure_pa = self.pressure(rows, temperature_k, "solid")
        delta_z = vapors.delta_z(temperature_k, pressure_pa, own.liquid.tc_k, own.liquid.pc_pa)
        # Without a liquid there is no critical point, and the vapor is taken as ideal.
        return GAS_CONSTANT * own.solid.slope_k(temperature_k) * np.where(np.isnan(own.liquid.a), 1, delta_z)


def load_volumes(
    database: DuckDBPyConnection, compound_ids: Sequence[str | None], liquids: CurveArrays
) -> VaporVolumes:
    if has_table(database, "vapor_volumes"):
        return VaporVolumes.of(_aligned(database, compound_ids, "vapor_volumes", VOLUME_COLUMNS))
    facts = _aligned(database, compound_ids, "compounds", ["cas", "family", "formula"])
    return VaporVolumes.of(vapor_volumes(liquids, *facts.values()))


def _load_phase(database: DuckDBPyConnection, compound_ids: Sequence[str | None], phase: str) -> CurveArrays:
    table = f"(FROM recommended_curves WHERE phase = '{phase}')"
    return CurveArrays.of(_aligned(database, compound_ids, table, CURVE_COLUMNS))


def _aligned(
    database: DuckDBPyConnection, compound_ids: Sequence[str | None], table: str, columns: Sequence[str]
) -> dict[str, list[Any]]:
    """Each column's values in the order of the ids, with None where the table has no row."""
    # One text is passed a hundred times faster than a list.
    query = f"""SELECT compound_id, {", ".join(columns)} FROM {table}
                WHERE compound_id IN (SELECT unnest(string_split($ids, chr(0))))"""
    rows = database.execute(query, {"ids": "\0".join(filter(None, compound_ids))}).fetchall()
    by_id, blank = {row[0]: row for row in rows}, (None,) * (len(columns) + 1)
    ordered = [by_id.get(key, blank) for key in compound_ids]
    return {name: [row[place] for row in ordered] for place, name in enumerate(columns, 1)}
