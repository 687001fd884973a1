"""The enthalpy of vaporization from a vapor-pressure curve. The SQL macro evaluates the same formula."""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schemas.vocabulary import GAS_CONSTANT, MMHG_PA
from transforms.common.curves import CurveArrays, Floats

EXPONENT_COLUMNS = ("pressure_exponent", "temperature_exponent", "outer_exponent")
VOLUME_COLUMNS = (*EXPONENT_COLUMNS, "dimer_a", "dimer_b_k")
# Written by `python -m benchmarks.accuracy.enthalpy --refit`, which also prints GENERAL_COEFFICIENTS.
REFERENCE_FLUIDS = Path(__file__).with_name("vapor_volumes.csv")
# Each exponent is a constant, plus a multiple of ω, plus a multiple of the polar factor.
GENERAL_COEFFICIENTS = ((0.924, -0.097, -0.514), (2.061, 0.0, 0.0), (0.46, 0.078, 0.617))
# The reference fluids span these. Beyond them the exponents are not extrapolated.
_OMEGA_RANGE, _POLAR_FACTOR_RANGE = (-0.4, 1.1), (-0.05, 0.05)
# The warmest state, as T/Tc, up to which a reference fluid's volumes are followed closely.
_MATCHED_TR = 0.9
# The largest difference in Pr^p / Tr^q that is made up for. Beyond it the exponents would be unphysical.
_LARGEST_FACTOR = 1.3

# log10(K mmHg) = a + b/T for two molecules of a carboxylic acid that form a dimer, from vapor densities.
# Acetic acid's (Marek and Standart, 1954) serves for every acid but formic (Coolidge, 1928).
_ACID_DIMERS, _FORMIC_ACID_DIMERS = (-10.4205, 3166.0), (-10.743, 3083.0)
_FORMIC_ACID = "CH2O2"
# Hydrogen fluoride forms rings and chains, and nitrogen dioxide is in equilibrium with its dimer. The slope
# of such a curve is not the enthalpy per mole of the formula.
_ASSOCIATING_FORMULAS = frozenset({"FH", "HF", "DF", "NO2", "N2O4"})
ASSOCIATING_NOTE = "no enthalpy of vaporization: the vapor associates, so the curve's slope does not give it"


@dataclass(frozen=True)
class VaporVolumes:
    """Rows of `vapor_volumes`: ΔZ = P (V_vapor − V_liquid) / RT = (1 − Pr^p / Tr^q)^m / (1 + y).

    The first factor is Haggenmacher's (1946), with free exponents. y is the mole fraction of dimers in the
    vapor, from ln(K Pa) = dimer_a + dimer_b_k / T. It is 0 where those are NaN.
    """

    pressure_exponent: Floats
    temperature_exponent: Floats
    outer_exponent: Floats
    dimer_a: Floats
    dimer_b_k: Floats

    @classmethod
    def of(cls, table: Any) -> "VaporVolumes":
        return cls(*(np.asarray(table[name], dtype=float) for name in VOLUME_COLUMNS))

    def take(self, rows: Any) -> "VaporVolumes":
        return VaporVolumes(*(getattr(self, name)[rows] for name in VOLUME_COLUMNS))

    @np.errstate(all="ignore")
    def delta_z(self, t_k: ArrayLike, p_pa: ArrayLike, tc_k: ArrayLike, pc_pa: ArrayLike) -> Floats:
        reduced_t, reduced_p = np.divide(t_k, tc_k), np.divide(p_pa, pc_pa)
        base = 1 - reduced_p**self.pressure_exponent / reduced_t**self.temperature_exponent
        k_times_p = np.nan_to_num(np.exp(self.dimer_a + np.divide(self.dimer_b_k, t_k)) * p_pa)
        monomers = 2 / (1 + np.sqrt(1 + 4 * k_times_p))
        return np.maximum(base, 0) ** self.outer_exponent / (2 - monomers)


