"""How constants and vapor-pressure data testify about each other during screening."""

import numpy as np
import pandas as pd

from schemas.records import Records
from schemas.vocabulary import GAS_CONSTANT
from transforms.common.agreement import VOTES, ballot, leading_values
from transforms.common.equations import ln_pressure
from transforms.saturation.curve_evidence import SERIES_KEY, sample_temperatures
from transforms.saturation.model import LN_ATMOSPHERE

_COLUMNS = ["compound_id", "source_id", "property", "value"]
_WITNESS_VOTE = 0.8
_IMPLAUSIBLE_VOTE = 0.3
# A support that one compiled table and a copy of it do not reach.
_TRUSTED_SUPPORT = 1.45
# A critical temperature known better than this was measured.
TRUSTED_TC_SD = 0.008


def witnesses_of(records: Records) -> pd.DataFrame:
    """The constants that curves imply: Tb where one crosses 1 atm, and an equation's own Tc and Pc."""
    equations = records.correlations[records.correlations["phase"] == "liquid"]
    temperatures = sample_temperatures(equations)
    rows = np.repeat(np.arange(len(equations)), temperatures.shape[1])
    sampled = equations[["compound_id", "source_id"]].iloc[rows]
    sampled = sampled.assign(
        group=rows, kelvin=temperatures.ravel(), ln_p=ln_pressure(equations, temperatures).ravel()
    )

    points = records.points[
        (records.points["phase"] == "liquid") & records.points["pressure_pa"].between(2e4, 5e5)
    ]
    measured = points[["compound_id", "source_id"]].assign(
        group=points.groupby(SERIES_KEY).ngroup(),
        kelvin=points["temperature_k"],
        ln_p=np.log(points["pressure_pa"]),
    )
    own = [
        equations.assign(property=name, value=equations[column])
        for name, column in (("tc", "tc_k"), ("pc", "pc_pa"))
    ]
    found = [frame[_COLUMNS] for frame in (_crossings(sampled), _crossings(measured), *own)]
    return pd.concat(found, ignore_index=True).dropna().assign(origin="correlation", vote=_WITNESS_VOTE)


def _crossings(samples: pd.DataFrame) -> pd.DataFrame:
    ordered = samples.sort_values(["group", "kelvin", "ln_p"], ignore_index=True)
    before = ordered.groupby("group")[["kelvin", "ln_p"]].shift()
    share = (LN_ATMOSPHERE - before["ln_p"]) / (ordered["ln_p"] - before["ln_p"])
    value = 1 / ((1 - share) / before["kelvin"] + share / ordered["kelvin"])
    # A steep step between neighbours is a slip, not a crossing.
    slope = (ordered["ln_p"] - before["ln_p"]) / np.log(ordered["kelvin"] / before["kelvin"])
    crossing = share.between(0, 1) & slope.between(2, 30)
    return ordered.assign(property="tb", value=value)[crossing].drop_duplicates("group")


def plausible_ballot(constants: pd.DataFrame, witnesses: pd.DataFrame) -> pd.DataFrame:
    """A ballot with the witnesses, where a value that no fluid could pair with the rest has little say."""
    entries = pd.concat([constants, witnesses], ignore_index=True).astype({"property": "str", "value": float})
    leaders = leading_values(ballot(entries)).reindex(entries["compound_id"]).set_axis(entries.index)
    tb, tc, pc, vc = (
        leaders[name].mask(entries["property"] == name, entries["value"]) for name in ("tb", "tc", "pc", "vc")
    )
    ratio, zc = tb / tc, pc * vc / (GAS_CONSTANT * tc)
    implausible = entries["property"].isin(["tb", "tc"]) & ((ratio < 0.3) | (ratio > 0.95))
    implausible |= entries["property"].isin(["pc", "vc"]) & ((zc < 0.1) | (zc > 0.5))
    vote = entries["vote"].fillna(entries["origin"].map(VOTES).astype(float))
    return ballot(entries.assign(vote=vote.mask(implausible, vote * _IMPLAUSIBLE_VOTE)))


def known_constants(voted: pd.DataFrame, families: pd.Series) -> pd.DataFrame:
    """By compound: the best-supported constants, and how far Tc and Pc may be off."""
    known = leading_values(voted).reindex(families.index)
    support = leading_values(voted, "leader_support").reindex(families.index)
    vouched = voted[(voted["origin"] != "compiled") & (voted["origin"] != "estimated")]
    vouched = vouched[
        (vouched["property"] == "tc") & np.isclose(vouched["value"], vouched["leader"], rtol=0.004)
    ]
    trusted = (support["tc"] > _TRUSTED_SUPPORT) & families.index.isin(vouched["compound_id"])
    reported_tb = voted[(voted["property"] == "tb") & voted["record_id"].notna()]
    return known.assign(
        family=families,
        tm=known["tm"].fillna(known["tt"]),
        tb_support=leading_values(ballot(reported_tb.drop(columns="vote")), "leader_support")["tb"].where(
            known["tb"].notna()
        ),
        tc_sd=np.where(trusted, 0.004, 0.035),
        pc_sd=np.where(trusted & (support["pc"] > _TRUSTED_SUPPORT), 0.06, 0.2),
    )
