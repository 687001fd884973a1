"""Rules for whole series of points."""

import numpy as np
import pandas as pd

from schemas.tables.curation import Anomalies
from schemas.vocabulary import ZERO_CELSIUS_K
from transforms.anomalies import Rule
from transforms.curation.causes import explain
from transforms.curation.curves import Curves
from transforms.curation.curves.evidence import CURVE_KEY, SERIES_KEY
from transforms.curation.rules.points import series_causes, tolerance
from transforms.curation.wording import listed, off_by, probably

WRONG_UNIT = Rule(
    "series_wrong_unit",
    "error",
    "A whole series is off the other evidence by the ratio of two pressure units, or by 273.15 K.",
)
OFFSET = Rule("series_offset", "error", "A whole series is far off other evidence that clearly outweighs it.")
DISPUTED = Rule(
    "series_disputed", "warning", "A whole series is far off the other evidence, and either could be right."
)
FALLING = Rule(
    "series_falling", "error", "Through a whole series, the pressure falls as the temperature rises."
)
REPEATED = Rule(
    "series_repeated", "error", "A series has arrived twice, under two sources or names. The first counts."
)

# The log odds that a group is the faulty one, above which a rule may reject it.
DECISIVE_LOG_ODDS = 2.0
_UNIT_LOG_ODDS = 0.3
_FEWEST_SHARED_POINTS = 3


def repeats(points: pd.DataFrame) -> pd.DataFrame:
    """Points that an earlier series has too, if it has the same name or shares several points."""
    same_point = [*CURVE_KEY, "kelvin", "ln_p"]
    keyed = points.assign(
        kelvin=points["temperature_k"].round(3), ln_p=np.log(points["pressure_pa"]).round(5)
    )
    keyed = keyed[keyed.duplicated(same_point, keep=False)]
    keyed = keyed.assign(derived=keyed["origin"] != "measured").sort_values(["derived", *SERIES_KEY])
    first = keyed.groupby(same_point)[["source_id", "dataset"]].transform("first").add_prefix("first_")
    keyed = keyed.join(first)
    same_name = keyed["dataset"].str.lower() == keyed["first_dataset"].str.lower()
    later = keyed[
        (keyed["source_id"] != keyed["first_source_id"]) | (keyed["dataset"] != keyed["first_dataset"])
    ]
    shared = later.groupby([*SERIES_KEY, *first.columns])["kelvin"].transform("nunique")
    found = later[same_name[later.index] | (shared >= _FEWEST_SHARED_POINTS)]
    messages = (
        f"This point repeats one of the series {dataset} in {source}, which is counted instead."
        for source, dataset in zip(found["first_source_id"], found["first_dataset"], strict=True)
    )
    return REPEATED.flag(found, messages, causes=series_causes(found))


def falling(points: pd.DataFrame) -> pd.DataFrame:
    ordered = points[[*SERIES_KEY, "temperature_k", "pressure_pa"]].sort_values(
        ["temperature_k", "pressure_pa"]
    )
    series = ordered.groupby(SERIES_KEY).ngroup()
    step = ordered[["temperature_k", "pressure_pa"]].groupby(series).diff()
    steps = (step["temperature_k"] > 0.5).groupby(series).transform("sum")
    falls = ((step["temperature_k"] > 0.5) & (step["pressure_pa"] < 0)).groupby(series).transform("sum")
    found = points[((steps >= 3) & (falls > 0.8 * steps)).reindex(points.index)]
    message = "Through this series the pressure falls as the temperature rises; a column may be reversed."
    return FALLING.flag(found, message, causes=series_causes(found))


def witnesses_by_curve(curves: Curves, wanted: pd.Series) -> pd.Series:
    """For each wanted curve, a phrase that names its sound evidence."""
    sound = curves.groups[~curves.groups["faulty"] & curves.groups["curve"].isin(wanted)]
    labels = sound["dataset"].where(sound["origin"] == "measured").fillna(sound["source_id"])
    return labels.mask(sound["kind"] == "tb", "the boiling point").groupby(sound["curve"]).agg(listed)


def offsets(judged: pd.DataFrame, curves: Curves) -> pd.DataFrame:
    """Series that lie off the other evidence as a whole. `judged` has points with the solver's findings."""
    doubted = judged[judged["faulty"] & (judged["witnesses"] > 0)]
    witnesses = witnesses_by_curve(curves, doubted["curve"])
    residual = doubted["other_residual"]
    beyond = residual.abs() > tolerance(doubted["ln_p"] - residual) + 2 * doubted["other_sd"]
    one_sided = (np.sign(residual) * beyond).groupby(doubted["group"]).transform("mean").abs() >= 0.75
    return Anomalies.concat(
        _judge(series, witnesses[series["curve"].iloc[0]], curves)
        for _, series in doubted[one_sided].groupby("group")
    )


def _judge(series: pd.DataFrame, witnesses: str, curves: Curves) -> pd.DataFrame:
    first = series.iloc[0]
    # The points where the other evidence is firmest show the offset best.
    firm = series[series["other_sd"] <= series["other_sd"].median()]
    offset, sd = firm["other_residual"].median(), firm["other_sd"].median()
    usual = float(np.median(tolerance(firm["ln_p"] - offset)))
    subject = f"This series of {len(series)} points" if len(series) > 1 else "This point"
    message = f"{subject} is {off_by(offset)} the curve of {witnesses}."
    causes = series_causes(series)

    if first["log_odds_faulty"] > _UNIT_LOG_ODDS:
        for shift, cause in (
            (ZERO_CELSIUS_K, "are in °C, not K"),
            (-ZERO_CELSIUS_K, "were converted to K twice"),
        ):
            shifted = series["temperature_k"] + shift
            ln_p, shifted_sd = curves.at(series["curve"].to_numpy(), shifted)
            if np.mean(np.abs(series["ln_p"] - ln_p) < tolerance(ln_p) + np.minimum(shifted_sd, 0.3)) > 0.8:
                message += f" Probably its temperatures {cause}."
                return WRONG_UNIT.flag(series, message, "temperature_k", shifted, causes)
        reach = min(usual / 2 + 2 * sd, abs(offset) / 4, 1.0)
        slip = explain(1.0, np.exp(-np.clip(offset, -99, 99)), "pressure", reach, first["reported_unit"])
        if slip and (firm["other_residual"] - offset).abs().median() < usual + sd:
            corrected = series["pressure_pa"] * slip.value
            return WRONG_UNIT.flag(series, message + probably(slip), "pressure_pa", corrected, causes)
    if first["log_odds_faulty"] > DECISIVE_LOG_ODDS:
        return OFFSET.flag(series, message, causes=causes)
    return DISPUTED.flag(series, f"{message} Either could be the wrong one.", causes=causes)
