"""Chooses among the readings of a table by how well each makes it agree with the references."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Reading = TypeVar("Reading")
Matrix = NDArray[np.float64]
"""A row for each reading, and a column for each pair of a table's value and a reference."""

# The best reading must be this many times as likely as any other.
_DECISIVE_ODDS = 1_000
# A hint is enough to decide between readings that the values cannot tell apart.
_ODDS_OF_A_HINT = 10 * _DECISIVE_ODDS
# One compound's values share their errors, so together they count for at most two.
_MOST_WEIGHT_OF_A_COMPOUND = 2.0
# More than half of the compounds must agree, or a third if they are at least this many.
_MANY_COMPOUNDS = 10
# Another reading that suits this share as many other compounds shows a table in mixed units.
_SHARE_OF_A_SECOND_UNIT = 0.5
# A faulty value is taken to be anywhere within this many units of ln(value).
_SPAN_OF_FAULTS = 20.0
_SHARE_OF_FAULTS = 0.05


class Scatter(NamedTuple):
    """How sound sources differ, in ln(value): equal shares of normal deviations, from a copy's upward."""

    deviations: tuple[float, ...]
    tolerance: float


# Judged from the handbooks' differences. benchmarks/curation/inference.py measures how they serve.
OF_TEMPERATURES = Scatter((0.0005, 0.003, 0.015), tolerance=0.03)
OF_OTHER_VALUES = Scatter((0.0005, 0.002, 0.005, 0.012, 0.05), tolerance=0.2)


@dataclass(frozen=True)
class Verdict(Generic[Reading]):
    """`fitting` holds the readings that the table agrees with, the likeliest first."""

    fitting: tuple[Reading, ...] = ()
    agreeing: int = 0
    compared: int = 0
    needed_hint: bool = False

    @property
    def reading(self) -> Reading | None:
        return self.fitting[0] if len(self.fitting) == 1 else None

    @property
    def evidence(self) -> str:
        compounds = "known compound" + "s" * (self.compared != 1)
        if not self.compared:
            return "no compound here is known well enough to tell"
        if not self.fitting:
            return f"no reading agrees with the {self.compared} {compounds} compared"
        if self.reading is None:
            return f"the {self.compared} {compounds} compared cannot tell them apart"
        choice = "the rest of the file points to" if self.needed_hint else "no other reading fits"
        agreement = f"this agrees with {self.agreeing} of the {self.compared} {compounds} compared"
        return f"{agreement}, and {choice}" + " it" * self.needed_hint


def by_misfit(
    readings: Sequence[Reading],
    misfits: Matrix,
    pairs: pd.DataFrame,
    scatter: Scatter,
    hinted: Collection[Reading] = (),
) -> Verdict[Reading]:
    """`misfits` are ln(value/reference): NaN where the reference does not apply, infinite if impossible."""
    size = np.minimum(abs(misfits), _SPAN_OF_FAULTS)
    sound = sum(np.exp(-0.5 * (size / sd) ** 2) / (sd * np.sqrt(2 * np.pi)) for sd in scatter.deviations)
    density = (1 - _SHARE_OF_FAULTS) * sound / len(scatter.deviations) + _SHARE_OF_FAULTS / _SPAN_OF_FAULTS
    likelihoods = np.asarray(density * _SPAN_OF_FAULTS)
    return by_likelihood(readings, likelihoods, size < scatter.tolerance, pairs, hinted)


def by_likelihood(
    readings: Sequence[Reading],
    likelihoods: Matrix,
    agrees: NDArray[np.bool_],
    pairs: pd.DataFrame,
    hinted: Collection[Reading] = (),
    odds_of_hint: float = _ODDS_OF_A_HINT,
) -> Verdict[Reading]:
    """`pairs` has `compound` and `slot`, which numbers a compound's values, and is sorted by them.

    A likelihood is 1 where a pair says nothing either way. Any of a value's references may be the right one.
    """
    if pairs.empty or not readings:
        return Verdict()
    starts_value = ~pairs.duplicated(["compound", "slot"]).to_numpy()
    values = np.flatnonzero(starts_value)
    compounds = np.flatnonzero(~pairs["compound"][starts_value].duplicated().to_numpy())

    def total(matrix: NDArray, starts: NDArray[np.intp]) -> Matrix:
        return np.add.reduceat(matrix.astype(float), starts, axis=1)

    references = total(~np.isnan(likelihoods), values)
    of_values = np.where(references > 0, total(np.nan_to_num(likelihoods), values) / references.clip(1), 1)
    counts = np.diff([*compounds, len(values)])
    weights = np.minimum(np.sqrt(counts), _MOST_WEIGHT_OF_A_COMPOUND) / counts
    of_values_alone = total(np.log(of_values), compounds) @ weights
    scores = of_values_alone + np.log(odds_of_hint) * np.array([reading in hinted for reading in readings])

    tested = total(references > 0, compounds)
    agreeing = (tested > 0) & (2 * total(total(agrees, values) > 0, compounds) >= tested)
    best, *others = np.argsort(-scores, kind="stable")
    count, compared = int(agreeing[best].sum()), int((tested[best] > 0).sum())
    is_enough = 2 * count > compared or (count >= _MANY_COMPOUNDS and 3 * count >= compared)
    # A wrong scale can move most temperatures out of the references' ranges, and the rest fit by chance.
    is_enough &= 4 * count >= len(compounds)
    unexplained = (agreeing & ~agreeing[best]).sum(axis=1)
    is_second_unit = unexplained >= max(2, _SHARE_OF_A_SECOND_UNIT * count)
    if not count or not (is_enough or is_second_unit.any()):
        return Verdict(compared=len(compounds))
    rivals = [n for n in others if scores[best] - scores[n] < np.log(_DECISIVE_ODDS) or is_second_unit[n]]
    fitting = [n for n in rivals if agreeing[n].any()]
    if rivals and not fitting:
        return Verdict()
    needed_hint = any(of_values_alone[best] - of_values_alone[n] < np.log(_DECISIVE_ODDS) for n in others)
    return Verdict(tuple(readings[n] for n in (best, *fitting)), count, compared, needed_hint)
