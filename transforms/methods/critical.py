"""Critical constants from the vapor-pressure curve, the boiling point and the structure."""

from dataclasses import replace
from functools import partial

import numpy as np

from schemas.vocabulary import PROPERTY_UNITS
from transforms.methods.base.domains import ORGANIC, SLIDES
from transforms.methods.base.expansion import Form
from transforms.methods.base.expansion_engine import Effort
from transforms.methods.base.features import STRUCTURE
from transforms.methods.base.registry import Array, Limit, Method, Trainer, published
from transforms.methods.learned import KernelForm

CRITICAL_PROPERTIES = ("tc", "pc", "vc")
# For compounds that lack what the better methods need.
STRUCTURE_ONLY, BOILING_POINT_ONLY = "learned_structure_only", "boiling_point_only"

_JOBACK = "Joback and Reid (1987)"
_WILSON_JASPERSON = "Wilson and Jasperson (1996)"
# They list increments for metals too, but no error can be measured there.
_VOLATILE = Limit("Tb below 900 K", lambda f: f["boiling_k"] < 900)
_JOBACK_PEAK = Limit(
    "a ΣΔTc below 0.48, beyond which the formula turns back", lambda f: f["joback_tc_sum"] < 0.4825
)


@published("tc", "joback", "K", _JOBACK, _JOBACK_PEAK)
def joback_tc(boiling_k: Array, joback_tc_sum: Array) -> Array:
    """Tb over a quadratic in the sum of group increments.

    Tc = Tb/(0.584 + 0.965 Σ − Σ²), after Joback and Reid (1987), for Σ below 0.48.

    Args:
        boiling_k: Normal boiling point, K.
        joback_tc_sum: ΣΔTc, from `groups.joback_sums`.

    Returns:
        The critical temperature, K.

    Example:
        Toluene, whose Tc is 591.75 K:

        >>> print(f"{joback_tc(383.75, 0.0694):.1f}")
        593.9
    """
    return boiling_k / (0.584 + 0.965 * joback_tc_sum - joback_tc_sum**2)


@published("pc", "joback", "Pa", _JOBACK)
def joback_pc(n_atoms: Array, joback_pc_sum: Array) -> Array:
    """From the number of atoms and the sum of group increments.

    Pc/bar = (0.113 + 0.0032 n − Σ)^−2, after Joback and Reid (1987).

    Args:
        n_atoms: The number of atoms, with hydrogens.
        joback_pc_sum: ΣΔPc, from `groups.joback_sums`.

    Returns:
        The critical pressure, Pa.

    Example:
        Toluene, whose Pc is 4.126 MPa:

        >>> print(f"{joback_pc(15, 0.0051):.3e}")
        4.114e+06
    """
    return 1e5 / (0.113 + 0.0032 * n_atoms - joback_pc_sum) ** 2


@published("vc", "joback", "m3/mol", _JOBACK)
def joback_vc(joback_vc_sum: Array) -> Array:
    """The sum of group increments.

    Vc/(cm³/mol) = 17.5 + Σ, after Joback and Reid (1987).

    Args:
        joback_vc_sum: ΣΔVc in cm³/mol, from `groups.joback_sums`.

    Returns:
        The critical volume, m³/mol.

    Example:
        Toluene, whose Vc is 316 cm³/mol:

        >>> print(f"{joback_vc(302.0):.3e}")
        3.195e-04
    """
    return 1e-6 * (17.5 + joback_vc_sum)


@published("tc", "wilson_jasperson", "K", _WILSON_JASPERSON, _VOLATILE)
def wilson_jasperson_tc(boiling_k: Array, n_rings: Array, wilson_jasperson_tc_sum: Array) -> Array:
    """Tb over a power of the sum of atom and group increments.

    Tc = Tb/(0.048271 − 0.019846 rings + Σ)^0.2, after Wilson and Jasperson (1996), for Tb below 900 K.

    Args:
        boiling_k: Normal boiling point, K.
        n_rings: The number of rings.
        wilson_jasperson_tc_sum: The sum for Tc, from `groups.wilson_jasperson_sums`.

    Returns:
        The critical temperature, K.

    Example:
        Toluene, whose Tc is 591.75 K:

        >>> print(f"{wilson_jasperson_tc(383.75, 1, 0.082068):.1f}")
        596.2
    """
    return boiling_k / (0.048271 - 0.019846 * n_rings + wilson_jasperson_tc_sum) ** 0.2


@published("pc", "wilson_jasperson", "Pa", _WILSON_JASPERSON, _VOLATILE)
def wilson_jasperson_pc(
    boiling_k: Array, n_rings: Array, wilson_jasperson_tc_sum: Array, wilson_jasperson_pc_sum: Array
) -> Array:
    """From their Tc and the sum of atom and group increments.

    Pc/bar = 0.0186233 Tc/(exp(Y) − 0.96601), with Y linear in the rings and the sum, after Wilson and
    Jasperson (1996).

    Args:
        boiling_k: Normal boiling point, K.
        n_rings: The number of rings.
        wilson_jasperson_tc_sum: The sum for Tc, from `groups.wilson_jasperson_sums`.
        wilson_jasperson_pc_sum: The sum for Pc, from the same function.

    Returns:
        The critical pressure, Pa.

    Example:
        Toluene, whose Pc is 4.126 MPa:

        >>> print(f"{wilson_jasperson_pc(383.75, 1, 0.082068, 6.12161):.3e}")
        4.097e+06
    """
    tc_k = wilson_jasperson_tc(boiling_k, n_rings, wilson_jasperson_tc_sum)
    y = -0.00922295 - 0.0290403 * n_rings + 0.041 * wilson_jasperson_pc_sum
    return 1862.33 * tc_k / (np.exp(y) - 0.96601)


