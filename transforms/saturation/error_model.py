"""How wrong each kind of evidence tends to be.

A group of observations (a series, an equation, one constant) is in one of several states, from precise to
wild. The first four are sound and the rest faulty. `python -m benchmarks.tuning.error_model` measures how
well these numbers predict each group from the others, on the half of the compounds that did not tune them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from transforms.saturation.model import Floats

N_STATES, FIRST_FAULTY_STATE = 7, 4
# A constant's 95 % interval, in the estimate's standard deviations, which describe only the core of its
# errors. Chosen for the coverage of the five folds in `benchmarks.accuracy.critical_points`.
Z_95 = 4.4
# The widths of the curves' bands were chosen on the tuning half of `benchmarks.accuracy.holdout`: the best
# interval score among those that cover each basis and each range of pressure to about 95 %.
# Half of the 95 % interval of a measured point, in its usual errors: the "curve" states have this tail.
_LABORATORY_95 = 6.0
# In ln P. Even at the lowest pressures, laboratories are seldom further off than this.
_WORST_LABORATORY_95 = 1.5
# A lone handbook record that fits the structure may still be wrong, by as much as the structure could be.
_UNCHECKED_95 = 2.5
# In ln T. A record that is further off than this is seldom believed, whatever is known of the structure.
_MOST_UNCHECKED_SD = 0.03
# Of the rise or fall in ln P beyond the evidence. No number of boiling points checks the slope.
_EXTRAPOLATION_95 = 0.08
_NORMAL_Z_95 = 1.96
# In ln P: see `half_width`. A curve that seems very sure is surprised more often than a constant is.
_PRESSURE_Z_95, _VAGUE_PRESSURE_SD = 8.0, 0.2
# A measured series is as good a check as this many handbooks.
SERIES_AS_WITNESSES = 4.0
# A band of twelve decades says nothing, and a wider one no less.
_WIDEST_LN_FACTOR = 14.0


class State(NamedTuple):
    """`scale` multiplies the usual error. `blunder` is a further error of the whole group, and `shift` its
    mean, both on the observations' own logarithmic scale."""

    probability: float
    scale: float = 1.0
    blunder: float = 0.0
    shift: float = 0.0


_NEVER = State(1e-300)
_USUAL = State(0.36, 0.4), State(0.36), State(0.19, 2.5), State(0.06, 6.0)
# An evaluator's stated uncertainty is seldom far off.
_EVALUATED = State(0.3, 0.7), State(0.5), State(0.15, 1.5), State(0.05, 2.5)
# Boiling at 1 to 3 kPa, which tables often list without the pressure, takes a quarter off the temperature.
_UNDER_VACUUM = State(0.02, blunder=0.08, shift=-0.25)
_WILD = State(0.003, blunder=2.0)

STATES = {
    # Innovations of the traits, in units of their predicted error. The last is a molecule unlike any known.
    "structure": (
        State(0.35, 0.6),
        State(0.45),
        State(0.17, 1.5),
        State(0.03, 2.5),
        State(0.004, 6.0),
        _NEVER,
        _NEVER,
    ),
    # A curve's shape and the critical point depart less from the structure's than a wrong curve's do.
    "shape": (State(0.3, 0.75), State(0.45), State(0.2, 1.35), State(0.05, 1.9), _NEVER, _NEVER, _NEVER),
    # The faults: far off, a wrong unit, and nonsense.
    "curve": (*_USUAL, State(0.018, 25.0, 0.2), State(0.008, 2.5, 4.0), State(0.004, 300.0, 30.0)),
    "boiling_point": (*_USUAL, State(0.015, blunder=0.1), _UNDER_VACUUM, _WILD),
    # Where several tables list it and the structure misses it by a tenth, the structure is mostly at fault.
    "repeated_boiling_point": (*_USUAL, State(0.0015, blunder=0.1), _UNDER_VACUUM, _WILD),
    # In ln P. Below the melting point, most listed boiling points were taken under vacuum or are predictions.
    "sublimation_point": (
        *_USUAL,
        State(0.3, blunder=1.5),
        State(0.3, blunder=2.0, shift=5.0),
        State(0.05, blunder=20.0),
    ),
    "temperature": (*_USUAL, State(0.03, blunder=0.12), _NEVER, _WILD),
    # Most tables agree within a fraction of a kelvin, and the rest are of an impure sample, or a salt.
    "melting_point": (
        *(State(0.45, 0.15), State(0.28, 0.5), State(0.17, 1.5), State(0.06, 3.0)),
        *(State(0.04, blunder=0.12), _NEVER, _WILD),
    ),
    "magnitude": (*_USUAL, State(0.025, 6.0, 0.35), _NEVER, _WILD),
    "measurement": (*_EVALUATED, State(0.001, 20.0), _NEVER, State(0.001, blunder=2.0)),
    "accepted_measurement": (*_EVALUATED, _NEVER, _NEVER, _NEVER),
}
STATE_TABLE = np.array(list(STATES.values()), dtype=float)

