"""What the sources say of a compound's vapor pressure, as series to draw or to compare with."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from transforms.common.curves import Floats
from transforms.common.equations import ln_pressure
from warehouse.query.lookup import Row, select

_SAMPLES = 80


@dataclass(frozen=True)
class Series:
    """One dataset's points or, if `equation` has its row, samples of a published equation."""

    source_id: str
    dataset: str
    phase: str
    origin: str
    accepted: bool
    temperature_k: Floats
    pressure_pa: Floats
    equation: Row | None = None

    def within(self, t_min_k: float, t_max_k: float) -> tuple[Floats, Floats]:
        """The temperatures and pressures in a range. An equation is sampled anew."""
        if self.equation:
            return _sampled(self.equation, t_min_k, t_max_k)
        inside = (self.temperature_k >= t_min_k) & (self.temperature_k <= t_max_k)
        return self.temperature_k[inside], self.pressure_pa[inside]


def literature(database: DuckDBPyConnection, compound_id: str) -> list[Series]:
    """The compound's points and equations, rejected ones too."""
    return [*_datasets(database, compound_id), *_equations(database, compound_id)]


def _datasets(database: DuckDBPyConnection, compound_id: str) -> list[Series]:
    query = """SELECT source_id, dataset, phase, origin, status = 'accepted', temperature_k, pressure_pa
               FROM vapor_pressure_points WHERE compound_id = $id ORDER BY ALL"""
    rows = database.execute(query, {"id": compound_id}).fetchall()
    found = []
    for (source_id, dataset, phase, origin, accepted), points in groupby(rows, lambda row: row[:5]):
        t, p = np.transpose([point[5:] for point in points])
        found.append(Series(source_id, dataset, phase, origin, accepted, t, p))
    return found


def _equations(database: DuckDBPyConnection, compound_id: str) -> list[Series]:
    """An end of the range that the source leaves open is put at that of the recommended curve's evidence."""
    query = """
        SELECT e.* REPLACE (
            coalesce(e.t_min_k, r.evidence_t_min_k) AS t_min_k,
            coalesce(e.t_max_k, r.evidence_t_max_k) AS t_max_k
        )
        FROM vapor_pressure_correlations e LEFT JOIN recommended_curves r USING (compound_id, phase)
        WHERE compound_id = $id ORDER BY source_id, record_id
    """
    found = []
    for row in select(database, query, id=compound_id):
        if (row["t_min_k"] or 0) > 0 and row["t_max_k"]:
            t, p = _sampled(row, row["t_min_k"], row["t_max_k"])
            labels = (
                row["source_id"],
                f"{row['equation']}, row {row['source_row']}",
                row["phase"],
                row["origin"],
            )
            found += [Series(*labels, row["status"] == "accepted", t, p, row)] if len(t) else []
    return found


def _sampled(equation: Row, t_min_k: float, t_max_k: float) -> tuple[Floats, Floats]:
    low, high = max(equation["t_min_k"], t_min_k), min(equation["t_max_k"], t_max_k)
    t = np.linspace(low, high, _SAMPLES if low < high else 0)
    with np.errstate(over="ignore"):
        p = np.exp(ln_pressure(pd.DataFrame([equation]), t[None, :])[0])
    usable = np.isfinite(p) & (p > 0)
    return t[usable], p[usable]
