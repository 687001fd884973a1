"""What a saturation curve looks like before its own evidence is heard.

A liquid follows Wagner's 2.5-5 equation near Ambrose and Walton's corresponding states. A solid follows
ln P = a + b/T + c ln T with a typical entropy and heat capacity of sublimation. Both are linear in five
coefficients: ln Pc and Wagner's four, or a, b, c and two zeros.
"""

import numpy as np
import pandas as pd

from transforms.common.equations import LN10, WAGNER_EXPONENTS
from transforms.methods.vapor_pressure import AMBROSE_WALTON
from transforms.saturation.anchors import INORGANIC_FAMILIES, TRUSTED_TC_SD
from transforms.saturation.evidence import LN_ATMOSPHERE, Evidence
from transforms.saturation.solver import N_PARAMETERS, Floats

_AMBROSE_WALTON = np.array(AMBROSE_WALTON)
# How the VDI and Poling Wagner curves depart from that: the principal components of ln P over Tr = 0.35 to
# 0.99, one standard deviation each, per unit of 0.3 + ω. A test derives them again.
SHAPE_MODES = np.array(
    [
        [-0.5159, 0.7466, 0.5331, 2.3929],
        [-0.8447, 1.4893, 0.3527, -3.5726],
        [-0.9639, 2.5711, -2.8077, 2.0957],
    ]
)
# By family: the mean along the first mode, and the spread along all.
_FAMILY_SHAPES = {
    "alcohol": (-1.3, 1.4),
    "acid": (-0.5, 1.3),
    "amide": (-0.6, 1.3),
    "phenol": (-0.5, 1.2),
    "inorganic": (0.0, 2.0),
}
_USUAL_SHAPE = (-0.3, 0.8)
# Reaches any real fluid's ω, so that only Pc and the evidence fix the slope.
_OMEGA_SD = 0.6
# Of ln Pc about Trouton's rule. A reported critical point comes in as evidence.
_PC_SD, _INORGANIC_PC_SD = 0.6, 1.5
_SOLID_MEAN = np.array([31.0, -30.0, -4.0, 0.0, 0.0])
_SOLID_SD = np.array([5.0, 30.0, 2.5, 0.0, 0.0])


def basis(temperature_k: Floats, scale_k: Floats, is_solid: Floats) -> Floats:
    """The five functions of T on a new last axis. `scale_k` is Tc, or a solid's typical temperature."""
    reduced = temperature_k / scale_k
    tau = 1 - reduced
    # Just above Tc only the linear term goes on, so that a point there still bears on Pc.
    wagner = [tau, *(np.maximum(tau, 0) ** power for power in WAGNER_EXPONENTS["wagner_255"][1:])]
    solid: list[Floats | float] = [1 / reduced, np.log(reduced) + 1 / reduced - 1, 0.0, 0.0]
    terms = [np.where(is_solid, s, w / reduced) for s, w in zip(solid, wagner, strict=True)]
    return np.stack([np.ones_like(reduced), *terms], axis=-1)


def critical_points(values: pd.DataFrame, families: pd.Series) -> pd.DataFrame:
    """The `known` of `curve_priors`, from rows of compound_id, property, value and sd."""
    known = families.rename("family").to_frame()
    for name in ("tc", "pc"):
        theirs = values[values["property"] == name].set_index("compound_id")
        known[name], known[f"{name}_sd"] = theirs["value"], theirs["sd"]
    return known


