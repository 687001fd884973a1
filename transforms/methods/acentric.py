"""The acentric factor: its definition, and estimates from the boiling point and the critical point."""

from functools import partial

import numpy as np

from schemas.vocabulary import ATMOSPHERE_PA
from transforms.methods import vapor_pressure
from transforms.methods.base.domains import BOILS_BELOW_CRITICAL, GOMEZ_RANGE
from transforms.methods.base.expansion import Form
from transforms.methods.base.registry import Array, Formula, Limit, Method, published
from transforms.methods.base.straight_line import LineForm
from transforms.methods.growth_curves import GOMPERTZ, LOGISTIC

OMEGA_TR = 0.7
_INPUTS = ("tb_k", "tc_k", "pc_pa")
YAMAMOTO_TOCHIGI = "Yamamoto and Tochigi, New low vapor pressure estimation method for polar compounds"
_UNO = "Uno, On the prediction of acentric factor"

_from_boiling_point = partial(Method, property="omega", unit="", inputs=_INPUTS)


def from_pressure(pressure_pa: Array, pc_pa: Array) -> Array:
    """Pitzer's definition, given the vapor pressure at 0.7 Tc.

    ω = −log10(P/Pc) − 1, after Pitzer (1955).

    Args:
        pressure_pa: The vapor pressure at 0.7 Tc, Pa.
        pc_pa: Critical pressure, Pa.

    Returns:
        The acentric factor.

    Example:
        The simple fluid, whose reduced pressure there is 0.1:

        >>> float(from_pressure(4.9e5, 4.9e6))
        0.0
    """
    return -np.log10(pressure_pa / pc_pa) - 1


def definition(antoine_a: Array, antoine_b: Array, antoine_c: Array, tc_k: Array, pc_pa: Array) -> Array:
    """Pitzer's definition, with the vapor pressure from Antoine constants.

    The Antoine constants must hold at 0.7 Tc.

    Args:
        antoine_a: a in log10(P/Pa) = a − b/(T/K + c).
        antoine_b: b in that equation, K.
        antoine_c: c in that equation, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The acentric factor.

    Example:
        Toluene, whose ω is 0.266:

        >>> print(f"{definition(9.05043, 1327.62, -55.525, 591.75, 4.126e6):.3f}")
        0.266
    """
    return from_pressure(10 ** (antoine_a - antoine_b / (OMEGA_TR * tc_k + antoine_c)), pc_pa)


Method(
    property="omega",
    name="definition",
    unit="",
    description="ω = −log10(P/Pc) − 1 at T = 0.7 Tc, with P from the compound's Antoine fit.",
    reference="Pitzer (1955)",
    inputs=(*Formula(definition).inputs, "antoine_t_min_k", "antoine_t_max_k"),
    limits=(
        Limit(
            "0.7 Tc inside the range of the Antoine fit",
            lambda f: (OMEGA_TR * f["tc_k"]).between(f["antoine_t_min_k"], f["antoine_t_max_k"]),
        ),
    ),
    model=Formula(definition),
    per_compound=True,
)


