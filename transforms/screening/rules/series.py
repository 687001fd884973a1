"""Rules for whole series of points."""

import numpy as np
import pandas as pd

from schemas.tables.curation import Anomalies
from schemas.vocabulary import ZERO_CELSIUS_K
from transforms.common.anomalies import Rule
from transforms.common.typos import explain
from transforms.common.wording import off_by, probably
from transforms.saturation.curve_evidence import SERIES_KEY, originals
from transforms.saturation.left_out import without_groups
from transforms.saturation.posterior import Posterior
from transforms.screening.judgement import (
    BOILING_POINT,
    CLEAR_MAJORITY,
    DECISIVE_LOG_ODDS,
    FAR_PRESSURE,
    Judgement,
    against,
)
from transforms.screening.rules.points import series_causes, tolerance
from transforms.screening.rules.structure import CONTRADICTED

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

_UNIT_LOG_ODDS = 0.3
_VACUUM = float(np.log(1 / 400))
# A series that only its structure can judge is doubted from this many standard deviations on.
_UNLIKELY_SD = 2.0
# In ln P. Nearer than this, it takes measurements to reject a series.
_BEYOND_HANDBOOKS = float(np.log(1.5))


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


def offsets(judged: pd.DataFrame, judgement: Judgement) -> pd.DataFrame:
    """Series that lie off the other evidence as a whole. `judged` has points with the solver's findings."""
    residual, alone = judged["other_residual"], judged["witnesses"] == 0
    beyond = residual.abs() > tolerance(judged["ln_p"] - residual) + 2 * judged["other_sd"]
    unlikely = alone & (residual.abs() > np.maximum(FAR_PRESSURE, _UNLIKELY_SD * judged["other_sd"]))
    sides = pd.DataFrame({"far": beyond & judged["faulty"] | unlikely, "any": True}).mul(
        np.sign(residual), axis=0
    )
    shares = sides.astype(float).groupby(judged["group"]).transform("mean").abs()
    doubted = judged[(shares["far"] >= 0.5) & (shares["any"] >= 0.75) & (~alone | judged["has_prior"])]
    witnesses = judgement.witnesses(doubted["curve"])
    others = without_groups(judgement.estimate, np.unique(doubted["group"]))
    return Anomalies.concat(
        _judge(series, witnesses[series["curve"].iloc[0]], others, row)
        for row, (_, series) in enumerate(doubted.groupby("group"))
    )


def _judge(series: pd.DataFrame, witnesses: dict[int, str], others: Posterior, row: int) -> pd.DataFrame:
    """`others` has the compound without this series in its `row`."""
    first = series.iloc[0]
    # The points where the other evidence is firmest show the offset best.
    firm = series[series["other_sd"] <= series["other_sd"].median()]
    offset, sd = firm["other_residual"].median(), firm["other_sd"].median()
    usual = float(np.median(tolerance(firm["ln_p"] - offset)))
    subject = f"This series of {len(series)} points" if len(series) > 1 else "This point"
    message = f"{subject} is {off_by(offset)} {against(witnesses, first['group'], first['has_prior'])}."
    causes = series_causes(series)

    # A listed Tb may have been observed under vacuum, and one handbook equation may be a prediction.
    other_curves = sum(name != BOILING_POINT for name in witnesses.values())
    if witnesses and not (other_curves or first["has_prior"]) and _VACUUM < offset < 0:
        return DISPUTED.flag(series, f"{message} That may have been observed under vacuum.", causes=causes)
    if first["log_odds_faulty"] > _UNIT_LOG_ODDS:
        position = np.full(len(series), 2 * row + first["curve"] % 2)
        for shift, cause in (
            (ZERO_CELSIUS_K, "are in °C, not K"),
            (-ZERO_CELSIUS_K, "were converted to K twice"),
        ):
            shifted = series["temperature_k"] + shift
            ln_p, shifted_sd = others.at(position, shifted)
            if (
                np.mean(np.abs(series["ln_p"] - ln_p) < tolerance(ln_p) + 2 * np.minimum(shifted_sd, 0.5))
                > 0.8
            ):
                message += f" Probably its temperatures {cause}."
                return WRONG_UNIT.flag(series, message, "temperature_k", shifted, causes)
        expected, spread = np.exp(-np.clip(offset, -99, 99)), float(np.hypot(usual / 6, sd))
        slip = explain(1.0, expected, "pressure", spread, first["reported_unit"], digits=False)
        if slip and (firm["other_residual"] - offset).abs().median() < usual + sd:
            corrected = series["pressure_pa"] * slip.value
            return WRONG_UNIT.flag(series, message + probably(slip), "pressure_pa", corrected, causes)
    outweighed = other_curves > 1 or abs(offset) > (np.log(3) if first["witnesses"] else FAR_PRESSURE)
    outvoted = min(other_curves, first["witnesses"]) >= CLEAR_MAJORITY
    # Handbooks often repeat one old measurement, which a whole new series may well improve on.
    if len(series) > 2 and abs(offset) < _BEYOND_HANDBOOKS and first["measured_witnesses"] < CLEAR_MAJORITY:
        outvoted = outweighed = False
    if outvoted or (first["log_odds_faulty"] > DECISIVE_LOG_ODDS and outweighed):
        return OFFSET.flag(series, message, causes=causes, settled=[outvoted] * len(series))
    if not first["witnesses"]:
        return CONTRADICTED.flag(
            series,
            f"{message} Check its unit and its compound.",
            causes=causes,
            settled=[abs(offset) < FAR_PRESSURE] * len(series),
        )
    return DISPUTED.flag(series, f"{message} Either could be the wrong one.", causes=causes)
