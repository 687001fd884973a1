"""A liquid's properties that need no estimate: handbook values, and the enthalpy from its own curve."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from schemas.tables.liquids import LIQUID_UNITS
from transforms.common.curves import CurveArrays, Floats
from transforms.common.vaporization import VaporVolumes, enthalpy_of_vaporization, vapor_volumes
from transforms.evaluation.liquids import Tables
from transforms.methods.liquids import CONDUCTIVITY, DENSITY, ENTHALPY, ENTHALPY_AT_TB, VISCOSITY

CURVE_METHOD = "recommended_curve"
_HANDBOOKS = ("crc", "vdi", "perry")  # the first is preferred: it has values, and the others equations
# A single value serves this far from its temperature.
_SAME_TEMPERATURE_K = 0.5
# An equation's samples span 80 % of its range, and leave out 5 % at the cold end.
_REACH_BEYOND_SAMPLES = 0.05 / 0.8
_FEWEST_SAMPLES = 3
_DISAGREEMENT = 0.1

Row = dict[str, object]


def known_rows(tables: Tables, known: pd.Series) -> list[Row]:
    """For the compound and temperature in `known`: each handbook's values, then those from the curve."""
    return [*_reference_rows(tables["liquid_references"], known), *_curve_rows(tables, known)]


def vapor_model(tables: Tables, compound_id: str) -> str:
    """The `model` of `vapor_volumes`, as far as it depends on the compound and not on its curve."""
    no_curve = CurveArrays(*np.full((8, 1), np.nan))
    return str(_volume_columns(tables, compound_id, no_curve)["model"][0])


def _volume_columns(tables: Tables, compound_id: str, curve: CurveArrays) -> dict[str, np.ndarray]:
    compound = tables["compounds"][tables["compounds"]["compound_id"] == compound_id]
    return vapor_volumes(curve, compound["cas"], compound["family"], compound["formula"])


def _reference_rows(references: pd.DataFrame, known: pd.Series) -> Iterator[Row]:
    own = references[references["compound_id"] == known["compound_id"]]
    for name in LIQUID_UNITS:
        # The value at the boiling point is also one at that temperature.
        fitting = own[own["property"].isin([name, ENTHALPY_AT_TB] if name == ENTHALPY else [name])]
        found: dict[str, tuple[float, float]] = {}
        for (handbook, *_), samples in fitting.groupby(["handbook", "property", "location", "source_row"]):
            t_k = samples["temperature_k"].iloc[0] if name == ENTHALPY_AT_TB else known["temperature_k"]
            if not math.isnan(value := _interpolated(name, samples, t_k, known["tc_k"])):
                found.setdefault(handbook, (t_k, value))
        values = [value for _, value in found.values()]
        notes = (
            ["the handbooks disagree"] if values and max(values) > (1 + _DISAGREEMENT) * min(values) else []
        )
        for handbook in (handbook for handbook in _HANDBOOKS if handbook in found):
            origin = "a handbook's value" if handbook == "crc" else "a handbook's equation"
            yield _row(name, f"reference_{handbook}", *found[handbook], origin, notes)


def _interpolated(name: str, samples: pd.DataFrame, t_k: float, tc_k: float) -> float:
    """The polynomial through the samples' logarithms, on a scale that makes them nearly straight."""
    t, values = samples["temperature_k"].to_numpy(), samples["value"].to_numpy()
    if len(t) < _FEWEST_SAMPLES:
        return float(next(iter(values[np.abs(t - t_k) <= _SAME_TEMPERATURE_K]), math.nan))
    reach = _REACH_BEYOND_SAMPLES * np.ptp(t)
    if not t.min() - reach <= t_k <= t.max() + _SAME_TEMPERATURE_K or t_k >= tc_k:
        return math.nan
    scale = _scale_for(name, tc_k if tc_k > t.max() + _SAME_TEMPERATURE_K else 1.1 * t.max())
    return math.exp(np.polynomial.Polynomial.fit(scale(t), np.log(values), len(t) - 1)(scale(np.array(t_k))))


def _scale_for(name: str, tc_k: float) -> Callable[[Floats], Floats]:
    if name == VISCOSITY:
        return np.reciprocal
    if name in (DENSITY, CONDUCTIVITY):
        return lambda t: np.sqrt(1 - t / tc_k)
    return lambda t: (1 - t / tc_k) ** 0.2


def _curve_rows(tables: Tables, known: pd.Series) -> Iterator[Row]:
    """Nothing where the constants are the user's own, since the warehouse's curve does not go with them."""
    curves = tables["recommended_curves"]
    curves = curves[(curves["compound_id"] == known["compound_id"]) & (curves["phase"] == "liquid")]
    if curves.empty or not math.isclose(curves["tc_k"].iloc[0], known["tc_k"], rel_tol=1e-6):
        return
    curve = CurveArrays.of(curves)
    columns = _volume_columns(tables, known["compound_id"], curve)
    notes = ["allows for dimers in the vapor"] if columns["model"][0] == "dimers" else []
    for name, t_k in ((ENTHALPY, known["temperature_k"]), (ENTHALPY_AT_TB, known["tb_k"])):
        [value] = enthalpy_of_vaporization(curve, VaporVolumes.of(columns), t_k)
        if value > 0:
            yield _row(name, CURVE_METHOD, t_k, value, f"{curves['basis'].iloc[0]}: the curve", notes)


def _row(name: str, method: str, t_k: float, value: float, inputs: str, notes: list[str]) -> Row:
    about = {"property": name, "method": method, "temperature_k": t_k, "unit": LIQUID_UNITS[name]}
    return about | {"value": value, "inputs": inputs, "note": "; ".join(notes) or None}
