"""The numbers behind a compound's two charts, which static/charts.js draws. Pressures are log10(P/Pa)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection
from numpy.typing import ArrayLike, NDArray

from schemas.vocabulary import ATMOSPHERE_PA, ROOM_TEMPERATURE_K
from transforms.common.equations import LN10, ln_pressure
from warehouse.query.lookup import Row, select
from warehouse.review.preview import NOW

_MOST_POINTS = 4000
_SAMPLES = 60
_MOST_STRETCH = 1.4
# Cox's value, for a compound without a fit of its own.
_COX_C_K = -43.0
_LOWEST_REDUCED_TEMPERATURE = 0.45
_COLDEST_SHARE_OF_MELTING = 0.85
# A previewed curve ends at 1 µPa.
_LEAST_LOG_PRESSURE = -6.0

# Past the limit, flagged points come first and the rest are an even sample, since ids are hashes.
_POINTS = """
    SELECT record_id, source_id, dataset, phase, status, temperature_k, pressure_pa
    FROM vapor_pressure_points WHERE compound_id = $id
    ORDER BY record_id IN (SELECT unnest($flagged::VARCHAR[])) DESC, record_id LIMIT $limit
"""

Flags = Mapping[str, list[Row]]


def chart_data(
    database: DuckDBPyConnection,
    compound: Row,
    correlations: list[Row],
    reported: list[Row],
    flags: Flags,
) -> Row | None:
    """None for a compound with nothing to draw."""
    key = compound["compound_id"]
    points = select(database, _POINTS, id=key, flagged=list(flags), limit=_MOST_POINTS)
    curves = {curve["phase"]: curve for curve in compound["curves"]}
    constants = {row["property"]: row["value"] for row in compound["constants"]}
    span = _span(points, correlations, curves, constants)
    if span is None:
        return None
    stated = [point for point in _stated_points(reported, flags) if _is_near(point["temperature_k"], span)]
    span = (
        min([span[0], *(0.98 * p["temperature_k"] for p in stated)]),
        max([span[1], *(1.03 * p["temperature_k"] for p in stated)]),
    )
    bands = select(database, "FROM recommended_curve_bands WHERE compound_id = $id ORDER BY ALL", id=key)
    fitted_c = next((fit["c"] for fit in compound["antoine_fits"] if fit["method"] == "ga"), _COX_C_K)
    landmarks = {
        "critical point": (constants.get("tc"), constants.get("pc")),
        "boiling point": (constants.get("tb"), ATMOSPHERE_PA),
    }
    if (melting_k := constants.get("tm")) and "solid" in curves:
        landmarks["melting point"] = melting_k, 10 ** _log_pressure(curves["solid"], np.array([melting_k]))[0]
    records = {
        "correlations": _correlations(correlations, curves, span, flags),
        "points": _points(points, curves, flags),
        "constants": _points(stated, curves, flags),
    }
    return {
        **records,
        "highlights": sorted(
            {name for rows in records.values() for row in rows for name in row["highlights"]}
        ),
        "span": span,
        # The axis is -1/(T + c), whose pole must stay well below the chart.
        "c": round(min(0.0, max(fitted_c, -0.5 * span[0])), 1),
        "curves": [line for curve in curves.values() if (line := _recommended(curve, bands, span))],
        "landmarks": [
            {"name": name, "t": t, "p": math.log10(p)}
            for name, (t, p) in landmarks.items()
            if t and p and span[0] <= t <= span[1]
        ],
    }


def alternative_curves(curves: pd.DataFrame) -> list[Row]:
    """Each `choice`'s curves, with their deviations from the present ones."""
    coldest = curves.groupby("phase")["evidence_t_min_k"].transform("min")
    is_liquid = curves["phase"] == "liquid"
    usual = curves["t_max_k"] * np.where(is_liquid, _LOWEST_REDUCED_TEMPERATURE, _COLDEST_SHARE_OF_MELTING)
    # A solid that nobody measured only follows the liquid.
    is_drawn = is_liquid | coldest.notna()
    # All choices start at one temperature, and a liquid no warmer than where the solid ends.
    melting = curves["t_max_k"][is_drawn & ~is_liquid].min()
    start = np.fmin(np.fmin(usual.groupby(curves["phase"]).transform("min"), coldest), melting)
    curves = curves.assign(low=np.maximum(start, curves["t_min_k"]))[is_drawn]
    low, high = (curves[[end]].to_numpy() for end in ("low", "t_max_k"))
    grids = np.clip(1 / (1 / low + (1 / high - 1 / low) * np.linspace(0, 1, _SAMPLES)), low, high)
    now = curves[["phase"]].merge(curves[curves["choice"] == NOW], how="left")
    covered = (grids >= now[["t_min_k"]].to_numpy()) & (grids <= now[["t_max_k"]].to_numpy())
    pressures = ln_pressure(curves, grids) / LN10
    deviations = np.where(covered, pressures - ln_pressure(now, grids) / LN10, np.nan)
    shown = pressures > _LEAST_LOG_PRESSURE
    return [
        {"choice": choice, "phase": phase}
        | {
            name: _listed(rows[k, shown[k]])
            for name, rows in (("t", grids), ("p", pressures), ("deviation", deviations))
        }
        for k, (choice, phase) in enumerate(zip(curves["choice"], curves["phase"], strict=True))
    ]


