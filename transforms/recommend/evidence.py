"""The records behind each recommended value, with their shares in the estimate."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from schemas.frames import among
from schemas.tables.curation import RecommendationEvidence
from transforms.common.wording import amount, stated
from transforms.recommend.constants import COLUMNS, constant_of
from transforms.recommend.curve_tables import curve_shares
from transforms.saturation.evidence import CURVE_KINDS
from transforms.saturation.joint import Estimate, observed_at, predictions

_CURVES = {"liquid": "vapor_pressure", "solid": "sublimation_pressure"}
_STRUCTURE, _GENERAL = "what the structure suggests", "what is usual for any compound"
_OTHERS = "the curves and the other constants"
# A record of something else is listed behind a curve only from this share on.
_LEAST_SHARE = 0.02


def evidence_table(found: Estimate, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Behind a constant stand its own records, and behind a curve every record that bears on it."""
    groups = found.groups.assign(deviation_pct=_deviations(found))
    constants, curves = tables["recommended_constants"], tables["recommended_curves"]
    records = _constant_records(found, groups)
    parts = []
    for name, column in COLUMNS.items():
        own = records[records["property"].replace("tt", "tm") == name]
        shown = constants[column].notna().to_numpy()
        parts.append(_behind(found, found.shares(constant_of(name)), own, shown).assign(property=name))
    of_curves = groups[groups["kind"].isin(CURVE_KINDS)]
    of_curves = of_curves.assign(group=of_curves.index, part=1.0, description=_describe_curves(of_curves))
    every = pd.concat([of_curves, records], ignore_index=True)
    for phase, shares in curve_shares(found).items():
        is_own = every["kind"].isin(CURVE_KINDS) & (every["phase"] == phase)
        listed = every[is_own | (shares.to_numpy()[every["group"]] >= _LEAST_SHARE)]
        shown = among(found.compound_ids, curves["compound_id"][curves["phase"] == phase])
        parts.append(_behind(found, shares.to_numpy(), listed, shown).assign(property=_CURVES[str(phase)]))
    return RecommendationEvidence.concat(parts).round({"weight": 4, "deviation_pct": 3})


def _behind(found: Estimate, shares: np.ndarray, listed: pd.DataFrame, shown: np.ndarray) -> pd.DataFrame:
    """The listed records, one row for the other records, and one for the prior."""
    groups, n = found.groups, len(shown)
    listed = listed[shown[listed["compound"]]]
    listed = listed.assign(weight=shares[listed["group"]] * listed["part"])
    is_record = ((groups["trait"] < 0) & (groups["origin"] != "estimated")).to_numpy()
    unlisted = is_record & ~np.isin(np.arange(len(groups)), listed["group"])
    others = np.bincount(groups["compound"][unlisted], shares[unlisted], n)
    rest = (1 - others - np.bincount(listed["compound"], listed["weight"], n)).clip(0)
    has_structure = found.prior.column(found.prior.learned, "volatility")
    ids = pd.DataFrame({"compound_id": found.compound_ids})
    summaries = pd.concat(
        [
            ids.assign(weight=others, origin="correlation", description=_OTHERS)[shown],
            ids.assign(
                weight=rest, origin="estimated", description=np.where(has_structure, _STRUCTURE, _GENERAL)
            )[shown],
        ]
    )
    return pd.concat([listed, summaries[summaries["weight"] >= 5e-5]], ignore_index=True)


def _deviations(found: Estimate) -> pd.Series:
    """Each group's median deviation from the estimate, in %."""
    seen = found.evidence.observations
    rows = np.flatnonzero(found.groups["trait"].to_numpy()[seen["group"]] < 0)
    fitted, _ = predictions(found.nearby[:1], *observed_at(found.evidence, rows))
    offset = (seen["observed"].iloc[rows] - fitted).groupby(seen["group"].iloc[rows]).median()
    return 100 * np.expm1(offset.clip(upper=50))


def _constant_records(found: Estimate, groups: pd.DataFrame) -> pd.DataFrame:
    """Every record of a constant. Copies of one value each have an equal `part` of its share."""
    records = found.evidence.constants
    records = records[records["group"] >= 0].join(
        groups[["compound", "kind", "phase", "deviation_pct"]], on="group"
    )
    omega = found.substances.omega[records["compound"]]
    descriptions = [
        stated(name, value) + ("" if np.isnan(kelvin) else f" at {amount('temperature', kelvin)}")
        for name, value, kelvin in zip(
            records["property"], records["value"], records["temperature_k"], strict=True
        )
    ]
    columns = [
        "compound_id",
        "source_id",
        "record_id",
        "origin",
        "property",
        "group",
        "compound",
        "kind",
        "phase",
    ]
    return records[columns].assign(
        part=1 / records.groupby("group")["group"].transform("size"),
        description=pd.Series(descriptions, index=records.index, dtype="str"),
        deviation_pct=records["deviation_pct"].mask(
            records["property"] == "omega", 100 * (records["value"] / omega - 1)
        ),
    )


def _describe_curves(groups: pd.DataFrame) -> pd.Series:
    descriptions = [
        ("an equation" if kind == "correlation" else f"{n} points" if n > 1 else "one point")
        + (" of the solid" if phase == "solid" else "")
        + (f" from {low:.5g} to {high:.5g} K" if high > low else f" at {low:.5g} K")
        for kind, phase, n, low, high in groups[["kind", "phase", "n", "t_min_k", "t_max_k"]].itertuples(
            index=False
        )
    ]
    return pd.Series(descriptions, index=groups.index, dtype="str")
