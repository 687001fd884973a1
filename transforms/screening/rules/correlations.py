"""Rules for published equations."""

from typing import Any

import numpy as np
import pandas as pd

from schemas.tables.curation import Anomalies
from transforms.common.anomalies import Rule
from transforms.common.equations import LN10, ln_pressure
from transforms.common.wording import amount, off_by
from transforms.saturation.curve_evidence import sample_temperatures, usable_range
from transforms.saturation.model import LN_ATMOSPHERE
from transforms.screening.implied_constants import TRUSTED_TC_SD
from transforms.screening.judgement import Curves
from transforms.screening.repairs import Repair, repair
from transforms.screening.rules.points import tolerance
from transforms.screening.rules.series import DECISIVE_LOG_ODDS, witnesses_by_curve

POLE = Rule("correlation_pole", "error", "An Antoine equation's pole, T = -c, is inside or above its range.")
WRONG_SIGN = Rule(
    "correlation_wrong_sign",
    "error",
    "Somewhere in its range, an equation's pressure does not rise with temperature.",
)
IMPOSSIBLE_RANGE = Rule(
    "correlation_impossible_range",
    "error",
    "A range is reversed, or reaches where nothing can have been measured: under 1e-20 Pa, over 10 GPa, "
    "or well above the critical temperature.",
)
SINGLE_POINT = Rule(
    "correlation_single_point",
    "error",
    "Tmin equals Tmax: the equation rests on one boiling point, not on a measured range.",
)
BOILING_POINT_MISSED = Rule(
    "boiling_point_missed",
    "error",
    "An equation misses 1 atm by over a factor of two at a well-supported Tb.",
)
WRONG_CONVENTION = Rule(
    "correlation_wrong_convention",
    "error",
    "An equation is far off the other evidence, and agrees with it in another unit, logarithm or sign.",
)
OUTLIER = Rule(
    "correlation_outlier",
    "error",
    "An equation is far off evidence that clearly outweighs it, or agrees with it once a digit is mended.",
)
DISPUTED = Rule(
    "correlation_disputed", "warning", "An equation is far off the other evidence, and either could be right."
)
BOILING_POINT_OFF_CURVE = Rule(
    "boiling_point_off_curve", "error", "A boiling point is far off a curve that clearly outweighs it."
)

_POSSIBLE_LN_P = (np.log(1e-20), np.log(1e10))
Row = dict[str, Any]


