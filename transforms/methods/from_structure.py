"""Methods that need only the structure: the prior that each build learns, and Joback's groups beside it."""

import numpy as np

from schemas.vocabulary import PROPERTY_UNITS
from transforms.methods import acentric, critical, vapor_pressure
from transforms.methods.base.registry import Array, Formula, Limit, Method, published

PRIOR, PRIOR_WITH_TB = "structure_prior", "structure_prior_tb"
_WAGNER_EXPONENTS = (1.0, 1.5, 2.5, 5.0)


def _prior_pressure(
    temperature_k: Array,
    prior_tc_k: Array,
    prior_pc_pa: Array,
    prior_a: Array,
    prior_b: Array,
    prior_c: Array,
    prior_d: Array,
) -> Array:
    tau, coefficients = 1 - temperature_k / prior_tc_k, (prior_a, prior_b, prior_c, prior_d)
    terms = sum(k * tau**power for k, power in zip(coefficients, _WAGNER_EXPONENTS, strict=True))
    return prior_pc_pa * np.exp(terms / (1 - tau))


def _tc_given_tb(boiling_k: Array, prior_tb_k: Array, prior_tc_k: Array, prior_tc_per_tb: Array) -> Array:
    return prior_tc_k * (boiling_k / prior_tb_k) ** prior_tc_per_tb


def _pc_given_tb(boiling_k: Array, prior_tb_k: Array, prior_pc_pa: Array, prior_pc_per_tb: Array) -> Array:
    return prior_pc_pa * (boiling_k / prior_tb_k) ** prior_pc_per_tb


_ALONE = "What the prior, a Gaussian process that never saw the compound, makes of the structure."
_WITH_TB = "The prior, moved by the known boiling point as its covariance directs."
_FORMULAS = {
    ("vapor_pressure", PRIOR): Formula(_prior_pressure),
    ("tb", critical.STRUCTURE_ONLY): Formula(lambda prior_tb_k: prior_tb_k),
    ("tc", PRIOR): Formula(lambda prior_tc_k: prior_tc_k),
    ("pc", PRIOR): Formula(lambda prior_pc_pa: prior_pc_pa),
    ("vc", PRIOR): Formula(lambda prior_vc_m3_mol: prior_vc_m3_mol),
    ("omega", PRIOR): Formula(lambda prior_omega: prior_omega),
    ("tc", PRIOR_WITH_TB): Formula(_tc_given_tb),
    ("pc", PRIOR_WITH_TB): Formula(_pc_given_tb),
}
for (_property, _name), _formula in _FORMULAS.items():
    Method(
        property=_property,
        name=_name,
        unit=PROPERTY_UNITS.get(_property, "Pa"),
        description=_WITH_TB if _name == PRIOR_WITH_TB else _ALONE,
        reference="vaporbase",
        inputs=_formula.inputs,
        model=_formula,
        is_held_out=True,
    )

_JOBACK_TB_K = 198.2
_JOBACK_PEAK = Limit("a ΣΔTc below 0.48", lambda f: f["joback_tc_sum"] < 0.4825)


@published("vapor_pressure", "joback_ambrose_walton", "Pa", "Joback and Reid (1987)", _JOBACK_PEAK)
def joback_ambrose_walton(
    temperature_k: Array, n_atoms: Array, joback_tb_sum: Array, joback_tc_sum: Array, joback_pc_sum: Array
) -> Array:
    """Ambrose and Walton's curve through the boiling and critical points of Joback's groups.

    After Joback and Reid (1987) and Ambrose and Walton (1989), up to the critical point that the groups give.

    Args:
        temperature_k: Temperature, K.
        n_atoms: The number of atoms, with hydrogens.
        joback_tb_sum: ΣΔTb, from `groups.joback_sums`.
        joback_tc_sum: ΣΔTc, likewise.
        joback_pc_sum: ΣΔPc, likewise.

    Returns:
        The vapor pressure, Pa.

    Example:
        Toluene, for which 4,180 Pa is measured:

        >>> print(f"{joback_ambrose_walton(300.0, 15, 188.24, 0.0694, 0.0051):.0f}")
        3876
    """
    tb_k = _JOBACK_TB_K + joback_tb_sum
    tc_k, pc_pa = critical.joback_tc(tb_k, joback_tc_sum), critical.joback_pc(n_atoms, joback_pc_sum)
    return vapor_pressure.ambrose_walton(
        temperature_k, tc_k, pc_pa, acentric.ambrose_walton(tb_k, tc_k, pc_pa)
    )
