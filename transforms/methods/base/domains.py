"""Conditions and reduced quantities that several methods share."""

import numpy as np
import pandas as pd

from schemas.vocabulary import ATMOSPHERE_PA
from transforms.methods.base.registry import Array, Limit

# A lecture by H. Yamamoto, and the source of the Antoine GA and of most polynomial expansions here.
SLIDES = "Yamamoto, slides on Antoine constants by genetic algorithm"


def gomez_s(tb_k: Array, tc_k: Array, pc_pa: Array) -> Array:
    """The slope of the line from the boiling point to the critical point, in ln Pr against −1/Tr.

    s = Tb ln(Pc/atm)/(Tc − Tb), after Gomez-Nieto and Thodos (1978).

    Args:
        tb_k: Normal boiling point, K.
        tc_k: Critical temperature, K.
        pc_pa: Critical pressure, Pa.

    Returns:
        s, which has no unit.

    Example:
        Toluene:

        >>> print(f"{gomez_s(383.75, 591.75, 4.126e6):.2f}")
        6.84
    """
    return tb_k * np.log(pc_pa / ATMOSPHERE_PA) / (tc_k - tb_k)


SUBCRITICAL = Limit("T at or below Tc", lambda f: f["temperature_k"].between(0, f["tc_k"], inclusive="right"))
BOILS_BELOW_CRITICAL = Limit(
    "Tb below Tc and Pc above 1 atm",
    lambda f: (f["tb_k"] > 0) & (f["tb_k"] < f["tc_k"]) & (f["pc_pa"] > ATMOSPHERE_PA),
)
# Uno's table runs from neon (5.1) to eicosane (11.2). The quantum gases below need a term that he leaves out.
GOMEZ_RANGE = Limit(
    "Gomez's s between 5 and 12",
    lambda f: pd.Series(gomez_s(f["tb_k"], f["tc_k"], f["pc_pa"])).between(5, 12),
)
ORGANIC = Limit("an organic structure", lambda f: (f["n_carbon"] > 0) & (f["family"] != "inorganic"))
