"""The laws. Each gives its cases, with whether each is `bad`, and words for a bad one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.vocabulary import GAS_CONSTANT, RECOMMENDED_COLUMNS
from transforms.audit.published import Published
from transforms.common.anomalies import Rule
from transforms.common.equations import LN10
from transforms.common.wording import amount, off_by, stated

# The ranges hold the measured organic compounds up to this size; beyond it few critical points were measured.
_MOST_CARBONS = 36
_ZC_RANGE, _TB_OVER_TC_RANGE = (0.12, 0.34), (0.53, 0.93)
# The share by which a value may leave an accepted measurement, unless that states a wider uncertainty.
_FROM_MEASURED = {"tc": 0.01, "pc": 0.1}
# Along a series: which way each constant goes, and by how much of its logarithm, or of ω, it may go back.
_STEPS = {"tb": (1, 0.0), "tc": (1, 0.0), "pc": (-1, 0.01), "omega": (1, 0.02)}
# In ln P.
_MEETING_GAP, _ANTOINE_GAP = 0.05, 0.02
_COLD_AND_WARM = np.array([0.45, 0.65])
_C_SLACK_K = 2.0
# In carbon atoms. Longer chains decompose before they reach the normal range of pressure.
_LONGEST_BOILING_CHAIN = 30


@dataclass(frozen=True)
class Law:
    """A case has compound_id, `bad`, and the `property` whose evidence an offender's anomaly points to."""

    rule: Rule
    cases: Callable[[Published], pd.DataFrame]
    words: Callable[[dict], str]


LAWS: list[Law] = []


def _law(name: str, statement: str, words: Callable[[dict], str]) -> Callable[[Callable], Callable]:
    def register(cases: Callable[[Published], pd.DataFrame]) -> Callable[[Published], pd.DataFrame]:
        LAWS.append(Law(Rule(f"audit_{name}", "warning", statement), cases, words))
        return cases

    return register


@_law(
    "omega",
    "An organic compound's acentric factor is positive.",
    lambda row: f"Its ω of {row['omega']:.3f} is not positive, as an organic compound's is.",
)
def _omega(published: Published) -> pd.DataFrame:
    rows = published.organic.dropna(subset="omega")
    return rows.assign(bad=rows["omega"] <= 0, property="vapor_pressure")


@_law(
    "zc",
    "An organic compound's critical compressibility factor lies between {} and {}.".format(*_ZC_RANGE),
    lambda row: f"Its Tc, Pc and Vc give a critical compressibility factor of {row['zc']:.3f}.",
)
def _zc(published: Published) -> pd.DataFrame:
    rows = published.organic[published.organic["carbons"] <= _MOST_CARBONS]
    rows = rows.assign(zc=rows["pc_pa"] * rows["vc_m3_mol"] / (GAS_CONSTANT * rows["tc_k"]))
    return rows.assign(bad=~rows["zc"].between(*_ZC_RANGE), property="vc").dropna(subset="zc")


@_law(
    "tb_over_tc",
    "An organic compound's Tb/Tc lies between {} and {}.".format(*_TB_OVER_TC_RANGE),
    lambda row: f"Its boiling point is {row['ratio']:.3f} of its critical temperature.",
)
def _tb_over_tc(published: Published) -> pd.DataFrame:
    rows = published.organic[published.organic["carbons"] <= _MOST_CARBONS]
    rows = rows.assign(ratio=rows["tb_k"] / rows["tc_k"]).dropna(subset="ratio")
    return rows.assign(bad=~rows["ratio"].between(*_TB_OVER_TC_RANGE), property="tc")


@_law(
    "melting",
    "A compound melts below its critical temperature.",
    lambda row: f"Its {stated('tm', row['tm_k'])} is not below its {stated('tc', row['tc_k'])}.",
)
def _melting(published: Published) -> pd.DataFrame:
    rows = published.compounds.dropna(subset=["tm_k", "tc_k"])
    return rows.assign(bad=rows["tm_k"] >= rows["tc_k"], property="tm")


@_law(
    "measured",
    "Tc is within 1 % and Pc within 10 % of an accepted measurement, or within its stated uncertainty.",
    lambda row: (
        f"Its {stated(row['property'], row['ours'])} is {off_by(row['gap'])} the nearest measurement, "
        f"{amount(row['property'], row['value'])}."
    ),
)
def _measured(published: Published) -> pd.DataFrame:
    rows = published.tables["constants"].query("status == 'accepted' and origin == 'measured'")
    rows = rows[rows["property"].isin(_FROM_MEASURED)].merge(published.compounds, on="compound_id")
    ours = rows["tc_k"].where(rows["property"] == "tc", rows["pc_pa"])
    allowed = np.fmax(rows["property"].map(_FROM_MEASURED).astype(float), rows["uncertainty"] / rows["value"])
    rows = rows.assign(ours=ours, gap=np.log(ours / rows["value"]))
    rows = rows.assign(excess=np.expm1(rows["gap"]).abs() / allowed).dropna(subset="gap")
    rows = rows.sort_values(["excess", "value"]).drop_duplicates(["compound_id", "property"])
    return rows.assign(bad=rows["excess"] > 1)


