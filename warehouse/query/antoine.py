"""Antoine constants that follow the recommended curves: the stored ones, or a fit over a given range."""

from collections.abc import Sequence

import numpy as np
from duckdb import DuckDBPyConnection

from transforms.common.curves import CURVE_COLUMNS, CurveArrays
from transforms.recommended_antoine.minimax import fit_curves
from transforms.recommended_antoine.ranges import fit_ranges
from warehouse.query.lookup import Row, has_table, select

# Who names a range wants the closest fit, so c stays physical only where that costs next to nothing.
RANGE_TOLERANCE_PCT = 0.05


def recommended_antoine(database: DuckDBPyConnection, compound_id: str) -> list[Row]:
    """The compound's rows of `recommended_antoine`, which are computed if the warehouse is older than it."""
    if has_table(database, "recommended_antoine"):
        query = """SELECT * EXCLUDE (compound_id) FROM recommended_antoine
                   WHERE compound_id = $id ORDER BY phase, t_min_k"""
        return select(database, query, id=compound_id)
    curves = select(
        database, "FROM recommended_curves WHERE compound_id = $id ORDER BY phase", id=compound_id
    )
    columns = fit_ranges(arrays_of(curves))
    phases = [curves[place]["phase"] for place in columns.pop("curve")]
    return [{"phase": phase} | row for phase, row in zip(phases, _rows(columns), strict=True)]


def fit_over_range(curves: Sequence[Row], t_min_k: float, t_max_k: float) -> list[Row]:
    """Each row of `recommended_curves` with Antoine constants, for as much of the range as it covers."""
    covering = [row for row in curves if max(row["t_min_k"], t_min_k) < min(row["t_max_k"], t_max_k)]
    arrays = arrays_of(covering)
    low, high = np.maximum(arrays.t_min_k, t_min_k), np.minimum(arrays.t_max_k, t_max_k)
    columns = fit_curves(arrays, low, high, RANGE_TOLERANCE_PCT)._asdict() | {"t_min_k": low, "t_max_k": high}
    return [curve | fit for curve, fit in zip(covering, _rows(columns), strict=True)]


def arrays_of(curves: Sequence[Row]) -> CurveArrays:
    return CurveArrays.of({name: [row[name] for row in curves] for name in CURVE_COLUMNS})


def _rows(columns: dict[str, np.ndarray]) -> list[Row]:
    lists = [values.tolist() for values in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]
