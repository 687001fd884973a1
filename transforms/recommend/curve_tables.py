"""The fitted curves as stored equations, with their ranges and bands."""

import numpy as np
import pandas as pd

from schemas.tables.curation import CurveBands, RecommendedCurves
from schemas.vocabulary import ORIGINS
from transforms.saturation import Curves
from transforms.saturation.evidence import pressure_sd
from transforms.saturation.solver import Floats

_LOWEST_REDUCED_TEMPERATURE, _LOWEST_LN_P = 0.2, float(np.log(1e-25))
_BAND_KNOTS = 16
# A new measurement misses the true curve by its laboratory's error, and both errors have heavy tails.
_LABORATORY_FACTOR, _LABORATORY_FLOOR, _Z_95_HEAVY_TAILED = 1.8, 0.007, 3.0
_OVERCONFIDENCE = {"measured": 1.8, "compiled": 1.8, "correlation": 2.3, "estimated": 1.4}
_WIDEST_LN_FACTOR = 14.0
# Evidence with a smaller share than this does not name the curve's basis.
_LEAST_SHARE = 0.1


def published(curves: Curves, consensus: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`recommended_curves` and `recommended_curve_bands`."""
    table = curves.table.join(_evidence_summary(curves))
    melting = table["compound_id"].map(consensus.set_index("compound_id")["tm_k"]).astype(float)
    low, high = _range(curves, table, melting)
    table = table.assign(**_coefficients(curves), t_min_k=low, t_max_k=high)[low < high]

    knots = table[["t_min_k"]].to_numpy() * (table["t_max_k"] / table["t_min_k"]).to_numpy()[
        :, None
    ] ** np.linspace(0, 1, _BAND_KNOTS)
    knots = knots.round(2)
    ln_p, sd = curves.at(table.index.to_numpy(), knots)
    # Held-out measurements miss a curve by more than its evidence admits, most of all a handbook's.
    sd *= table["basis"].map(_OVERCONFIDENCE).to_numpy(dtype=float)[:, None]
    laboratory = np.hypot(_LABORATORY_FACTOR * pressure_sd(ln_p), _LABORATORY_FLOOR)
    ln_factor = np.minimum(_Z_95_HEAVY_TAILED * np.hypot(sd, laboratory), _WIDEST_LN_FACTOR)
    bands = table.loc[table.index.repeat(_BAND_KNOTS), ["compound_id", "phase"]]
    bands = bands.assign(temperature_k=knots.ravel(), factor=np.exp(ln_factor).ravel().round(4))
    return RecommendedCurves.conform(table), CurveBands.conform(bands)


def _evidence_summary(curves: Curves) -> pd.DataFrame:
    groups = curves.groups[curves.groups["kind"] != "critical"]
    share = groups["information"] / groups.groupby("curve")["information"].transform("max")
    counted = groups[share >= _LEAST_SHARE]
    # Measured series name the basis wherever they are believed: handbook equations only restate them.
    counted = pd.concat([counted, groups[(groups["origin"] == "measured") & ~groups["faulty"]]])
    sound = groups[~groups["faulty"] | (groups["witnesses"] == 0)]
    sound = sound[(sound["origin"] != "estimated") & (sound["kind"] != "omega")].groupby("curve")
    rank = counted["origin"].mask(counted["kind"] == "omega", "estimated").map(ORIGINS.index).astype(int)
    return pd.DataFrame(
        {
            "basis": rank.groupby(counted["curve"]).min().map(dict(enumerate(ORIGINS))),
            "evidence_t_min_k": sound["t_min_k"].min(),
            "evidence_t_max_k": sound["t_max_k"].max(),
            "n_points": groups["n"].where(groups["kind"] == "series", 0).groupby(groups["curve"]).sum(),
            "n_correlations": (groups["kind"] == "correlation").groupby(groups["curve"]).sum(),
        }
    )


def _range(curves: Curves, table: pd.DataFrame, melting: pd.Series) -> tuple[Floats, Floats]:
    """Down from the top for as long as the pressure keeps falling and could matter to anyone."""
    solid_top = np.fmax(
        table["evidence_t_max_k"], melting.clip(upper=1.5 * table["scale_k"]).fillna(1.1 * table["scale_k"])
    )
    high = table["scale_k"].mask(table["is_solid"], solid_top).to_numpy(dtype=float)
    lowest = np.fmin(_LOWEST_REDUCED_TEMPERATURE * high, table["evidence_t_min_k"].to_numpy(dtype=float))
    grid = high[:, None] + (lowest - high)[:, None] * np.linspace(0, 1, 81)
    ln_p, _ = curves.at(np.arange(len(table)), grid)
    physical = np.logical_and.accumulate((np.diff(ln_p, axis=1) < 0) & (ln_p[:, :-1] > _LOWEST_LN_P), axis=1)
    return np.floor(100 * grid[np.arange(len(table)), physical.sum(axis=1)]) / 100, high


def _coefficients(curves: Curves) -> dict[str, np.ndarray]:
    k0, k1, k2, k3, k4 = curves.coefficients.T
    scale, solid = (
        curves.table["scale_k"].to_numpy(dtype=float),
        curves.table["is_solid"].to_numpy(dtype=bool),
    )
    return {
        "equation": np.where(solid, "dippr101", "wagner_255"),
        "a": np.where(solid, k0 - k2 * (1 + np.log(scale)), k1),
        "b": np.where(solid, (k1 + k2) * scale, k2),
        "c": np.where(solid, k2, k3),
        "d": np.where(solid, 0.0, k4),
        "e": np.where(solid, 1.0, np.nan),
        "tc_k": np.where(solid, np.nan, scale),
        "pc_pa": np.exp(np.where(solid, np.nan, k0)),
    }
