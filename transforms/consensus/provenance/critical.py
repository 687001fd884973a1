"""Verdicts on reported critical constants, by tracing each to a measurement."""

from typing import Any

import numpy as np
import pandas as pd

from schemas.frames import rows_of
from schemas.records import Records
from schemas.tables.curation import CriticalProvenance
from schemas.vocabulary import PROPERTY_LABELS
from transforms.common.agreement import PROPERTY_KEY
from transforms.common.wording import amount, off_by

# How far two measurements of one constant commonly lie apart.
SAME_MEASUREMENT = {"tc": 0.01, "pc": 0.06, "vc": 0.05}
# Older measurements of Pc miss by this much, though they found the same Tc.
_OLDER_PC, _SAME_TC = 0.2, 0.001
# In decades: the first three digits.
_SAME_DIGITS = 3e-4
# No estimate can claim less. Evaluators give wider uncertainties to what they extrapolated.
_MEASURED_UNCERTAINTY = {"tc": 0.005, "pc": 0.04, "vc": 0.03}
# Silence about a compound means something only in a build that holds the reviews of measurements.
_FEWEST_MEASUREMENTS = 300
_FEWEST_TO_JUDGE_A_SOURCE = 20
_MOSTLY_MEASURED = 0.7
_COPIED = {"tc": 0.003, "pc": 0.02, "vc": 0.01}
Row = dict[str, Any]


def critical_verdicts(records: Records, standing: pd.DataFrame | None = None) -> pd.DataFrame:
    """The rows of `critical_provenance`, and `probable`: undetermined, but likelier measured than most.

    With the `source_standing` of a whole build, a few compounds get the verdicts that they would have in it.
    """
    rows = _beside_measurements(records)
    standing = _standing(rows) if standing is None else standing
    rows = rows.merge(standing, on=["source_id", "property"], how="left")
    sound, reviewed = rows["sound"], bool(standing["reviewed"].any())
    careful = (rows["source_share"] >= _MOSTLY_MEASURED) & (rows["source_size"] >= _FEWEST_TO_JUDGE_A_SOURCE)
    careful &= sound & rows["uncertainty"].isna() & (rows["origin"] == "compiled")
    # An equation of state's critical point is a fitted parameter, but its fluid was measured with care.
    careful |= sound & (rows["origin"] == "correlation")
    rows = rows.join(_nearest(rows, careful).add_prefix("careful_"))
    rows["probable"] = sound & (rows["careful_gap"].abs() <= _by_property(rows, _COPIED))

    rows = rows[rows["is_record"]]
    findings = [_verdict(row, reviewed) for row in rows_of(rows[_EVIDENCE])]
    rows = rows.join(pd.DataFrame(findings, columns=["verdict", "evidence"], index=rows.index))
    probable = (rows["probable"] & (rows["verdict"] == "undetermined")).to_numpy(dtype=bool)
    return CriticalProvenance.conform(rows).assign(probable=probable)


def source_standing(records: Records) -> pd.DataFrame:
    """All that a verdict takes from other compounds: how much of each source traces to measurements."""
    return _standing(_beside_measurements(records))


def _standing(rows: pd.DataFrame) -> pd.DataFrame:
    confirmed = rows.groupby(["source_id", "property"], as_index=False)["confirmed"]
    reviewed = rows["compound_id"][rows["is_measurement"]].nunique() >= _FEWEST_MEASUREMENTS
    return confirmed.agg(source_share="mean", source_size="size").assign(reviewed=reviewed)


def _beside_measurements(records: Records) -> pd.DataFrame:
    reported = records.constants[records.constants["property"].isin(SAME_MEASUREMENT)]
    rows = pd.concat([reported.assign(is_record=True), _of_wagner_equations(records)], ignore_index=True)
    sound = (rows["status"] == "accepted") & (rows["value"] > 0)
    claimed = rows["uncertainty"] / rows["value"] <= _by_property(rows, _MEASURED_UNCERTAINTY)
    vouched = (rows["origin"] == "measured") | (claimed & (rows["origin"] == "compiled"))
    rows["mistyped_in"] = _mistyped_in(rows, sound)
    rows["is_measurement"] = (vouched | rows["mistyped_in"].notna()) & sound
    rows = rows.join(_nearest(rows, rows["is_measurement"]))
    rows["confirmed"] = rows["gap"].abs() <= _by_property(rows, SAME_MEASUREMENT)
    same_tc = (rows["property"] == "tc") & (rows["gap"].abs() <= _SAME_TC)
    rows["is_older"] = (rows["property"] == "pc") & (rows["gap"].abs() <= _OLDER_PC) & sound
    rows["is_older"] &= same_tc.groupby([rows["compound_id"], rows["source_id"]]).transform("any")
    return rows.assign(sound=sound)