@_law(
    "series",
    "Along a straight-chain series Tb, Tc and ω rise, and Pc falls.",
    lambda row: (
        f"Its {stated(row['property'], row['value'])} goes the wrong way from the "
        f"{amount(row['property'], row['before'])} of {row['shorter']}."
    ),
)
def _series(published: Published) -> pd.DataFrame:
    rows, steps = published.homologues, []
    before = rows.groupby("series").shift()
    for name, (sign, slack) in _STEPS.items():
        value, last = (each[RECOMMENDED_COLUMNS[name]] for each in (rows, before))
        step = value - last if name == "omega" else np.log(value / last)
        found = rows.assign(property=name, value=value, before=last, shorter=before["name"])
        steps.append(found.assign(bad=sign * step < -slack)[step.notna()])
    return pd.concat(steps).sort_values("bad", ascending=False, kind="stable").drop_duplicates("compound_id")


@_law(
    "triple_point",
    "The solid's and the liquid's curve meet at the melting point.",
    lambda row: f"At its melting point the solid's pressure is {off_by(row['gap'])} the liquid's.",
)
def _triple_point(published: Published) -> pd.DataFrame:
    rows = published.compounds.dropna(subset="tm_k")
    solid, liquid = (published.curves(rows, phase) for phase in ("solid", "liquid"))
    kelvin = rows[["tm_k"]].to_numpy()
    gap = np.where(liquid.covers(kelvin), solid.ln_pressure(kelvin) - liquid.ln_pressure(kelvin), np.nan)[
        :, 0
    ]
    return rows.assign(gap=gap, bad=np.abs(gap) > _MEETING_GAP, property="tm").dropna(subset="gap")


@_law(
    "enthalpy",
    "An organic liquid's enthalpy of vaporization is greater at 0.45 Tc than at 0.65 Tc.",
    lambda row: "Its curve gives an enthalpy of vaporization that rises with temperature.",
)
def _enthalpy(published: Published) -> pd.DataFrame:
    curves = published.curves(published.organic, "liquid")
    cold, warm = curves.slope_k(curves.tc_k * _COLD_AND_WARM).T
    return published.organic.assign(bad=cold < warm, property="vapor_pressure")[np.isfinite(cold)]


@_law(
    "antoine",
    "Every liquid has recommended Antoine constants, and each set follows its curve within 2 %.",
    lambda row: (
        f"Its recommended Antoine constants for the {row['phase']} "
        + ("are missing." if np.isnan(row["gap"]) else f"leave its curve by {100 * row['gap']:.2g} %.")
    ),
)
def _antoine(published: Published) -> pd.DataFrame:
    rows = published.tables["recommended_antoine"]
    a, b, c, low, high = (rows[[name]].to_numpy() for name in ("a", "b", "c", "t_min_k", "t_max_k"))
    kelvin = low + (high - low) * np.linspace(0.001, 0.999, 9)
    gaps = LN10 * (a - b / (kelvin + c)) - published.curves(rows, rows["phase"]).ln_pressure(kelvin)
    worst = rows.assign(gap=np.abs(gaps).max(axis=1)).groupby(["compound_id", "phase"])["gap"].max()
    curves = published.tables["recommended_curves"].query("phase == 'liquid'")[["compound_id", "phase"]]
    curves = curves.merge(worst.reset_index(), how="outer")
    return curves.assign(bad=~(curves["gap"] <= _ANTOINE_GAP), property="vapor_pressure")


@_law(
    "antoine_series",
    "Along a straight-chain series Antoine's b rises and c falls.",
    lambda row: f"Its Antoine b or c goes the wrong way from that of {row['shorter']}.",
)
def _antoine_series(published: Published) -> pd.DataFrame:
    normal = published.tables["recommended_antoine"].query("phase == 'liquid' and pressure_range == 'normal'")
    rows = published.homologues[published.homologues["length"] <= _LONGEST_BOILING_CHAIN]
    rows = rows.merge(normal[["compound_id", "b", "c"]], on="compound_id")
    before = rows.groupby("series")[["name", "b", "c"]].shift()
    bad = (rows["b"] < before["b"]) | (rows["c"] > before["c"] + _C_SLACK_K)
    return rows.assign(bad=bad, shorter=before["name"], property="vapor_pressure").dropna(subset="shorter")
