"""Antoine constants by weighted least squares in log P, and the uncertainties of any fitted constants."""

import math

import numpy as np

from transforms.common.curves import Floats
from transforms.recommended_antoine.genetic import minimize

Constants = tuple[float, float, float]

# c as a multiple of the lowest temperature, as in the other fits to data.
_LOWEST_C, _HIGHEST_C = -0.7, 0.3


def fit_weighted(t_k: Floats, p_pa: Floats, sd_pa: Floats) -> Constants:
    """a, b and c with the least χ², given each pressure's standard uncertainty."""
    log_p, weights = np.log10(p_pa), _weights(p_pa, sd_pa)

    def line(c: float) -> tuple[Floats, Floats]:
        terms = np.column_stack([np.ones_like(t_k), -1 / (t_k + c)])
        solution = np.linalg.lstsq(terms * weights[:, None], log_p * weights)[0].astype(float)
        return solution, np.square((terms @ solution - log_p) * weights).sum(keepdims=True)

    coldest = t_k.min(keepdims=True)
    [c] = minimize(lambda genes: line(genes[0])[1], _LOWEST_C * coldest, _HIGHEST_C * coldest)
    a, b = line(c)[0]
    return float(a), float(b), float(c)


def uncertainties(
    t_k: Floats, p_pa: Floats, constants: Constants, c_held: bool, sd_pa: Floats | None
) -> Floats:
    """Half-widths of the 95 % intervals of a, b and c, by linearized least squares.

    Without stated uncertainties they come from the scatter. With them, from whichever is larger. They are NaN
    for a c that was held, and where no point is left over to show the scatter.
    """
    from scipy.special import stdtrit

    a, b, c = constants
    weights = np.ones_like(t_k) if sd_pa is None else _weights(p_pa, sd_pa)
    derivatives = [np.ones_like(t_k), -1 / (t_k + c), *([] if c_held else [b / (t_k + c) ** 2])]
    freedom, result = len(t_k) - len(derivatives), np.full(3, np.nan)
    if freedom > 0:
        residuals = (np.log10(p_pa) - a + b / (t_k + c)) * weights
        spread = stdtrit(freedom, 0.975) * math.sqrt(np.square(residuals).sum() / freedom)
        spread = spread if sd_pa is None else max(spread, stdtrit(math.inf, 0.975))
        sensitivities = np.linalg.pinv(np.column_stack(derivatives) * weights[:, None])
        result[: len(derivatives)] = spread * np.linalg.norm(sensitivities, axis=1)
    return result


def _weights(p_pa: Floats, sd_pa: Floats) -> Floats:
    """One over the standard deviation of log10 P."""
    return math.log(10) * p_pa / sd_pa
