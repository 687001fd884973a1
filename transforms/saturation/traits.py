"""The traits that a structure can predict, and what is known of them without a structure.

There are more traits than the parameters that they constrain, because each is learned from other compounds:
the slope from thousands of curves, Tb/Tc from the few hundred measured critical points.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.tables.priors import StructurePriors
from transforms.saturation.model import N_PARAMETERS, Floats, Parameter, Substances

# d ln P / d ln T at 1 kPa of fluids without hydrogen bonds: 17.3 where that pressure is reached at 250 K, and
# a power of the temperature from helium to eicosane. It is Trouton's rule, at the reference pressure.
_USUAL_SLOPE, _USUAL_SLOPE_K, _USUAL_SLOPE_POWER = 17.3, 250.0, 0.13

# A liquid's heat capacity exceeds its vapor's, so its curve cannot be straight. The scale of the curvature is
# stretched below the least that well-measured organic liquids have, by a factor, and within a bend's width.
_LEAST_CURVATURE, _STRETCH, _BEND = 0.14, 5.0, 0.02


def usual_slope(reference_k: Floats) -> Floats:
    return _USUAL_SLOPE * (reference_k / _USUAL_SLOPE_K) ** _USUAL_SLOPE_POWER


@dataclass(frozen=True)
class Trait:
    """`organic` and `inorganic` are the mean and standard deviation for a compound of unknown structure."""

    value: Callable[[Substances], Floats]
    organic: tuple[float, float]
    inorganic: tuple[float, float]


def _stretched_curvature(substances: Substances) -> Floats:
    shortfall = _BEND * np.logaddexp(0, (_LEAST_CURVATURE - substances.curvature) / _BEND)
    return substances.curvature - _STRETCH * shortfall


def _parameter(which: Parameter) -> Callable[[Substances], Floats]:
    return lambda substances: substances.parameters[:, which]


# The means and spreads are those of the built-in compounds, rounded and widened. A spread of 3 says nothing:
# that trait follows from the others. The columns of `structure_priors` describe each trait.
TRAITS = {
    "volatility": Trait(_parameter(Parameter.LN_REFERENCE_K), (5.9, 1.0), (5.9, 1.5)),
    "slope": Trait(
        lambda s: np.log(s.reference_slope / usual_slope(s.reference_k)), (0.04, 0.1), (-0.08, 0.2)
    ),
    "curvature": Trait(_stretched_curvature, (0.45, 0.15), (0.25, 0.2)),
    "pc": Trait(_parameter(Parameter.LN_PC), (14.85, 0.38), (15.8, 1.3)),
    "tb_over_tc": Trait(lambda s: np.log(s.tb_k / s.tc_k), (-0.35, 3.0), (-0.5, 3.0)),
    "vc": Trait(lambda s: s.ln_vc, (-7.6, 3.0), (-8.5, 3.0)),
    "zc": Trait(_parameter(Parameter.LN_ZC_EXCESS), (0.0, 0.1), (0.0, 0.3)),
    "tm": Trait(_parameter(Parameter.LN_TM), (5.7, 3.0), (6.0, 3.0)),
    "fusion_entropy": Trait(_parameter(Parameter.LN_FUSION_ENTROPY), (1.8, 0.45), (0.9, 0.8)),
}
SPREAD_COLUMNS = [f"{name}_sd" for name in TRAITS]
# Families whose liquids may be metallic or ionic. Compounds without a structure are mostly organic.
INORGANIC_FAMILIES = ("inorganic", "organometallic")

# The mean and standard deviation of each parameter before any trait is known. Only the shapes and the solid's
# heat capacity, which no trait fixes, get a real prior here.
_BASE = np.array(
    [(5.9, 3), (0, 1.5), (15, 3), (-0.3, 2), (0, 0.9), (0, 0.9), (0, 1), (5.7, 3), (1.7, 2), (0, 2)],
    dtype=float,
)
# Metals, hydrogen and helium are far from corresponding states.
_INORGANIC_SHAPE_FACTOR = 2.5


@dataclass(frozen=True)
class Prior:
    """What is known of some compounds before their own records are heard, as one row of each array apiece.

    `correlation` holds between the errors of the traits that were `learned` from the structure.
    `compounds` has compound_id, family and `chain`.
    """

    compounds: pd.DataFrame
    mean: Floats
    sd: Floats
    learned: np.ndarray
    correlation: Floats

    @staticmethod
    def of(
        compounds: pd.DataFrame, priors: pd.DataFrame | None = None, correlations: pd.DataFrame | None = None
    ) -> "Prior":
        """For `compounds` (compound_id and family), from `structure_priors` and `prior_correlations`."""
        compounds = compounds[["compound_id", "family"]].sort_values("compound_id", ignore_index=True)
        priors = StructurePriors.blank() if priors is None else priors
        own = priors.set_index("compound_id").reindex(compounds["compound_id"])
        mean, sd = (own[list(columns)].to_numpy(dtype=float) for columns in (TRAITS, SPREAD_COLUMNS))
        general = np.array([[trait.organic, trait.inorganic] for trait in TRAITS.values()])
        general = general[:, compounds["family"].isin(INORGANIC_FAMILIES).to_numpy(dtype=int)]
        learned = np.isfinite(mean)
        return Prior(
            compounds.assign(chain=own["chain"].fillna(0).to_numpy(dtype=float)),
            np.where(learned, mean, general[:, :, 0].T),
            np.where(learned, sd, general[:, :, 1].T),
            learned,
            np.eye(len(TRAITS)) if correlations is None else _correlation_matrix(correlations),
        )

    def column(self, array: np.ndarray, trait: str) -> np.ndarray:
        return array[:, list(TRAITS).index(trait)]

    def base(self) -> tuple[Floats, Floats]:
        """The mean and standard deviation of the parameters, for each compound."""
        mean, sd = (np.tile(column, (len(self.compounds), 1)) for column in _BASE.T)
        is_inorganic = self.compounds["family"].isin(INORGANIC_FAMILIES).to_numpy()
        sd[is_inorganic, Parameter.FIRST_SHAPE : Parameter.THIRD_SHAPE + 1] *= _INORGANIC_SHAPE_FACTOR
        return mean, sd

    def whitening(self) -> Floats:
        """For each compound, the matrix that turns its traits' errors into independent unit ones."""
        patterns, pattern_of = np.unique(self.learned, axis=0, return_inverse=True)
        matrices = np.zeros((len(patterns), len(TRAITS), len(TRAITS)))
        for matrix, learned in zip(matrices, patterns, strict=True):
            correlation = np.where(np.outer(learned, learned), self.correlation, np.eye(len(TRAITS)))
            matrix[:] = np.linalg.inv(np.linalg.cholesky(correlation))
        return matrices[pattern_of] / self.sd[:, None, :]

    def starting_parameters(self, reference_k: Floats) -> Floats:
        """Parameters near the traits' means, with these reference temperatures."""
        start = np.zeros((len(self.compounds), N_PARAMETERS))
        ln_pc = self.column(self.mean, "pc")
        # From 1 kPa to Pc, the mean slope in 1/T is about four fifths of that at the start.
        slope = 0.82 * usual_slope(reference_k) * np.exp(self.column(self.mean, "slope"))
        reduced = np.clip(1 - (ln_pc - np.log(1e3)) / slope, 0.25, 0.8)
        start[:, Parameter.LN_REFERENCE_K] = np.log(reference_k)
        start[:, Parameter.LN_CRITICAL_GAP] = np.log(1 / reduced - 1)
        start[:, Parameter.LN_PC] = ln_pc
        knows_tm = self.column(self.learned, "tm")
        start[:, Parameter.LN_TM] = np.where(knows_tm, self.column(self.mean, "tm"), np.log(reference_k))
        start[:, Parameter.LN_FUSION_ENTROPY] = self.column(self.mean, "fusion_entropy")
        return start


def trait_values(substances: Substances) -> Floats:
    """One row per compound and one column per trait."""
    return np.column_stack([trait.value(substances) for trait in TRAITS.values()])


def _correlation_matrix(table: pd.DataFrame) -> Floats:
    """From rows of `prior_correlations`. Traits that it does not list are independent."""
    matrix = table.pivot(index="trait", columns="other_trait", values="correlation")
    matrix = matrix.reindex(index=list(TRAITS), columns=list(TRAITS)).to_numpy(dtype=float)
    return np.where(np.isnan(matrix), np.eye(len(TRAITS)), matrix)
