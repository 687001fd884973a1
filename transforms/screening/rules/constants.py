"""Rules for single constants: placeholders, impossible values and disagreement between sources."""

from typing import Any

import numpy as np
import pandas as pd

from schemas.tables.curation import Anomalies
from schemas.vocabulary import PROPERTY_LABELS
from transforms.common.agreement import AGREEMENT, PROPERTY_KEY, log_scale
from transforms.common.anomalies import Rule
from transforms.common.typos import Slip, explain
from transforms.common.wording import amount, listed, off_by, probably, stated

PLACEHOLDER = Rule(
    "placeholder_value", "error", "A constant is 0, -1, 9999 or another stand-in for a missing value."
)
IMPOSSIBLE = Rule("impossible_value", "error", "A constant lies outside the range of every known substance.")
DISAGREEMENT = Rule(
    "source_disagreement",
    "error",
    "A constant is far from a value with clearly more support, or differs from it by a known slip. "
    "Tables that copy each other count for little more than one.",
)
DISPUTE = Rule(
    "source_dispute", "warning", "A constant differs from other sources, by less or with no clear majority."
)

_PLACEHOLDERS = (-1.0, -9.0, -9.99, -99.0, -99.9, -99.99, -999.0, -999.9, -9999.0, 9999.0, 99999.0, 999999.0)
# From helium-3 to tungsten, with room to spare.
_POSSIBLE = {
    "tb": (2, 1e4),
    "tc": (2, 3e4),
    "pc": (1e4, 1e10),
    "vc": (1e-5, 3e-2),
    "omega": (-0.6, 4),
    "tm": (0.5, 6e3),
    "tt": (0.5, 6e3),
    "pt": (0, 1e8),
    "hvap": (10, 1e6),
    "hsub": (50, 1e6),
    "hfus": (5, 5e5),
}
# The differences that make a dispute and a disagreement.
_TOLERANCES = {
    "tb": (0.025, 0.06),
    "tc": (0.025, 0.07),
    "pc": (0.2, 0.45),
    "vc": (0.2, 0.45),
    "omega": (0.12, 0.3),
}


def placeholders(constants: pd.DataFrame) -> pd.DataFrame:
    value, is_omega = constants["value"], constants["property"] == "omega"
    # A pressure's or volume's -1 has been through a unit conversion.
    negative_unit = (value < 0) & constants["property"].isin(["pc", "vc", "pt"])
    negative_unit &= np.log10(value.abs().where(value != 0)).round(1) % 1 == 0
    stand_in = value.isin(_PLACEHOLDERS) | negative_unit | ((value == 0) & ~is_omega)
    found = constants[stand_in | (is_omega & value.isin([9.0, 9.99, 99.0, 999.0]))]
    messages = (
        f"{stated(name, value)} is a placeholder for a missing value, not a value."
        for name, value in zip(found["property"], found["value"], strict=True)
    )
    return PLACEHOLDER.flag(found, messages)


def is_possible(constants: pd.DataFrame) -> pd.Series:
    bounds = np.array([_POSSIBLE[name] for name in constants["property"]], dtype=float).reshape(-1, 2)
    return (constants["value"] > bounds[:, 0]) & (constants["value"] < bounds[:, 1])


def impossible_values(constants: pd.DataFrame, expected: pd.DataFrame) -> pd.DataFrame:
    """`expected` has a column per property and a row per constant: what the other evidence implies."""
    found = constants[~is_possible(constants)]
    rows = found.to_dict("records")
    slips = [
        _slip(row, expected.at[index, row["property"]], 3 * AGREEMENT[row["property"]])
        for index, row in zip(found.index, rows, strict=True)
    ]
    messages = (
        f"No substance has {stated(row['property'], row['value'])}.{probably(slip)}"
        for row, slip in zip(rows, slips, strict=True)
    )
    return IMPOSSIBLE.flag(found, messages, "value", [slip and slip.value for slip in slips])


def disagreements(voted: pd.DataFrame, properties: tuple[str, ...]) -> pd.DataFrame:
    """From a ballot, in which rows without a record id are witnesses that cannot be flagged."""
    voted = voted[voted["property"].isin(properties)]
    voted = voted.assign(gap=voted["x"] - log_scale(voted, "leader"))
    agreeing = voted[voted["gap"].abs() <= voted["property"].map(AGREEMENT).astype(float)]
    least = voted["property"].map({name: pair[0] for name, pair in _TOLERANCES.items()}).astype(float)
    apart = voted[(voted["gap"].abs() > least) & voted["record_id"].notna()]
    backers = (
        agreeing[agreeing["contest"].isin(apart["contest"])].groupby(PROPERTY_KEY)["source_id"].agg(listed)
    )

    findings = []
    for row in apart.to_dict("records"):
        name, margin = row["property"], row["leader_support"] - row["support"]
        gross = abs(row["gap"]) > _TOLERANCES[name][1]
        slip = (
            _slip(row, row["leader"], AGREEMENT[name], digits=row["leader_support"] >= 1.5)
            if margin > 0
            else None
        )
        slip = slip if gross else None
        difference = (
            f"differs by {abs(row['gap']):.2f} from" if name == "omega" else f"is {off_by(row['gap'])}"
        )
        message = (
            f"{stated(name, row['value'])} {difference} the {amount(name, row['leader'])} of "
            f"{backers[row['compound_id'], name]}.{probably(slip)}"
        )
        if margin <= 0:
            message += f" Neither {PROPERTY_LABELS[name]} has more support."
        decided = gross and (
            slip is not None or (margin >= 0.5 and row["leader_support"] >= 1.4 * row["support"])
        )
        findings.append(
            (decided, message, slip and slip.value, f"{row['compound_id']}|{name}|{row['value']}")
        )
    apart = apart.assign(
        **dict(zip(("decided", "message", "suggestion", "cause"), _columns(findings), strict=True))
    )
    return Anomalies.concat(
        rule.flag(rows, rows["message"], "value", rows["suggestion"], rows["cause"])
        for rule, rows in (
            (DISAGREEMENT, apart[apart["decided"] == 1]),
            (DISPUTE, apart[apart["decided"] == 0]),
        )
    )


def _columns(findings: list[tuple[bool, str, float | None, str]]) -> list[list[Any]]:
    return [[finding[k] for finding in findings] for k in range(4)]


def _slip(row: dict[str, Any], expected: float, tolerance: float, digits: bool = False) -> Slip | None:
    if np.isnan(expected):
        return None
    return explain(row["value"], expected, row["property"], tolerance, row.get("reported_unit"), digits)