# The systematic errors of a series, in units of its usual error: its level, tilt, bow and three finer waves.
SYSTEMATIC_ERRORS = np.array([1.0, 0.7, 0.55, 0.4, 0.3, 0.25])
# The usual scatter of single points about their series, in the same units.
USUAL_SCATTER = 0.6
# In ln P: what remains between laboratories at high pressure, from thermometry and purity.
LEAST_PRESSURE_SD = 0.003
# A curve's errors relative to those of a measured series, by its origin.
ERROR_FACTORS = {"measured": 1.0, "compiled": 2.0, "correlation": 0.7, "estimated": 10.0, "antoine": 2.0}
# On an equation that no other handbook repeats: such compounds were seldom measured well.
LONE_FACTOR = 2.0
# On a source's equations. Handbooks refit the same measurements, so they agree better than they are right.
LEAST_EQUATION_SCALE = 0.7
# Antoine tables have more slips than other sources; this adds to the log odds of one.
ANTOINE_DOUBT = 0.7
# On the errors of an Antoine equation's bow and waves. Its third constant is often a guess or a poor fit.
ANTOINE_WAVINESS = 2.5
# In ln P, per unit of ln P above 3 bar. There most equations merely head for a critical point of their own.
HIGH_PRESSURE_SD = 0.015

# In carbon atoms, and as powers of their number: the least with which the audit's series come out in order.
_LONG_CHAIN, _MEASURED_CHAIN_POWER, _LISTED_CHAIN_POWER = 12.0, 2.0, 3.0

# Standard deviations of a constant's logarithm, or of ω itself, by what the value is.
CONSTANT_SD = {
    "tb": {"measured": 0.001, "compiled": 0.0015, "lone": 0.007, "estimated": 0.03},
    "tc": {"measured": 0.0015, "compiled": 0.006, "lone": 0.008, "estimated": 0.03},
    "pc": {"measured": 0.015, "compiled": 0.04, "lone": 0.05, "estimated": 0.12},
    "vc": {"measured": 0.02, "compiled": 0.03, "lone": 0.04, "estimated": 0.08},
    "omega": {"measured": 0.01, "compiled": 0.03, "lone": 0.05, "estimated": 0.07},
    "tm": {"measured": 0.001, "compiled": 0.003, "lone": 0.008, "estimated": 0.08},
    "tt": {"measured": 0.001, "compiled": 0.002, "lone": 0.004, "estimated": 0.08},
    "pt": {"measured": 0.005, "compiled": 0.02, "lone": 0.03, "estimated": 0.5},
    "hvap": {"measured": 0.01, "compiled": 0.012, "lone": 0.025, "estimated": 0.08},
    "hsub": {"measured": 0.02, "compiled": 0.025, "lone": 0.04, "estimated": 0.12},
    "hfus": {"measured": 0.02, "compiled": 0.03, "lone": 0.03, "estimated": 0.3},
}


def pressure_sd(ln_p: ArrayLike) -> Floats:
    """The typical relative error between laboratories: 0.6 % at 1 bar, 2 % at 1 kPa, 20 % at 0.1 Pa."""
    depth = 0.25 * (np.log(1e3) - np.asarray(ln_p, dtype=float))
    return 0.02 * np.exp(np.minimum(depth, 2.5)) * (1 + np.clip(depth - 2.5, 0, 10) / 2)


def hot_boiling_factor(tb_k: ArrayLike) -> Floats:
    """On the error of a listed Tb or equation. Few compounds survive 550 K, so values there are guesses."""
    return np.exp(np.clip((np.asarray(tb_k, dtype=float) - 500) / 100, 0, 1.5))


def chain_factor(carbons: ArrayLike, is_measured: np.ndarray | bool = True) -> Floats:
    """On the errors of a long straight chain's records, which would otherwise count twice.

    Neighbours in its series differ from it by less than their records' errors, and were mostly measured or
    extrapolated in the same work. They have already told the prior most of what its own records can.
    """
    power = np.where(is_measured, _MEASURED_CHAIN_POWER, _LISTED_CHAIN_POWER)
    return np.maximum(np.asarray(carbons, dtype=float) / _LONG_CHAIN, 1) ** power


def half_width(sd: Floats, vague_sd: float, z: float = Z_95) -> Floats:
    """Of the 95 % interval. An error that is expected to be vague has no surprises left, and normal tails."""
    return sd * (_NORMAL_Z_95 + (z - _NORMAL_Z_95) / (1 + sd / vague_sd))


def unchecked_sd(volatility_sd: Floats, witnesses: Floats) -> Floats:
    """In ln T: the part of the structure's own doubt that so few sound records do not rule out."""
    return (witnesses > 0) * np.minimum(volatility_sd, _MOST_UNCHECKED_SD) / np.maximum(witnesses, 1)


def new_measurement_factor(ln_p: Floats, sd: Floats, unchecked: Floats, extrapolated: Floats) -> Floats:
    """The factor within which 95 % of new measurements should fall. All four are in ln P."""
    parts = (
        half_width(sd, _VAGUE_PRESSURE_SD, _PRESSURE_Z_95),
        np.minimum(_LABORATORY_95 * np.hypot(pressure_sd(ln_p), LEAST_PRESSURE_SD), _WORST_LABORATORY_95),
        _UNCHECKED_95 * unchecked,
        _EXTRAPOLATION_95 * extrapolated,
    )
    return np.exp(np.fmin(np.sqrt(sum(part**2 for part in parts)), _WIDEST_LN_FACTOR))
