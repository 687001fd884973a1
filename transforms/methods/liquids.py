"""Properties of the saturated liquid: corresponding states, and Yamamoto's polynomial expansions."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from schemas.tables.liquids import LIQUID_UNITS
from schemas.vocabulary import GAS_CONSTANT
from transforms.methods.base.domains import BOILS_BELOW_CRITICAL, SLIDES
from transforms.methods.base.expansion import Form
from transforms.methods.base.expansion_engine import Effort
from transforms.methods.base.registry import Array, Formula, Function, Limit, Method, published

DENSITY, SURFACE_TENSION, ENTHALPY, ENTHALPY_AT_TB, VISCOSITY, CONDUCTIVITY = LIQUID_UNITS

_LIQUID = Limit("T below Tc", lambda f: f["temperature_k"].between(0, f["tc_k"], inclusive="neither"))
# Molten salts and metals follow no law of corresponding states.
_MOLECULAR = Limit("a molecular liquid, with Tc below 1,500 K", lambda f: f["tc_k"] < 1500)
# Powers of Tr cannot follow a property into the critical point.
FITTED_RANGE = Limit("T/Tc from 0.35 to 0.9", lambda f: (f["temperature_k"] / f["tc_k"]).between(0.35, 0.9))

# Yen and Woods' cubics in Zc run away outside this range.
_ORDINARY_ZC = Limit(
    "Zc from 0.18 to 0.32",
    lambda f: (f["pc_pa"] * f["vc_m3_mol"] / (GAS_CONSTANT * f["tc_k"])).between(0.18, 0.32),
)
_ON_ANTOINE_CURVE = Limit(
    "T inside the range of the Antoine constants",
    lambda f: f["temperature_k"].between(f["antoine_t_min_k"], f["antoine_t_max_k"]),
)
_POSITIVE_ANTOINE = Limit(
    "positive Antoine constants for mmHg and °C",
    lambda f: (f["antoine_a_mmhg"] > 0) & (f["antoine_c_celsius"] > 0),
)


def _classical(property: str, name: str, reference: str, *limits: Limit) -> Callable[[Function], Function]:
    return published(property, name, LIQUID_UNITS[property], reference, _MOLECULAR, *limits)


def _each(function_name: str, *inputs: Array) -> Array:
    """A scalar function of `chemicals` over arrays. Imported late: every command loads the registry."""
    import chemicals

    return np.vectorize(getattr(chemicals, function_name), otypes=[float])(*inputs)


@_classical(DENSITY, "yen_woods", "Yen and Woods (1966)", _LIQUID, _ORDINARY_ZC)
def yen_woods(
    temperature_k: Array, tc_k: Array, pc_pa: Array, vc_m3_mol: Array, molar_mass_g_mol: Array
) -> Array:
    """ρ/ρc as a series in (1 − Tr)^(1/3), with coefficients from Zc.

    After Yen and Woods (1966), for T below Tc and Zc from 0.18 to 0.32.

    Args:
        temperature_k: Temperature, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.
        vc_m3_mol: Critical volume, m³/mol.
        molar_mass_g_mol: Molar mass, g/mol.

    Returns:
        The density of the saturated liquid, kg/m³.

    Example:
        Toluene at 300 K, whose density is 860 kg/m³:

        >>> print(f"{yen_woods(300.0, 591.75, 4.126e6, 3.156e-4, 92.14):.0f}")
        855
    """
    zc = pc_pa * vc_m3_mol / (GAS_CONSTANT * tc_k)
    return molar_mass_g_mol / 1000 / _each("Yen_Woods_saturation", temperature_k, tc_k, vc_m3_mol, zc)


@_classical(
    SURFACE_TENSION,
    "brock_bird",
    "Brock and Bird (1955)",
    _LIQUID,
    BOILS_BELOW_CRITICAL,
)
def brock_bird(temperature_k: Array, tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """σ = Pc^(2/3) Tc^(1/3) Q (1 − Tr)^(11/9), with Q from the boiling point. Made for nonpolar liquids.

    After Brock and Bird (1955), for T below Tc.

    Args:
        temperature_k: Temperature, K.
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The surface tension, N/m.

    Example:
        Toluene at 300 K, whose surface tension is 0.028 N/m:

        >>> print(f"{brock_bird(300.0, 383.75, 591.75, 4.126e6):.4f}")
        0.0278
    """
    return _each("Brock_Bird", temperature_k, tb_k, tc_k, pc_pa)


@_classical(ENTHALPY_AT_TB, "vetere", "Vetere (1995)", BOILS_BELOW_CRITICAL)
def vetere(tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """The enthalpy of vaporization at the normal boiling point, from Tb, Tc and Pc.

    After Vetere (1995). It needs Tb below Tc, and Pc above 1 atm.

    Args:
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The enthalpy of vaporization, J/mol.

    Example:
        Toluene, for which it is 33.2 kJ/mol:

        >>> print(f"{vetere(383.75, 591.75, 4.126e6):.0f}")
        33126
    """
    return _each("Vetere", tb_k, tc_k, pc_pa)


@_classical(ENTHALPY, "vetere", "Vetere (1995); Watson (1943)", _LIQUID, BOILS_BELOW_CRITICAL)
def vetere_watson(temperature_k: Array, tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """Vetere's value at the boiling point, carried to T by Watson's (1 − Tr)^0.38.

    After Vetere (1995) and Watson (1943), for T below Tc.

    Args:
        temperature_k: Temperature, K.
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The enthalpy of vaporization, J/mol.

    Example:
        Toluene at 300 K, for which it is 37.9 kJ/mol:

        >>> print(f"{vetere_watson(300.0, 383.75, 591.75, 4.126e6):.0f}")
        37671
    """
    return _each("Watson", temperature_k, vetere(tb_k, tc_k, pc_pa), tb_k, tc_k)


def antoine_slope(
    temperature_k: Array, antoine_a: Array, antoine_b: Array, antoine_c: Array, tc_k: Array, pc_pa: Array
) -> Array:
    """Clapeyron's equation along an Antoine curve.

    ΔH = R T² ΔZ d ln P/dT, with Haggenmacher's (1946) ΔZ = (1 − Pr/Tr³)^0.5. It holds inside the range of the
    Antoine constants.

    Args:
        temperature_k: Temperature, K.
        antoine_a: a in log10(P/Pa) = a − b/(T/K + c).
        antoine_b: b in that equation, K.
        antoine_c: c in that equation, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The enthalpy of vaporization, J/mol.

    Example:
        Toluene at 300 K, for which it is 37.9 kJ/mol:

        >>> print(f"{antoine_slope(300.0, 9.05043, 1327.62, -55.525, 591.75, 4.126e6):.0f}")
        38125
    """
    shifted = temperature_k + antoine_c
    reduced_pressure = 10 ** (antoine_a - antoine_b / shifted) / pc_pa
    delta_z = np.sqrt(1 - reduced_pressure * (tc_k / temperature_k) ** 3)
    return GAS_CONSTANT * np.log(10) * antoine_b * (temperature_k / shifted) ** 2 * delta_z


Method(
    property=ENTHALPY,
    name="antoine_slope",
    unit=LIQUID_UNITS[ENTHALPY],
    description="R T² ΔZ d ln P/dT along the Antoine curve, with ΔZ = (1 − Pr/Tr³)^0.5.",
    reference="Clapeyron; Haggenmacher (1946)",
    inputs=(*Formula(antoine_slope).inputs, "antoine_t_min_k", "antoine_t_max_k"),
    limits=(_LIQUID, _ON_ANTOINE_CURVE),
    model=Formula(antoine_slope),
)


@_classical(VISCOSITY, "letsou_stiel", "Letsou and Stiel (1973)", _LIQUID)
def letsou_stiel(
    temperature_k: Array, tc_k: Array, pc_pa: Array, omega: Array, molar_mass_g_mol: Array
) -> Array:
    """Reduced viscosity from Tr and ω. Made for Tr from 0.76 to 0.98; it reads low in colder liquids.

    After Letsou and Stiel (1973).

    Args:
        temperature_k: Temperature, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.
        omega: Acentric factor.
        molar_mass_g_mol: Molar mass, g/mol.

    Returns:
        The viscosity of the liquid, Pa s.

    Example:
        Toluene at 300 K, which is too cold for it. The viscosity is 0.54 mPa s:

        >>> print(f"{letsou_stiel(300.0, 591.75, 4.126e6, 0.266, 92.14):.2e}")
        3.75e-04
    """
    return _each("Letsou_Stiel", temperature_k, molar_mass_g_mol, tc_k, pc_pa, omega)


@_classical(CONDUCTIVITY, "sato_riedel", "Sato and Riedel", _LIQUID, BOILS_BELOW_CRITICAL)
def sato_riedel(
    temperature_k: Array, tb_k: Array, tc_k: Array, pc_pa: Array, molar_mass_g_mol: Array
) -> Array:
    """1.1053 / √M at the boiling point, carried to T by Riedel's 3 + 20 (1 − Tr)^(2/3).

    After Sato and Riedel, for T below Tc.

    Args:
        temperature_k: Temperature, K.
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.
        molar_mass_g_mol: Molar mass, g/mol.

    Returns:
        The thermal conductivity of the liquid, W/(m K).

    Example:
        Toluene at 300 K, for which it is 0.130 W/(m K):

        >>> print(f"{sato_riedel(300.0, 383.75, 591.75, 4.126e6, 92.14):.3f}")
        0.138
    """
    return _each("Sato_Riedel", temperature_k, molar_mass_g_mol, tb_k, tc_k)


def _expansion(property: str, name: str, form: Form, *limits: Limit, caveat: str | None = None) -> None:
    """Registers the form's refit as `name`_refit, and its printed coefficients, if any, as `name`."""
    words = {word.strip("()") for descriptor in form.descriptors for word in descriptor.split()}
    target = "log10 of the property" if form.logarithmic else "The property"
    refit = Method(
        property=property,
        name=f"{name}_refit",
        unit=LIQUID_UNITS[property],
        description=f"{target} as a polynomial expansion in {', '.join(form.descriptors)}, fitted by GA.",
        reference=SLIDES,
        inputs=tuple(sorted(word for word in words if word.isidentifier())),
        limits=(_MOLECULAR, *limits) if "tc_k" in words else limits,
        trainer=form,
    )
    if form.printed:
        description = refit.description.replace("fitted by GA", "with the printed coefficients")
        replace(refit, name=name, description=description, trainer=None, model=form.printed, caveat=caveat)


