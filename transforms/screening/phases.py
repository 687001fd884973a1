"""Judges the phase of records that state none and lie below their compound's melting point.

Such a record is of the solid or of the supercooled liquid. The solid's pressure is lower by
ln(P_liquid/P_solid) = (ΔSfus/R)(Tm/T − 1), so the compound's other records can tell which it is.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.frames import among
from schemas.records import Records
from schemas.vocabulary import ATMOSPHERE_PA, GAS_CONSTANT
from transforms.common.equations import ln_pressure

# Nearer to the melting point than this, the two phases have the same pressure for all purposes.
_MARGIN_K = 1.0
# A solid's equation may be stated up to a melting point that is this much higher than ours.
_RANGE_BEYOND_MELTING_K = 5.0
# Each prior is a mean and a standard deviation. ΔSfus/R by Walden's rule, 56.5 J/(mol K), and if measured.
_WALDEN = 56.5 / GAS_CONSTANT, 2.5
_RELATIVE_SD_OF_FUSION = 0.1
# The liquid: ln P = p0 + p1 (1 − Tm/T) + p2 (ln(T/Tm) − 1 + Tm/T), so p1 = ΔHvap/(R Tm) and p2 = ΔCp/R.
_LIQUID = np.array([(0.0, 20.0), (20.0, 10.0), (-8.0, 4.0)])
# Those are a small molecule's. All three grow with its size, which the slope of its values shows.
_GREATEST_SIZE, _LEAST_SPAN_FOR_A_SLOPE = 5.0, 0.05
# Trouton's rule at the boiling point, ΔHvap/(R Tb), which hydrogen bonds raise.
_TROUTON = 11.3, 1.5
# In ln P: the scatter of one value, and the offset and tilt (per unit of Tm/T) that a series shares.
_SCATTER, _OFFSET, _TILT = 0.03, 0.08, 0.5
_DEGREES_OF_FREEDOM = 4
# Below the melting point the solid is the rule, unless the same series goes on into the liquid.
_LN_ODDS_OF_SOLID, _LN_ODDS_OF_SOLID_IN_A_LIQUID_SERIES = 1.0, -2.0
_MOST_VALUES_OF_A_SERIES = 8
_MOST_SERIES = 12


def judge_phases(records: Records, reference: Records | None = None) -> Records:
    """`records`, with those that fit the solid better made solid. `reference` holds further evidence."""
    assumed = [frame["compound_id"][frame["phase_basis"] == "assumed"] for frame in _curves(records)]
    compounds = pd.concat(assumed).unique()
    if not len(compounds):
        return records
    known = Records.concat(part.of(compounds) for part in (records, reference or Records()))
    constants = _typical_constants(known.constants)
    samples = _samples(known.of(constants.index), constants)
    in_doubt = samples[among(samples["compound_id"], samples["compound_id"][samples["is_open"]])]
    solid = [
        series
        for compound, own in in_doubt.groupby("compound_id")
        for series in _solid_series(own, constants.loc[compound])
    ]
    ids = samples["record_id"][samples["series"].isin(solid) & samples["is_open"]]

    def judged(frame: pd.DataFrame) -> pd.DataFrame:
        is_solid = among(frame["record_id"], ids)
        return frame.assign(
            phase=frame["phase"].mask(is_solid, "solid"),
            phase_basis=frame["phase_basis"].mask(is_solid, "inferred"),
        )

    return replace(records, points=judged(records.points), correlations=judged(records.correlations))


def _curves(records: Records) -> tuple[pd.DataFrame, pd.DataFrame]:
    return records.points, records.correlations


def _typical_constants(constants: pd.DataFrame) -> pd.DataFrame:
    """tm, tb and hfus of each compound that has a melting point: medians, as nothing is screened yet."""
    usable = constants[(constants["value"] > 0) & (constants["origin"] != "estimated")]
    names = usable["property"].replace("tt", "tm")
    medians = usable["value"].groupby([usable["compound_id"], names]).median().unstack()
    return medians.reindex(columns=["tm", "tb", "hfus"]).dropna(subset="tm")


def _samples(known: Records, constants: pd.DataFrame) -> pd.DataFrame:
    """Points, and three from each equation. `is_open` marks those whose phase is to be judged."""
    points, equations = known.points, known.correlations.dropna(subset=["t_min_k", "t_max_k"])
    names = points["compound_id"] + "\x1f" + points["source_id"] + "\x1f" + points["dataset"]
    parts = [
        points.assign(
            series=names, ln_p=np.log(points["pressure_pa"]), reach=points["temperature_k"] + _MARGIN_K
        )
    ]
    for share in (0.0, 0.25, 0.5):
        kelvin = equations["t_min_k"] + share * (equations["t_max_k"] - equations["t_min_k"])
        reach = np.maximum(equations["t_max_k"] - _RANGE_BEYOND_MELTING_K, equations["t_min_k"] + _MARGIN_K)
        ln_p = ln_pressure(equations, kelvin.to_numpy())
        parts.append(
            equations.assign(series=equations["record_id"], temperature_k=kelvin, ln_p=ln_p, reach=reach)
        )
    columns = ["record_id", "compound_id", "series", "temperature_k", "ln_p", "reach", "phase", "phase_basis"]
    samples = pd.concat([part[columns] for part in parts], ignore_index=True)
    samples = samples[np.isfinite(samples["ln_p"]) & (samples["temperature_k"] > 0)]
    is_below = samples["reach"] < samples["compound_id"].map(constants["tm"]).astype(float)
    samples = samples.assign(is_open=is_below & (samples["phase_basis"] == "assumed"))
    return samples.sort_values(["series", "temperature_k", "record_id"])


def _solid_series(samples: pd.DataFrame, constants: pd.Series) -> list[str]:
    """Of one compound's series, those whose open values fit the solid. Each is judged without the others'."""
    parts = samples.groupby(["series", "is_open"])["series"]
    slot = parts.cumcount() * _MOST_VALUES_OF_A_SERIES // parts.transform("size")
    samples = samples[~samples.assign(slot=slot).duplicated(["series", "is_open", "slot"])]
    series, is_open = samples["series"].to_numpy(), samples["is_open"].to_numpy()
    kelvin, ln_p = samples["temperature_k"].to_numpy(), samples["ln_p"].to_numpy()
    is_solid = (samples["phase"] == "solid").to_numpy()
    distance = abs(samples["temperature_k"] - constants["tm"])[~is_open].groupby(samples["series"]).min()
    is_near = np.isin(series, distance.nsmallest(_MOST_SERIES).index)
    solid = []
    for name in np.unique(series[is_open]):
        own = series == name
        used = own | (is_near & ~is_open)
        evidence = kelvin[used], ln_p[used], series[used], (own & is_open)[used], constants
        odds = _ln_likelihood(*evidence, (is_solid | is_open)[used]) - _ln_likelihood(
            *evidence, is_solid[used]
        )
        goes_on = (own & ~is_open & ~is_solid & (kelvin > constants["tm"] + _MARGIN_K)).any()
        if odds + (_LN_ODDS_OF_SOLID_IN_A_LIQUID_SERIES if goes_on else _LN_ODDS_OF_SOLID) > 0:
            solid.append(name)
    return solid


def _slope(x: NDArray[np.float64], ln_p: NDArray[np.float64]) -> float | None:
    return float(np.polyfit(x, ln_p, 1)[0]) if len(x) and np.ptp(x) >= _LEAST_SPAN_FOR_A_SLOPE else None


def _ln_likelihood(
    kelvin: NDArray[np.float64],
    ln_p: NDArray[np.float64],
    series: NDArray,
    is_judged: NDArray[np.bool_],
    constants: pd.Series,
    is_solid: NDArray[np.bool_],
) -> float:
    """Of the judged values, given the rest: a linear model with normal priors, and Student's heavy tails."""
    tm, tb = constants["tm"], constants["tb"]
    slope = _slope(1 - tm / kelvin[~is_judged & ~is_solid], ln_p[~is_judged & ~is_solid])
    size = 1.0 if slope is None else float(np.clip(slope / _LIQUID[1, 0], 1, _GREATEST_SIZE))
    if slope is not None:
        # The liquid's values say more, and a constant ΔCp does not reach a distant boiling point.
        tb = np.nan
    if not np.isnan(tb):
        # Below the melting point, a "boiling point" is that of sublimation.
        kelvin, ln_p = np.append(kelvin, tb), np.append(ln_p, np.log(ATMOSPHERE_PA))
        series, is_judged, is_solid = (
            np.append(series, ""),
            np.append(is_judged, False),
            np.append(is_solid, tb < tm),
        )
    x = 1 - tm / kelvin
    design = np.column_stack([np.ones_like(x), x, np.log(kelvin / tm) - x, x * is_solid])
    entropy = constants["hfus"] / (GAS_CONSTANT * tm)
    fusion = _WALDEN if np.isnan(entropy) else (entropy, _RELATIVE_SD_OF_FUSION * entropy)
    mean, sd = np.vstack([size * _LIQUID, fusion]).T
    same = series[:, None] == series
    centred = x - same @ x / same.sum(axis=1)
    noise = same * (_OFFSET**2 + _TILT**2 * np.outer(centred, centred)) + _SCATTER**2 * np.eye(len(x))
    if tb > tm:
        # Trouton's rule is one more observation: of the slope, which is (p1 Tm + p2 (Tb − Tm))/Tb there.
        design, ln_p = np.vstack([design, [0, tm / tb, 1 - tm / tb, 0]]), np.append(ln_p, _TROUTON[0])
        noise, is_judged = np.pad(noise, (0, 1)), np.append(is_judged, False)
        noise[-1, -1] = _TROUTON[1] ** 2
    order = np.argsort(is_judged, kind="stable")
    factor = np.linalg.cholesky(((design * sd**2) @ design.T + noise)[np.ix_(order, order)])
    count = int(is_judged.sum())
    surprise = np.linalg.solve(factor, (ln_p - design @ mean)[order])[-count:]
    tails = (_DEGREES_OF_FREEDOM + count) / 2 * np.log1p(surprise @ surprise / _DEGREES_OF_FREEDOM)
    return float(-tails - np.log(np.diag(factor)[-count:]).sum())