def enthalpy_of_vaporization(liquids: CurveArrays, volumes: VaporVolumes, temperature_k: ArrayLike) -> Floats:
    """Clapeyron's equation, ΔH = −R ΔZ d ln P / d(1/T), in J/mol. It is NaN outside a curve's range.

    The enthalpy is that of forming the real saturated vapor, with its dimers, per mole of the formula.
    """
    pressure_pa = np.exp(liquids.ln_pressure(temperature_k))
    delta_z = volumes.delta_z(temperature_k, pressure_pa, liquids.tc_k, liquids.pc_pa)
    enthalpy = GAS_CONSTANT * delta_z * liquids.slope_k(temperature_k)
    return np.where(liquids.covers(temperature_k), enthalpy, np.nan)


def vapor_volumes(
    liquids: CurveArrays, cas: Sequence[Any], families: Sequence[Any], formulas: Sequence[Any]
) -> dict[str, NDArray]:
    """The columns of `vapor_volumes` but compound_id, for these curves and their compounds."""
    exponents = shape_factors(liquids) @ np.transpose(GENERAL_COEFFICIENTS)
    dimers = np.full((len(exponents), 2), np.nan)
    models = np.full(len(exponents), "corresponding_states", dtype=object)
    for row, (number, family, formula) in enumerate(zip(cas, families, formulas, strict=True)):
        if formula in _ASSOCIATING_FORMULAS:
            models[row], exponents[row] = "associating", np.nan
        elif number in _reference_fluids():
            models[row] = "reference_equation"
            exponents[row] = _reduced_as(liquids.take(row), *_reference_fluids()[number])
        elif family == "acid":
            a, b = _FORMIC_ACID_DIMERS if formula == _FORMIC_ACID else _ACID_DIMERS
            models[row], dimers[row] = "dimers", (a * math.log(10) - math.log(MMHG_PA), b * math.log(10))
    return {"model": models, **dict(zip(VOLUME_COLUMNS, (*exponents.T, *dimers.T), strict=True))}


def _reduced_as(
    liquid: CurveArrays, p: float, q: float, m: float, tc_k: float, pc_pa: float
) -> tuple[float, float, float]:
    """Exponents that give a reference fluid's ΔZ with the curve's critical point in place of its own.

    The two differ in x = Pr^p / Tr^q by a constant factor. ΔZ is nearly 1 − m x, so m takes it up,
    and exactly so at `_MATCHED_TR`.
    """
    factor = float((liquid.pc_pa / pc_pa) ** p * (tc_k / liquid.tc_k) ** q)
    factor = min(max(factor, 1 / _LARGEST_FACTOR), _LARGEST_FACTOR)
    x = float((np.exp(liquid.ln_pressure(_MATCHED_TR * liquid.tc_k)) / liquid.pc_pa) ** p / _MATCHED_TR**q)
    if not 0 < x < min(1, 1 / factor):
        return p, q, m
    return p, q, m * math.log(1 - factor * x) / math.log(1 - x)


def shape_factors(liquids: CurveArrays) -> Floats:
    """A row for each curve: 1, Pitzer's ω and Halm and Stiel's (1967) polar factor."""
    at_06, at_07 = (
        (liquids.ln_pressure(share * liquids.tc_k) - np.log(liquids.pc_pa)) / math.log(10)
        for share in (0.6, 0.7)
    )
    omega = -1 - at_07
    polar_factor = at_06 + 1.7 * omega + 1.552
    limited = np.clip(omega, *_OMEGA_RANGE), np.clip(polar_factor, *_POLAR_FACTOR_RANGE)
    return np.column_stack([np.ones(len(omega)), *limited])


@cache
def _reference_fluids() -> dict[str, list[float]]:
    """By CAS number, the exponents that follow a reference equation's volumes, and its Tc and Pc."""
    columns = (*EXPONENT_COLUMNS, "tc_k", "pc_pa")
    with REFERENCE_FLUIDS.open(encoding="utf-8", newline="") as file:
        return {row["cas"]: [float(row[name]) for name in columns] for row in csv.DictReader(file)}
