"""The ten parameters that describe one compound, and everything that follows from them.

The liquid is a Wagner 2.5-5 curve near Ambrose and Walton's corresponding states, laid through its reference
point, where it boils at 1 kPa. The solid's curve leaves the liquid's at the melting point, steeper by the
enthalpy of fusion, so the two meet by construction. Each parameter is on a scale where any value is possible.
"""

from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from schemas.vocabulary import ATMOSPHERE_PA, GAS_CONSTANT
from transforms.common.equations import LN10
from transforms.methods.acentric import OMEGA_TR
from transforms.methods.vapor_pressure import AMBROSE_WALTON

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

LN_ATMOSPHERE = float(np.log(ATMOSPHERE_PA))
# Midway, in decades, between the lowest pressures that are measured and the critical point.
LN_REFERENCE_PRESSURE = float(np.log(1e3))


class Parameter(IntEnum):
    """The columns of an array of parameters."""

    LN_REFERENCE_K = 0
    LN_CRITICAL_GAP = 1  # ln(Tc / reference temperature − 1)
    LN_PC = 2
    FIRST_SHAPE = 3
    SECOND_SHAPE = 4
    THIRD_SHAPE = 5
    LN_ZC_EXCESS = 6  # over the Zc that is usual for its ω
    LN_TM = 7
    LN_FUSION_ENTROPY = 8  # in units of R
    SOLID_CP_EXCESS = 9  # the heat capacity of sublimation over the usual one, in units of R


N_PARAMETERS = len(Parameter)

# How the VDI and Poling Wagner curves depart from Ambrose and Walton's: the principal components of ln P over
# Tr = 0.35 to 0.99, one standard deviation each, per unit of 0.3 + ω. A test derives them again.
SHAPE_MODES = np.array(
    [
        [-0.5159, 0.7466, 0.5331, 2.3929],
        [-0.8447, 1.4893, 0.3527, -3.5726],
        [-0.9639, 2.5711, -2.8077, 2.0957],
    ]
)
_SIMPLE_FLUID, _PER_OMEGA, _PER_OMEGA_SQUARED = np.array(AMBROSE_WALTON)
# Zc ≈ 0.29 / (1 + 0.35 ω) is within 10 % of the n-alkanes' from methane to eicosane, and stays positive.
_SIMPLE_ZC, _ZC_FALL_PER_OMEGA = 0.29, 0.35
# Chickos and others (1993) give 0.15 Cp for sublimation and 0.26 Cp + 11 J/(mol K) for vaporization.
_SOLID_SHARE_OF_CP = 0.45
_NEWTON_STEPS = 5


def wagner_terms(reduced: Floats) -> Floats:
    """The four functions of Tr that Wagner's coefficients multiply, on a new first axis.

    Above Tc only the linear one goes on, so that a point there still bears on the critical point.
    """
    tau = 1 - reduced
    below = np.maximum(tau, 0)
    three_halves = below * np.sqrt(below)
    five_halves = three_halves * below
    return np.stack([tau, three_halves, five_halves, five_halves * five_halves]) / reduced


def _wagner_slope(coefficients: Floats, reduced: Floats) -> Floats:
    """d ln P / d ln T."""
    a, b, c, d = coefficients
    tau = np.maximum(1 - reduced, 0)
    root = np.sqrt(tau)
    per_tau = a + root * (1.5 * b + 2.5 * c * tau) + 5 * d * (tau * tau) ** 2
    return -per_tau - (coefficients * wagner_terms(reduced)).sum(axis=0)


def _dot(weights: Floats, terms: Floats) -> Floats:
    # Written out, because a matrix product's last digit depends on how many compounds there are.
    return (weights[:, None] * terms).sum(axis=0)


