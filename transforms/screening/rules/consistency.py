"""Rules that test a row's constants against each other: Tb/Tc, Zc and ω."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from schemas.tables.curation import Anomalies
from schemas.vocabulary import ATMOSPHERE_PA, GAS_CONSTANT, RECOMMENDED_COLUMNS
from transforms.common.agreement import leading_values
from transforms.common.anomalies import Rule
from transforms.common.typos import Slip, explain
from transforms.common.wording import listed, probably, stated
from transforms.methods.base.registry import method_named
from transforms.screening.rules import UNUSUAL_FAMILIES

TB_TC_RATIO = Rule(
    "tb_tc_ratio",
    "error",
    "Tb/Tc is outside 0.5 to 0.95, or 0.15 to 0.98 for metals, other inorganics and unknown structures.",
)
COMPRESSIBILITY = Rule(
    "critical_compressibility",
    "error",
    "Zc = Pc Vc/(R Tc) is outside 0.07 to 0.45, or 0.03 to 1 for inorganics and unknown structures.",
)
OMEGA_INCONSISTENT = Rule(
    "omega_inconsistent",
    "error",
    "ω is far from what its row's Tb, Tc and Pc give, by Uno's s-correlation and by Ambrose-Walton alike.",
)
REDUCED_PRESSURE = Rule(
    "boiling_point_too_low",
    "error",
    "A lone Tb is over 12 % below what other tables' Tc, Pc and ω imply, as if observed under vacuum.",
)
INCONSISTENT = Rule(
    "constants_inconsistent",
    "warning",
    "A test of Tb/Tc, Zc or ω fails, but narrowly or without showing which constant is wrong.",
)

_NAMES = list(RECOMMENDED_COLUMNS)
_ROW_KEY = ["compound_id", "source_id", "source_part", "source_row"]
_SUPPORTED_TB = 1.4
_TYPICAL_TB_TC, _TYPICAL_ZC = 0.68, 0.26
Row = dict[str, Any]


@dataclass(frozen=True)
class _Test:
    rule: Rule
    # In the order in which they are suspected.
    members: tuple[str, ...]
    # 0 for a row that passes, 1 for one that narrowly fails, 2 for one that clearly does.
    failure: Callable[[pd.DataFrame], pd.Series]
    describe: Callable[[Row], str]


def _outside(
    rows: pd.DataFrame, value: pd.Series, usual: tuple[float, float], unusual: tuple[float, float]
) -> pd.Series:
    inside = value.between(*usual).mask(rows["unusual"], value.between(*unusual))
    return 2 * (~inside & value.notna())


def _zc(row: Any) -> Any:
    return row["pc"] * row["vc"] / (GAS_CONSTANT * row["tc"])


def _omega_failure(rows: pd.DataFrame) -> pd.Series:
    gap = np.fmin((rows["omega"] - rows["uno"]).abs(), (rows["omega"] - rows["implied_omega"]).abs())
    # Far from Tr = 0.7, a boiling point says less about ω.
    allowance = (0.08 + 0.5 * (rows["tb"] / rows["tc"] - 0.7).abs()) * np.where(rows["unusual"], 2, 1)
    return (gap > allowance).astype(int) + (gap > 2 * allowance)


_TESTS = (
    _Test(
        TB_TC_RATIO,
        ("tc", "tb"),
        lambda rows: _outside(rows, rows["tb"] / rows["tc"], (0.5, 0.95), (0.15, 0.98)),
        lambda row: (
            f"{_given(row, 'tb', 'tc')} give Tb/Tc = {row['tb'] / row['tc']:.3g}; about 0.7 is usual."
        ),
    ),
    _Test(
        COMPRESSIBILITY,
        ("vc", "pc", "tc"),
        lambda rows: _outside(rows, _zc(rows), (0.07, 0.45), (0.03, 1.0)),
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


def inconsistencies(voted: pd.DataFrame, families: pd.Series) -> pd.DataFrame:
    """Tests each row of a ballot. What a row lacks is taken from the best-supported values."""
    rows = _rows(voted, families)
    records = voted.dropna(subset="record_id").set_index("record_id", drop=False)
    findings = []
    for test in _TESTS:
        failure = test.failure(rows)
        for row in rows.assign(failure=failure)[failure > 0].to_dict("records"):
            findings.append(_judge(test, row, records))
        # One wrong value breaks the later tests too.
        rows = rows[failure == 0]
    found = pd.DataFrame(filter(None, findings), columns=["rule", "record_id", "message", "suggestion"])
    return Anomalies.concat(
        rule.flag(records.loc[theirs["record_id"]], theirs["message"], "value", theirs["suggestion"])
        for rule, theirs in found.groupby("rule", sort=False)
    )


def _rows(voted: pd.DataFrame, families: pd.Series) -> pd.DataFrame:
    """A row per line of a source, with each constant's value, record id and support."""
    reported = voted[voted["record_id"].notna() & voted["property"].isin(_NAMES)].fillna({"source_part": ""})
    by_line = reported.drop_duplicates([*_ROW_KEY, "property"]).set_index([*_ROW_KEY, "property"])
    values, ids, support = (
        by_line[column].unstack().reindex(columns=_NAMES) for column in ("value", "record_id", "support")
    )
    compounds = values.index.get_level_values("compound_id")

    def filled(own: pd.DataFrame, column: str) -> pd.DataFrame:
        leading = leading_values(voted, column).reindex(compounds)[_NAMES]
        return own.astype(float).fillna(leading.set_axis(own.index))

    parts = [
        filled(values, "leader"),
        ids.add_suffix("_id"),
        filled(support, "leader_support").add_suffix("_support"),
    ]
    rows = pd.concat(parts, axis=1).reset_index(drop=True)
    inputs = rows.rename(columns=RECOMMENDED_COLUMNS)
    return rows.assign(
        unusual=families.reindex(compounds).isin(UNUSUAL_FAMILIES).to_numpy(),
        implied_omega=method_named("omega", "ambrose_walton").predict(inputs),
        uno=method_named("omega", "uno_logistic").predict(inputs),
    )


