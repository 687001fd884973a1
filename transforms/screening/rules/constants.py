"""Rules for single constants: placeholders, impossible values, and values far from the other evidence."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from schemas.vocabulary import PROPERTY_LABELS, ROOM_TEMPERATURE_K
from transforms.common.anomalies import Rule
from transforms.common.typos import Slip, explain
from transforms.common.wording import amount, listed, off_by, probably, stated
from transforms.saturation.constant_evidence import CRITICAL, MELTING
from transforms.saturation.evidence import CURVE_KINDS, QUANTITIES
from transforms.screening.judgement import LEAST_VACUUM_SHORTFALL, STRUCTURE, Judgement
from transforms.screening.rules import UNUSUAL_FAMILIES, Finding, flagged
from transforms.screening.rules.structure import (
    CONTRADICTED,
    FAR_FROM_STRUCTURE,
    REDUCED_PRESSURE,
    is_too_volatile,
)

PLACEHOLDER = Rule(
    "placeholder_value", "error", "A constant is 0, -1, 9999 or another stand-in for a missing value."
)
IMPOSSIBLE = Rule("impossible_value", "error", "A constant lies outside the range of every known substance.")
DISAGREEMENT = Rule(
    "source_disagreement",
    "error",
    "A constant is far from evidence that clearly outweighs it, or differs from it by a known slip.",
)
DISPUTE = Rule(
    "source_dispute",
    "warning",
    "A constant differs from the other evidence, by less or with no clear winner.",
)
OFF_CURVE = Rule(
    "boiling_point_off_curve", "error", "A boiling point is far off a curve that clearly outweighs it."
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
# The differences that make a dispute and a disagreement, of logarithms or of ω itself.
TOLERANCES = {
    "tb": (0.025, 0.06),
    "tc": (0.025, 0.1),
    "pc": (0.2, 0.55),
    "vc": (0.2, 0.55),
    "omega": (0.12, 0.3),
    "tm": (0.02, 0.1),
    "tt": (0.02, 0.1),
    "pt": (0.5, 1.6),
    "hvap": (0.15, 0.6),
    "hsub": (0.2, 0.6),
    "hfus": (0.3, 1.6),
}
# The error of a value that was copied without a slip, as a share of the difference that makes a dispute.
_SOUND_SHARE = 0.12
# In ln T. A distillation at room temperature or above may fall short by any amount, a colder one by this.
_MOST_COLD_SHORTFALL = 0.35
# Where only the structure tells two values apart, one is rejected at these log odds.
_LOG_ODDS_BY_STRUCTURE = 5.0
# The structure alone rejects a value from this many times the difference that makes a disagreement.
_TOLERANCES_FROM_STRUCTURE = 4.5
Row = dict[str, Any]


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
    return PLACEHOLDER.flag(found, messages, settled=[True] * len(found))


def is_possible(constants: pd.DataFrame) -> pd.Series:
    bounds = np.array([_POSSIBLE[name] for name in constants["property"]], dtype=float).reshape(-1, 2)
    return (constants["value"] > bounds[:, 0]) & (constants["value"] < bounds[:, 1])


def impossible_values(constants: pd.DataFrame, judgement: Judgement) -> pd.DataFrame:
    """Flags constants that are not `is_possible`, with the repair that the other evidence suggests."""
    found, findings = judgement.estimate, []
    for name, rows in constants.groupby("property"):
        of, kelvin = found.compound_ids.get_indexer(rows["compound_id"]), rows["temperature_k"].fillna(298.15)
        quantity = QUANTITIES["tm" if name == "tt" else str(name)]
        expected, sd = found.of(lambda s: quantity(s, of, kelvin.to_numpy()), of)  # noqa: B023
        for row, x, spread in zip(rows.to_dict("records"), expected, sd, strict=True):
            slip = slip_of(row, x, spread)
            message = f"No substance has {stated(row['property'], row['value'])}.{probably(slip)}"
            findings.append(Finding(IMPOSSIBLE, row, message, "value", slip and slip.value, settled=True))
    return flagged(findings)


def slip_of(row: Row, expected_x: float, sd: float, digits: bool = True) -> Slip | None:
    name = row["property"]
    if not abs(expected_x) < 100:
        return None
    sd = float(np.hypot(sd, _SOUND_SHARE * TOLERANCES[name][0]))
    return explain(row["value"], _value(name, expected_x), name, sd, row["reported_unit"], digits)


def _value(name: str, x: float) -> float:
    return x if name == "omega" else float(np.exp(np.clip(x, -700, 700)))


def disagreements(judgement: Judgement) -> pd.DataFrame:
    """Constants that lie far from what the structure and the compound's other records give."""
    every = judgement.constants.assign(quantity=lambda rows: rows["property"].replace("tt", "tm"))
    least = every["property"].map({name: pair[0] for name, pair in TOLERANCES.items()}).astype(float)
    apart = every["gap"].abs() > least + (2.5 * every["other_sd"]).mask(every["faulty"], 0)
    # Of two values in conflict, the estimate has sided with the one that it lies near.
    apart &= (every["x"] - every["fitted"]).abs() > least / 2
    # A solid that does reach 1 atm at its listed Tb is far from the liquid's Tb, and rightly so.
    apart &= every["faulty"] | (every["kind"] != "sublimation_point")
    groups = judgement.groups
    rows = every[apart].assign(
        has_curve=lambda own: own["compound"].isin(groups["compound"][groups["kind"].isin(CURVE_KINDS)])
    )
    sound = every[~every["faulty"]][["compound", "quantity", "source_id", "x", "origin", "lineage"]]
    pairs = rows.reset_index().merge(sound, on=["compound", "quantity"], suffixes=("", "_rival"))
    pairs = pairs[(pairs["x_rival"] - pairs["x"] + pairs["gap"]).abs() < pairs["gap"].abs() / 2]
    rivals: dict[int, list[tuple[str, str]]] = {}
    for index, source, origin in zip(
        pairs["index"], pairs["source_id_rival"], pairs["origin_rival"], strict=True
    ):
        rivals.setdefault(index, []).append((source, origin))
    curves = judgement.witnesses(2 * rows["compound"], boiling_points=False)
    return flagged(
        finding
        for index, row in zip(rows.index, rows.to_dict("records"), strict=True)
        for finding in _judge(row, rivals.get(index, []), list(curves[2 * row["compound"]].values()))
    )


