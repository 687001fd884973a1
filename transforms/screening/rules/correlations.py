"""Rules for published equations."""

from typing import Any

import numpy as np
import pandas as pd

from schemas.vocabulary import ROOM_TEMPERATURE_K
from transforms.common.anomalies import Rule
from transforms.common.equations import LN10, has_stand_in_start, ln_pressure
from transforms.common.wording import amount, off_by
from transforms.ingest.text.conventions import parse_convention
from transforms.saturation.curve_evidence import sample_temperatures, usable_range
from transforms.saturation.left_out import without_groups
from transforms.saturation.model import LN_ATMOSPHERE
from transforms.screening.judgement import BOILING_POINT, CLEAR_MAJORITY, FAR_PRESSURE, Judgement, against
from transforms.screening.repairs import Repair, repair
from transforms.screening.rules import UNUSUAL_FAMILIES, Finding, flagged
from transforms.screening.rules.points import tolerance
from transforms.screening.rules.structure import CONTRADICTED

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
    "well above the critical temperature, or so far below the melting point that it would give 20 MPa there.",
)
IMPOSSIBLE_SLOPE = Rule(
    "correlation_impossible_slope",
    "error",
    "An equation is far flatter or steeper than any substance's curve at that pressure.",
)
SINGLE_POINT = Rule(
    "correlation_single_point",
    "info",
    "Tmin equals Tmax: the equation rests on one measured point, and counts as that point.",
)
OPEN_RANGE = Rule(
    "correlation_open_range",
    "info",
    "Tmin is 1 K or less, a stand-in for an unknown start. The equation counts near the top of its range.",
)
BOILING_POINT_MISSED = Rule(
    "boiling_point_missed", "error", "An equation is far from 1 atm at a boiling point that outweighs it."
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

_POSSIBLE_LN_P = (np.log(1e-20), np.log(1e10))
# Arsenic's triple point, at 3.6 MPa, is among the highest of any molecular solid.
_HIGHEST_TRIPLE_LN_P = np.log(2e7)
# d ln P / d ln T of ordinary liquids is 11 at 1 atm, and grows by 1.4 with each e-fold fall in pressure.
_TROUTON_SLOPE, _SLOPE_PER_LN_P, _CRITICAL_SLOPE = 11.0, 1.4, 7.0
# As shares of that slope. Helium's is 0.35, and a sugar's about 2.
_FLATTEST, _FLATTEST_INORGANIC, _STEEPEST = 0.5, 0.25, 3.0
# An organic compound's equation that starts above this is a prediction, as is all that it conflicts with.
_HOTTEST_MEASURED_K = 600.0
# In ln P. A solid's only equation is rejected from this far off.
_FAR_SOLID = float(np.log(50))
Row = dict[str, Any]


def defects(correlations: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """The equations that are wrong in themselves, with the `rule` that each breaks and a `message`."""
    low, high = usable_range(correlations)
    ln_p = ln_pressure(correlations, sample_temperatures(correlations))
    about = known.reindex(correlations["compound_id"]).set_axis(correlations.index)
    tc, unusual = about["tc"], about["family"].isin(UNUSUAL_FAMILIES)
    with np.errstate(all="ignore"):
        slope = (ln_p[:, -1] - ln_p[:, 0]) / (1 / low - 1 / high) * (1 / low + 1 / high) / 2
        depth = LN_ATMOSPHERE - (ln_p[:, 0] + ln_p[:, -1]) / 2
    steepness = slope / np.maximum(_TROUTON_SLOPE + _SLOPE_PER_LN_P * depth, _CRITICAL_SLOPE)
    rows = correlations.assign(
        low=low, high=high, pole=-correlations["c"], decades=ln_p[:, -1] / LN10, tc=tc, steepness=steepness
    )
    has_pole = rows["equation"].str.startswith("antoine") & (rows["c"] + np.nan_to_num(low, nan=1e4) <= 0)
    reversed_range = (rows["t_min_k"] <= 0) | (rows["t_min_k"] > rows["t_max_k"])
    # A liquid's range may start where it melts, however low its pressure there: gallium's is 1e-35 Pa.
    may_start_low = (rows["phase"] == "liquid") & ((low / about["tm"] - 1).abs() < 0.03) & ~has_pole
    # The tables of the elements start every solid at room temperature.
    from_room = unusual & (np.abs(low - ROOM_TEMPERATURE_K) < 1) & (rows["phase"] == "solid") & ~has_pole
    # A pole far below the top of the range means that the range starts too low, not that c is wrong.
    too_low = (ln_p[:, 0] < _POSSIBLE_LN_P[0]) | (has_pole & (rows["c"] + 0.6 * high > 0))
    too_low &= (ln_p[:, -1] > _POSSIBLE_LN_P[0]) & ~may_start_low & ~from_room
    top_impossible = (ln_p[:, -1] > _POSSIBLE_LN_P[1]) | ((ln_p[:, -1] < _POSSIBLE_LN_P[0]) & ~from_room)
    falls = ~(np.diff(ln_p, axis=1) > 0).all(axis=1) & (low != high)
    rows["tm"] = about["firm_tm"]
    with np.errstate(all="ignore"):
        never_melts = ln_p[:, -1] + slope * (1 - high / rows["tm"]) > _HIGHEST_TRIPLE_LN_P
    never_melts &= high < 0.7 * rows["tm"]
    checks = [
        (IMPOSSIBLE_RANGE, reversed_range, "The range {span} is impossible."),
        (IMPOSSIBLE_RANGE, too_low, "At the start of the range {span} it gives no measurable pressure."),
        (POLE, has_pole, "c puts the pole at {pole:.5g} K, inside or above the range {span}."),
        (WRONG_SIGN, falls, "The pressure does not rise with temperature through the range {span}."),
        (IMPOSSIBLE_RANGE, top_impossible, "At the top of the range {span} it gives 1e{decades:.0f} Pa."),
        (
            IMPOSSIBLE_SLOPE,
            (steepness < np.where(unusual, _FLATTEST_INORGANIC, _FLATTEST)) | (steepness > _STEEPEST),
            "Over {span} its slope is {steepness:.2g} times what is usual at those pressures.",
        ),
        (IMPOSSIBLE_RANGE, never_melts, "Over {span} it is too volatile for what melts at {tm:.5g} K."),
        (IMPOSSIBLE_RANGE, high > 1.1 * tc, "The range {span} runs past Tc, {tc:.5g} K."),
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


def flag_defects(defective: pd.DataFrame, judgement: Judgement) -> pd.DataFrame:
    """Anomalies for the result of `defects`, with the repair that the other evidence suggests."""
    found, findings = judgement.estimate, []
    positions = found.compound_ids.get_indexer(defective["compound_id"])
    for row, at in zip(defective.to_dict("records"), positions, strict=True):
        mended = repair(row, found.parameters[at], found.covariance[at])
        # If a coefficient can be mended, that was the fault.
        is_symptom = row["rule"] in (IMPOSSIBLE_RANGE, IMPOSSIBLE_SLOPE)
        findings.append(
            _finding(
                _rule_for(mended) if mended and is_symptom else row["rule"], row, row["message"], mended, True
            )
        )
    return flagged(findings)


def partial_ranges(correlations: pd.DataFrame) -> pd.DataFrame:
    """Equations of which only a part is used."""
    single = correlations[correlations["t_min_k"] == correlations["t_max_k"]]
    pressures = np.exp(ln_pressure(single, single["t_min_k"]))
    findings = [
        Finding(
            SINGLE_POINT,
            row,
            f"The range is one temperature, so it counts as one point: {amount('pressure', pressure)} at "
            f"{amount('temperature', row['t_min_k'])}.",
            cause=row["source_id"],
        )
        for row, pressure in zip(single.to_dict("records"), pressures, strict=True)
    ]
    for row in correlations[has_stand_in_start(correlations)].to_dict("records"):
        message = (
            f"Tmin {row['t_min_k']:g} K stands for an unknown start, so only the top of the range counts."
        )
        findings.append(Finding(OPEN_RANGE, row, message, cause=row["source_id"]))
    return flagged(findings)


def conflicts(correlations: pd.DataFrame, judgement: Judgement, known: pd.DataFrame) -> pd.DataFrame:
    """Equations that are far off the other evidence."""
    seen, found = judgement.observations, judgement.estimate
    seen = seen[seen["kind"] == "correlation"]
    residual, group = seen["other_residual"], seen["group"]
    excess = (residual.abs() / (tolerance(seen["ln_p"] - residual) + 2 * seen["other_sd"])).fillna(0)
    worst = seen.loc[excess.groupby(group).idxmax(), ["group", "temperature_k", "other_residual", "ln_p"]]
    worst = worst.set_index("group").assign(share_off=(excess > 1).groupby(group).mean())
    verdicts = ["record_id", "compound", "curve", "faulty", "decisive", "witnesses", "has_prior"]
    verdicts += ["other_offset", "other_offset_variance", "contested"]
    worst = judgement.groups[verdicts].join(worst, how="inner")
    worst = worst[worst["share_off"] > np.where(worst["faulty"], 0, 0.3)]
    rows = worst.rename_axis("group").reset_index().merge(correlations, on="record_id")

    others = without_groups(found, rows["group"].to_numpy())
    positions = 2 * np.arange(len(rows)) + rows["curve"].to_numpy() % 2
    with_it, without = (
        posterior.at(at, rows["temperature_k"])[0]
        for posterior, at in ((found, rows["curve"].to_numpy()), (others, positions))
    )
    tb = others.substances.tb_k
    reaches_tb = (rows["phase"] == "liquid") & (0.9 * rows["t_min_k"] < tb) & (tb < 1.1 * rows["t_max_k"])
    rows = rows.assign(
        pull=with_it - without,
        tb=tb,
        tm=rows["compound_id"].map(known["tm"]).astype(float),
        is_organic=~found.prior.compounds["family"].isin(UNUSUAL_FAMILIES).to_numpy()[rows["compound"]],
        may_be_slip=rows["faulty"] & ~rows["contested"] & (rows["share_off"] > 0.5),
        miss=np.where(reaches_tb, ln_pressure(rows, tb) - LN_ATMOSPHERE, np.nan),
    )
    witnesses = judgement.witnesses(rows["curve"])
    return flagged(
        _judge(
            row,
            witnesses[row["curve"]],
            repair(row, parameters, covariance) if row["may_be_slip"] else None,
        )
        for row, parameters, covariance in zip(
            rows.to_dict("records"), others.parameters, others.covariance, strict=True
        )
        if row["witnesses"] or row["has_prior"] or row["decisive"]
    )


def _judge(row: Row, witnesses: dict[int, str], mended: Repair | None) -> Finding:
    curve = against(witnesses, row["group"], row["has_prior"])
    message = (
        f"At {amount('temperature', row['temperature_k'])} it is {off_by(row['other_residual'])} {curve}."
    )
    allowed = float(tolerance(row["ln_p"]))
    only_tb = all(name == BOILING_POINT for group, name in witnesses.items() if group != row["group"])
    misses_tb = BOILING_POINT in witnesses.values() and abs(row["miss"]) > max(
        tolerance(LN_ATMOSPHERE), abs(row["other_offset"]) / 2
    )
    if misses_tb:
        pressure = amount("pressure", np.exp(np.clip(LN_ATMOSPHERE + row["miss"], -99, 99)))
        message = (
            f"At the boiling point, {row['tb']:.1f} K, it gives {pressure}: {off_by(row['miss'])} 1 atm."
        )
    if _has_whole_a(row):
        message, mended = f"{message} A is a whole number, and has probably lost its decimals.", None
    # An equation may be sound where it was fitted, and poor at one end of its range.
    is_off, offset = row["share_off"] > 0.3, abs(row["other_offset"])
    if row["witnesses"]:
        outvoted = row["faulty"] and row["witnesses"] >= CLEAR_MAJORITY
        is_wrong = is_off and (row["decisive"] or outvoted)
        is_prediction = row["is_organic"] and row["t_min_k"] > _HOTTEST_MEASURED_K
        pulls = abs(row["pull"]) > max(allowed, np.log(2)) and not is_prediction
        at_stake = is_off and (row["faulty"] or pulls)
        is_frozen = (
            row["phase"] == "liquid" and row["temperature_k"] < row["tm"] and row["other_residual"] < 0
        )
        if is_frozen and not misses_tb:
            message += f" It melts at {amount('tm', row['tm'])}, so that part may be the solid's."
        # Far from it, a boiling point says little: it may be too low, and only organics have a usual slope.
        if not misses_tb and only_tb:
            is_wrong = is_wrong and (row["other_residual"] > 0 or offset > FAR_PRESSURE)
            at_stake = at_stake and (row["is_organic"] or row["faulty"] or is_frozen)
    else:
        at_stake = row["faulty"] and offset > FAR_PRESSURE
        is_wrong = row["decisive"] and (
            at_stake or offset > np.log(2) + 6 * np.sqrt(row["other_offset_variance"])
        )
        # The other phase may itself be a prediction, and the melting point that joins the two a guess.
        if row["phase"] == "solid" and offset < _FAR_SOLID:
            is_wrong, at_stake = False, is_wrong
    if mended and (is_wrong or row["witnesses"]):
        return _finding(_rule_for(mended), row, message, mended)
    if is_wrong:
        return _finding(
            BOILING_POINT_MISSED if misses_tb else OUTLIER, row, message, None, row["witnesses"] > 1
        )
    if row["faulty"] and row["witnesses"] and at_stake:
        message += " Either could be the wrong one."
    rule = DISPUTED if row["witnesses"] else CONTRADICTED
    return Finding(rule, row, message, cause=row["compound_id"], settled=not at_stake)


def _has_whole_a(row: Row) -> bool:
    if row["equation"] != "antoine" or not isinstance(row["reported_unit"], str):
        return False
    printed = parse_convention(row["reported_unit"]).from_si(row["a"], row["b"], row["c"])[0]
    return bool(abs(printed - round(printed)) < 1e-7)


def _rule_for(mended: Repair) -> Rule:
    return WRONG_CONVENTION if mended.is_convention else OUTLIER


def _finding(rule: Rule, row: Row, message: str, mended: Repair | None, settled: bool = False) -> Finding:
    if mended is None:
        return Finding(rule, row, message, settled=settled)
    return Finding(rule, row, f"{message} Probably {mended.cause}.", mended.field, mended.value)
