"""What the compiled searches share: the curve, its cost, and the physical starting values.

The searches do not work on a, b and c, which are nearly collinear, but on log P at the two ends of the
range and c. For a given c the curve is then a straight line in `position`. Everywhere `t` is in K and
ascending, and `y` is log10(P/Pa).
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schemas.vocabulary import ATMOSPHERE_PA, ZERO_CELSIUS_K
from transforms.common.compiling import kernel, step

Floats = NDArray[np.float64]
Curve = tuple[float, float, float]  # log P at the lowest and at the highest temperature, and c

# The freedom to reorder a sum lets it use SIMD.
_compiled_sums = partial(kernel, fastmath={"reassoc"})

# c as a multiple of the lowest temperature: the pole at T = -c stays well below the range.
C_LIMITS = (-0.7, 0.3)
# No data are taken to be better than this in log10 P (0.02 %), so that a short series cannot fix c by luck.
NOISE_FLOOR = 1e-4
_LOG_ATMOSPHERE = math.log10(ATMOSPHERE_PA)


class Prior(NamedTuple):
    """The limits of c, and the pull towards its physical value; a pull of 0 turns the prior off."""

    c_min: float
    c_max: float
    c_physical: float
    pull_per_k: float


@step
def position(temperature: float, t: Floats, c: float) -> float:
    """Where `temperature` lies on the scale 1/(T + c): 0 at the lowest of `t`, 1 at the highest."""
    return (temperature - t[0]) * (t[-1] + c) / ((t[-1] - t[0]) * (temperature + c))


@_compiled_sums
def cost(t: Floats, y: Floats, low: float, high: float, c: float, prior: Prior) -> float:
    """The sum of absolute errors in log P, times the prior's factor for leaving the physical c.

    As a factor the prior scales with the scatter: precise data move c freely, noisy data hardly.
    """
    first = t[0]
    slope = (high - low) * (t[-1] + c) / (t[-1] - first)
    total = NOISE_FLOOR * len(t)
    for i in range(len(t)):
        total += abs(low + slope * (t[i] - first) / (t[i] + c) - y[i])
    return total * math.exp(prior.pull_per_k * abs(c - prior.c_physical))


@_compiled_sums
def weighted_median(values: Floats, weights: Floats, guess: int) -> int:
    """The index of the lower weighted median, found by narrowing an interval from `values[guess]`."""
    floor, ceiling = -math.inf, math.inf
    while True:
        pivot = values[guess]
        below = equal = above = 0.0
        for i in range(len(values)):
            below += weights[i] if values[i] < pivot else 0.0
            equal += weights[i] if values[i] == pivot else 0.0
            above += weights[i] if values[i] > pivot else 0.0
        if below >= equal + above:
            ceiling = pivot
        elif above > below + equal:
            floor = pivot
        else:
            return guess
        # Starting halfway round the array keeps sorted values from being walked one by one.
        i, found = (guess + len(values) // 2) % len(values), -1
        for _ in range(len(values)):
            if floor < values[i] < ceiling:
                found = i
                break
            i = i + 1 if i + 1 < len(values) else 0
        if found < 0:
            return guess
        guess = found


@kernel
def physical_constants(tb_k: float) -> tuple[float, float]:
    """Yamamoto's typical b and c, in K, of a liquid that boils at `tb_k`.

    b = 3.19 Tb + 77.5, and c = 291 − 0.19 Tb for temperatures in °C. That c would be positive in K for
    cryogens, so it is capped at 0.

    Example:
        Toluene, whose tabulated constants are 1,328 and −56:

        >>> [round(constant) for constant in physical_constants(383.75)]
        [1302, -55]
    """
    return 3.19 * tb_k + 77.5, min(0.0, 291.0 - 0.19 * tb_k - ZERO_CELSIUS_K)


@step
def boiling_point_through(temperature: float, log_p: float) -> float:
    """The boiling point whose physical constants give a curve through this point, by bisection."""
    low, high = 0.2 * temperature, 4.0 * temperature
    for _ in range(40):
        tb = 0.5 * (low + high)
        b, c = physical_constants(tb)
        if _LOG_ATMOSPHERE + b / (tb + c) - b / (temperature + c) > log_p:
            low = tb
        else:
            high = tb
    return low
