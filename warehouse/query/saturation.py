"""One compound's saturated state at a temperature or a pressure, with its band and what to know about it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from duckdb import DuckDBPyConnection

from transforms.common.curves import Floats
from transforms.common.vaporization import ASSOCIATING_NOTE
from warehouse.query.curves import CurveSet, Phase, load_volumes
from warehouse.query.lookup import select
from warehouse.render.formatting import number, quantity

# A curve this little beyond its evidence, or a liquid this little below its melting point, needs no remark.
_MARGIN_K = 0.5


@dataclass(frozen=True)
class Saturation:
    """A point of a recommended curve, in SI units. What cannot be given is None, and `note` says why.

    A new measurement has a 95 % chance to fall between `lower_pa` and `upper_pa` at this temperature, or
    between `lower_k` and `upper_k` at this pressure. A solid's enthalpy is that of sublimation.
    `compound_notes` hold for the compound in any state, such as that it decomposes before it boils.
    """

    phase: str
    temperature_k: float | None = None
    pressure_pa: float | None = None
    lower_pa: float | None = None
    upper_pa: float | None = None
    lower_k: float | None = None
    upper_k: float | None = None
    enthalpy_j_mol: float | None = None
    basis: str | None = None
    extrapolated: bool | None = None
    note: str | None = None
    compound_notes: tuple[str, ...] = ()


def at_temperature(database: DuckDBPyConnection, compound_id: str, t_k: float, phase: Phase) -> Saturation:
    curves, t = CurveSet.load(database, [compound_id]), np.asarray(t_k, dtype=float)
    if phase == "stable":
        phase = "solid" if curves.take(0).is_solid(t) else "liquid"
    pressure = float(curves.pressure(0, t, phase))
    if math.isnan(pressure):
        return Saturation(phase, temperature_k=t_k, note=why_no_pressure(curves.take(0), t_k, phase))
    return _described(database, compound_id, curves, Saturation(phase, t_k, pressure))


def at_pressure(database: DuckDBPyConnection, compound_id: str, p_pa: float, phase: Phase) -> Saturation:
    curves, p = CurveSet.load(database, [compound_id]), np.asarray(p_pa, dtype=float)
    t_k = float(curves.temperature(0, p, phase))
    if phase == "stable":
        phase = "solid" if t_k == curves.temperature(0, p, "solid") else "liquid"
    if math.isnan(t_k):
        return Saturation(phase, pressure_pa=p_pa, note=why_no_temperature(curves.take(0), p_pa, phase))
    return _described(database, compound_id, curves, Saturation(phase, t_k, p_pa))


def why_no_pressure(curves: CurveSet, t_k: float, phase: str) -> str:
    """For one compound's curves."""
    if phase == "stable":
        phase = "solid" if curves.is_solid(np.asarray(t_k)) else "liquid"
    curve = curves.of_phase(phase)
    if np.isnan(curve.a):
        return f"the warehouse has no curve for the {phase}"
    if t_k > curve.t_max_k:
        end = "the critical temperature" if phase == "liquid" else "the end of the solid's curve"
        return f"above {end}, {number(float(curve.t_max_k))} K"
    return f"below the start of the {phase}'s curve, {number(float(curve.t_min_k))} K"


def why_no_temperature(curves: CurveSet, p_pa: float, phase: str) -> str:
    """For one compound's curves."""
    phase = "solid" if phase == "solid" else "liquid"
    curve = curves.of_phase(phase)
    if np.isnan(curve.a):
        return f"the warehouse has no curve for the {phase}"
    lowest, highest = (float(np.exp(curve.ln_pressure(end))) for end in (curve.t_min_k, curve.t_max_k))
    if p_pa > highest:
        end = "the critical pressure" if phase == "liquid" else "the end of the solid's curve"
        return f"above {end}, {quantity(highest, 'vapor_pressure')}"
    return f"below the start of the {phase}'s curve, {quantity(lowest, 'vapor_pressure')}"


def band_knots(database: DuckDBPyConnection, compound_id: str, phase: str) -> Floats:
    """A row of temperatures and a row of factors. The 95 % band runs from P / factor to P × factor."""
    query = """SELECT temperature_k, factor FROM recommended_curve_bands
               WHERE compound_id = $id AND phase = $phase ORDER BY temperature_k"""
    return np.transpose(
        database.execute(query, {"id": compound_id, "phase": phase}).fetchall() or [(0.0, 1.0)]
    )


def _phase_remark(database: DuckDBPyConnection, compound_id: str, t_k: float, phase: str) -> str:
    """That this phase is not the stable one, or that the melting point is too vague to tell."""
    query = "FROM recommended_constants WHERE compound_id = $id AND tm_k IS NOT NULL"
    for row in select(database, query, id=compound_id):
        spread = row.get("tm_uncertainty_k")
        melts = f"it melts at {quantity(row['tm_k'], 'tm', spread)}"
        if _MARGIN_K < (spread or 0) > abs(t_k - row["tm_k"]):
            return f"the phase is in doubt: {melts}"
        if phase == "liquid" and t_k < row["tm_k"] - _MARGIN_K:
            return f"supercooled liquid: {melts}"
    return ""


def _described(
    database: DuckDBPyConnection, compound_id: str, curves: CurveSet, state: Saturation
) -> Saturation:
    t, p, phase = np.asarray(state.temperature_k), np.asarray(state.pressure_pa), state.phase
    query = "FROM recommended_curves WHERE compound_id = $id AND phase = $phase"
    [row] = select(database, query, id=compound_id, phase=phase)
    low, high = row["evidence_t_min_k"], row["evidence_t_max_k"]
    factor = np.interp(t, *band_knots(database, compound_id, phase))
    curve = curves.of_phase(phase).take(0)
    # By the local slope, since a solid's band may reach past the melting point, where its curve ends.
    inverse_margin = np.log(factor) / curve.slope_k(t)
    enthalpy = float(curves.enthalpy(0, t, load_volumes(database, [compound_id], curves.liquid), phase))
    notes = [_phase_remark(database, compound_id, float(t), phase), ASSOCIATING_NOTE * math.isnan(enthalpy)]
    return replace(
        state,
        lower_pa=float(p / factor),
        upper_pa=float(p * factor),
        lower_k=float(1 / (1 / t + inverse_margin)),
        upper_k=float(1 / (1 / t - inverse_margin)) if inverse_margin < 1 / t else None,
        enthalpy_j_mol=None if math.isnan(enthalpy) else enthalpy,
        basis=row["basis"],
        extrapolated=low is None or not low - _MARGIN_K <= float(t) <= high + _MARGIN_K,
        note="; ".join(filter(None, notes)) or None,
    )
