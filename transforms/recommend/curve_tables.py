"""The estimated curves as stored equations, with their basis, ranges and bands."""

import numpy as np
import pandas as pd

from schemas.tables.curation import CurveBands, RecommendedCurves
from schemas.vocabulary import ORIGINS, PHASES
from transforms.saturation.constant_evidence import MELTING
from transforms.saturation.error_model import SERIES_AS_WITNESSES, new_measurement_factor, unchecked_sd
from transforms.saturation.evidence import PRESSURE_KINDS
from transforms.saturation.joint import Estimate
from transforms.saturation.model import Floats, Integers, Substances

_LOWEST_REDUCED_TEMPERATURE, _LOWEST_LN_P = 0.2, float(np.log(1e-25))
_RANGE_STEPS = 40
_BAND_KNOTS = {"liquid": 16, "solid": 10}
# Evidence with a smaller share than this does not name the curve's basis.
_LEAST_SHARE = 0.1


def curve_shares(found: Estimate) -> pd.DataFrame:
    """Each group's share in each phase's curve: in the liquid's from 1 kPa to Tc, the solid's near Tm."""
    # The temperatures stay put while the parameters vary: at its own reference point any curve has 1 kPa.
    coldest, tc_k = found.substances.reference_k, found.substances.tc_k
    kelvin = coldest[:, None] + np.outer(tc_k - coldest, [0, 0.2, 0.45, 0.8])

    def liquid(s: Substances) -> Floats:
        return s.liquid_ln_p(s.everyone[:, None], kelvin)

    def solid(s: Substances) -> Floats:
        return s.solid_ln_p(s.everyone[:, None], np.outer(found.substances.tm_k, [0.8, 0.95]))

    return pd.DataFrame({"liquid": found.shares(liquid), "solid": found.shares(solid)})


