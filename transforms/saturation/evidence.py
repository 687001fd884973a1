"""All that is known of some compounds, as groups of observations that the solver can take."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from schemas.frames import among, no_texts
from schemas.records import Records
from transforms.saturation.constant_evidence import MELTING, observed_constants
from transforms.saturation.curve_evidence import observed_equations, observed_series, with_curve_errors
from transforms.saturation.error_model import chain_factor, hot_boiling_factor
from transforms.saturation.model import Floats, Integers, Substances
from transforms.saturation.traits import INORGANIC_FAMILIES, TRAITS, Prior

CURVE_KINDS = ("series", "correlation")
# Records that give a pressure at a temperature.
PRESSURE_KINDS = (*CURVE_KINDS, "tb", "sublimation_point")
# What an observation is of, given the compounds, and each observation's compound and temperature.
QUANTITIES: dict[str, Callable[[Substances, Integers, Floats], Floats]] = {
    "liquid": Substances.liquid_ln_p,
    "solid": Substances.solid_ln_p,
    "tb": lambda s, of, _: np.log(s.tb_k[of]),
    "tc": lambda s, of, _: np.log(s.tc_k[of]),
    "pc": lambda s, of, _: s.ln_pc[of],
    "vc": lambda s, of, _: s.ln_vc[of],
    "omega": lambda s, of, _: s.omega[of],
    "tm": lambda s, of, _: np.log(s.tm_k[of]),
    "pt": lambda s, of, _: s.ln_triple_p[of],
    "hvap": lambda s, of, kelvin: np.log(s.vaporization_enthalpy(of, kelvin)),
    "hsub": lambda s, of, kelvin: np.log(s.sublimation_enthalpy(of, kelvin)),
    "hfus": lambda s, of, _: np.log(s.fusion_enthalpy[of]),
}
_QUANTITY_OF_KIND = {"tt": "tm", "melting_bound": "tm", "sublimation_point": "solid"}
_IS_SHAPE = np.isin(list(TRAITS), ["slope", "curvature", "pc", "tb_over_tc", "vc", "zc"])
_TEXT_COLUMNS = [
    "compound_id",
    "phase",
    "kind",
    "source_id",
    "dataset",
    "record_id",
    "origin",
    "grade",
    "states",
]
_NUMBER_COLUMNS = {"error_factor": 1.0, "doubt": 0.0, "voice": 1.0, "waviness": 1.0, "lineage": -1.0}
# A phase is mostly measured up to this share of the melting point from it, give or take the next number.
_MELTING_MARGIN, _MELTING_BOUND_SD = 0.06, 0.03


@dataclass(frozen=True)
class Weighting:
    """`scales` multiply the errors of a source, by property (`vapor_pressure` for curves) and then source.

    Where the records `are_screened`, a measured critical constant cannot be faulty, and a long chain's
    records count only for what its neighbours have not said.
    """

    scales: dict[str, dict[str, float]] = field(default_factory=dict)
    are_screened: bool = False


@dataclass(frozen=True)
class Evidence:
    """`groups` is sorted by `compound`, a row of the prior, and begins each compound with its traits.

    `observations` is sorted by `group`, a row of `groups`, and by temperature; its `row` is the position of a
    point or an equation in the records. `constants` are the records of constants, each with its `group`.
    """

    groups: pd.DataFrame
    observations: pd.DataFrame
    constants: pd.DataFrame


def gather(records: Records, prior: Prior, weighting: Weighting) -> Evidence:
    compounds = prior.compounds.assign(has_prior=prior.column(prior.learned, "volatility")).set_index(
        "compound_id"
    )
    series, points = observed_series(records.points)
    equations, samples = observed_equations(records.correlations)
    curves = pd.concat([series, equations], ignore_index=True)
    curves = with_curve_errors(curves, weighting.scales.get("vapor_pressure", {}))
    is_organic = ~equations["compound_id"].map(compounds["family"]).isin(["inorganic"]).to_numpy()
    samples["sd"] *= np.where(is_organic[samples["group"]], hot_boiling_factor(samples["temperature_k"]), 1.0)
    seen = pd.concat([points, samples.assign(group=samples["group"] + len(series))], ignore_index=True)
    seen = seen[np.isfinite(seen["observed"]) & (seen["temperature_k"] > 0)]

    values, members = observed_constants(
        records.constants, compounds, weighting.scales, weighting.are_screened
    )
    # A reported ω was derived from the same curves and boiling points, so it speaks only in their absence.
    boils = pd.concat(
        [curves["compound_id"][curves["phase"] == "liquid"], values["compound_id"][values["kind"] == "tb"]]
    )
    values = values[(values["kind"] != "omega") | ~among(values["compound_id"], boils)]
    values = pd.concat([values, _melting_bounds(curves, seen, values, prior)], ignore_index=True)
    singles = values[["temperature_k", "observed", "sd"]].assign(group=len(curves) + values.index, row=-1)

    groups = pd.concat([_typed(curves), _typed(values)], ignore_index=True)
    groups["compound"] = compounds.index.get_indexer(groups["compound_id"])
    if weighting.are_screened:
        is_shared = ~groups["kind"].isin([*MELTING, "melting_bound", "hfus"]) & (
            groups["states"] != "accepted_measurement"
        )
        chain = prior.compounds["chain"].to_numpy()[groups["compound"]]
        is_measured = (groups["origin"] == "measured").to_numpy()
        groups["error_factor"] *= np.where(is_shared, chain_factor(chain, is_measured), 1.0)
    groups, seen = _in_order(groups, pd.concat([seen, singles], ignore_index=True), prior)
    group_of_lineage = pd.Series(groups.index, index=groups["lineage"])[lambda found: found.index >= 0]
    members = members.assign(group=members["lineage"].map(group_of_lineage).fillna(-1).astype(int))
    return Evidence(groups.drop(columns="lineage"), seen, members)


def _typed(groups: pd.DataFrame) -> pd.DataFrame:
    absent = no_texts(len(groups))
    text = {name: groups[name].astype("str") if name in groups else absent for name in _TEXT_COLUMNS}
    numbers = {
        name: groups[name].astype(float).fillna(usual) if name in groups else usual
        for name, usual in _NUMBER_COLUMNS.items()
    }
    return pd.DataFrame(text | numbers, index=groups.index)


def _melting_bounds(
    curves: pd.DataFrame, seen: pd.DataFrame, values: pd.DataFrame, prior: Prior
) -> pd.DataFrame:
    """Without a reported melting point, the range of a measured phase corrects the structure's."""
    span = seen.groupby("group")["temperature_k"].agg(["min", "max"]).join(curves[["compound_id", "phase"]])
    span = span[~among(span["compound_id"], values["compound_id"][values["kind"].isin(MELTING)])]
    hottest_solid = span[span["phase"] == "solid"].groupby("compound_id")["max"].max()
    coldest_liquid = span[span["phase"] == "liquid"].groupby("compound_id")["min"].min()
    suggested = np.where(prior.column(prior.learned, "tm"), prior.column(prior.mean, "tm"), np.nan)
    suggested = pd.Series(suggested, index=prior.compounds["compound_id"])
    least, most = np.log(hottest_solid) + _MELTING_MARGIN, np.log(coldest_liquid) - _MELTING_MARGIN
    least = least[~(suggested.reindex(least.index) > least)]
    most = most[(suggested.reindex(most.index) > most) | most.index.isin(hottest_solid.index)]
    bounds = pd.concat([least, most]).rename("observed").rename_axis("compound_id").reset_index()
    return bounds.assign(
        kind="melting_bound",
        phase="solid",
        origin="estimated",
        states="temperature",
        sd=_MELTING_BOUND_SD,
        temperature_k=1.0,
    )


