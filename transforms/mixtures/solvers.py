"""The paper's two solvers for a pair of liquids in equilibrium: K-value and flash."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, root

from schemas.errors import InputError
from transforms.mixtures.gcmw import Floats, Mixture
from transforms.mixtures.stability import competing_phases

_TOLERANCE = 1e-11
_TRIVIAL_LN_K = 1e-3
_SUBSTITUTIONS = (5, 30, 200)
_THIRD_PHASE_TOLERANCE = 1e-7


@dataclass(frozen=True)
class TieLine:
    """Phase I is the richer in methanol, phase II the richer in alkane."""

    phase_i: Floats
    phase_ii: Floats

    @property
    def middle(self) -> Floats:
        return (self.phase_i + self.phase_ii) / 2

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.phase_i - self.phase_ii))

    def fraction_i(self, feed: Floats) -> float:
        """The moles of phase I from a mole of a feed that lies on this line."""
        return float((feed - self.phase_ii) @ (self.phase_i - self.phase_ii)) / self.length**2

    def ordered(self) -> "TieLine":
        gain = self.phase_i - self.phase_ii
        return self if gain[1] >= gain[0] else TieLine(self.phase_ii, self.phase_i)


def solve_k_value(mixture: Mixture, x3: float, guess: TieLine) -> TieLine | None:
    """The stable tie line near `guess` with this aromatic fraction in phase I (Eqs. 18 to 22), if any."""

    def phases(k: Floats) -> TieLine:
        x1 = np.clip(((k[2] - k[1]) * x3 + k[1] - 1) / (k[1] - k[0]), 0, 1 - x3)
        return _from_phase_i(np.array([x1, 1 - x1 - x3, x3]), k)

    line = _converge(mixture, phases, _ln_k(mixture, guess))
    return line if line is not None and line.ordered() is line and _is_stable(mixture, line) else None


def solve_flash(mixture: Mixture, feed: Floats) -> TieLine | None:
    """The two liquids that a feed splits into (Eqs. 23 to 28), or None if it stays one liquid.

    The equations are those of Kobuchi, Yonezawa and Arai (2015). Raises `NoTwoLiquids` if the feed splits
    into no stable pair.

    Args:
        mixture: The activity model, from `gcmw.make_mixture`.
        feed: Mole fractions of alkane, methanol and aromatic.

    Returns:
        The mole fractions of both liquids, or None.

    Example:
        Heptane + methanol + benzene at 25 °C:

        >>> from transforms.mixtures.gcmw import make_mixture
        >>> from transforms.mixtures.components import make_component
        >>> alkane = make_component("heptane", "CCCCCCC", 371.55)
        >>> methanol = make_component("methanol", "CO", 337.65)
        >>> aromatic = make_component("benzene", "c1ccccc1", 353.25)
        >>> mixture = make_mixture([alkane, methanol, aromatic], 298.15)
        >>> line = solve_flash(mixture, np.array([0.4072, 0.5277, 0.0651]))
        >>> line.phase_i.round(2), line.phase_ii.round(2)
        (array([0.17, 0.79, 0.04]), array([0.66, 0.25, 0.09]))
    """
    rivals = competing_phases(mixture, feed)
    if not rivals:
        return None

    def phases(k: Floats) -> TieLine:
        return _from_phase_i(feed / (k + (1 - k) * _balancing_fraction(feed, k)), k)

    farthest = max(rivals, key=lambda rival: float(np.linalg.norm(rival - rivals[0])))
    guesses = [TieLine(rivals[0], farthest), *(TieLine(rival, feed) for rival in rivals)]
    for guess in guesses:
        line = _converge(mixture, phases, _ln_k(mixture, guess))
        if line is not None and 0 <= line.fraction_i(feed) <= 1 and _is_stable(mixture, line):
            return line.ordered()
    shown = ", ".join(f"{x:.4f}" for x in feed)
    raise NoTwoLiquids(
        f"the feed {shown} splits, but into no stable pair of liquids: the model may give three"
    )


class NoTwoLiquids(InputError):
    """An unstable feed that the model does not resolve into two liquids."""


def _from_phase_i(x: Floats, k: Floats) -> TieLine:
    return TieLine(x / x.sum(), k * x / (k @ x))


def _balancing_fraction(feed: Floats, k: Floats) -> float:
    """The root of Eq. 25. While iterating it may leave 0 to 1, as long as no mole fraction turns negative."""
    z, k = feed[feed > 0], k[feed > 0]
    if not k.min() < 1 - 1e-12 < 1 + 1e-12 < k.max() < np.inf:
        return np.nan
    low, high = k.min() / (k.min() - 1), k.max() / (k.max() - 1)

    def imbalance(fraction: float) -> float:
        return float(z @ ((1 - k) / (k + (1 - k) * fraction)))

    low, high = low + 1e-14 * (high - low), high - 1e-14 * (high - low)
    return brentq(imbalance, low, high, xtol=1e-15) if imbalance(low) * imbalance(high) < 0 else np.nan


def _ln_k(mixture: Mixture, line: TieLine) -> Floats:
    return mixture.ln_gamma(line.phase_i) - mixture.ln_gamma(line.phase_ii)


def _converge(mixture: Mixture, phases: Callable[[Floats], TieLine], ln_k: Floats) -> TieLine | None:
    """Successive substitution of K, as in the paper, finished by Newton's method since it crawls near the
    plait point. Dividing the residual by |ln K| repels Newton from the trivial solution K = 1."""

    def update(ln_k: Floats) -> Floats:
        return _ln_k(mixture, phases(np.exp(ln_k)))

    with np.errstate(all="ignore"):
        for count in _SUBSTITUTIONS:
            for _ in range(count):
                ln_k = update(ln_k)
                if not np.linalg.norm(ln_k) > _TRIVIAL_LN_K:
                    return None
            found = root(lambda v: (update(v) - v) / np.linalg.norm(v), ln_k, tol=1e-13).x
            line = phases(np.exp(found))
            if np.linalg.norm(found) > _TRIVIAL_LN_K and _activity_gap(mixture, line) < _TOLERANCE:
                return line
    return None


def _activity_gap(mixture: Mixture, line: TieLine) -> float:
    both = np.array([line.phase_i, line.phase_ii])
    return float(np.ptp(both * np.exp(mixture.ln_gamma(both)), axis=0).max())


def _is_stable(mixture: Mixture, line: TieLine) -> bool:
    return not competing_phases(mixture, line.phase_i, _THIRD_PHASE_TOLERANCE)