@published("omega", "edmister", "", "Edmister (1958)", BOILS_BELOW_CRITICAL)
def edmister(tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """ω = (3/7) Tbr/(1 − Tbr) log10(Pc/atm) − 1: the definition, on the Clausius-Clapeyron line.

    After Edmister (1958). It needs Tb below Tc, and Pc above 1 atm.

    Args:
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The acentric factor.

    Example:
        Toluene, whose ω is 0.266:

        >>> print(f"{edmister(383.75, 591.75, 4.126e6):.3f}")
        0.273
    """
    return 3 / 7 * tb_k / (tc_k - tb_k) * np.log10(pc_pa / ATMOSPHERE_PA) - 1


@published("omega", "lee_kesler", "", "Lee and Kesler (1975)", BOILS_BELOW_CRITICAL)
def lee_kesler(tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """The ω that puts Lee and Kesler's vapor-pressure curve through the boiling point.

    After Lee and Kesler (1975). It needs Tb below Tc, and Pc above 1 atm.

    Args:
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The acentric factor.

    Example:
        Toluene, whose ω is 0.266:

        >>> print(f"{lee_kesler(383.75, 591.75, 4.126e6):.3f}")
        0.262
    """
    simple, correction = vapor_pressure.lee_kesler_terms(tb_k / tc_k)
    return (np.log(ATMOSPHERE_PA / pc_pa) - simple) / correction


@published("omega", "ambrose_walton", "", "Ambrose and Walton (1989)", BOILS_BELOW_CRITICAL)
def ambrose_walton(tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """The ω that puts Ambrose and Walton's vapor-pressure curve through the boiling point.

    After Ambrose and Walton (1989). It needs Tb below Tc, and Pc above 1 atm.

    Args:
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The acentric factor.

    Example:
        Toluene, whose ω is 0.266:

        >>> print(f"{ambrose_walton(383.75, 591.75, 4.126e6):.3f}")
        0.265
    """
    f0, f1, f2 = vapor_pressure.ambrose_walton_terms(tb_k / tc_k)
    excess = f0 - np.log(ATMOSPHERE_PA / pc_pa)
    # This form of the quadratic's root stays exact where f2 passes through zero.
    return 2 * excess / (np.sqrt(f1**2 - 4 * f2 * excess) - f1)


@published("omega", "gomez_thodos", "", "Gomez-Nieto and Thodos (1978)", BOILS_BELOW_CRITICAL, GOMEZ_RANGE)
def gomez_thodos(tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """The definition, on the Gomez-Thodos vapor-pressure curve.

    After Gomez-Nieto and Thodos (1978), for `gomez_s` from 5 to 12.

    Args:
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The acentric factor.

    Example:
        Toluene, whose ω is 0.266:

        >>> print(f"{gomez_thodos(383.75, 591.75, 4.126e6):.3f}")
        0.264
    """
    return from_pressure(vapor_pressure.gomez_thodos(OMEGA_TR * tc_k, tb_k, tc_k, pc_pa), pc_pa)


@published("omega", "riedel", "", "Riedel (1954)", BOILS_BELOW_CRITICAL)
def riedel(tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """The definition, on Riedel's curve, which makes ω a linear function of his αc.

    After Riedel (1954). It needs Tb below Tc, and Pc above 1 atm.

    Args:
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        The acentric factor.

    Example:
        Toluene, whose ω is 0.266:

        >>> print(f"{riedel(383.75, 591.75, 4.126e6):.3f}")
        0.262
    """
    return from_pressure(vapor_pressure.riedel(OMEGA_TR * tc_k, tb_k, tc_k, pc_pa), pc_pa)


_from_boiling_point(
    name="riedel_alpha_refit",
    description="ω = intercept + slope × αc, the straight line of Yamamoto and Tochigi's Fig. 1.",
    reference=YAMAMOTO_TOCHIGI,
    limits=(BOILS_BELOW_CRITICAL,),
    trainer=LineForm(Formula(vapor_pressure.riedel_alpha)),
)

EQ_9 = Form(
    descriptors=("tb_k / (tc_k - tb_k)", "log10(pc_pa / 101325)"),
    n_terms=2,
    constant=False,
    printed_terms=((0.452, 1.035, 0.943), (-1.025, 0.082, -0.0073)),
)
_from_boiling_point(
    name="yamamoto_tochigi",
    description="Eq. 9: two power terms in Tbr/(1 − Tbr) and log10(Pc/atm).",
    reference=YAMAMOTO_TOCHIGI,
    limits=(BOILS_BELOW_CRITICAL,),
    model=EQ_9.printed,
)
_from_boiling_point(
    name="yamamoto_tochigi_refit",
    description="Eq. 9's form, refitted by the GA.",
    reference=YAMAMOTO_TOCHIGI,
    limits=(BOILS_BELOW_CRITICAL,),
    trainer=EQ_9,
)

for _name, _form in (("uno_logistic", LOGISTIC), ("uno_gompertz", GOMPERTZ)):
    _from_boiling_point(
        name=_name,
        description=f"{_form.formula}, with s = Tb ln(Pc/atm)/(Tc − Tb).",
        reference=_UNO,
        limits=(BOILS_BELOW_CRITICAL, GOMEZ_RANGE),
        model=_form.printed,
    )
    _from_boiling_point(
        name=f"{_name}_refit",
        description=f"{_form.formula}, refitted by Uno's interval division.",
        reference=_UNO,
        limits=(BOILS_BELOW_CRITICAL, GOMEZ_RANGE),
        trainer=_form,
    )