def _mistyped_in(rows: pd.DataFrame, sound: pd.Series) -> pd.Series:
    """For a sound value, the source of a rejected measurement that has its digits, but another magnitude."""
    rejected = rows[(rows["origin"] == "measured") & ~sound & (rows["value"] > 0)]
    pairs = rows.loc[sound & (rows["origin"] == "compiled"), [*PROPERTY_KEY, "value"]].reset_index(
        names="row"
    )
    pairs = pairs.merge(rejected[[*PROPERTY_KEY, "value", "source_id"]], on=PROPERTY_KEY)
    decades = np.log10(pairs["value_x"] / pairs["value_y"])
    pairs = pairs[(decades.round() != 0) & ((decades - decades.round()).abs() < _SAME_DIGITS)]
    return pairs.groupby("row")["source_id"].min().reindex(rows.index)


_EVIDENCE = [
    "mistyped_in",
    *("property", "value", "uncertainty", "origin", "status", "is_measurement", "confirmed", "is_older"),
    *(
        "gap",
        "nearest",
        "nearest_source",
        "source_share",
        "source_size",
        "probable",
        "careful_nearest_source",
    ),
]


def _by_property(rows: pd.DataFrame, values: dict[str, float]) -> pd.Series:
    return rows["property"].map(values).astype(float)


def _of_wagner_equations(records: Records) -> pd.DataFrame:
    """A Wagner equation ends at the critical point that its authors accepted."""
    equations = records.correlations.dropna(subset=["tc_k", "pc_pa"])
    equations = equations[equations["origin"] != "estimated"][
        ["compound_id", "source_id", "status", "tc_k", "pc_pa"]
    ]
    rows = equations.rename(columns={"tc_k": "tc", "pc_pa": "pc"}).melt(
        ["compound_id", "source_id", "status"], var_name="property"
    )
    return rows.assign(origin="compiled", is_record=False)


def _nearest(rows: pd.DataFrame, eligible: pd.Series) -> pd.DataFrame:
    """For each row, the closest eligible value of its constant: `nearest`, `nearest_source` and the `gap`."""
    others = rows.loc[eligible, [*PROPERTY_KEY, "value", "source_id", "origin"]]
    others = others.rename(columns={"value": "nearest", "source_id": "nearest_source"})
    pairs = rows[[*PROPERTY_KEY, "value"]].reset_index(names="row").merge(others, on=PROPERTY_KEY)
    pairs["gap"] = np.log(pairs["value"].clip(lower=1e-30) / pairs["nearest"])
    ranked = pairs.assign(distance=pairs["gap"].abs().round(3), indirect=pairs["origin"] != "measured")
    ranked = ranked.sort_values(["distance", "indirect", "nearest_source", "nearest"])
    return ranked.drop_duplicates("row").set_index("row")[["gap", "nearest", "nearest_source"]]


def _verdict(row: Row, reviewed: bool) -> tuple[str, str]:
    if row["origin"] == "estimated":
        return "estimated", "The source marks it as an estimate."
    if isinstance(row["mistyped_in"], str):
        return (
            "measured",
            f"It is the measurement that {row['mistyped_in']} gives with a wrong decimal point.",
        )
    if row["is_measurement"] and row["origin"] == "compiled":
        return (
            "measured",
            f"Its stated uncertainty, {amount(row['property'], row['uncertainty'])}, is a measurement's.",
        )
    if row["is_measurement"]:
        return "measured", "The source gives it as measured."
    return _without_measurement(row, reviewed) if np.isnan(row["gap"]) else _beside_measurement(row)


def _beside_measurement(row: Row) -> tuple[str, str]:
    theirs = f"the measured {amount(row['property'], row['nearest'])} of {row['nearest_source']}"
    if row["confirmed"]:
        return "measured", f"It agrees with {theirs}."
    if row["is_older"]:
        return (
            "measured",
            f"It is {off_by(row['gap'])} {theirs}, but stands beside the measured Tc: an older measurement.",
        )
    return "estimated", f"It is {off_by(row['gap'])} {theirs}: an estimate, an outdated value or a slip."


def _without_measurement(row: Row, reviewed: bool) -> tuple[str, str]:
    label = PROPERTY_LABELS[row["property"]]
    unknown = f"No source marks a {label} of this compound as measured"
    if row["status"] == "rejected":
        return "undetermined", "It was rejected as faulty."
    if row["origin"] == "correlation":
        return "undetermined", f"{unknown}, and this is a fitted parameter of an equation of state."
    if row["probable"]:
        return (
            "undetermined",
            f"{unknown}, but {row['careful_nearest_source']}, a mostly measured table, has this value.",
        )
    if not reviewed:
        return "undetermined", f"{unknown}, but this build has too few measurements for that to tell."
    if row["source_size"] < _FEWEST_TO_JUDGE_A_SOURCE:
        return "undetermined", f"{unknown}, and its source is too small to judge."
    if not np.isnan(row["uncertainty"]):
        return (
            "undetermined",
            f"{unknown}, and its stated uncertainty is a wide {amount(row['property'], row['uncertainty'])}.",
        )
    return (
        "estimated",
        f"{unknown}, and only {row['source_share']:.0%} of its source's values trace to a measurement.",
    )
