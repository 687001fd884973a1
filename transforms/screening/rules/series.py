"""Rules for whole series of points."""

import numpy as np
import pandas as pd

from schemas.tables.curation import Anomalies
from schemas.vocabulary import ZERO_CELSIUS_K
from transforms.common.anomalies import Rule
from transforms.common.typos import explain
from transforms.common.wording import listed, off_by, probably
from transforms.saturation.curve_evidence import SERIES_KEY, originals
from transforms.screening.judgement import Curves
from transforms.screening.rules.points import series_causes, tolerance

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
REPEATED = Rule("series_repeated", "error", "The same series has arrived from two sources. It counts once.")

# The log odds that a group is the faulty one, above which a rule may reject it.
DECISIVE_LOG_ODDS = 2.0
_UNIT_LOG_ODDS = 0.3
_VACUUM = float(np.log(1 / 400))


def repeats(points: pd.DataFrame) -> pd.DataFrame:
    """Points that another source has too, in a series of the same name, which is usually a DOI."""
    first = (
        points.set_index("record_id").loc[originals(points), ["source_id", "dataset"]].set_axis(points.index)
    )
    same_name = points["dataset"].str.lower() == first["dataset"].str.lower()
    found = points[same_name & (points["source_id"] != first["source_id"])]
    messages = (
        f"The series {dataset} has also come from {source}, which is counted instead."
        for source, dataset in first.loc[found.index].itertuples(index=False)
    )
    return REPEATED.flag(found, messages, causes=series_causes(found))


def falling(points: pd.DataFrame) -> pd.DataFrame:
    series = points.groupby(SERIES_KEY).ngroup()
    # Rank correlation, which a few slips in a rising series cannot turn.
    ranks = points[["temperature_k", "pressure_pa"]].groupby(series).rank()
    t, p = (rank - rank.groupby(series).transform("mean") for _, rank in ranks.items())
    tp, tt, pp = (product.groupby(series).transform("sum") for product in (t * p, t * t, p * p))
    temperatures = points["temperature_k"].round().groupby(series).transform("nunique")
    found = points[(temperatures >= 4) & (tp < -0.9 * np.sqrt(tt * pp))]
    message = "Through this series the pressure falls as the temperature rises; a column may be reversed."
    return FALLING.flag(found, message, causes=series_causes(found))


def witnesses_by_curve(curves: Curves, wanted: pd.Series) -> pd.Series:
    """For each wanted curve, a phrase that names its sound evidence."""
    sound = curves.groups[~curves.groups["faulty"] & curves.groups["curve"].isin(wanted)]
    sound = sound[sound["kind"].isin(["series", "correlation", "tb"])]
    labels = sound["dataset"].where(sound["origin"] == "measured").fillna(sound["source_id"])
    return labels.mask(sound["kind"] == "tb", "the boiling point").groupby(sound["curve"]).agg(listed)


def offsets(judged: pd.DataFrame, curves: Curves) -> pd.DataFrame:
    """Series that lie off the other evidence as a whole. `judged` has points with the solver's findings."""
    doubted = judged[judged["faulty"] & (judged["witnesses"] > 0)]
    witnesses = witnesses_by_curve(curves, doubted["curve"])
    sound = curves.groups[~curves.groups["faulty"] & curves.groups["kind"].isin(["series", "correlation"])]
    doubted = doubted.assign(other_curves=doubted["curve"].map(sound["curve"].value_counts()).fillna(0))
    residual = doubted["other_residual"]
    beyond = residual.abs() > tolerance(doubted["ln_p"] - residual) + 2 * doubted["other_sd"]
    sides = pd.DataFrame({"far": np.sign(residual) * beyond, "any": np.sign(residual)})
    shares = sides.groupby(doubted["group"]).transform("mean").abs()
    one_sided = (shares["far"] >= 0.5) & (shares["any"] >= 0.75)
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
    message = f"{subject} is {off_by(offset)} the curve given by {witnesses}."
    causes = series_causes(series)

    # A listed Tb may have been observed under vacuum, and one handbook equation may be a prediction.
    under_vacuum = first["other_curves"] == 0 and _VACUUM < offset < 0
    outweighed = first["other_curves"] > 1 or abs(offset) > np.log(3)
    if under_vacuum:
        return DISPUTED.flag(series, f"{message} That may have been observed under vacuum.", causes=causes)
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
    if first["log_odds_faulty"] > DECISIVE_LOG_ODDS and outweighed:
        return OFFSET.flag(series, message, causes=causes)
    return DISPUTED.flag(series, f"{message} Either could be the wrong one.", causes=causes)
