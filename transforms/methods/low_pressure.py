"""Yamamoto and Tochigi's Eq. 11, for polar compounds at low pressure."""

from functools import partial

from transforms.methods.acentric import YAMAMOTO_TOCHIGI
from transforms.methods.base.domains import BOILS_BELOW_CRITICAL
from transforms.methods.base.expansion import Form
from transforms.methods.base.expansion_engine import Effort
from transforms.methods.base.registry import Limit, Method

# The paper says 0.36, but its own table goes down to 0.351.
POLAR = Limit(
    "a polar compound (oxygen or nitrogen, and ω of 0.35 or more by Eq. 9)",
    lambda f: (f["n_oxygen"] + f["n_nitrogen"] > 0) & (f["omega_eq9"] >= 0.35),
)
# The span of its table, 1 Pa to 10 kPa, in terms of what is known before the pressure is.
_LOW_PRESSURE = Limit(
    "T/Tb between 0.5 and 0.88 (about 1 Pa to 10 kPa)",
    lambda f: (f["temperature_k"] / f["tb_k"]).between(0.5, 0.88),
)

EQ_11 = Form(
    descriptors=("temperature_k / tb_k", "tb_k", "tc_k", "pc_pa / 1e6", "omega_eq9"),
    n_terms=3,
    logarithmic=True,
    printed_constant=-21.023426,
    printed_terms=(
        (3.811, -0.515, -0.029, -0.091, -0.502, -0.894),
        (-1.190, -1.376, 0.235, -0.036, -0.039, 0.064),
        (20.383, 0.096, 0.016, 0.035, 0.024, 0.055),
    ),
    effort=Effort(exponent_prior=0.05),
)

_eq_11 = partial(
    Method,
    property="vapor_pressure",
    unit="Pa",
    reference=YAMAMOTO_TOCHIGI,
    inputs=("temperature_k", "tb_k", "tc_k", "pc_pa", "omega_eq9", "n_oxygen", "n_nitrogen"),
    limits=(BOILS_BELOW_CRITICAL, POLAR, _LOW_PRESSURE),
)
_eq_11(
    name="yamamoto_tochigi",
    description="Eq. 11: log10(P/Pa) as three power terms in T/Tb, Tb, Tc, Pc/MPa and Eq. 9's ω.",
    model=EQ_11.printed,
)
_eq_11(name="yamamoto_tochigi_refit", description="Eq. 11's form, refitted by the GA.", trainer=EQ_11)
