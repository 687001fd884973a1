"""Gathers what is known of each compound into the columns that the methods name as their inputs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from schemas.vocabulary import ATMOSPHERE_PA, MMHG_PA, RECOMMENDED_COLUMNS, ZERO_CELSIUS_K
from transforms.common.equations import LN10
from transforms.methods.base.registry import Method, method_named

INPUT_TABLES = (
    "compounds",
    "molecular_descriptors",
    "consensus_constants",
    "antoine_fits",
    "structure_estimates",
)
_FIT_COLUMNS = ["a", "b", "c", "t_min_k", "t_max_k", "basis"]
# Together they move a boiling point by under 0.1 K. More would make every model change with every point.
_FIT_DECIMALS = {"a": 3, "b": 1, "c": 2}


def inputs_from(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return compound_inputs(*(tables[name] for name in INPUT_TABLES))


def rounded_fits(antoine_fits: pd.DataFrame) -> pd.DataFrame:
    """All that a build's refitted methods take from `antoine_fits`."""
    return _usable(antoine_fits)[["compound_id", "method", *_FIT_COLUMNS]].round(_FIT_DECIMALS)


def _usable(antoine_fits: pd.DataFrame) -> pd.DataFrame:
    return antoine_fits[(antoine_fits["method"] == "ga") & (antoine_fits["basis"] != "estimated")]


def compound_inputs(
    compounds: pd.DataFrame,
    descriptors: pd.DataFrame,
    constants: pd.DataFrame,
    antoine_fits: pd.DataFrame,
    structure_estimates: pd.DataFrame,
) -> pd.DataFrame:
    """One row per compound, in order of id. Only the `prior_` columns rest on estimated critical points."""
    fits = _usable(antoine_fits)
    parts = [
        descriptors.set_index("compound_id"),
        _trusted(constants.set_index("compound_id")),
        fits.set_index("compound_id")[_FIT_COLUMNS].add_prefix("antoine_"),
        structure_estimates.set_index("compound_id").add_prefix("prior_"),
    ]
    known = compounds.set_index("compound_id")[["family"]].sort_index()
    frame = pd.concat([known, *(part.reindex(known.index) for part in parts)], axis=1).reset_index()
    # The copy joins the columns into a few blocks, from which rows are taken far sooner.
    return with_derived_inputs(frame).copy()


def with_derived_inputs(frame: pd.DataFrame) -> pd.DataFrame:
    """Adds what follows from the Antoine constants, the constants and the descriptors."""
    a, b, c = frame["antoine_a"], frame["antoine_b"], frame["antoine_c"]
    above_pole = (b / (a - np.log10(ATMOSPHERE_PA))).where(lambda kelvin: np.isfinite(kelvin) & (kelvin > 0))
    curve_tb_k = (above_pole - c).where(lambda kelvin: kelvin > 0)
    derived = {
        "antoine_a_mmhg": a - np.log10(MMHG_PA),
        "antoine_c_celsius": c + ZERO_CELSIUS_K,
        "curve_tb_k": curve_tb_k,
        # d ln P / d ln T at 1 atm, which is close to the entropy of vaporization over R.
        "curve_slope": LN10 * b * curve_tb_k / above_pole**2,
        "boiling_k": frame["tb_k"].fillna(curve_tb_k),
        "acid_nitrile": 1 + frame["n_acid"] + frame["n_nitrile"],
        "omega_eq9": method_named("omega", "yamamoto_tochigi").predict(frame),
    }
    return pd.concat([frame, pd.DataFrame(derived)], axis=1)


def measured_critical_points(consensus_constants: pd.DataFrame) -> pd.DataFrame:
    """Each compound's tc_k and pc_pa, where they were measured."""
    return _trusted(consensus_constants.set_index("compound_id"))[["tc_k", "pc_pa"]].reset_index()


def measured_points(points: pd.DataFrame) -> pd.DataFrame:
    """The accepted measurements on liquids, in one order."""
    columns = ["compound_id", "temperature_k", "pressure_pa"]
    wanted = (
        (points["status"] == "accepted") & (points["origin"] == "measured") & (points["phase"] == "liquid")
    )
    return points.loc[wanted, columns].sort_values(columns, ignore_index=True)


def inputs_at(points: pd.DataFrame, by_compound: pd.DataFrame, method: Method) -> pd.DataFrame:
    """The points with only the method's own inputs beside them, since there may be millions."""
    columns = [name for name in method.inputs if name not in points]
    return points.merge(by_compound[["compound_id", *columns]], on="compound_id", how="left")


def _trusted(constants: pd.DataFrame) -> pd.DataFrame:
    """Measured constants. A boiling point need only not be an estimate, since few tables say more of it."""
    columns = {
        column: constants[column].where(constants[f"{name}_origin"] == "measured")
        for name, column in RECOMMENDED_COLUMNS.items()
    }
    columns["tb_k"] = constants["tb_k"].where(constants["tb_origin"] != "estimated")
    return pd.DataFrame(columns).join(constants[["tb_origin", "tb_uncertainty_k"]])
