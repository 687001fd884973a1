"""The joint estimate as the rules need it: each record beside what everything else predicts for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from schemas.records import Records
from schemas.vocabulary import ROOM_TEMPERATURE_K
from transforms.common.wording import listed
from transforms.saturation.evidence import CURVE_KINDS, PRESSURE_KINDS, QUANTITIES
from transforms.saturation.joint import Estimate, estimate
from transforms.saturation.left_out import judged
from transforms.saturation.traits import Prior

# The log odds that a group is the faulty one, above which a rule may reject it.
DECISIVE_LOG_ODDS = 2.0
# So many other sound curves and boiling points leave no doubt, whatever the odds.
CLEAR_MAJORITY = 3
STRUCTURE, BOILING_POINT = "its structure", "the boiling point"
# In ln T: what boiling at 20 kPa takes off the temperature.
LEAST_VACUUM_SHORTFALL = 0.1
# Most organic liquids reach 1 kPa at about this share of their boiling point.
REFERENCE_OVER_TB = 0.73
_ROUNDED_COPY = 0.005
# In ln P. The prior misses some sound curves by nearly this much.
FAR_PRESSURE = float(np.log(20))


@dataclass(frozen=True)
class Judgement:
    """`groups` and `observations` are those of `left_out.judged`."""

    estimate: Estimate
    groups: pd.DataFrame
    observations: pd.DataFrame

    @staticmethod
    def of(records: Records, prior: Prior) -> "Judgement":
        alike = _with_copies_alike(records.constants, prior)
        found = estimate(Records(records.points, records.correlations, alike), prior)
        groups, seen = judged(found)
        # One paper is one witness, however many runs it has.
        voices = groups["voice"].where(~groups["faulty"] & groups["kind"].isin(PRESSURE_KINDS), 0)

        def others(own: pd.Series) -> pd.Series:
            return np.ceil(own.groupby(groups["curve"]).transform("sum") - own - 1e-6).astype(int)

        groups = groups.assign(
            witnesses=others(voices),
            measured_witnesses=others(voices.where(groups["kind"] == "series", 0)),
            has_prior=prior.column(prior.learned, "volatility")[groups["compound"]],
        )
        groups["contested"] = _is_contested(groups, voices)
        groups["log_odds_faulty"] = groups["log_odds_faulty"].mask(groups["contested"], 0.0)
        groups["decisive"] = groups["faulty"] & (groups["log_odds_faulty"] > DECISIVE_LOG_ODDS)
        kinds = groups["kind"].reindex(seen["group"]).array
        return Judgement(found, groups, seen.assign(ln_p=seen["observed"], kind=kinds))

    @cached_property
    def constants(self) -> pd.DataFrame:
        """The records of constants. On the scale of their `x`, each has the `fitted` value of the estimate,
        and lies `gap` above what the other evidence gives, which is known within `other_sd`."""
        found, rows = self.estimate, self.estimate.evidence.constants
        verdicts = ["kind", "faulty", "decisive", "log_odds_faulty", "other_offset", "other_offset_variance"]
        rows = rows.join(self.groups[verdicts], on="group")
        rows["value"] = rows["reported_value"]
        rows["compound"] = found.compound_ids.get_indexer(rows["compound_id"])
        rows["fitted"] = np.nan
        with np.errstate(all="ignore"):
            for name, own in rows.groupby(rows["property"].replace("tt", "tm")):
                at = own["compound"].to_numpy(), own["temperature_k"].fillna(ROOM_TEMPERATURE_K).to_numpy()
                rows.loc[own.index, "fitted"] = QUANTITIES[str(name)](found.substances, *at)
        # An ω beside a curve is not heard at all, and a Tb below the melting point is heard as a pressure.
        is_direct = rows["kind"] == rows["property"]
        omega_sd, tb_sd = (
            found.of(value)[1][rows["compound"]] for value in (lambda s: s.omega, lambda s: np.log(s.tb_k))
        )
        return rows.assign(
            gap=rows["other_offset"].where(is_direct, rows["x"] - rows["fitted"]),
            other_sd=np.sqrt(rows["other_offset_variance"]).where(
                is_direct, np.where(rows["property"] == "omega", omega_sd, tb_sd)
            ),
            faulty=rows["faulty"].eq(True),
            decisive=rows["decisive"].eq(True),
        )

    def witnesses(self, curves: pd.Series, boiling_points: bool = True) -> dict[int, dict[int, str]]:
        """For each of these curves, the names of its sound evidence, by group."""
        sound = self.groups[~self.groups["faulty"] & self.groups["curve"].isin(curves)]
        sound = sound[sound["kind"].isin([*CURVE_KINDS, "tb"] if boiling_points else CURVE_KINDS)]
        names = sound["dataset"].where(sound["origin"] == "measured").fillna(sound["source_id"])
        names = names.mask(sound["kind"] == "tb", BOILING_POINT)
        found: dict[int, dict[int, str]] = {curve: {} for curve in curves}
        for group, curve, name in zip(sound.index, sound["curve"], names, strict=True):
            found[curve][group] = name
        return found


def _is_contested(groups: pd.DataFrame, voices: pd.Series) -> pd.Series:
    """Faulted runs that their paper repeats, with only one or two papers of the same source against them."""
    paper = [groups[name] for name in ("curve", "source_id", "voice")]
    runs = (groups["faulty"] & groups["kind"].isin(CURVE_KINDS)).groupby(paper).transform("sum")
    in_source = voices.groupby(paper[:2]).transform("sum")
    is_close = groups["witnesses"].between(1, CLEAR_MAJORITY - 1) & (in_source > groups["witnesses"] - 0.5)
    is_possible = ~groups["has_prior"] | (groups["other_offset"].abs() < FAR_PRESSURE)
    return groups["faulty"] & (groups["voice"] < 1) & (runs >= CLEAR_MAJORITY) & is_close & is_possible


def below_structure(boiling: pd.DataFrame, prior: Prior) -> tuple[pd.Series, pd.Series]:
    """How far these boiling points lie below their structures', in ln T, and the deviation that is usual."""
    learned = prior.column(prior.learned, "volatility")
    mean, sd = (
        boiling["compound_id"]
        .map(pd.Series(prior.column(array, "volatility"), prior.compounds["compound_id"])[learned])
        .astype(float)
        for array in (prior.mean, prior.sd)
    )
    return mean - np.log(REFERENCE_OVER_TB * boiling["value"]), sd


def _with_copies_alike(constants: pd.DataFrame, prior: Prior) -> pd.DataFrame:
    """Tables copy a vacuum boiling point with their own rounding, which must not pass for a confirmation."""
    boiling = constants[constants["property"] == "tb"]
    low = boiling[below_structure(boiling, prior)[0] > LEAST_VACUUM_SHORTFALL].sort_values(
        ["compound_id", "value"]
    )
    copies = (~(np.log(low["value"]).groupby(low["compound_id"]).diff() < _ROUNDED_COPY)).cumsum()
    alike = low["value"].groupby(copies).transform("first").reindex(constants.index)
    return constants.assign(value=alike.fillna(constants["value"]), reported_value=constants["value"])


def against(witnesses: dict[int, str], group: int, has_prior: bool) -> str:
    """A phrase for the curve that a group was held against."""
    names = {name for other, name in witnesses.items() if other != group}
    if names == {BOILING_POINT}:
        return f"the curve that its boiling point {'and structure suggest' if has_prior else 'suggests'}"
    if names:
        return f"the curve given by {listed(names)}"
    return f"the curve that {STRUCTURE + ' and' if has_prior else 'its'} other data suggest"
