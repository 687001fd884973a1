"""The questions that can be asked of a mixture, each answered as rows of compositions."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from schemas.errors import InputError
from transforms.mixtures.binodal import Binodal, tie_line_at, trace_binodal
from transforms.mixtures.gcmw import Floats, Mixture
from transforms.mixtures.regression import D_GRID, deviation, predict_measured, refit_d
from transforms.mixtures.solvers import TieLine, solve_flash

# Three fractions rounded to two decimals can miss 1 by 0.01.
_SUM_TOLERANCE = 0.0101


@dataclass(frozen=True)
class Row:
    """`kind` is tie_line, plait_point, one_liquid, measured, predicted or refitted."""

    kind: str
    phase_i: Floats | None = None
    phase_ii: Floats | None = None
    d: float | None = None
    fraction_i: float | None = None
    deviation: float | None = None


@dataclass(frozen=True)
class Study:
    """The answer, its `remarks` in words, and what a diagram of it shows."""

    mixture: Mixture
    rows: list[Row]
    remarks: list[str] = field(default_factory=list)
    tie_lines: Sequence[TieLine] = ()
    measured: Sequence[TieLine] = ()
    feed: Floats | None = None
    binodal: Binodal | None = None


def mole_fractions(values: Sequence[float]) -> Floats:
    """The values with their rounding taken out. Raises ValueError unless they are a composition."""
    x = np.array(values, dtype=float)
    if not ((x >= 0) & (x <= 1)).all():
        raise ValueError("mole fractions must be from 0 to 1")
    if abs(x.sum() - 1) > _SUM_TOLERANCE:
        raise ValueError(f"the mole fractions add up to {x.sum():.4g}, not 1")
    return x / x.sum()


def whole_region(mixture: Mixture, count: int) -> Study:
    binodal = trace_binodal(mixture)
    lines = binodal.spaced(count)
    rows = [Row("tie_line", line.phase_i, line.phase_ii, mixture.d) for line in lines]
    remarks = []
    if binodal.plait_point is not None:
        rows.append(Row("plait_point", binodal.plait_point, binodal.plait_point, mixture.d))
    elif lines:
        remarks = ["No plait point: the two-liquid region reaches another edge, or meets a third liquid."]
    else:
        remarks = ["No tie lines: at this temperature the model mixes the alkane and methanol completely."]
    return Study(mixture, rows, remarks, lines, binodal=binodal)


def flash(mixture: Mixture, feed: Floats) -> Study:
    line = solve_flash(mixture, feed)
    if line is None:
        remark = "One liquid phase: this feed is stable and does not split."
        return Study(mixture, [Row("one_liquid", feed, d=mixture.d, fraction_i=1.0)], [remark], feed=feed)
    share = line.fraction_i(feed)
    remark = (
        f"Two liquid phases: {share:.4f} mol of phase I and {1 - share:.4f} mol of phase II per mol of feed."
    )
    row = Row("tie_line", line.phase_i, line.phase_ii, mixture.d, share)
    return Study(mixture, [row], [remark], [line], feed=feed)


def at_aromatic_fraction(mixture: Mixture, x3: float) -> Study:
    if not 0 <= x3 < 1:
        raise InputError(f"the aromatic's mole fraction must be at least 0 and below 1, not {x3:g}")
    binodal = trace_binodal(mixture)
    line = tie_line_at(mixture, binodal, x3)
    if line is None:
        remark = "One liquid phase: no tie line has that much aromatic in its methanol-rich liquid."
        return Study(mixture, [Row("one_liquid", d=mixture.d)], [remark], binodal=binodal)
    return Study(
        mixture, [Row("tie_line", line.phase_i, line.phase_ii, mixture.d)], [], [line], binodal=binodal
    )


def compare(mixture: Mixture, phases: Floats, refit: bool) -> Study:
    """Each measured pair of `phases` beside the model's at the same aromatic fraction in phase I."""
    measured = [TieLine(*pair).ordered() for pair in phases]
    models = {"predicted": mixture} | ({"refitted": refit_d(mixture, measured)} if refit else {})
    rows = [[Row("measured", line.phase_i, line.phase_ii)] for line in measured]
    remarks = []
    for kind, model in models.items():
        lines = predict_measured(model, measured)
        deviations = list(map(deviation, measured, lines))
        for group, line, distance in zip(rows, lines, deviations, strict=True):
            first, second = (line.phase_i, line.phase_ii) if line else (None, None)
            group.append(Row(kind, first, second, model.d, deviation=distance))
        remarks.append(
            f"Mean deviation in mole fraction with D = {model.d:.3f}: {np.mean(deviations):.4f}"
            + (" (refitted, so in sample)." if kind == "refitted" else ".")
        )
        if missed := sum(line is None for line in lines):
            remarks.append(f"With that D the model has one liquid at {missed} of the measured tie lines.")
    if refit and not D_GRID[0] + 0.01 < model.d < D_GRID[-1] - 0.01:
        remarks.append("The refitted D is at the end of the range searched, so the best D may lie beyond it.")
    drawn = [line for line in lines if line]
    return Study(model, [row for group in rows for row in group], remarks, drawn, measured)