class Substances:
    """The properties of many compounds, from one row of parameters each.

    The methods that take a temperature also take `of`: for each temperature, its compound's row.
    """

    def __init__(self, parameters: Floats) -> None:
        self.parameters = parameters
        self.reference_k = np.exp(parameters[:, Parameter.LN_REFERENCE_K])
        self.tc_k = self.reference_k * (1 + np.exp(parameters[:, Parameter.LN_CRITICAL_GAP]))
        self.ln_pc = parameters[:, Parameter.LN_PC]
        self.tm_k = np.exp(parameters[:, Parameter.LN_TM])
        self.everyone = np.arange(len(parameters))

    @cached_property
    def wagner(self) -> Floats:
        """The coefficients a to d on the first axis, with the ω that leads through the reference point."""
        terms = wagner_terms(self.reference_k / self.tc_k)
        fall = LN_REFERENCE_PRESSURE - self.ln_pc
        usual_omega = (fall - _dot(_SIMPLE_FLUID, terms)) / _dot(_PER_OMEGA, terms)
        size = 0.3 + np.hypot(usual_omega, 0.05)
        shapes = self.parameters[:, Parameter.FIRST_SHAPE : Parameter.THIRD_SHAPE + 1].T
        fixed = _SIMPLE_FLUID[:, None] + _PER_OMEGA_SQUARED[:, None] * usual_omega**2
        fixed = fixed + size * (SHAPE_MODES[:, :, None] * shapes[:, None, :]).sum(axis=0)
        omega = (fall - (fixed * terms).sum(axis=0)) / _dot(_PER_OMEGA, terms)
        return fixed + _PER_OMEGA[:, None] * omega

    def liquid_ln_p(self, of: Integers, temperature_k: Floats) -> Floats:
        return self.ln_pc[of] + (self.wagner[:, of] * wagner_terms(temperature_k / self.tc_k[of])).sum(axis=0)

    def liquid_slope(self, of: Integers, temperature_k: Floats) -> Floats:
        """d ln P / d ln T, which at low pressure is the enthalpy of vaporization over R T."""
        return np.maximum(_wagner_slope(self.wagner[:, of], temperature_k / self.tc_k[of]), 0.01)

    def vaporization_enthalpy(self, of: Integers, temperature_k: Floats) -> Floats:
        """In J/mol, by Clapeyron's equation with Haggenmacher's difference of compressibilities."""
        reduced_p = np.exp(np.minimum(self.liquid_ln_p(of, temperature_k) - self.ln_pc[of], 0))
        delta_z = np.sqrt(np.maximum(1 - reduced_p / (temperature_k / self.tc_k[of]) ** 3, 0.01))
        return GAS_CONSTANT * temperature_k * self.liquid_slope(of, temperature_k) * delta_z

    @cached_property
    def reference_slope(self) -> Floats:
        return self.liquid_slope(self.everyone, self.reference_k)

    @cached_property
    def curvature(self) -> Floats:
        """−d ln ΔHvap / d ln T, from a tenth below the reference temperature to a tenth above it."""
        colder, warmer = (
            share * self.liquid_slope(self.everyone, share * self.reference_k) for share in (0.9, 1.1)
        )
        return np.log(colder / warmer) / np.log(1.1 / 0.9)

    def boiling_k(self, ln_p: float) -> Floats:
        """Where each liquid reaches a pressure, by Newton's method in 1/T; above Tc if Pc is lower."""
        kelvin = self.reference_k
        for _ in range(_NEWTON_STEPS):
            miss = self.liquid_ln_p(self.everyone, kelvin) - ln_p
            kelvin = kelvin / (1 + miss / self.liquid_slope(self.everyone, kelvin)).clip(0.4, 2)
        return kelvin

    @cached_property
    def tb_k(self) -> Floats:
        return self.boiling_k(LN_ATMOSPHERE)

    @cached_property
    def omega(self) -> Floats:
        return -_dot(wagner_terms(np.array(OMEGA_TR)), self.wagner) / LN10 - 1

    @cached_property
    def ln_vc(self) -> Floats:
        usual_zc = _SIMPLE_ZC / (1 + _ZC_FALL_PER_OMEGA * np.maximum(self.omega, -1))
        ln_ideal = np.log(GAS_CONSTANT * self.tc_k) - self.ln_pc
        return ln_ideal + np.log(usual_zc) + self.parameters[:, Parameter.LN_ZC_EXCESS]

    @cached_property
    def fusion_enthalpy(self) -> Floats:
        return GAS_CONSTANT * self.tm_k * np.exp(self.parameters[:, Parameter.LN_FUSION_ENTROPY])

    @cached_property
    def ln_triple_p(self) -> Floats:
        return self.liquid_ln_p(self.everyone, self.tm_k)

    @cached_property
    def solid(self) -> Floats:
        """The coefficients of ln P = a + b/T + c ln T, on the first axis."""
        slope = self.liquid_slope(self.everyone, self.tm_k)
        slope = slope + np.exp(self.parameters[:, Parameter.LN_FUSION_ENTROPY])
        liquid_cp = -self.curvature * self.reference_slope
        c = _SOLID_SHARE_OF_CP * liquid_cp + self.parameters[:, Parameter.SOLID_CP_EXCESS]
        b = (c - slope) * self.tm_k
        return np.stack([self.ln_triple_p - b / self.tm_k - c * np.log(self.tm_k), b, c])

    def solid_ln_p(self, of: Integers, temperature_k: Floats) -> Floats:
        a, b, c = self.solid[:, of]
        return a + b / temperature_k + c * np.log(temperature_k)

    def sublimation_enthalpy(self, of: Integers, temperature_k: Floats) -> Floats:
        _, b, c = self.solid[:, of]
        return GAS_CONSTANT * np.maximum(c * temperature_k - b, 1.0)
