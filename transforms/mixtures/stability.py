"""The tangent-plane test of whether a liquid splits."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import xlogy

from transforms.mixtures.gcmw import Floats, Mixture

_TOLERANCE = 1e-11  # in G/RT
_STEPS = 40
_GRID = np.array([(i, j, _STEPS - i - j) for i in range(_STEPS + 1) for j in range(_STEPS + 1 - i)]) / _STEPS


def competing_phases(mixture: Mixture, feed: Floats, tolerance: float = _TOLERANCE) -> list[Floats]:
    """Compositions below the feed's tangent to the Gibbs energy, deepest first. A stable feed has none.

    Michelsen's distance is minimized from each pure component and from the best point of a grid.
    """
    present = feed > 0
    tangent = np.log(feed[present]) + mixture.ln_gamma(feed)[present]

    def composition(roots: Floats) -> Floats:
        x = np.zeros(3)
        x[present] = roots**2
        return x / x.sum()

    def distance(roots: Floats) -> tuple[float, Floats]:
        # Square roots of the amounts keep them positive and the problem well scaled.
        amounts = roots**2 + 1e-300
        excess = np.log(amounts) + mixture.ln_gamma(composition(roots))[present] - tangent
        return 1 + float(amounts @ (excess - 1)), 2 * roots * excess

    grid = _GRID[(_GRID[:, ~present] == 0).all(axis=1)]
    heights = (xlogy(grid, grid) + grid * mixture.ln_gamma(grid)).sum(axis=1) - grid[:, present] @ tangent
    # With an ideal solution's curvature to start from, the first step does not leap over a shallow minimum.
    options = {"gtol": 1e-8, "hess_inv0": np.eye(present.sum()) / 4}
    minima = []
    for start in (*np.eye(3)[present], grid[heights.argmin()]):
        roots = np.sqrt(start[present] + 0.01 * feed[present])
        minima.append(minimize(distance, roots, jac=True, method="BFGS", options=options))
    return [composition(found.x) for found in sorted(minima, key=lambda m: m.fun) if found.fun < -tolerance]