# Descriptors in Yamamoto's units.
_TR, _TB, _TC, _MW = "temperature_k / tc_k", "tb_k", "tc_k", "molar_mass_g_mol"
_PC_BAR, _VC_CM3 = "pc_pa / 1e5", "vc_m3_mol * 1e6"
_ANTOINE_AND_VOLUME = ("antoine_a_mmhg", "antoine_b", "antoine_c_celsius", "volume_a3")
_UNUSABLE = "The printed coefficients do not reproduce data: they read {}. Use the refit."

_expansion(
    DENSITY,
    "expansion",
    Form(
        (_TR, _MW, _TB, _VC_CM3),
        n_terms=2,
        unit_in_si=1e3,
        relative=True,
        printed_constant=-0.0928,
        printed_terms=[(2.103, -0.293, 1.169, 0.0875, -1.216), (0.221, -0.198, 0.0799, 0.192, -0.235)],
        # About half of all starts end in a local optimum with half as much error again.
        effort=Effort(starts=20, generations=15),
    ),
    FITTED_RANGE,
    caveat=_UNUSABLE.format("high"),
)
_expansion(
    SURFACE_TENSION,
    "expansion",
    Form(
        (_TR, _TB, _TC, _PC_BAR, _VC_CM3, _MW),
        n_terms=2,
        unit_in_si=1e-3,
        relative=True,
        printed_constant=-27.506,
        printed_terms=[
            (6.955, -0.582, 0.527, -0.182, 0.138, -0.297, 0.174),
            (-0.00989, 2.013, 0.296, 0.642, 0.319, -0.569, 0.841703),
        ],
    ),
    FITTED_RANGE,
    caveat=_UNUSABLE.format("far too low"),
)
_expansion(
    ENTHALPY_AT_TB,
    "expansion",
    Form(
        (_MW, _TB, _TC, _PC_BAR),
        n_terms=1,
        constant=False,
        relative=True,
        printed_terms=[(137.79488, -0.0840, 2.892, -1.7906, 0.2410)],
    ),
    BOILS_BELOW_CRITICAL,
    caveat=_UNUSABLE.format("about twice too high"),
)
_expansion(
    ENTHALPY_AT_TB,
    "antoine_expansion",
    Form(
        _ANTOINE_AND_VOLUME,
        n_terms=2,
        relative=True,
        printed_constant=-5.595,
        printed_terms=[(-0.0572, 0.561, 0.509, 1.686, -0.144), (314.515, 0.827, 0.524, 0.0315, -0.0512)],
    ),
    _POSITIVE_ANTOINE,
)
# Yamamoto gives the enthalpy only at Tb. Watson's ratio, as one more descriptor, carries it to T.
_expansion(
    ENTHALPY,
    "expansion",
    Form((_MW, _TB, _TC, _PC_BAR, "(tc_k - temperature_k) / (tc_k - tb_k)"), n_terms=2, relative=True),
    FITTED_RANGE,
    BOILS_BELOW_CRITICAL,
)
# Yamamoto names these two without a form.
_expansion(
    VISCOSITY,
    "expansion",
    Form((_TR, _TB, _TC, _PC_BAR, _VC_CM3, _MW), n_terms=2, unit_in_si=1e-3, logarithmic=True),
    FITTED_RANGE,
)
_expansion(
    CONDUCTIVITY,
    "expansion",
    Form((_TR, _TB, _TC, _PC_BAR, _VC_CM3, _MW), n_terms=2, relative=True),
    FITTED_RANGE,
)
