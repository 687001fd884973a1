"""Verdicts on reported critical constants, by tracing each to a measurement."""

from typing import Any

import numpy as np
import pandas as pd

from schemas.tables.curation import CriticalProvenance
from schemas.vocabulary import PROPERTY_LABELS
from transforms.curation.agreement import PROPERTY_KEY
from transforms.curation.wording import amount, off_by

# How far two measurements of one constant commonly lie apart.
SAME_MEASUREMENT = {"tc": 0.007, "pc": 0.06, "vc": 0.05}
# Older measurements of Pc miss by this much, though they found the same Tc.
_OLDER_PC, _SAME_TC = 0.2, 0.001
# No estimate can claim less. Evaluators give wider uncertainties to what they extrapolated.
_MEASURED_UNCERTAINTY = {"tc": 0.005, "pc": 0.04, "vc": 0.03}
# Silence about a compound means something only in a build that holds the reviews of measurements.
_FEWEST_MEASUREMENTS = 300
_FEWEST_TO_JUDGE_A_SOURCE = 20
_MOSTLY_MEASURED = 0.7


def critical_verdicts(constants: pd.DataFrame) -> pd.DataFrame:
    """The rows of `critical_provenance`."""
    rows = constants[constants["property"].isin(SAME_MEASUREMENT)].reset_index(drop=True)
    claimed = rows["uncertainty"] / rows["value"] <= rows["property"].map(_MEASURED_UNCERTAINTY).astype(float)
    vouched = rows["origin"].isin(["measured", "correlation"]) | (claimed & (rows["origin"] == "compiled"))
    rows["is_measurement"] = vouched & (rows["status"] == "accepted") & (rows["value"] > 0)
    rows = rows.join(_nearest_measurements(rows), on="record_id")
    rows["confirmed"] = rows["gap"].abs() <= rows["property"].map(SAME_MEASUREMENT).astype(float)
    same_tc = (rows["property"] == "tc") & (rows["gap"].abs() <= _SAME_TC)
    rows["is_older"] = (rows["property"] == "pc") & (rows["gap"].abs() <= _OLDER_PC)
    rows["is_older"] &= same_tc.groupby([rows["compound_id"], rows["source_id"]]).transform("any")
    by_source = rows.groupby(["source_id", "property"])["confirmed"]
    rows = rows.assign(source_share=by_source.transform("mean"), source_size=by_source.transform("size"))
    reviewed = has_reviews(rows[rows["is_measurement"]])
    found = pd.DataFrame(
        [_verdict(row, reviewed) for row in rows[_EVIDENCE].to_dict("records")],
        columns=["verdict", "evidence"],
    )
    return CriticalProvenance.conform(rows.join(found))


_EVIDENCE = [
    *("property", "value", "uncertainty", "origin", "status", "is_measurement", "confirmed", "is_older"),
    *("gap", "measured_value", "measured_by", "source_share", "source_size"),
]


def has_reviews(measurements: pd.DataFrame) -> bool:
    """Whether the build knows enough measured critical points for a missing one to count as evidence."""
    return bool(measurements["compound_id"].nunique() >= _FEWEST_MEASUREMENTS)


def _nearest_measurements(rows: pd.DataFrame) -> pd.DataFrame:
    measurements = rows.loc[rows["is_measurement"], [*PROPERTY_KEY, "value", "source_id", "origin"]]
    measurements = measurements.rename(columns={"value": "measured_value", "source_id": "measured_by"})
    pairs = rows[["record_id", *PROPERTY_KEY, "value"]].merge(measurements, on=PROPERTY_KEY)
    pairs["gap"] = np.log(pairs["value"].clip(lower=1e-30) / pairs["measured_value"])
    ranked = pairs.assign(distance=pairs["gap"].abs().round(3), indirect=pairs["origin"] != "measured")
    nearest = ranked.sort_values(["distance", "indirect", "measured_by", "measured_value"])
    return nearest.drop_duplicates("record_id").set_index("record_id")[
        ["gap", "measured_value", "measured_by"]
    ]


def _verdict(row: dict[str, Any], reviewed: bool) -> tuple[str, str]:
    name, label = row["property"], PROPERTY_LABELS[row["property"]]
    if row["origin"] == "estimated":
        return "estimated", "The source marks it as an estimate."
    if row["is_measurement"]:
        return "measured", {
            "measured": "The source gives it as measured.",
            "correlation": "It belongs to a reference equation, fitted to measurements.",
        }.get(
            row["origin"], f"Its stated uncertainty, {amount(name, row['uncertainty'])}, is a measurement's."
        )
    if not np.isnan(row["gap"]):
        theirs = f"the measured {amount(name, row['measured_value'])} of {row['measured_by']}"
        if row["confirmed"]:
            return "measured", f"It agrees with {theirs}."
        if row["is_older"] and row["status"] == "accepted":
            return (
                "measured",
                f"It is {off_by(row['gap'])} {theirs}, but beside the measured Tc: an older measurement.",
            )
    if not np.isnan(row["gap"]):
        return "estimated", f"It is {off_by(row['gap'])} {theirs}: an estimate, or an outdated value."
    if row["status"] == "rejected":
        return "undetermined", "It was rejected as faulty."
    unknown = f"No source gives a measured {label} for this compound"
    if not reviewed:
        return "undetermined", f"{unknown}, but this build has too few measurements for that to tell."
    if not np.isnan(row["uncertainty"]):
        unknown += f", its stated uncertainty is a wide {amount(name, row['uncertainty'])}"
    if row["source_size"] < _FEWEST_TO_JUDGE_A_SOURCE:
        return "undetermined", f"{unknown}, and its source is too small to judge."
    share = f"{row['source_share']:.0%} of its source's {label} values trace to a measurement"
    if row["source_share"] >= _MOSTLY_MEASURED:
        return "undetermined", f"{unknown}, but {share}."
    return "estimated", f"{unknown}, and only {share}."
