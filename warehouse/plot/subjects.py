"""What there is to draw of a compound. This module does not import Matplotlib."""

from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection

from transforms.common.curves import Floats
from warehouse.query.curves import CurveSet, Phase
from warehouse.query.literature import Series, literature
from warehouse.query.lookup import Row, compound_notes, select
from warehouse.query.saturation import band_knots


@dataclass(frozen=True)
class Subject:
    """`curve_rows` and `bands` are by phase."""

    name: str
    notes: list[str]
    curves: CurveSet
    curve_rows: dict[str, Row]
    bands: dict[str, Floats]
    literature: list[Series]

    def pressure(self, temperature_k: Floats, phase: Phase) -> Floats:
        """The recommended pressure, and NaN where the phase has none."""
        return self.curves.pressure(0, temperature_k, phase)

    def band(self, temperature_k: Floats, phase: str) -> Floats:
        return (
            np.interp(temperature_k, *self.bands[phase])
            if phase in self.bands
            else np.ones_like(temperature_k)
        )


@dataclass(frozen=True)
class Measurements:
    """One series of the user's, with its Antoine fit in SI units, and its compound in the warehouse."""

    fit: Row
    temperature_k: Floats
    pressure_pa: Floats
    uncertainty_pa: Floats
    subject: Subject | None


def load_subject(database: DuckDBPyConnection, compound_id: str) -> Subject:
    [compound] = select(database, "SELECT name FROM compounds WHERE compound_id = $id", id=compound_id)
    rows = select(database, "FROM recommended_curves WHERE compound_id = $id ORDER BY phase", id=compound_id)
    return Subject(
        compound["name"],
        [row["note"] for row in compound_notes(database, compound_id)],
        CurveSet.load(database, [compound_id]),
        {row["phase"]: row for row in rows},
        {row["phase"]: band_knots(database, compound_id, row["phase"]) for row in rows},
        literature(database, compound_id),
    )
