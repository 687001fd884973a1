"""Turns predictions of any property into the error tables.

Methods stay columns beside the cases and are never stacked, so memory grows with the cases alone.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.table import Table
from schemas.tables.methods import MethodErrors, MethodPredictions, MethodWins, MethodWorstCases
from transforms.estimation.cross_validation import error_ratios
from transforms.evaluation.slices import Slicing, by_family, overall
from transforms.methods.base.registry import SIGNED_PROPERTY, method_named

N_WORST = 10
N_SAMPLED = 600
ERROR_TABLES: dict[str, type[Table]] = {
    "method_errors": MethodErrors,
    "method_wins": MethodWins,
    "method_worst_cases": MethodWorstCases,
    "method_predictions": MethodPredictions,
}
_CASE_COLUMNS = ["compound_id", "family", "temperature_k", "reduced_temperature", "measured"]


def error_tables(
    property: str,
    cases: pd.DataFrame,
    predictions: Mapping[str, NDArray],
    slicings: Sequence[Slicing] = (),
) -> dict[str, pd.DataFrame]:
    """The four ERROR_TABLES for one property: overall, by family and by the further `slicings`.

    `cases` has compound_id, family and measured, and may have temperature_k and reduced_temperature; sort it
    first, since the sample follows its order. `predictions` has one array along `cases` for each registered
    method's name, NaN where it gives no value. A refitted method's values must be held-out ones.
    """
    cases = cases.reindex(columns=_CASE_COLUMNS).reset_index(drop=True)
    slicings = [overall(len(cases)), by_family(cases["family"]), *slicings]
    compounds = pd.factorize(cases["compound_id"])[0]
    measured = cases["measured"].to_numpy(dtype=float)
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in ERROR_TABLES}
    slices, distances = pd.concat([slicing.slices for slicing in slicings], ignore_index=True), {}
    for name, predicted in sorted(predictions.items()):
        rows = np.flatnonzero(np.isfinite(predicted))
        if not len(rows):
            continue
        method = method_named(property, name)
        distance = _distance(property, predicted, measured)
        distances[name] = distance.astype(np.float32), method.per_compound
        errors = _errors(property, predicted[rows], measured[rows], compounds[rows])
        worst = rows[_worst_of_worst_compounds(distance[rows], compounds[rows])]
        sampled = rows[np.linspace(0, len(rows) - 1, min(len(rows), N_SAMPLED)).astype(int)]
        found = {
            "method_errors": slices.join(_summary(errors, slicings, rows), how="inner"),
            "method_worst_cases": _beside(property, cases, predicted, worst),
            "method_predictions": _beside(property, cases, predicted, sampled),
        }
        for table, frame in found.items():
            parts[table].append(frame.assign(method=name, evaluation=method.evaluation()))
    parts["method_wins"] = _wins(distances, slicings)
    return {
        name: model.concat([pd.concat(parts[name]).assign(property=property)] if parts[name] else [])
        for name, model in ERROR_TABLES.items()
    }


def _distance(property: str, predicted: NDArray, measured: NDArray) -> NDArray:
    return np.abs(predicted - measured if property == SIGNED_PROPERTY else np.log10(predicted / measured))


def _errors(property: str, predicted: NDArray, measured: NDArray, compounds: NDArray) -> pd.DataFrame:
    ratios = error_ratios(property, predicted, measured)
    logs = np.log10(np.where(ratios > 0, ratios, np.nan))
    columns = {
        "mean_abs_pct": 100 * np.abs(ratios - 1),
        "mean_abs_log10": np.abs(logs),
        "bias": logs,
        "mean_abs_error": np.abs(predicted - measured),
        "compound": compounds,
    }
    return pd.DataFrame(columns, copy=False)


def _summary(errors: pd.DataFrame, slicings: Sequence[Slicing], rows: NDArray) -> pd.DataFrame:
    """By the position of each slice that has any of these rows, among the slices of all the slicings."""
    # Sorted, with NaN last, so that each slice's median is found by counting.
    order = np.argsort(errors["mean_abs_pct"].to_numpy(), kind="stable")
    values = {name: errors[name].to_numpy()[order] for name in errors}
    parts = [
        _by_slice(values, s.slices.index.get_indexer(s.codes[rows[order]]), len(s.slices)) for s in slicings
    ]
    table = pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
    return table[table["n"] > 0]


def _by_slice(errors: Mapping[str, NDArray], slice_of: NDArray, size: int) -> dict[str, NDArray]:
    inside, found = slice_of >= 0, {}
    for name in ("mean_abs_log10", "bias", "mean_abs_error", "mean_abs_pct"):
        known = inside & ~np.isnan(errors[name])
        counts = np.bincount(slice_of[known], minlength=size)
        found[name] = np.bincount(slice_of[known], errors[name][known], size) / np.where(
            counts, counts, np.nan
        )
    ranked = np.append(errors["mean_abs_pct"][known][np.argsort(slice_of[known], kind="stable")], np.nan)
    starts = np.cumsum(counts) - counts
    low, high = (ranked[np.where(counts, starts + middle // 2, -1)] for middle in (counts - 1, counts))
    pairs = pd.unique(errors["compound"][inside] * size + slice_of[inside])
    return found | {
        "median_abs_pct": (low + high) / 2,
        "n": np.bincount(slice_of[inside], minlength=size),
        "n_compounds": np.bincount(pairs % max(size, 1), minlength=size),
    }


def _worst_of_worst_compounds(distance: NDArray, compounds: NDArray) -> NDArray:
    worst = pd.Series(distance).groupby(compounds).idxmax().to_numpy()
    return worst[np.argsort(-distance[worst], kind="stable")[:N_WORST]]


def _beside(property: str, cases: pd.DataFrame, predicted: NDArray, rows: NDArray) -> pd.DataFrame:
    chosen = cases.iloc[rows]
    ratios = error_ratios(property, predicted[rows], chosen["measured"].to_numpy(dtype=float))
    return chosen.assign(
        predicted=predicted[rows], error_pct=100 * (ratios - 1), rank=np.arange(len(rows)) + 1
    )


def _wins(distances: Mapping[str, tuple[NDArray, bool]], slicings: Sequence[Slicing]) -> list[pd.DataFrame]:
    """Predictions meet predictions and fits meet fits: a fit to the very points would always win."""
    slicings = [slicing for slicing in slicings if slicing.head_to_head]
    slices = pd.concat([slicing.slices for slicing in slicings], ignore_index=True)
    # Each pair is counted once per cell, a combination of slices, and the cells are then added up.
    codes = pd.DataFrame({slicing.name: slicing.codes for slicing in slicings})
    cells = codes.groupby(list(codes), sort=False).ngroup().to_numpy()
    distinct = codes.drop_duplicates()
    member = np.vstack([s.slices.index.to_numpy()[:, None] == distinct[s.name].to_numpy() for s in slicings])
    found = []
    for (first, (ours, is_fit)), (second, (theirs, other_is_fit)) in combinations(distances.items(), 2):
        shared = np.flatnonzero(np.isfinite(ours + theirs) & (is_fit == other_is_fit))
        if not len(shared):
            continue
        a, b, cell = ours[shared], theirs[shared], cells[shared]
        n, a_wins, b_wins, a_sum, b_sum = (
            member @ np.bincount(cell, weights, len(distinct)) for weights in (None, a < b, b < a, a, b)
        )
        met = n > 0
        for method, opponent, wins, own, other in (
            (first, second, a_wins, a_sum, b_sum),
            (second, first, b_wins, b_sum, a_sum),
        ):
            counts = {
                "slice_row": np.flatnonzero(met),
                "method": np.full(met.sum(), method),
                "opponent": np.full(met.sum(), opponent),
                "n": n[met],
                "wins": wins[met],
                "win_pct": 100 * wins[met] / n[met],
                "mean_abs_log10": own[met] / n[met],
                "opponent_mean_abs_log10": other[met] / n[met],
            }
            found.append(counts)
    if not found:
        return []
    table = pd.DataFrame({name: np.concatenate([counts[name] for counts in found]) for name in found[0]})
    return [table.join(slices, on="slice_row")]
