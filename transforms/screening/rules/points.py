"""Rules for single points."""

import numpy as np
import pandas as pd

from schemas.tables.curation import Anomalies
from transforms.common.anomalies import Rule
from transforms.common.typos import Slip, digit_slips, explain, scale_slips
from transforms.common.wording import amount, off_by, probably
from transforms.saturation.curve_evidence import SERIES_KEY, originals
from transforms.saturation.error_model import pressure_sd
from transforms.saturation.model import Floats
from transforms.screening.implied_constants import TRUSTED_TC_SD
from transforms.screening.judgement import Curves

OUTLIER = Rule(
    "point_outlier",
    "error",
    "A point is far off its own series, or far off the curve that other evidence fixes. The tolerance "
    "widens from 14 % at 1 bar to a factor of 1.6 at 10 Pa, and with the curve's own uncertainty.",
)
SUSPECT = Rule("point_suspect", "warning", "A point is off its own series by more than half that tolerance.")
NOT_RISING = Rule(
    "pressure_not_rising",
    "warning",
    "Within a series, the pressure is clearly lower than at a lower temperature.",
)
ABOVE_CRITICAL = Rule(
    "above_critical_point", "error", "A point lies above a well-supported critical temperature."
)
IMPOSSIBLE = Rule(
    "impossible_pressure", "error", "No substance has so high a vapor pressure at that temperature."
)
SOLID_AS_LIQUID = Rule(
    "solid_as_liquid",
    "error",
    "A point given as liquid lies below the melting point, and below the liquid's curve as a solid's would.",
)
DUPLICATE = Rule(
    "duplicate_point",
    "info",
    "A point is given twice, in one series or two. Recommended curves count it once.",
)

# Three times mercury's Pc/Tc, the highest known.
_HIGHEST_PA_PER_K = 3e5
# Walden's rule: an entropy of fusion near 56 J/(mol K), over R.
_FUSION_ENTROPY = 6.8


def tolerance(ln_p: Floats | pd.Series) -> Floats:
    """The deviation in ln P beyond which a point is wrong rather than imprecise."""
    sd = pressure_sd(ln_p)
    return 0.1 + 6 * np.minimum(sd, 0.17) + 3 * np.maximum(sd - 0.25, 0)


def series_causes(points: pd.DataFrame) -> list[str]:
    return ["|".join(key) for key in points[SERIES_KEY].to_numpy().tolist()]


def described(points: pd.DataFrame) -> list[str]:
    pairs = zip(points["pressure_pa"], points["temperature_k"], strict=True)
    return [
        f"{amount('pressure', pressure)} at {amount('temperature', kelvin)}" for pressure, kelvin in pairs
    ]


def duplicates(points: pd.DataFrame) -> pd.DataFrame:
    first = originals(points)
    found = points[first != points["record_id"]]
    theirs = points.set_index("record_id").loc[first[found.index], ["dataset", "source_id"]]
    messages = (
        f"{point} repeats a point of {dataset} in {source}."
        for point, (dataset, source) in zip(described(found), theirs.itertuples(index=False), strict=True)
    )
    return DUPLICATE.flag(found, messages, causes=series_causes(found))


def impossible(points: pd.DataFrame) -> pd.DataFrame:
    found = points[points["pressure_pa"] > _HIGHEST_PA_PER_K * points["temperature_k"]]
    messages = (f"No substance has a vapor pressure of {point}." for point in described(found))
    return IMPOSSIBLE.flag(found, messages, causes=series_causes(found))