def published_curves(found: Estimate, shares: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`recommended_curves` and `recommended_curve_bands`."""
    n = len(found.parameters)
    table = pd.DataFrame({"compound_id": found.compound_ids.repeat(2), "phase": np.tile(PHASES, n)})
    table = table.join(_evidence_summary(found, shares))[_is_known(found)]
    table = table.fillna({"basis": "estimated", "n_points": 0, "n_correlations": 0})
    curves, bands = [], []
    for phase, rows in table.groupby("phase"):
        low, high = _range(found, rows.index.to_numpy(), rows["evidence_t_min_k"].to_numpy(dtype=float))
        rows = rows.assign(
            **_coefficients(found.substances, rows.index.to_numpy() // 2, phase), t_min_k=low, t_max_k=high
        )
        curves.append(rows[low < high])
        bands.append(_bands(found, curves[-1], _BAND_KNOTS[phase]))
    return RecommendedCurves.concat(curves), CurveBands.concat(bands)


def has_record(found: Estimate, kinds: tuple[str, ...], phase: str | None = None) -> np.ndarray:
    """For each compound, whether the estimate believed a record of these kinds."""
    groups = found.groups
    chosen = ~groups["faulty"] & groups["kind"].isin(kinds) & ((groups["phase"] == phase) if phase else True)
    return np.bincount(groups["compound"][chosen], minlength=len(found.parameters)) > 0


def _is_known(found: Estimate) -> np.ndarray:
    """By position, whether the records or the structure say enough of a curve to publish it."""
    prior = found.prior
    melts = has_record(found, MELTING) | prior.column(prior.learned, "tm")
    has_solid = has_record(found, PRESSURE_KINDS, "solid")
    liquid = prior.column(prior.learned, "volatility") | has_record(found, PRESSURE_KINDS, "liquid")
    liquid |= (has_solid & melts) | (has_record(found, ("tc",)) & has_record(found, ("pc",)))
    return np.column_stack([liquid, has_solid | (liquid & melts)]).ravel()


def _evidence_summary(found: Estimate, shares: pd.DataFrame) -> pd.DataFrame:
    groups = found.groups.assign(
        share=shares["liquid"].mask(found.groups["phase"] == "solid", shares["solid"])
    )
    groups = groups[groups["kind"].isin(PRESSURE_KINDS)]
    is_tb = groups["kind"] == "tb"
    tb_k = np.exp(found.evidence.observations.groupby("group")["observed"].first()[groups.index[is_tb]])
    groups.loc[is_tb, "t_min_k"] = groups.loc[is_tb, "t_max_k"] = tb_k
    sound = groups[~groups["faulty"] & (groups["origin"] != "estimated")]
    # Measured series name the basis wherever they are believed: handbook equations only restate them.
    share = sound["share"] / sound.groupby("curve")["share"].transform("max")
    counted = sound[(share >= _LEAST_SHARE) | (sound["origin"] == "measured")]
    rank = counted["origin"].map(ORIGINS.index).astype(int).groupby(counted["curve"]).min()
    return pd.DataFrame(
        {
            "basis": pd.concat([rank, _derived_ranks(found, rank)])
            .map(dict(enumerate(ORIGINS)))
            .astype("str"),
            "evidence_t_min_k": sound.groupby("curve")["t_min_k"].min(),
            "evidence_t_max_k": sound.groupby("curve")["t_max_k"].max(),
            "n_points": groups["n"].where(groups["kind"] == "series", 0).groupby(groups["curve"]).sum(),
            "n_correlations": (groups["kind"] == "correlation").groupby(groups["curve"]).sum(),
        }
    )


def _derived_ranks(found: Estimate, rank: pd.Series) -> pd.Series:
    """A curve that follows from the other phase's, through a reported Tm and enthalpy, is compiled."""
    bridged = has_record(found, MELTING) & has_record(found, ("hfus", "hsub"))
    other = rank.index.to_numpy(dtype=int) ^ 1
    return pd.Series(ORIGINS.index("compiled"), index=np.setdiff1d(other[bridged[other // 2]], rank.index))


def _range(found: Estimate, positions: Integers, coldest_evidence: Floats) -> tuple[Floats, Floats]:
    """Down from the top for as long as the pressure keeps falling and could matter to anyone."""
    substances, rows, is_solid = found.substances, positions // 2, positions[0] % 2
    high = np.minimum(substances.tm_k, substances.tc_k)[rows] if is_solid else substances.tc_k[rows]
    lowest = np.fmin(_LOWEST_REDUCED_TEMPERATURE * high, coldest_evidence)
    grid = high[:, None] + (lowest - high)[:, None] * np.linspace(0, 1, _RANGE_STEPS + 1)
    with np.errstate(all="ignore"):
        ln_p = (substances.solid_ln_p if is_solid else substances.liquid_ln_p)(rows[:, None], grid)
    falls = (np.diff(ln_p, axis=1) < 0) & (ln_p[:, :-1] > _LOWEST_LN_P)
    # The last step that falls may already hold the turn.
    falls[:, :-1] &= np.diff(ln_p, axis=1)[:, 1:] < 0
    steps = np.logical_and.accumulate(falls, axis=1).sum(axis=1)
    return np.where(steps > 0, np.floor(100 * grid[np.arange(len(rows)), steps]) / 100, high), high


def _coefficients(substances: Substances, rows: Integers, phase: str) -> dict[str, Floats | str | float]:
    if phase == "solid":
        return {
            "equation": "dippr101",
            **dict(zip("abc", substances.solid[:, rows], strict=True)),
            "d": 0.0,
            "e": 1.0,
        }
    return {
        "equation": "wagner_255",
        **dict(zip("abcd", substances.wagner[:, rows], strict=True)),
        "tc_k": substances.tc_k[rows],
        "pc_pa": np.exp(substances.ln_pc[rows]),
    }


def _witnesses(found: Estimate) -> Floats:
    """How many voices vouch for each compound's volatility. All its boiling points together are one."""
    groups, n = found.groups, len(found.parameters)
    sound = groups[
        ~groups["faulty"] & (groups["origin"] != "estimated") & groups["kind"].isin(PRESSURE_KINDS)
    ]
    weights = sound["voice"] * sound["kind"].map({"series": SERIES_AS_WITNESSES, "correlation": 1.0}).astype(
        float
    )
    boiling = np.bincount(sound["compound"], weights.isna(), n)
    return np.bincount(sound["compound"], weights.fillna(0), n).astype(float) + (boiling > 0)


def _bands(found: Estimate, curves: pd.DataFrame, n_knots: int) -> pd.DataFrame:
    low, high = (curves[[name]].to_numpy() for name in ("t_min_k", "t_max_k"))
    knots = (low * (high / low) ** np.linspace(0, 1, n_knots)).round(2).clip(0.01)
    positions, prior = curves.index.to_numpy(), found.prior
    rows = positions[:, None] // 2
    unchecked = unchecked_sd(prior.column(prior.sd, "volatility"), _witnesses(found))[rows]
    slope = found.substances.liquid_slope(rows, knots)
    ln_p, sd = found.at(positions, knots)
    # Upwards the critical point holds the curve, and the estimate's own error says all.
    coldest, _ = found.at(positions, curves[["evidence_t_min_k"]].to_numpy(dtype=float))
    factor = new_measurement_factor(ln_p, sd, slope * unchecked, np.nan_to_num(coldest - ln_p).clip(0))
    bands = curves[["compound_id", "phase"]].take(np.repeat(np.arange(len(curves)), n_knots))
    return bands.assign(temperature_k=knots.ravel(), factor=factor.ravel().round(4))