_ANTOINE = ("antoine_a_mmhg", "antoine_b", "antoine_c_celsius")
_SHAPE = ("volume_a3", "ovality", "acid_nitrile")
_CURVE = ("boiling_k", "curve_slope")
_POSITIVE_CONSTANTS = Limit(
    "positive Antoine constants in mmHg and °C", lambda f: (f[list(_ANTOINE)] > 0).all(axis=1)
)
# Trouton's rule gives about 11; acids and heavy alcohols reach 17.
_LIQUID_SLOPE = Limit(
    "a curve whose d ln P/d ln T at Tb is 7 to 22", lambda f: f["curve_slope"].between(7, 22)
)
_NO_ACID_OR_NITRILE = Limit("a compound without an acid or nitrile group", lambda f: f["acid_nitrile"] == 1)
_MOLECULAR = Limit(
    "a molecular liquid (no salt, and Tb from 150 to 900 K)",
    lambda f: (f["family"] != "salt") & f["boiling_k"].between(150, 900),
)

_expansion = partial(Form, relative=True, effort=Effort(starts=1, generations=15, from_power_law=True))
SLIDES_FORMS = {
    "tc": _expansion(
        (*_ANTOINE, *_SHAPE),
        n_terms=2,
        printed_constant=32.773,
        printed_terms=(
            (4.251, -0.0731, 0.673, 0.1832, 0.0400, -0.533, 0.371),
            (-0.0567, 1.485, 0.407, 0.601, 0.143, -0.766, 0.637),
        ),
    ),
    "pc": _expansion(
        (*_ANTOINE, *_SHAPE),
        n_terms=2,
        unit_in_si=1e5,
        printed_constant=28.067,
        printed_terms=(
            (-0.0162, -0.331, 0.461, 0.584, 0.366, -0.632, -3.627),
            (107.630, -2.509, 1.275, -0.216, -0.830, -1.455, -1.927),
        ),
    ),
    "vc": _expansion((*_ANTOINE, *_SHAPE), n_terms=2, unit_in_si=1e-6),
}
_MORE_STRUCTURE = (
    "molar_mass_g_mol",
    "n_atoms",
    "1 + n_rings",
    "1 + n_hydroxyl",
    "1 + n_fluorine",
    "1 + n_methyl",
    "1 + mean_path_length",
)


def _kernel_form(property: str, tb: str, *more: str) -> KernelForm:
    """What is learned corrects Tc ∝ Tb, Pc ∝ Tb / volume and Vc ∝ volume."""
    if property == "tc":
        return KernelForm((tb, *more), scale=lambda f: f[tb], offset=lambda f: f[tb])
    if property == "pc":
        return KernelForm((tb, *more), scale=lambda f: f[tb] / f["volume_a3"])
    return KernelForm((tb, *more), scale=lambda f: f["volume_a3"])


def _refitted(property: str, name: str, description: str, trainer: Trainer, *limits: Limit) -> Method:
    if isinstance(trainer, Form):
        inputs = tuple(descriptor.removeprefix("1 + ") for descriptor in trainer.descriptors)
    else:
        inputs = (*getattr(trainer, "extra", ()), *STRUCTURE)
    needed_by_limits = ("n_carbon", "family") if ORGANIC in limits else ("family",)
    return Method(
        property=property,
        name=name,
        unit=PROPERTY_UNITS[property],
        description=description,
        reference=SLIDES if name.startswith("slides") else "vaporbase",
        inputs=tuple(dict.fromkeys((*inputs, *needed_by_limits))),
        limits=limits,
        trainer=trainer,
    )


def _register(property: str) -> None:
    register, form = partial(_refitted, property), SLIDES_FORMS[property]
    refit = register(
        "slides_refit",
        "Yamamoto's two terms in Antoine's A, B and C, volume, ovality and acids and nitriles, refitted.",
        form,
        ORGANIC,
        _POSITIVE_CONSTANTS,
    )
    if form.printed:
        replace(
            refit,
            name="slides",
            description="Yamamoto's polynomial in Antoine's A, B and C, volume and ovality, as printed.",
            limits=(*refit.limits, _NO_ACID_OR_NITRILE),
            trainer=None,
            model=form.printed,
        )
    expansion = partial(_expansion, unit_in_si=form.unit_in_si)
    register(
        "expansion_slope",
        "Yamamoto's form with Tb and the curve's slope in place of Antoine's constants.",
        expansion((*_CURVE, *_SHAPE), n_terms=2),
        ORGANIC,
        _LIQUID_SLOPE,
    )
    register(
        "expansion_structure",
        "Two terms in Tb, the curve's slope and ten descriptors of the structure.",
        expansion((*_CURVE, *_SHAPE, *_MORE_STRUCTURE), n_terms=2),
        ORGANIC,
        _LIQUID_SLOPE,
    )
    register(
        "learned",
        "A simple proportion, corrected by kernel ridge regression on Tb and the structure.",
        _kernel_form(property, "boiling_k"),
        ORGANIC,
    )
    register(
        "learned_slope",
        "The learned model with the curve's slope as one more descriptor.",
        _kernel_form(property, *_CURVE),
        ORGANIC,
        _LIQUID_SLOPE,
    )
    register(
        STRUCTURE_ONLY,
        "The learned model on a Tb that is itself estimated from the structure.",
        _kernel_form(property, "structure_tb_k"),
        ORGANIC,
    )
    register(
        BOILING_POINT_ONLY,
        "A power of Tb, for compounds without a usable structure.",
        expansion(("boiling_k",), n_terms=1, constant=False, effort=Effort(starts=1, generations=2)),
        _MOLECULAR,
    )


for _property in CRITICAL_PROPERTIES:
    _register(_property)
