"""The GC-MW activity model of Kobuchi, Yonezawa and Arai (2015): a modified Wilson equation.

Compositions are mole fractions of alkane, methanol and aromatic, along the last axis of an array.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schemas.errors import InputError
from schemas.vocabulary import GAS_CONSTANT, ZERO_CELSIUS_K
from transforms.mixtures.components import STANDARD_C, Component

Floats = NDArray[np.float64]

STANDARD_K = STANDARD_C + ZERO_CELSIUS_K
_TEMPERATURE_LIMITS_K = (200.0, 400.0)
_WARMEST_DESCRIBED_K = 333.15
_D_LIMIT = 10.0  # beyond this the exponentials swamp the model
_VERIFIED_SYSTEM = ["CCCCCCC", "CO", "c1ccccc1"]

# Table 1. θ at 25 °C, then its slope with temperature, each on (1, tb, δ25²) of the alkane.
_ALKANE_METHANOL = {
    (0, 1): ((0.5291, -2.647e-3, -3.741e-4), (0.006475, -5.167e-6, -2.119e-5)),
    (1, 0): ((-0.2054, 1.850e-3, 9.555e-4), (-0.008868, 6.039e-6, 2.750e-5)),
}
# Tables 2 and 3. θ on (1, tb, tb3, δ25², δ25,3²): in both directions the aromatic comes second.
_WITH_AROMATIC = {
    (0, 2): (1.7800, -2.488e-3, 1.167e-3, -1.058e-3, -3.911e-3),
    (2, 0): (-0.9053, 2.496e-3, -1.857e-3, 7.907e-4, 1.887e-3),
    (1, 2): (0.0397, -1.871e-3, 1.693e-3, 7.089e-4, -1.360e-3),
    (2, 1): (-0.2517, 1.169e-3, -1.348e-3, -1.912e-4, 1.602e-3),
}
# Table 4. D on the same terms of alkane and aromatic. The last, c3, is missing from the available copy
# of the paper and was recovered from its Tables 5 and 6.
_D_COEFFICIENTS = (-155.9963, 3.737e-3, 5.557e-2, 1.334e-5, 0.4284)


@dataclass(frozen=True)
class Mixture:
    """gE/RT = −1.5 Σi xi ln(Σj xj Λij), with Λij = exp(−αij τij) and αij = xj + D Σ(k≠i,j) xk."""

    tau: Floats
    d: float

    def ln_gamma(self, x: Floats) -> Floats:
        """The logarithms of the activity coefficients (Eqs. 3 to 9)."""
        x_i, x_j = x[..., :, None], x[..., None, :]
        alpha = x_j + self.d * (1 - x_i - x_j)
        wilson = np.exp(-alpha * self.tau)
        a = (wilson * x_j).sum(axis=-1)
        weighted = self.tau * wilson * x_j
        # The paper's Bij, at [j, i]; it is zero for i = j.
        b = (weighted + self.d * (weighted.sum(axis=-1, keepdims=True) - weighted)) * (1 - np.eye(3))
        c = (weighted * alpha).sum(axis=-1, keepdims=True)
        return 1.5 * (1 - np.log(a) - ((x / a)[..., :, None] * (wilson - b + c)).sum(axis=-2))

    def least_stable_binary(self, first: int, second: int) -> tuple[Floats, bool]:
        """The mixture of these two at which the Gibbs energy is least convex, and whether it splits."""
        x = np.zeros((999, 3))
        x[:, first] = np.linspace(0.001, 0.999, len(x))
        x[:, second] = 1 - x[:, first]
        rise = np.diff(np.log(x[:, first]) + self.ln_gamma(x)[:, first])
        return x[rise.argmin()], bool(rise.min() < 0)


def make_mixture(components: Sequence[Component], temperature_k: float, d: float | None = None) -> Mixture:
    """The model for alkane, methanol and aromatic, in that order. D is predicted unless it is given.

    After Kobuchi, Yonezawa and Arai (2015), who describe the ternary mixture at 25 °C.

    Args:
        components: The three compounds, from `components.make_component`.
        temperature_k: Temperature, from 200 to 400 K.
        d: The ternary parameter D, normally from 0 to 1.

    Returns:
        The model, whose `ln_gamma` gives the activity coefficients.

    Example:
        The activity coefficients in a liquid that is nearly all methanol:

        >>> from transforms.mixtures.components import make_component
        >>> alkane = make_component("heptane", "CCCCCCC", 371.55)
        >>> methanol = make_component("methanol", "CO", 337.65)
        >>> aromatic = make_component("benzene", "c1ccccc1", 353.25)
        >>> mixture = make_mixture([alkane, methanol, aromatic], 298.15)
        >>> np.exp(mixture.ln_gamma(np.array([0.01, 0.98, 0.01]))).round(1)
        array([35.3,  1. ,  7.9])
    """
    low, high = _TEMPERATURE_LIMITS_K
    if not low <= temperature_k <= high:
        raise InputError(
            f"the temperature must be from {low:g} to {high:g} K, not {temperature_k:g} K; for °C, write 25C"
        )
    if d is None:
        d = float(np.dot(_D_COEFFICIENTS, _terms(components[0], components[2])))
    if not abs(d) <= _D_LIMIT:
        raise InputError(
            f"D = {d:.3g} is far outside 0 to 1, so the model says nothing here; give another with --d"
        )
    t_c = temperature_k - ZERO_CELSIUS_K
    volumes = np.array([component.volume(t_c) for component in components])
    if (volumes <= 0).any():
        raise InputError(f"{temperature_k:g} K is too far from 25 °C for the model's molar volumes")
    cohesion = np.sqrt(volumes) * [component.solubility_parameter(t_c) for component in components]
    energy = -(1 - interaction_parameters(components, t_c)) * np.outer(cohesion, cohesion)
    return Mixture((energy - np.diag(energy)[:, None]) / (GAS_CONSTANT * temperature_k), d)


def interaction_parameters(components: Sequence[Component], t_c: float) -> Floats:
    """θij (Eqs. 11 to 14)."""
    theta = np.zeros((3, 3))
    alkane = (1, components[0].tb_c, components[0].delta25 ** 2)
    for pair, (standard, slope) in _ALKANE_METHANOL.items():
        theta[pair] = np.dot(standard, alkane) + np.dot(slope, alkane) * (t_c - STANDARD_C)
    for pair, coefficients in _WITH_AROMATIC.items():
        theta[pair] = np.dot(coefficients, _terms(components[min(pair)], components[2]))
    return theta


def _terms(other: Component, aromatic: Component) -> tuple[float, ...]:
    return 1, other.tb_c, aromatic.tb_c, other.delta25**2, aromatic.delta25**2


def cautions(components: Sequence[Component], temperature_k: float, d: float) -> list[str]:
    """What a user should know before trusting a result."""
    found = []
    if [component.smiles for component in components] != _VERIFIED_SYSTEM or abs(
        temperature_k - STANDARD_K
    ) > 0.2:
        found.append(
            "only heptane + methanol + benzene at 25 °C is verified; this is an unchecked prediction"
        )
    if not STANDARD_K - 0.2 <= temperature_k <= _WARMEST_DESCRIBED_K:
        found.append("the paper describes alkane + methanol from 25 to 60 °C; this temperature is outside")
    if not 0 <= d <= 1:
        found.append(
            f"D = {d:.3f} is outside 0 to 1: do not trust the result, and refit D to measured tie lines"
        )
    if make_mixture(components, temperature_k, d).least_stable_binary(1, 2)[1]:
        found.append(
            f"the model splits methanol + {components[2].name} too, which mix in all the paper's systems: "
            "do not trust it where there is much aromatic"
        )
    found += [
        f"{component.name} boils at {component.tb_c:g} °C, so these liquids exist only under pressure"
        for component in components
        if component.tb_c + ZERO_CELSIUS_K < temperature_k
    ]
    return found
