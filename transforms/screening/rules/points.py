"""Rules for single points."""

import numpy as np
import pandas as pd

from transforms.common.anomalies import Rule
from transforms.common.typos import Slip, digit_slips, explain, scale_slips
from transforms.common.wording import amount, off_by, probably
from transforms.saturation.curve_evidence import SERIES_KEY, originals
from transforms.saturation.error_model import pressure_sd
from transforms.saturation.model import Floats
from transforms.saturation.posterior import Posterior
from transforms.screening.judgement import CLEAR_MAJORITY
from transforms.screening.rules import Finding, flagged

OUTLIER = Rule(
    "point_outlier",
    "error",
    "A point is far off its own series, or far off the curve that other evidence fixes. The tolerance "
    "widens from 14 % at 1 bar to a factor of 1.6 at 10 Pa, and with the curve's own uncertainty.",
)
SUSPECT = Rule(
    "point_suspect",
    "warning",
    "A point is off its own series by more than half that tolerance, or by eight times both the series' "
    "scatter and its stated uncertainty; or it is off one or two other curves by less than a factor of two.",
)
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
# Generous, as a series' own course has taken up some of its scatter.
_SD_PER_MEDIAN = 2.5
_TC_MARGIN = 0.012
# In ln P: how far off a point must be for fewer than a clear majority of witnesses to reject it.
_FAR_FROM_FEW = float(np.log(2))
# A series of this many points shows its own scatter. A stray is this many times as far off, and over 1 %.
_FEWEST_FOR_SCATTER, _STRAY_SCATTERS, _LEAST_STRAY = 6, 8.0, 0.01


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
    tc = points["compound_id"].map(known["tc"]).astype(float)
    found = points[points["temperature_k"] > tc * (1 + _TC_MARGIN)]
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


def outliers(judged: pd.DataFrame, curves: Posterior) -> pd.DataFrame:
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
    scatter = np.fmax(judged["series_sd"], judged["stated_sd"])
    strays = (own.abs() > np.maximum(_STRAY_SCATTERS * scatter, _LEAST_STRAY)) & (other.abs() > own.abs() / 4)
    strays &= judged["n"] >= _FEWEST_FOR_SCATTER
    # Against one or two witnesses, the end of a smooth series may as well be right.
    outweighed = (judged["witnesses"] >= CLEAR_MAJORITY) | (other.abs() > _FAR_FROM_FEW)
    wrong = (off_series > 1) | ((off_others > 1) & outweighed)
    doubted = (off_others > 1) | strays | (off_series > 0.5)
    judged = judged.assign(
        residual=own.where(by_series, other),
        by_series=by_series,
        wrong=wrong,
        shown_sd=np.fmax(
            _SD_PER_MEDIAN * own.abs().groupby(judged["group"]).transform("median"), judged["stated_sd"]
        ).where(judged["n"] >= _FEWEST_FOR_SCATTER, np.inf),
        # Where much of a series is off, each point would find some slip by accident.
        lone=(off_series > 1) | (doubted.groupby(judged["group"]).transform("sum") <= 1),
    )[doubted]
    return flagged(
        _judge_point(row, point, cause, curves)
        for row, point, cause in zip(
            judged.to_dict("records"), described(judged), series_causes(judged), strict=True
        )
    )


def _judge_point(row: dict, point: str, cause: str, curves: Posterior) -> Finding:
    expected = row["ln_p"] - row["residual"]
    spread = row["series_sd"] if row["by_series"] else row["other_sd"] + float(pressure_sd(expected))
    field, slip = "pressure_pa", None
    # Nobody typed a computed point.
    if row["lone"] and row["origin"] != "correlation" and abs(expected) < 100:
        # A series' course is less sure at the missing point than its scatter says.
        sd = 1.3 * (min(spread, row["shown_sd"]) if row["by_series"] else spread) + abs(row["residual"]) / 50
        slip = explain(row[field], np.exp(expected), "pressure", sd, row["reported_unit"])
        if slip is None and spread < 0.02 and row["wrong"]:
            field, slip = "temperature_k", _temperature_slip(row, curves)
    against = "the rest of its series" if row["by_series"] else "the curve of the other evidence"
    message = f"{point} is {off_by(row['residual'])} {against}"
    if row["stated_sd"] > 0 and not row["wrong"]:
        times = abs(np.expm1(-row["residual"])) * row["pressure_pa"] / row["pressure_uncertainty_pa"]
        message += f", {times:.0f} times its stated uncertainty"
    message += ". The temperature may be at fault." if slip and field == "temperature_k" else "."
    rule = OUTLIER if row["wrong"] or slip else SUSPECT
    # The estimate gives a stray of a long series next to no weight.
    settled = row["n"] >= _FEWEST_FOR_SCATTER if row["by_series"] else row["witnesses"] >= CLEAR_MAJORITY
    return Finding(rule, row, message + probably(slip), field, slip and slip.value, cause, settled)


def _temperature_slip(row: dict, curves: Posterior) -> Slip | None:
    slips = [*scale_slips(row["temperature_k"], "temperature"), *digit_slips(row["temperature_k"])]
    ln_p, _ = curves.at(np.array([row["curve"]]), [[slip.value for slip in slips]])
    gaps = np.nan_to_num(np.abs(ln_p[0] - row["ln_p"]), nan=np.inf)
    fitting = {round(slip.value, 6): slip for slip, gap in zip(slips, gaps, strict=True) if gap < 0.02}
    return next(iter(fitting.values())) if len(fitting) == 1 else None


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
    return NOT_RISING.flag(
        found, messages, causes=series_causes(found), settled=found["n"] >= _FEWEST_FOR_SCATTER
    )