def curve_priors(evidence: Evidence, known: pd.DataFrame) -> tuple[pd.DataFrame, Floats, Floats]:
    """Each curve's frame of constants, its mean coefficients, and the five directions they may move in.

    `known` is indexed by compound: family, tc, tc_sd, pc and pc_sd (of the logarithm), null if unknown.
    """
    curves = evidence.groups.drop_duplicates("curve")[["compound_id", "phase"]].reset_index(drop=True)
    curves = curves.join(known[["family", "tc", "tc_sd", "pc", "pc_sd"]], on="compound_id")
    curves["is_solid"] = curves["phase"] == "solid"
    subcritical = evidence.groups[evidence.groups["kind"] != "critical"]
    tb = _rough_boiling_points(subcritical, evidence.observations).reindex(curves.index).to_numpy(dtype=float)
    curves = _with_critical_temperature(curves, tb, subcritical.groupby("curve")["t_max_k"].max())
    curves["scale_k"] = curves["tc"].mask(
        curves["is_solid"], evidence.groups.groupby("curve")["t_max_k"].median()
    )

    reduced_tb = np.clip(tb / curves["tc"].to_numpy(dtype=float), 0.2, 0.95)
    # Trouton's constant over R, averaged from Tb to Tc, rises slowly with Tb; cryogens have less.
    entropy = np.minimum(8.6 + 0.0056 * tb, 14.0) * np.minimum(tb / 80, 1.0) ** 0.25
    ln_pc = LN_ATMOSPHERE + entropy * (1 - reduced_tb)
    omega = 3 / 7 * reduced_tb * entropy / LN10 - 1
    shapes = np.array([_FAMILY_SHAPES.get(family, _USUAL_SHAPE) for family in curves["family"]]).reshape(
        -1, 2
    )
    size = np.maximum(0.3 + omega, 0.3)[:, None]
    w = omega[:, None]

    mean = np.zeros((len(curves), N_PARAMETERS))
    mean[:, 0] = ln_pc
    mean[:, 1:] = _AMBROSE_WALTON[0] + w * _AMBROSE_WALTON[1] + w**2 * _AMBROSE_WALTON[2]
    mean[:, 1:] += shapes[:, :1] * size * SHAPE_MODES[0]
    directions = np.zeros((len(curves), N_PARAMETERS, N_PARAMETERS))
    directions[:, 0, 0] = np.where(curves["family"].isin(INORGANIC_FAMILIES), _INORGANIC_PC_SD, _PC_SD)
    directions[:, 1, 1:] = _OMEGA_SD * (_AMBROSE_WALTON[1] + 2 * w * _AMBROSE_WALTON[2])
    directions[:, 2:, 1:] = (shapes[:, 1:] * size)[:, :, None] * SHAPE_MODES
    solid = curves["is_solid"].to_numpy()
    mean[solid], directions[solid] = _SOLID_MEAN, np.diag(_SOLID_SD)
    return curves, mean, directions


def _rough_boiling_points(groups: pd.DataFrame, observations: pd.DataFrame) -> pd.Series:
    """By curve, the median over groups of Trouton's rule, applied to the observation nearest 1 atm."""
    distance = LN_ATMOSPHERE - observations["ln_p"]
    nearest = distance.abs().groupby(observations["group"]).idxmin().loc[groups.index]
    below = distance[nearest].clip(-6, 25).to_numpy()
    kelvin = observations["temperature_k"][nearest].to_numpy()
    guess = pd.Series(kelvin * (1 + below / (11 + 0.4 * np.maximum(below, 0))), index=groups.index)
    direct = guess.where(np.abs(below) < 1).groupby(groups["curve"]).median()
    return direct.fillna(guess.groupby(groups["curve"]).median())


def _with_critical_temperature(curves: pd.DataFrame, tb: Floats, hottest: pd.Series) -> pd.DataFrame:
    """Fills an unknown Tc with a rough one, whose only job is to give the curve its scale."""
    refractory = (curves["family"] == "inorganic") & (tb > 700) | (tb > 1200)
    guess = pd.Series(tb / np.where(refractory, 0.5, np.clip(0.55 + 0.0003 * tb, 0.6, 0.82)))
    doubtful = curves["tc_sd"] > TRUSTED_TC_SD
    # An uncertain Tc that the evidence runs past is too low.
    overrun = doubtful & (curves["tc"] < 0.99 * hottest) & (hottest < 1.25 * curves["tc"])
    unusable = curves["tc"].isna() | (curves["tc"] < np.where(doubtful, 1.05, 0.8) * tb)
    tc = curves["tc"].mask(overrun, 1.01 * hottest).mask(unusable, np.maximum(guess, 1.01 * hottest))
    return curves.assign(
        tc=tc,
        tc_sd=curves["tc_sd"].mask(unusable, np.where(refractory, 0.25, 0.06)),
        tc_is_guess=unusable | overrun,
    ).astype({"tc": float, "tc_sd": float})