def _span(
    points: list[Row], correlations: list[Row], curves: dict[str, Row], constants: dict[str, float]
) -> tuple[float, float] | None:
    """The temperatures to show. A rejected correlation's range may be the very thing that is wrong."""
    trusted = [row for row in correlations if row["status"] == "accepted"]
    ends = [row[end] for row in trusted or ([] if curves else correlations) for end in ("t_min_k", "t_max_k")]
    ends += [point["temperature_k"] for point in points]
    if not (ends or curves):
        return None
    ends += [constants.get("tb"), constants.get("tc")]
    if liquid := curves.get("liquid"):
        ends += [liquid["t_max_k"], max(liquid["t_min_k"], _LOWEST_REDUCED_TEMPERATURE * liquid["t_max_k"])]
    if solid := curves.get("solid"):
        # A solid that nobody measured is worth the room only where it could be met, or adjoins the rest.
        cold = _COLDEST_SHARE_OF_MELTING * solid["t_max_k"]
        if solid["t_max_k"] > ROOM_TEMPERATURE_K or cold > min(filter(None, ends), default=0) / _MOST_STRETCH:
            ends += [max(cold, solid["t_min_k"]), solid["t_max_k"]]
    known = [end for end in ends if end and end > 0]
    return (0.98 * min(known), 1.03 * max(known)) if known else None


def _stated_points(constants: list[Row], flags: Flags) -> Iterator[Row]:
    """Each source's boiling points and critical points, as points of the liquid's curve."""
    by_row: dict[tuple[object, ...], dict[str, Row]] = defaultdict(dict)
    for row in constants:
        by_row[row["source_id"], row["source_part"], row["source_row"]][row["property"]] = row
    for found in by_row.values():
        for name, parts in (("boiling point", ["tb"]), ("critical point", ["tc", "pc"])):
            if all(part in found and found[part]["value"] > 0 for part in parts):
                records = [found[part] for part in parts]
                leading = max(
                    records, key=lambda row: (row["record_id"] in flags, row["status"] == "rejected")
                )
                yield {key: leading[key] for key in ("record_id", "source_id", "status")} | {
                    "name": name,
                    "phase": "liquid",
                    "temperature_k": records[0]["value"],
                    "pressure_pa": records[1]["value"] if records[1:] else ATMOSPHERE_PA,
                }