def above_critical_point(points: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    tc, tc_sd = (points["compound_id"].map(known[name]).astype(float) for name in ("tc", "tc_sd"))
    found = points[(tc_sd < TRUSTED_TC_SD) & (points["temperature_k"] > tc * (1 + 3 * tc_sd))]
    messages = (
        f"{point} lies above the critical temperature, {amount('tc', critical)}."
        for point, critical in zip(described(found), tc[found.index], strict=True)
    )
    return ABOVE_CRITICAL.flag(found, messages, causes=series_causes(found))


def solids_as_liquids(judged: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """`judged` has the points with the solver's findings, as have the arguments of the rules below."""
    melting = judged["compound_id"].map(known["tm"]).astype(float)
    expected = _FUSION_ENTROPY * (melting / judged["temperature_k"] - 1)
    deficit = -judged["other_residual"]
    clear = deficit > tolerance(judged["ln_p"] + deficit) / 2 + 2.5 * judged["other_sd"]
    like_a_solid = (deficit > 0.3 * expected) & (deficit < 2 * expected)
    found = judged[(judged["phase"] == "liquid") & (judged["witnesses"] > 0) & clear & like_a_solid]
    messages = (
        f"{point} is below the melting point, {amount('tm', tm)}, and {off_by(residual)} the liquid's curve, "
        "as a sublimation pressure would be."
        for point, tm, residual in zip(
            described(found), melting[found.index], found["other_residual"], strict=True
        )
    )
    return SOLID_AS_LIQUID.flag(found, messages, "phase", ["solid"] * len(found), series_causes(found))


def outliers(judged: pd.DataFrame, curves: Curves) -> pd.DataFrame:
    own, other = judged["series_residual"], judged["other_residual"]
    # The curve may be wrong where the series is right: a point that either of them supports is no outlier.
    # Nor is one of the few right points in a series that is mostly wrong.
    near_others = other.abs() < np.fmax(tolerance(judged["ln_p"]) / 2, own.abs() / 4)
    supported = (judged["witnesses"] > 0) & near_others
    # However low its pressures, a series should be smooth.
    allowed = np.minimum(tolerance(judged["ln_p"] - own), np.log(3))
    off_series = own.abs() / np.maximum(allowed, 5 * judged["series_sd"])
    off_series = off_series.where(~supported & (judged["n"] > 2), 0)
    off_others = other.abs() / (tolerance(judged["ln_p"] - other) + 4 * judged["other_sd"])
    off_others = off_others.where((judged["witnesses"] > 0) & ~judged["disputed"], 0)
    by_series = (off_series > 1) | (off_others <= 1)
    judged = judged.assign(residual=own.where(by_series, other), by_series=by_series)
    wrong = (off_series > 1) | (off_others > 1)
    # Where much of a series is off, each point would find some slip by accident.
    judged["lone"] = (off_series > 1) | (wrong.groupby(judged["group"]).transform("sum") <= 1)
    return Anomalies.concat(
        _flag_outliers(rule, found, curves)
        for rule, found in ((OUTLIER, judged[wrong]), (SUSPECT, judged[~wrong & (off_series > 0.5)]))
    )


def _flag_outliers(rule: Rule, found: pd.DataFrame, curves: Curves) -> pd.DataFrame:
    messages, fields, suggestions = [], [], []
    for point, row in zip(described(found), found.to_dict("records"), strict=True):
        expected = row["ln_p"] - row["residual"]
        spread = row["series_sd"] if row["by_series"] else row["other_sd"] + float(pressure_sd(expected))
        field, slip = "pressure_pa", None
        if rule is OUTLIER and row["lone"] and abs(expected) < 100:
            reach = min(0.05 + 4 * spread, 0.6, abs(row["residual"]) / 4)
            slip = explain(
                row[field], np.exp(expected), "pressure", reach, row["reported_unit"], spread < 0.02
            )
            if slip is None and spread < 0.02:
                field, slip = "temperature_k", _temperature_slip(row, curves)
        against = "the rest of its series" if row["by_series"] else "the curve of the other evidence"
        subject = " The temperature may be at fault." if slip and field == "temperature_k" else ""
        messages.append(f"{point} is {off_by(row['residual'])} {against}.{subject}{probably(slip)}")
        fields.append(field)
        suggestions.append(slip and slip.value)
    return rule.flag(found, messages, fields, suggestions, series_causes(found))


def _temperature_slip(row: dict, curves: Curves) -> Slip | None:
    slips = [*scale_slips(row["temperature_k"], "temperature"), *digit_slips(row["temperature_k"])]
    ln_p, _ = curves.at(np.array([row["curve"]]), [[slip.value for slip in slips]])
    gaps = np.nan_to_num(np.abs(ln_p[0] - row["ln_p"]), nan=np.inf)
    return slips[gaps.argmin()] if gaps.min() < 0.02 else None


def not_rising(judged: pd.DataFrame) -> pd.DataFrame:
    """Of two neighbours in the wrong order, flags the one further from the series' course."""
    step = judged.groupby("group")[["temperature_k", "ln_p"]].diff()
    falls = np.flatnonzero((step["temperature_k"] > 0.5) & (step["ln_p"] < -3 * pressure_sd(judged["ln_p"])))
    distance = judged["series_residual"].abs().to_numpy()
    found = judged.iloc[np.where(distance[falls] >= distance[falls - 1], falls, falls - 1)]
    messages = (
        f"The pressure falls as the temperature rises, from {before} to {after}."
        for before, after in zip(
            described(judged.iloc[falls - 1]), described(judged.iloc[falls]), strict=True
        )
    )
    return NOT_RISING.flag(found, messages, causes=series_causes(found))
