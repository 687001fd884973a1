"""The binodal curve, traced from the alkane + methanol edge to the plait point."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import root

from transforms.mixtures.gcmw import Floats, Mixture
from transforms.mixtures.solvers import NoTwoLiquids, TieLine, solve_flash, solve_k_value
from transforms.mixtures.stability import competing_phases

_SHORTEST = 0.03  # a tie line this short is next to the plait point
_MAX_MOVE = 0.04  # of either phase from one tie line to the next
_MIN_STEP = 1e-5
_TRACE = 1e-9  # a mole fraction that counts as the edge of the triangle


@dataclass(frozen=True)
class Binodal:
    """Tie lines in order from the edge; none if alkane and methanol mix in all proportions.

    There is no plait point if the two-liquid region reaches another edge or meets a third liquid.
    """

    tie_lines: list[TieLine]
    plait_point: Floats | None

    def spaced(self, count: int) -> list[TieLine]:
        """Up to `count` of the tie lines, about evenly spaced across the region."""
        if not self.tie_lines:
            return []
        middles = np.array([line.middle for line in self.tie_lines])
        along = np.append(0, np.linalg.norm(np.diff(middles, axis=0), axis=1).cumsum())
        targets = np.linspace(0, along[-1], count, endpoint=self.plait_point is None)
        return [self.tie_lines[i] for i in np.unique(np.abs(along - targets[:, None]).argmin(axis=1))]


def trace_binodal(mixture: Mixture) -> Binodal:
    """Flashes a feed just beyond the middle of the last tie line, with steps that shrink near the end."""
    first = solve_flash(mixture, mixture.least_stable_binary(0, 1)[0])
    if first is None:
        return Binodal([], None)
    lines, step = [first], 0.002
    direction = np.array([0, 0, 1]) - first.middle
    while lines[-1].length > _SHORTEST and step > _MIN_STEP:
        last = lines[-1]
        line = _flash_inside(mixture, last.middle + step * direction / np.linalg.norm(direction))
        move = (
            np.inf
            if line is None
            else np.abs([line.phase_i - last.phase_i, line.phase_ii - last.phase_ii]).max()
        )
        if line is None or move > _MAX_MOVE:
            step /= 2
            continue
        lines.append(line)
        direction = line.middle - last.middle
        step *= min(1.5, 0.4 * _MAX_MOVE / move)
    return Binodal(lines, _plait_point(mixture, lines[-1]))


def tie_line_at(mixture: Mixture, binodal: Binodal, x3: float) -> TieLine | None:
    """The first tie line from the edge with this aromatic fraction in phase I, by the K-value method."""
    reached = [line for line in binodal.tie_lines if line.phase_i[2] >= x3] or binodal.tie_lines[-1:]
    return solve_k_value(mixture, x3, reached[0]) if reached else None


def _flash_inside(mixture: Mixture, feed: Floats) -> TieLine | None:
    try:
        return solve_flash(mixture, feed) if feed.min() > _TRACE else None
    except NoTwoLiquids:
        return None


def _plait_point(mixture: Mixture, last: TieLine) -> Floats | None:
    """Where the second and third derivatives of the Gibbs energy vanish along the vanishing tie line."""
    if last.length > 3 * _SHORTEST:
        return None
    step = 1e-4

    def conditions(unknowns: Floats) -> Floats:
        x1, x2, angle = unknowns
        along = np.array([np.cos(angle), np.sin(angle)])
        x12 = np.array([x1, x2]) + np.outer([-step, 0, step], along)
        x = np.column_stack([x12, 1 - x12.sum(axis=1)])
        potential = np.log(x) + mixture.ln_gamma(x)
        before, at, after = potential[:, :2] - potential[:, 2:]
        return np.append((after - before) / (2 * step), along @ (after - 2 * at + before) / step**2)

    gap = last.phase_ii - last.phase_i
    with np.errstate(all="ignore"):
        found = root(conditions, [*last.middle[:2], np.arctan2(gap[1], gap[0])])
    point = np.append(found.x[:2], 1 - found.x[:2].sum())
    is_found = np.abs(found.fun).max() < 1e-5 and point.min() > 0
    return point if is_found and not competing_phases(mixture, point, 1e-8) else None