def _is_near(temperature_k: float, span: tuple[float, float]) -> bool:
    """A lost decimal point must not squeeze everything else into a corner."""
    return span[0] / _MOST_STRETCH < temperature_k < span[1] * _MOST_STRETCH


def _recommended(curve: Row, bands: list[Row], span: tuple[float, float]) -> Row | None:
    t = _grid(curve, span)
    if not len(t):
        return None
    evidence = [curve["evidence_t_min_k"], curve["evidence_t_max_k"]]
    t = np.union1d(t, [end for end in evidence if end is not None and t[0] < end < t[-1]])
    band = [(row["temperature_k"], row["factor"]) for row in bands if row["phase"] == curve["phase"]]
    factor = np.interp(t, *np.transpose(band)) if band else np.ones(len(t))
    return {
        "phase": curve["phase"],
        "evidence": evidence,
        "t": t.tolist(),
        "p": _listed(_log_pressure(curve, t)),
        "band": _listed(np.log10(factor)),
    }


def _correlations(
    rows: list[Row], curves: dict[str, Row], span: tuple[float, float], flags: Flags
) -> list[Row]:
    shown = [(row, t) for row in rows if len(t := _grid(row, span))]
    if not shown:
        return []
    grids = np.array([np.resize(t, _SAMPLES) for _, t in shown])
    pressures = ln_pressure(pd.DataFrame([row for row, _ in shown]), grids) / LN10
    references = np.full(grids.shape, np.nan)
    for phase, curve in curves.items():
        own = [row["phase"] == phase for row, _ in shown]
        references[own] = _log_pressure(curve, grids[own].ravel()).reshape(-1, _SAMPLES)
    return [
        {
            **{name: row[name] for name in ("record_id", "source_id", "equation", "status")},
            **_groups(flags, row),
            "t": _listed(t),
            "p": _listed(p[: len(t)]),
            "deviation": _listed(deviation[: len(t)]),
        }
        for (row, t), p, deviation in zip(shown, pressures, pressures - references, strict=True)
    ]


def _points(points: list[Row], curves: dict[str, Row], flags: Flags) -> list[Row]:
    described = []
    for phase in sorted({point["phase"] for point in points}):
        rows = [point for point in points if point["phase"] == phase]
        t, p = (
            np.array([row["temperature_k"] for row in rows]),
            np.log10([row["pressure_pa"] for row in rows]),
        )
        deviations = _listed(p - _reference(curves.get(phase), t))
        for row, log_p, deviation in zip(rows, _listed(p), deviations, strict=True):
            described.append(row | {"p": log_p, "deviation": deviation} | _groups(flags, row))
    return described


def _groups(flags: Flags, record: Row) -> Row:
    """The items that it belongs to, and its source and series. The chart marks the chosen ones."""
    source, series = record["source_id"], record.get("dataset")
    return {
        "causes": [anomaly["cause_id"] for anomaly in flags.get(record["record_id"], [])],
        "highlights": [source] if series in (None, source) else [source, f"{source}: {series}"],
    }


def _grid(equation: Row, span: tuple[float, float]) -> NDArray[np.float64]:
    """Temperatures within both the equation's range and the chart, evenly spaced in 1/T."""
    low, high = max(equation["t_min_k"] or 0, span[0]), min(equation["t_max_k"] or math.inf, span[1])
    if low >= high:
        return np.array([low] if low == high else [])
    return np.clip(1 / np.linspace(1 / low, 1 / high, _SAMPLES), low, high)


def _reference(curve: Row | None, t: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.full(len(t), np.nan) if curve is None else _log_pressure(curve, t)


def _log_pressure(equation: Row, t: NDArray[np.float64]) -> NDArray[np.float64]:
    return ln_pressure(pd.DataFrame([equation]), t[None, :])[0] / LN10


def _listed(values: ArrayLike) -> list[float | None]:
    """JSON has no NaN."""
    return [round(value, 6) if math.isfinite(value) else None for value in np.asarray(values).tolist()]
