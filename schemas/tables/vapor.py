"""How far each compound's saturated vapor is from an ideal gas."""

from typing import ClassVar

from schemas.table import Table, column


class VaporVolumes(Table):
    """What `enthalpy_of_vaporization` needs besides the curve: ΔZ = (1 − Pr^p / Tr^q)^m / (1 + y)."""

    compound_id: str = column("The compound, in `compounds`.", unique=True)
    model: str = column(
        "reference_equation (follows the volumes of CoolProp's equation for this fluid), "
        "corresponding_states, dimers (the same, for a carboxylic acid), or associating (no model applies).",
        isin=("reference_equation", "corresponding_states", "dimers", "associating"),
    )
    pressure_exponent: float = column("p, the exponent of Pr = P/Pc.", nullable=True)
    temperature_exponent: float = column("q, the exponent of Tr = T/Tc.", nullable=True)
    outer_exponent: float = column("m.", nullable=True)
    dimer_a: float = column(
        "The mole fraction y of dimers has y = K P (1 − y)², with ln(K Pa) = dimer_a + dimer_b_k / T.",
        nullable=True,
    )
    dimer_b_k: float = column("See dimer_a. Null where the vapor has no dimers.", "K", nullable=True)

    class Config:
        name = "vapor_volumes"
        metadata: ClassVar = {"order": ["compound_id"]}