def _judge(row: Row, rivals: list[tuple[str, str]], curves: list[str]) -> Iterator[Finding]:
    name, gap = row["property"], row["gap"]
    gross = TOLERANCES[name][1]
    backers = {source for source, _ in rivals} | set(
        curves if name in ("tb", "pt") and len(rivals) < 3 else []
    )
    is_unusual = row["family"] in UNUSUAL_FAMILIES
    # What is usual for molecules says nothing of a metal or a salt, and a vague guess little of anything.
    if not backers and (is_unusual or abs(gap) < gross or not (row["has_prior"] or row["faulty"])):
        return
    expected, cause = row["x"] - gap, f"{row['compound_id']}|{row['quantity']}"
    difference = f"differs by {abs(gap):.2f} from" if name == "omega" else f"is {off_by(gap)}"
    basis = f"{STRUCTURE} and other data" if row["has_prior"] else "its other data"
    message = f"{stated(name, row['value'])} {difference} the {amount(name, _value(name, expected))} " + (
        f"given by {listed(backers)}." if backers else f"that {basis} suggest."
    )
    outmeasured = any(origin == "measured" for _, origin in rivals)
    # Two handbooks' guesses may well differ.
    if _is_guess(row) and not outmeasured and (abs(gap) < gross or (is_unusual and len(backers) < 2)):
        return
    is_wrong = _is_wrong(row, len(backers), outmeasured)
    under_vacuum = name == "tb" and row["faulty"] and not is_unusual and -gap > LEAST_VACUUM_SHORTFALL
    under_vacuum &= row["value"] > ROOM_TEMPERATURE_K or -gap < _MOST_COLD_SHORTFALL
    # A slip often turns either of two values into the other, so it cannot say which one is wrong.
    is_guess_far = (
        _is_guess(row) and abs(gap) > gross * (1 if outmeasured else 4) and (outmeasured or not is_unusual)
    )
    may_be_slip = (is_wrong or is_guess_far) and (rivals or not under_vacuum)

    if slip := may_be_slip and slip_of(row, expected, row["other_sd"], digits=len(backers) > 1):
        yield Finding(DISAGREEMENT, row, message + probably(slip), "value", slip.value, cause)
    elif under_vacuum:
        # A table that lists such temperatures as boiling points is one matter for the steward.
        is_impossible = not backers and row["has_prior"] and is_too_volatile(gap, np.exp(expected))
        if is_wrong or row["decisive"] or is_impossible:
            message += " It was probably observed under vacuum, or is where the compound decomposes."
            yield Finding(REDUCED_PRESSURE, row, message, settled=True)
        else:
            message += " It may have been observed under vacuum, or be where the compound decomposes."
            yield Finding(
                DISPUTE if backers else CONTRADICTED,
                row,
                message,
                cause=cause if backers else row["source_id"],
            )
    elif is_wrong:
        rule = OFF_CURVE if name == "tb" and curves and not rivals else DISAGREEMENT
        yield Finding(rule, row, message, cause=cause, settled=len(backers) > 1 or abs(gap) > 3 * gross)
    else:
        if row["faulty"] and len(backers) == 1:
            message += f" Either {PROPERTY_LABELS[name] if rivals else 'one'} could be wrong."
        rule = DISPUTE if backers else CONTRADICTED
        yield Finding(rule, row, message, cause=cause, settled=not _is_at_stake(row, len(backers)))