def _judge(test: _Test, row: Row, records: pd.DataFrame) -> tuple[Rule, str, str, float | None] | None:
    """Blames the row's own member that a slip explains, or else the one with the least support."""
    own = [name for name in test.members if isinstance(row[f"{name}_id"], str)]
    support = {name: row[f"{name}_support"] for name in test.members}
    weakest = min(support.values())
    message = test.describe(row)
    if _boils_too_low(test, row):
        if own != ["tb"]:
            return None
        rule = (
            REDUCED_PRESSURE
            if row["tb"] < 0.88 * implied_value("tb", row)[0] and row["tb_support"] <= 1
            else INCONSISTENT
        )
        return rule, row["tb_id"], f"{message} Tb may have been observed at a reduced pressure.", None
    for name in own:
        slip = _slip(name, row, records.at[row[f"{name}_id"], "reported_unit"])
        if (
            slip
            and not slip.rare
            and row["failure"] == 2
            and not row["unusual"]
            and support[name] < max(weakest + 0.5, 1.3)
        ):
            return (
                test.rule,
                row[f"{name}_id"],
                f"{message} {stated(name, row[name])} is the odd one.{probably(slip)}",
                slip.value,
            )
    suspect = next(name for name in test.members if support[name] < weakest + 0.3)
    if suspect not in own:
        return None
    others = min(value for name, value in support.items() if name != suspect)
    # ω is derived from the other three, so when all four stand in one row it is the one to go.
    clear = others >= support[suspect] + 0.3 or (suspect == "omega" and len(own) == len(test.members))
    # A boiling point that agrees with another is better evidence than any estimated critical point.
    clear &= not (suspect == "tb" and support["tb"] > 1 and "tc" not in own)
    # A salt that sublimes has no boiling point to test ω by.
    clear &= not (row["unusual"] and test.rule is OMEGA_INCONSISTENT and "tb" not in own)
    rule = test.rule if clear and row["failure"] == 2 else INCONSISTENT
    suggestion = round(row["implied_omega"], 3) if suspect == "omega" and not row["unusual"] else None
    return rule, row[f"{suspect}_id"], message, suggestion


def _boils_too_low(test: _Test, row: Row) -> bool:
    """A poorly supported Tb that lies below what another table's critical point implies."""
    apart = isinstance(row["tb_id"], str) != isinstance(row["tc_id"], str)
    doubtful = "tb" in test.members and apart and row["tb_support"] < _SUPPORTED_TB and not row["unusual"]
    return bool(doubtful and row["tb"] < implied_value("tb", row)[0] and not _slip("tb", row, None))


def _slip(name: str, row: Row, unit: object) -> Slip | None:
    expected, tolerance = implied_value(name, row)
    return None if math.isnan(expected) else explain(row[name], expected, name, tolerance, unit)


def implied_value(name: str, row: Row) -> tuple[float, float]:
    """What the row's other constants imply for one of them (NaN if nothing), and within what tolerance."""
    tb, tc, pc, vc, omega = (np.float64(row[member]) for member in _NAMES)
    with np.errstate(all="ignore"):
        # Edmister's equation, which can be solved for any member.
        odds = 7 / 3 * (1 + omega) / np.log10(pc / ATMOSPHERE_PA)
        ratio, slack = (odds / (1 + odds), 0.03) if odds > 0 else (_TYPICAL_TB_TC, 0.2)
        pc_from_omega = ATMOSPHERE_PA * 10 ** (7 / 3 * (1 + omega) * (tc - tb) / tb)
        options = {
            "tb": [(tc * ratio, slack)],
            "tc": [(tb / ratio, slack)],
            "pc": [(pc_from_omega, 0.2), (_TYPICAL_ZC * GAS_CONSTANT * tc / vc, 0.3)],
            "vc": [(_TYPICAL_ZC * GAS_CONSTANT * tc / pc, 0.3)],
            "omega": [
                (row.get("implied_omega", 3 / 7 * tb / (tc - tb) * np.log10(pc / ATMOSPHERE_PA) - 1), 0.02)
            ],
        }
    return next(((float(v), t) for v, t in options.get(name, []) if np.isfinite(v)), (math.nan, 0.0))
