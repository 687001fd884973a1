"""The recommended constants, each with its origin and uncertainty, as the estimate has them."""

import numpy as np
import pandas as pd

from schemas.frames import among
from schemas.tables.curation import RecommendedConstants
from schemas.vocabulary import ORIGINS, RECOMMENDED_COLUMNS
from transforms.common.wording import significant
from transforms.methods.acentric import OMEGA_TR
from transforms.recommend.curve_tables import has_record
from transforms.saturation.constant_evidence import MELTING
from transforms.saturation.error_model import CONSTANT_SD, half_width
from transforms.saturation.evidence import QUANTITIES
from transforms.saturation.joint import Estimate
from transforms.saturation.model import LN_ATMOSPHERE, Floats
from transforms.saturation.posterior import Property

COLUMNS = RECOMMENDED_COLUMNS | {"tm": "tm_k", "hfus": "hfus_j_mol"}
# A value that no source reports is a mere guess, and left out, if its standard deviation exceeds this.
_VAGUEST = {"tb": 0.2, "tc": 0.2, "pc": 0.45, "vc": 0.45, "omega": 0.5, "tm": 0.25, "hfus": 0.45}
# A record gives the value its origin if it lies within this many of its own standard deviations.
_AGREEING_SD = 4.0
# Up to this error in ln P, a curve rests on nearby data rather than on its usual shape.
_FIRM_SD = 0.04
# How far beyond its evidence a curve still counts as spanning a temperature.
_SPAN_MARGIN_K = 5.0


def constant_of(name: str) -> Property:
    """The logarithm of a constant, or ω itself."""
    return lambda substances: QUANTITIES[name](substances, substances.everyone, substances.tc_k)


def recommended_constants(found: Estimate, curves: pd.DataFrame) -> pd.DataFrame:
    liquids = curves[curves["phase"] == "liquid"].set_index("compound_id").reindex(found.compound_ids)
    has_liquid, substances, prior = liquids["basis"].notna().to_numpy(), found.substances, found.prior
    has_solid = among(found.compound_ids, curves["compound_id"][curves["phase"] == "solid"])
    melts = has_record(found, MELTING) | (prior.column(prior.learned, "tm") & has_solid)
    # The liquid never boils at 1 atm if its triple point lies above that, or its critical point below.
    sublimes = (
        melts & (substances.ln_triple_p > LN_ATMOSPHERE) & has_record(found, ("sublimation_point", *MELTING))
    )
    follows = dict.fromkeys(COLUMNS, has_liquid) | {"tm": melts, "hfus": melts & has_solid}
    exists = {"tb": ~sublimes & (substances.ln_pc > LN_ATMOSPHERE)}
    table, origins = pd.DataFrame({"compound_id": found.compound_ids}), {}
    for name, column in COLUMNS.items():
        x, sd = found.of(constant_of(name))
        kinds = MELTING if name == "tm" else (name,)
        origins[name] = _reported_origin(found, name, kinds, x, sd)
        shown = (has_record(found, kinds) | (follows[name] & (sd < _VAGUEST[name]))) & exists.get(name, True)
        value = pd.Series(x if name == "omega" else np.exp(x)).where(shown)
        table[column] = significant(value, 7)
        table[f"{name}_uncertainty{column.removeprefix(name)}"] = significant(_margin(name, value, sd), 2)
    origins["tb"] = _boiling_origin(found, origins["tb"], liquids)
    origins["omega"] = _acentric_origin(found, origins, liquids)
    for name, column in COLUMNS.items():
        table[f"{name}_origin"] = origins[name].where(table[column].notna())
    return RecommendedConstants.conform(table)


def interval_95(name: str, sd: Floats) -> Floats:
    """The half-width of a constant's interval, in its logarithm or in ω itself."""
    return half_width(sd, _VAGUEST[name] / 2)


def _margin(name: str, value: pd.Series, sd: Floats) -> pd.Series:
    """Half of the interval that is symmetric about the value and has the right ratio of its ends."""
    width = interval_95(name, sd)
    return width + 0 * value if name == "omega" else value * np.tanh(width)


def _reported_origin(found: Estimate, name: str, kinds: tuple[str, ...], x: Floats, sd: Floats) -> pd.Series:
    """The best origin among the sound records that the estimate agrees with."""
    records = found.evidence.constants
    records = records[records["property"].isin(kinds) & (records["group"] >= 0)]
    groups = found.groups.iloc[records["group"]]
    compound = groups["compound"].to_numpy()
    # A vague record does not vouch for a value that the other evidence has fixed elsewhere.
    tolerance = np.fmin(records["sd"], np.hypot(sd[compound], CONSTANT_SD[name]["compiled"]) / 2)
    agrees = ~groups["faulty"].to_numpy() & ((records["x"] - x[compound]).abs() < _AGREEING_SD * tolerance)
    # An equation of state's constant is no measurement, even where it agrees with one.
    origin = records["origin"].mask(records["stated_origin"] == "correlation", "correlation")
    rank = origin.map(ORIGINS.index).astype(int)[agrees].groupby(compound[agrees]).min()
    return rank.map(dict(enumerate(ORIGINS))).astype("str").reindex(range(len(x)), fill_value="estimated")


def _boiling_origin(found: Estimate, reported: pd.Series, liquids: pd.DataFrame) -> pd.Series:
    tb, groups = found.substances.tb_k, found.groups
    series = groups[
        (groups["kind"] == "series") & (groups["phase"] == "liquid") & (groups["origin"] == "measured")
    ]
    at = tb[series["compound"]]
    spanning = (
        ~series["faulty"]
        & (at > series["t_min_k"] - _SPAN_MARGIN_K)
        & (at < series["t_max_k"] + _SPAN_MARGIN_K)
    )
    low, high = liquids[["evidence_t_min_k", "evidence_t_max_k"]].to_numpy().T
    spanned = (tb > low - _SPAN_MARGIN_K) & (tb < high + _SPAN_MARGIN_K)
    origin = reported.mask((reported == "estimated") & spanned, "correlation")
    return origin.mask(origin.index.isin(series["compound"][spanning]), "measured")


def _acentric_origin(found: Estimate, origins: dict[str, pd.Series], liquids: pd.DataFrame) -> pd.Series:
    """ω is as well founded as the least of Tc, Pc and the curve at 0.7 Tc."""
    both = pd.concat([origins["tc"], origins["pc"]], axis=1)
    founded = (both != "estimated").all(axis=1) & (
        liquids["basis"].fillna("estimated") != "estimated"
    ).to_numpy()
    _, sd = found.at(2 * found.substances.everyone, OMEGA_TR * found.substances.tc_k)
    origin = origins["omega"].mask(founded, "compiled")
    return origin.mask(founded & (both == "measured").all(axis=1) & (sd < _FIRM_SD), "measured")
