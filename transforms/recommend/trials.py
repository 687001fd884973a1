"""What would be recommended if a compound's records were otherwise.

A trial is a copy of a compound under an id of its own. No compound bears on another in the estimate, so any
number of trials share one call, and each gives what a build would.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from schemas.records import Records
from transforms.common.equations import ln_pressure
from transforms.consensus.provenance.critical import critical_verdicts
from transforms.consensus.source_errors import weighting_of
from transforms.consensus.stage import traced
from transforms.recommend.constants import COLUMNS
from transforms.recommend.stage import Tables, estimate_accepted, recommended_tables
from transforms.saturation.traits import Prior

COMPARED_TABLES = ("recommended_constants", "recommended_curves")
_CURVES = {"liquid": "vapor_pressure", "solid": "sublimation_pressure"}
_PLACES_ON_CURVE = np.linspace(0, 1, 9)
# Hardly any method measures less, so a curve's move below it is of no practical use.
_LN_LEAST_PRESSURE = float(np.log(1e-4))
# A value that appears or vanishes counts as a factor of two, unless it is a mere estimate.
_APPEARING = float(np.log(2))
_WIDEST_GAP = float(np.log(1e12))


def copies(frame: pd.DataFrame, trials: pd.DataFrame) -> pd.DataFrame:
    """A table's rows once for each trial. A trial has a `compound_id` and its compound's `original_id`."""
    rows = frame.rename(columns={"compound_id": "original_id"})
    return rows.merge(trials[["compound_id", "original_id"]], on="original_id")[frame.columns]


def traced_trials(records: Records, standing: pd.DataFrame) -> Records:
    """The trials' records as the estimate takes them. `standing` is that of the whole build's sources."""
    constants = records.constants
    constants = constants.assign(record_id=constants["record_id"] + constants["compound_id"])
    records = Records(records.points, records.correlations, constants)
    return traced(records, critical_verdicts(records, standing))


def try_out(
    records: Records,
    compounds: pd.DataFrame,
    priors: pd.DataFrame,
    correlations: pd.DataFrame,
    source_errors: pd.DataFrame,
    priorities: dict[str, float],
) -> Tables:
    """The recommended constants, curves, bands and notes of each trial."""
    prior = Prior.of(compounds, priors, correlations)
    found = estimate_accepted(records, prior, weighting_of(source_errors, priorities))
    return recommended_tables(found, priors, records.constants)


def largest_moves(
    before: Mapping[str, pd.DataFrame], after: Mapping[str, pd.DataFrame], trials: pd.DataFrame
) -> pd.DataFrame:
    """For each trial in `after`, the value that lies farthest from that of its original in `before`.

    Beside its `property`, a curve's `temperature_k` and the `change` (moved, added or removed) stands
    `move_pct`, by how much the larger of the two values exceeds the smaller.
    """
    constants, curves = (
        copies(before[name], trials).merge(after[name], how="outer", on=keys, suffixes=("_old", ""))
        for name, keys in zip(COMPARED_TABLES, (["compound_id"], ["compound_id", "phase"]), strict=True)
    )
    moves = pd.concat([_constant_moves(constants), _curve_moves(curves)])
    moves = moves.sort_values("gap", ascending=False, kind="stable").drop_duplicates("compound_id")
    moves["move_pct"] = (100 * np.expm1(moves.pop("gap").clip(upper=_WIDEST_GAP))).round(2)
    return moves.reset_index(drop=True)


def _constant_moves(rows: pd.DataFrame) -> pd.DataFrame:
    names = np.tile(list(COLUMNS), len(rows))
    old, new = _old_and_new(rows, list(COLUMNS.values()))
    with np.errstate(all="ignore"):
        gaps = np.abs(np.where(names == "omega", new - old, np.log(new / old)))
    origins = _old_and_new(rows, [f"{name}_origin" for name in COLUMNS])
    return _moves(rows["compound_id"].repeat(len(COLUMNS)), gaps, *origins).assign(property=names)


def _curve_moves(rows: pd.DataFrame) -> pd.DataFrame:
    """A curve's move is its largest over the temperatures that have evidence, before or after."""

    def both(column: str) -> tuple[pd.Series, pd.Series]:
        return rows[f"{column}_old"], rows[column]

    low = np.maximum(np.fmin(*both("evidence_t_min_k")), np.maximum(*both("t_min_k")))
    high = np.minimum(np.fmax(*both("evidence_t_max_k")), np.minimum(*both("t_max_k")))
    new = rows[low <= high]
    old = new.filter(like="_old").rename(columns=lambda name: name.removesuffix("_old"))
    low, high = (end[new.index].to_numpy()[:, None] for end in (low, high))
    grid = np.minimum(low + (high - low) * _PLACES_ON_CURVE, high)
    ln_old, ln_new = ln_pressure(old, grid), ln_pressure(new, grid)
    gaps = np.nan_to_num(np.abs(ln_new - ln_old)) * (np.fmax(ln_old, ln_new) > _LN_LEAST_PRESSURE)
    worst = np.arange(len(new)), gaps.argmax(axis=1)
    largest = pd.Series(gaps[worst], new.index).reindex(rows.index).to_numpy()
    return _moves(rows["compound_id"], largest, *_old_and_new(rows, ["basis"])).assign(
        property=rows["phase"].map(_CURVES), temperature_k=pd.Series(grid[worst], new.index)
    )


def _old_and_new(rows: pd.DataFrame, columns: list[str]) -> list[np.ndarray]:
    """These columns' cells, row after row."""
    return [rows[[name + suffix for name in columns]].to_numpy().ravel() for suffix in ("_old", "")]


def _moves(ids: pd.Series, gaps: np.ndarray, old_origins: np.ndarray, origins: np.ndarray) -> pd.DataFrame:
    added = pd.isna(old_origins) & pd.notna(origins) & (origins != "estimated")
    removed = pd.isna(origins) & pd.notna(old_origins) & (old_origins != "estimated")
    return ids.to_frame().assign(
        gap=np.where(added | removed, _APPEARING, np.nan_to_num(gaps)),
        change=np.select([added, removed], ["added", "removed"], "moved"),
    )
