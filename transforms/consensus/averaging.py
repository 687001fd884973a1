"""One value from the reported values of a constant, each weighed by its likely error."""

import numpy as np
import pandas as pd

from schemas.vocabulary import ORIGINS, RECOMMENDED_COLUMNS
from transforms.common.agreement import PROPERTY_KEY, ballot, from_log_scale
from transforms.common.wording import significant
from transforms.consensus.source_errors import error_scales
from transforms.saturation.curve_evidence import stated_sd
from transforms.saturation.error_model import CONSTANT_SD, hot_boiling_factor

Z_95 = 1.96
_ORIGIN_OF_VERDICT = {"measured": "measured", "undetermined": "compiled", "estimated": "estimated"}


def weighed(
    constants: pd.DataFrame, verdicts: pd.DataFrame, source_errors: pd.DataFrame, priorities: dict[str, float]
) -> pd.DataFrame:
    """The constants that get a recommended value, with `x` and `sd` on the log scale and their `weight`.

    `origin` becomes what `verdicts` found. Where measurements exist, nothing else has weight.
    """
    rows = constants[constants["property"].isin(RECOMMENDED_COLUMNS)]
    found = rows["record_id"].map(verdicts.set_index("record_id")["verdict"]).map(_ORIGIN_OF_VERDICT)
    rows = rows.assign(stated_origin=rows["origin"], origin=found.astype("str").fillna(rows["origin"]))
    rows = ballot(rows.assign(vote=np.nan))
    rows["sd"] = _usual_sd(rows)
    for name in RECOMMENDED_COLUMNS:
        theirs = rows["property"] == name
        scales = rows["source_id"].map(error_scales(source_errors, priorities, name)).astype(float)
        rows["sd"] *= scales.where(theirs).fillna(1.0)

    rank = rows["origin"].replace("correlation", "measured").map(ORIGINS.index).astype(float)
    # Boiling points are not traced to measurements, so all but estimates compete.
    rank = rank.mask((rows["property"] == "tb") & (rows["origin"] == "compiled"), 0)
    # An equation of state's critical point is a fitted parameter, not a second measurement.
    rank = rank.mask(rows["property"].isin(["tc", "pc", "vc"]) & (rows["stated_origin"] == "correlation"), 1)
    precision = (rank == rank.groupby(rows["contest"]).transform("min")) / rows["sd"] ** 2
    # Copies of one value share the weight of the best of them.
    lineage = precision.groupby(rows["lineage"])
    precision = (precision / lineage.transform("sum") * lineage.transform("max")).fillna(0)
    weight, centre = precision, _start(rows, precision)
    for _ in range(6):
        weight = precision / (1 + ((rows["x"] - centre) / rows["sd"]) ** 2 / 4)
        weight /= weight.groupby(rows["contest"]).transform("sum")
        centre = (weight * rows["x"]).groupby(rows["contest"]).transform("sum")
    return rows.assign(weight=weight)


def _usual_sd(rows: pd.DataFrame) -> pd.Series:
    grades = rows["origin"].replace("correlation", "measured")
    usual = [CONSTANT_SD[name][grade] for name, grade in zip(rows["property"], grades, strict=True)]
    sd = pd.Series(usual, index=rows.index, dtype=float)
    # A handbook's copy of a measurement may be an older one.
    sd *= np.where(
        (rows["stated_origin"] == "compiled") & (grades == "measured") & rows["uncertainty"].isna(), 2, 1
    )
    sd *= np.where((rows["property"] == "tb") & (grades == "compiled"), hot_boiling_factor(rows["value"]), 1)
    return np.fmax(sd, stated_sd(rows, "uncertainty") / rows["value"].mask(rows["property"] == "omega", 1.0))


def _start(rows: pd.DataFrame, precision: pd.Series) -> pd.Series:
    """The weighted median, from which a stray value cannot drag the average."""
    by_contest = precision.groupby(rows["contest"])
    past_half = by_contest.cumsum() >= by_contest.transform("sum") / 2
    return rows["x"].where(past_half & (precision > 0)).groupby(rows["contest"]).transform("first")


def averages(rows: pd.DataFrame) -> pd.DataFrame:
    """From `weighed` rows: each constant's value, origin and sd, by compound and property."""
    rows = rows[rows["weight"] > 0]
    key = [rows[name] for name in PROPERTY_KEY]
    centre = (rows["weight"] * rows["x"]).groupby(key).transform("sum")
    # Tables are too alike for their number to shrink the error; their scatter can widen it.
    scatter = np.sqrt((rows["weight"] * (rows["x"] - centre) ** 2).groupby(key).sum())
    rank = rows["origin"].map(ORIGINS.index).astype(int)
    found = pd.DataFrame(
        {
            "x": centre.groupby(key).first(),
            "sd": np.hypot(rows["sd"].groupby(key).min(), scatter),
            "origin": rank.where(rows["weight"] >= rows["weight"].groupby(key).transform("max") / 5)
            .groupby(key)
            .min()
            .map(dict(enumerate(ORIGINS))),
        }
    ).reset_index()
    return found.assign(value=from_log_scale(found["property"], found["x"]))


def as_columns(values: pd.DataFrame, compound_ids: pd.Series) -> pd.DataFrame:
    """Long values with origin and sd, in the columns of `CompoundConstants`."""
    table = pd.DataFrame(index=pd.Index(compound_ids, name="compound_id"))
    for name, column in RECOMMENDED_COLUMNS.items():
        theirs = values[values["property"] == name].set_index("compound_id")
        half_width = Z_95 * theirs["sd"] * (1.0 if name == "omega" else theirs["value"])
        table[column] = significant(theirs["value"], 7)
        table[f"{name}_origin"] = theirs["origin"]
        table[f"{name}_uncertainty{column.removeprefix(name)}"] = significant(half_width, 2)
    return table.reset_index()