def _in_order(groups: pd.DataFrame, seen: pd.DataFrame, prior: Prior) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Adds the traits, and sorts so that no result depends on the order of the records."""
    groups = groups.loc[np.unique(seen["group"])].sort_values(
        ["kind", "phase", "source_id", "dataset", "origin", "record_id"]
    )
    quantity = (
        groups["kind"].replace(_QUANTITY_OF_KIND).mask(groups["kind"].isin(CURVE_KINDS), groups["phase"])
    )
    groups = groups.assign(quantity=pd.Index(list(QUANTITIES)).get_indexer(quantity), trait=-1)

    compound = np.repeat(np.arange(len(prior.compounds)), len(TRAITS))
    is_organic = ~prior.compounds["family"].isin([*INORGANIC_FAMILIES, "salt", "unknown"]).to_numpy()
    is_shape = ((prior.learned | is_organic[:, None]) & _IS_SHAPE).ravel()
    about = {
        "compound_id": prior.compounds["compound_id"].array.take(compound),
        "kind": "structure",
        "states": pd.array(["structure", "shape"], dtype="str").take(is_shape.astype(int)),
    }
    traits = _typed(pd.DataFrame(about)).assign(
        compound=compound, quantity=-1, trait=np.arange(len(compound)) % len(TRAITS)
    )
    traits.index = -1 - traits.index
    innovations = pd.DataFrame(
        {"group": traits.index, "temperature_k": 1.0, "observed": 0.0, "sd": 1.0, "row": -1}
    )

    groups = pd.concat([traits, groups]).sort_values("compound", kind="stable")
    seen = pd.concat([innovations, seen], ignore_index=True).astype(
        {"temperature_k": float, "observed": float, "sd": float}
    )
    seen["group"] = groups.index.get_indexer(seen["group"])
    seen = seen.iloc[np.lexsort((seen["sd"], seen["observed"], seen["temperature_k"], seen["group"]))]
    groups = groups.reset_index(drop=True)
    seen = seen.assign(sd=seen["sd"] * groups["error_factor"].to_numpy()[seen["group"]]).reset_index(
        drop=True
    )
    first = np.searchsorted(seen["group"], np.arange(len(groups) + 1))
    kelvin = seen["temperature_k"].to_numpy()
    return groups.assign(
        n=np.diff(first),
        t_min_k=kelvin[first[:-1]],
        t_max_k=kelvin[first[1:] - 1],
        curve=2 * groups["compound"] + (groups["phase"] == "solid"),
    ), seen