def defects(correlations: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """The equations that are wrong in themselves, with the `rule` that each breaks and a `message`."""
    low, high = usable_range(correlations)
    ln_p = ln_pressure(correlations, sample_temperatures(correlations))
    tc, tc_sd = (correlations["compound_id"].map(known[name]).astype(float) for name in ("tc", "tc_sd"))
    rows = correlations.assign(low=low, high=high, pole=-correlations["c"], decades=ln_p[:, -1] / LN10, tc=tc)
    has_pole = rows["equation"].str.startswith("antoine") & (rows["c"] + np.nan_to_num(low, nan=1e4) <= 0)
    reversed_range = (rows["t_min_k"] <= 0) | (rows["t_min_k"] > rows["t_max_k"])
    # A liquid's range may start where it melts, however low its pressure there: gallium's is 1e-35 Pa.
    melting = correlations["compound_id"].map(known["tm"]).astype(float)
    from_melting = (rows["phase"] == "liquid") & ((low / melting - 1).abs() < 0.03) & ~has_pole
    # A pole far below the top of the range means that the range starts too low, not that c is wrong.
    too_low = (ln_p[:, 0] < _POSSIBLE_LN_P[0]) | (has_pole & (rows["c"] + 0.6 * high > 0))
    too_low &= (ln_p[:, -1] > _POSSIBLE_LN_P[0]) & ~from_melting
    top_impossible = (ln_p[:, -1] > _POSSIBLE_LN_P[1]) | (ln_p[:, -1] < _POSSIBLE_LN_P[0])
    falls = ~(np.diff(ln_p, axis=1) > 0).all(axis=1)
    checks = [
        (IMPOSSIBLE_RANGE, reversed_range, "The range {span} is impossible."),
        (SINGLE_POINT, low == high, "The range is {low:.5g} K alone: the equation rests on one point."),
        (IMPOSSIBLE_RANGE, too_low, "At the start of the range {span} it gives no measurable pressure."),
        (POLE, has_pole, "c puts the pole at {pole:.5g} K, inside or above the range {span}."),
        (WRONG_SIGN, falls, "The pressure does not rise with temperature through the range {span}."),
        (IMPOSSIBLE_RANGE, top_impossible, "At the top of the range {span} it gives 1e{decades:.0f} Pa."),
        (
            IMPOSSIBLE_RANGE,
            (tc_sd < TRUSTED_TC_SD) & (high > 1.1 * tc),
            "The range {span} runs past Tc, {tc:.5g} K.",
        ),
    ]
    found = []
    for rule, fails, text in checks:
        failed = rows[np.asarray(fails)]
        messages = [text.format(span=_span(row), **row) for row in failed.to_dict("records")]
        found.append(failed.assign(rule=rule, message=messages))
    return pd.concat(found, ignore_index=True).drop_duplicates("record_id")


def _span(row: Row) -> str:
    is_open = np.isnan(row["low"] + row["high"])
    return "that it leaves open" if is_open else f"{row['low']:.5g} to {row['high']:.5g} K"


def flag_defects(defective: pd.DataFrame, curves: Curves) -> pd.DataFrame:
    """Anomalies for the result of `defects`, with the repair that the other evidence suggests."""
    findings = []
    for row in defective.to_dict("records"):
        mended = _repair(row, curves)
        # If a coefficient can be mended, the range was not at fault.
        rule = _rule_for(mended) if mended and row["rule"] is IMPOSSIBLE_RANGE else row["rule"]
        findings.append((rule, row["message"], mended))
    # A table's single-point rows are one matter for the steward.
    causes = defective["source_id"].where(defective["rule"] == SINGLE_POINT, defective["record_id"])
    return _flag(defective.assign(cause=causes), findings)


def conflicts(correlations: pd.DataFrame, curves: Curves, known: pd.DataFrame) -> pd.DataFrame:
    """Equations that are far off the other evidence."""
    seen = curves.observations
    seen = seen[seen["kind"] == "correlation"]
    residual = seen["other_residual"]
    excess = residual.abs() / (tolerance(seen["ln_p"] - residual) + 2 * seen["other_sd"])
    worst = seen.loc[excess.groupby(seen["group"]).idxmax(), ["group", "temperature_k", "other_residual"]]
    worst = worst.set_index("group").assign(share_off=(excess > 1).groupby(seen["group"]).mean())
    findings_of_solver = ["record_id", "curve", "faulty", "witnesses", "log_odds_faulty"]
    rows = correlations.merge(curves.groups[findings_of_solver].join(worst, how="inner"), on="record_id")
    rows = rows.join(known[["tb", "tb_support", "tm"]], on="compound_id")
    low, high = usable_range(rows)
    # Three constants still hold a tenth of Tb beyond their range to well within a factor of two.
    reaches_tb = (rows["phase"] == "liquid") & rows["tb"].between(0.9 * low, 1.1 * high)
    rows["miss"] = pd.Series(ln_pressure(rows, rows["tb"]) - LN_ATMOSPHERE).where(reaches_tb)
    # Below the melting point, a listed Tb is where the solid sublimes.
    boils = (rows["tb_support"] > 1.3) & ~(rows["tb"] < 1.03 * rows["tm"])
    rows["misses_tb"] = (rows["miss"].abs() > np.log(2)) & boils
    rows["off"] = rows["faulty"] & (rows["share_off"] > 0.3)
    rows = rows[rows["off"] | rows["misses_tb"]]
    names = witnesses_by_curve(curves, rows["curve"])
    findings = [_judge(row, names.get(row["curve"]), curves) for row in rows.to_dict("records")]
    return _flag(rows.assign(cause=rows["record_id"]), findings)


def _judge(row: Row, witnesses: str | None, curves: Curves) -> tuple[Rule, str, Repair | None]:
    mended = _repair(row, curves) if row["off"] else None
    against = (
        f"the curve given by {witnesses}"
        if witnesses
        else "the curve that its structure and constants suggest"
    )
    message = (
        f"At {amount('temperature', row['temperature_k'])} it is {off_by(row['other_residual'])} {against}."
    )
    if row["misses_tb"]:
        message = f"At the boiling point, {amount('tb', row['tb'])}, it is {off_by(row['miss'])} 1 atm."
    if mended:
        return _rule_for(mended), message, mended
    if row["misses_tb"] and (row["faulty"] or not witnesses or witnesses == "the boiling point"):
        return BOILING_POINT_MISSED, message, None
    if row["off"] and row["log_odds_faulty"] > DECISIVE_LOG_ODDS and witnesses:
        return OUTLIER, message, None
    return DISPUTED, f"{message} Either could be the wrong one." if witnesses else message, None


def _rule_for(mended: Repair) -> Rule:
    return WRONG_CONVENTION if mended.is_convention else OUTLIER


def _repair(row: Row, curves: Curves) -> Repair | None:
    position = (
        curves.positions([row["compound_id"]], row["phase"]) if row["t_min_k"] != row["t_max_k"] else None
    )
    return None if position is None or position[0] < 0 else repair(row, curves, position)


def _flag(rows: pd.DataFrame, findings: list[tuple[Rule, str, Repair | None]]) -> pd.DataFrame:
    rows = rows.assign(
        rule=[rule for rule, _, _ in findings],
        message=[
            f"{message} Probably {mended.cause}." if mended else message for _, message, mended in findings
        ],
        field=[mended and mended.field for _, _, mended in findings],
        suggestion=[mended and mended.value for _, _, mended in findings],
    )
    return Anomalies.concat(
        rule.flag(theirs, theirs["message"], theirs["field"], theirs["suggestion"], theirs["cause"])
        for rule, theirs in rows.groupby("rule", sort=False)
    )


def boiling_points_off_curve(boiling: pd.DataFrame, curves: Curves) -> pd.DataFrame:
    """`boiling` is the ballot's boiling points; the first record of each lineage was an anchor."""
    anchors = curves.groups[
        (curves.groups["kind"] == "tb") & (curves.groups["log_odds_faulty"] > DECISIVE_LOG_ODDS)
    ]
    anchors = anchors[anchors["witnesses"] > 0]
    far = anchors["other_offset"].abs() > 0.05 + 3 * np.sqrt(anchors["other_offset_variance"])
    # One equation or series does not overrule several tables.
    by_anchor = boiling.merge(anchors[far][["record_id", "witnesses"]], on="record_id")
    lineages = by_anchor["lineage"][(by_anchor["witnesses"] > 1) | (by_anchor["support"] < 1.3)]
    found = boiling[boiling["lineage"].isin(lineages)]
    position = curves.positions(found["compound_id"])
    names = witnesses_by_curve(curves, pd.Series(position))
    messages = (
        f"Tb {amount('tb', value)} is off the curve given by {names.get(curve, 'the other evidence')}, "
        + (
            "which does not reach 1 atm."
            if np.isnan(expected)
            else f"which reaches 1 atm at {amount('tb', expected)}."
        )
        for value, curve, expected in zip(
            found["value"], position, curves.temperature_at(position, LN_ATMOSPHERE), strict=True
        )
    )
    return BOILING_POINT_OFF_CURVE.flag(
        found, messages, causes=found["compound_id"] + found["value"].astype("str")
    )
