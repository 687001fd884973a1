"""Rules that test constants against each other: Tb/Tc, Zc, ω, and melting below the critical point."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from schemas.vocabulary import GAS_CONSTANT, RECOMMENDED_COLUMNS
from transforms.common.anomalies import Rule
from transforms.common.typos import explain
from transforms.common.wording import amount, listed, probably, stated
from transforms.methods.base.registry import method_named
from transforms.saturation.constant_evidence import MELTING
from transforms.screening.rules import UNUSUAL_FAMILIES, Finding, flagged
from transforms.screening.rules.constants import TOLERANCES, slip_of

TB_TC_RATIO = Rule(
    "tb_tc_ratio",
    "error",
    "Tb/Tc is outside 0.5 to 0.95, or 0.15 to 0.98 for metals, other inorganics and unknown structures.",
)
COMPRESSIBILITY = Rule(
    "critical_compressibility",
    "error",
    "Zc = Pc Vc/(R Tc) is outside 0.05 to 0.6. Inorganics are not tested.",
)
OMEGA_INCONSISTENT = Rule(
    "omega_inconsistent",
    "error",
    "ω is far from what its row's Tb, Tc and Pc give, by Uno's s-correlation and by Ambrose-Walton alike. "
    "Inorganics are not tested.",
)
MELTS_ABOVE_CRITICAL = Rule(
    "melts_above_critical_point",
    "error",
    "Tc is below the melting point. The less supported one is rejected, and with a handbook's Tc its Pc, "
    "Vc and ω.",
)
INCONSISTENT = Rule(
    "constants_inconsistent",
    "warning",
    "A test of Tb/Tc, Zc or ω fails, but narrowly or without showing which constant is wrong.",
)

_NAMES = list(RECOMMENDED_COLUMNS)
_ROW_KEY = ["compound_id", "source_id", "source_part", "source_row"]
# Of ln Tb. A row without a boiling point borrows the estimate's, if that is known this well.
_FIRM_TB_SD = 0.01
# The error of an ω from Tb, Tc and Pc, and how near the estimate's it must be to be suggested.
_IMPLIED_OMEGA_SD, _CONFIRMED_OMEGA = 0.015, 0.04
Row = dict[str, Any]


@dataclass(frozen=True)
class _Test:
    rule: Rule
    members: tuple[str, ...]
    # 0 for a row that passes, 1 for one that narrowly fails, 2 for one that clearly does.
    failure: Callable[[pd.DataFrame], pd.Series]
    describe: Callable[[Row], str]


def _ratio_failure(rows: pd.DataFrame) -> pd.Series:
    ratio = rows["tb"] / rows["tc"]
    return 2 * (~ratio.between(0.5, 0.95).mask(rows["unusual"], ratio.between(0.15, 0.98)) & ratio.notna())


def _zc(row: Any) -> Any:
    return row["pc"] * row["vc"] / (GAS_CONSTANT * row["tc"])


def _zc_failure(rows: pd.DataFrame) -> pd.Series:
    zc = _zc(rows).mask(rows["unusual"])
    return ((zc < 0.07) | (zc > 0.45)).astype(int) + ((zc < 0.05) | (zc > 0.6))


def _omega_failure(rows: pd.DataFrame) -> pd.Series:
    gap = np.fmin((rows["omega"] - rows["uno"]).abs(), (rows["omega"] - rows["implied_omega"]).abs())
    # Far from Tr = 0.7, a boiling point says less about ω.
    allowance = 0.08 + 0.5 * (rows["tb"] / rows["tc"] - 0.7).abs()
    return ((gap > allowance).astype(int) + (gap > 2 * allowance)) * ~rows["unusual"]


_TESTS = (
    _Test(
        TB_TC_RATIO,
        ("tc", "tb"),
        _ratio_failure,
        lambda row: (
            f"{_given(row, 'tb', 'tc')} give Tb/Tc = {row['tb'] / row['tc']:.3g}; about 0.7 is usual."
        ),
    ),
    _Test(
        COMPRESSIBILITY,
        ("vc", "pc", "tc"),
        _zc_failure,
        lambda row: f"{_given(row, 'tc', 'pc', 'vc')} give Zc = {_zc(row):.3g}; about 0.26 is usual.",
    ),
    _Test(
        OMEGA_INCONSISTENT,
        ("omega", "pc", "tc", "tb"),
        _omega_failure,
        lambda row: (
            f"ω {row['omega']:.4g} contradicts {_given(row, 'tb', 'tc', 'pc')}, which give "
            f"{row['implied_omega']:.3f} by Ambrose-Walton"
            + ("." if math.isnan(row["uno"]) else f" and {row['uno']:.3f} by Uno's s-correlation.")
        ),
    ),
)


def _given(row: Row, *names: str) -> str:
    borrowed = {name: "" if isinstance(row[f"{name}_id"], str) else " (other sources)" for name in names}
    return listed(stated(name, row[name]) + note for name, note in borrowed.items())


def inconsistencies(judged: pd.DataFrame) -> pd.DataFrame:
    """Tests each line of a source. `judged` has some of a judgement's constants."""
    rows, records, findings = _rows(judged), judged.set_index("record_id", drop=False), []
    for test in _TESTS:
        failure = test.failure(rows)
        failed = rows.assign(failure=failure)[failure > 0]
        ids = failed[[f"{name}_id" for name in test.members]].stack().dropna().unique()
        concerned = records.loc[ids].to_dict("index")
        for row in failed.to_dict("records"):
            own = [concerned[key] for name in test.members if isinstance(key := row[f"{name}_id"], str)]
            findings.append(_judge(test, row, own))
        # One wrong value breaks the later tests too.
        rows = rows[failure == 0]
    return flagged(findings)