def _is_guess(row: Row) -> bool:
    return row["property"] in (*CRITICAL, "omega") and row["stated_origin"] != "measured"


def _is_wrong(row: Row, backers: int, outmeasured: bool) -> bool:
    """Whether the evidence against a value is enough to reject it."""
    size = abs(row["gap"]) / TOLERANCES[row["property"]][1]
    if _is_guess(row):
        # The estimate all but ignores a handbook's critical constants, and so has no need to fault them.
        beyond_doubt = size * (1 - 3 * row["other_sd"] / abs(row["gap"]))
        return bool(beyond_doubt > (1 if outmeasured else 3 if backers > 1 else 6))
    if not row["faulty"] or size < 1:
        return False
    # A metal's or a salt's curves are mostly extrapolated to its boiling point.
    if row["family"] in UNUSUAL_FAMILIES:
        return backers > (2 if row["property"] == "tb" and size < 3 else 1)
    if backers > 1:
        return True
    is_clear = row["log_odds_faulty"] > _LOG_ODDS_BY_STRUCTURE if row["quantity"] == "tm" else row["decisive"]
    return bool(is_clear and (backers or size > _TOLERANCES_FROM_STRUCTURE))


def _is_at_stake(row: Row, backers: int) -> bool:
    """Whether the value pulls a curve, or was set aside on a close call that matters to one."""
    least, gross = TOLERANCES[row["property"]]
    needs_curve = row["property"] in MELTING or row["family"] in UNUSUAL_FAMILIES
    if row["property"] not in ("tb", *CRITICAL, *MELTING) or (needs_curve and not row["has_curve"]):
        return False
    if not backers:
        return row["property"] == "tb" and bool(abs(row["gap"]) > FAR_FROM_STRUCTURE)
    if _is_guess(row):
        return False
    if row["faulty"]:
        return bool(abs(row["gap"]) > gross)
    return bool(abs(row["gap"] - row["x"] + row["fitted"]) > least)