def _rows(judged: pd.DataFrame) -> pd.DataFrame:
    """A row per line of a source that gives a Tc, with each constant's value and record id."""
    reported = judged[judged["property"].isin(_NAMES)].fillna({"source_part": ""})
    by_line = reported.drop_duplicates([*_ROW_KEY, "property"]).set_index([*_ROW_KEY, "property"])
    values, ids = (by_line[column].unstack().reindex(columns=_NAMES) for column in ("value", "record_id"))
    rows = values.astype(float).join(ids.add_suffix("_id")).dropna(subset="tc").reset_index()
    boiling = judged[(judged["kind"] == "tb") & ~judged["faulty"]]
    boiling = boiling[np.fmin(boiling["sd"], boiling["other_sd"]) < _FIRM_TB_SD]
    borrowed = np.exp(boiling.groupby("compound_id")["fitted"].first())
    rows["tb"] = rows["tb"].fillna(rows["compound_id"].map(borrowed).astype(float))
    inputs = rows.rename(columns=RECOMMENDED_COLUMNS)
    return rows.assign(
        unusual=rows["compound_id"].isin(
            judged["compound_id"][judged["family"].isin(UNUSUAL_FAMILIES)].unique()
        ),
        implied_omega=method_named("omega", "ambrose_walton").predict(inputs),
        uno=method_named("omega", "uno_logistic").predict(inputs),
    )


def _judge(test: _Test, row: Row, own: list[Row]) -> Finding:
    """Blames the member that lies furthest from the other evidence."""

    def surprise(record: Row) -> float:
        return float(abs(record["gap"]) / np.hypot(record["other_sd"], TOLERANCES[record["property"]][0]))

    suspect, *rest = sorted(own, key=lambda record: -np.nan_to_num(surprise(record)))
    name, message = suspect["property"], test.describe(row)
    stands_out = surprise(suspect) > max([1.5, *(2 * surprise(record) for record in rest)])
    if row["failure"] < 2 or not stands_out:
        # Such rows are nearly all a handbook's estimates, which the estimate all but ignores.
        return Finding(INCONSISTENT, suspect, message, settled=suspect["origin"] != "measured")
    if name != "omega":
        is_far = abs(suspect["gap"]) > 3 * TOLERANCES[name][1] and not row["unusual"]
        slip = slip_of(suspect, suspect["x"] - suspect["gap"], suspect["other_sd"], False) if is_far else None
        if test.rule is OMEGA_INCONSISTENT and not slip:
            return Finding(INCONSISTENT, suspect, message, settled=suspect["origin"] != "measured")
        message += f" {stated(name, suspect['value'])} is the odd one.{probably(slip)}"
        return Finding(test.rule, suspect, message, "value", slip and slip.value)
    # An ω that was made from another boiling point is stale, and no suggestion can be based on ours.
    implied, is_whole = row["implied_omega"], len(own) == len(test.members)
    if not abs(implied - suspect["fitted"]) < _CONFIRMED_OMEGA:
        return Finding(test.rule if is_whole else INCONSISTENT, suspect, message, settled=True)
    slip = explain(suspect["value"], implied, "omega", _IMPLIED_OMEGA_SD)
    if slip or is_whole:
        suggestion = slip.value if slip else round(implied, 3)
        return Finding(test.rule, suspect, message + probably(slip), "value", suggestion)
    return Finding(test.rule, suspect, message, settled=True)


def melting_above_critical(judged: pd.DataFrame) -> pd.DataFrame:
    melting, critical = (judged[judged["property"].isin(names)] for names in (MELTING, ["tc"]))
    highest, lowest = melting.groupby("compound")["value"].max(), critical.groupby("compound")["value"].min()
    concerned = highest.index[highest > lowest.reindex(highest.index)]
    return flagged(
        finding
        for _, own in judged[judged["compound"].isin(concerned)].groupby("compound")
        for finding in _out_of_order(own.to_dict("records"))
    )


def _out_of_order(records: list[Row]) -> Iterator[Finding]:
    def standing(record: Row) -> tuple[bool, bool, float, bool]:
        # Melting points are easily measured, and most critical temperatures are guesses.
        return (
            record["origin"] != "estimated",
            not record["faulty"],
            record["support"],
            record["property"] != "tc",
        )

    for tc in (record for record in records if record["property"] == "tc"):
        for tm in (
            record for record in records if record["property"] in MELTING and record["value"] > tc["value"]
        ):
            loser, winner = sorted((tc, tm), key=standing)
            side = "below the melting point" if loser is tc else "above the critical temperature"
            message = (
                f"{stated(loser['property'], loser['value'])} is {side}, "
                f"{amount('tm', winner['value'])} in {winner['source_id']}."
            )
            yield Finding(MELTS_ABOVE_CRITICAL, loser, message, cause=loser["compound_id"])
            if loser is tc and tc["stated_origin"] != "measured":
                for other in _rest_of_critical_point(tc, records):
                    sequel = f"{message} {stated(other['property'], other['value'])} belongs to that Tc."
                    yield Finding(MELTS_ABOVE_CRITICAL, other, sequel, cause=tc["compound_id"])


def _rest_of_critical_point(tc: Row, records: list[Row]) -> Iterator[Row]:
    for record in records:
        in_row = (record["source_id"], record["source_row"]) == (tc["source_id"], tc["source_row"])
        if in_row and record["property"] in ("pc", "vc", "omega"):
            yield record
