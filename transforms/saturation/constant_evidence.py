"""Reported constants as observations, each with its likely error. Copies of one value are one observation."""

import numpy as np
import pandas as pd

from schemas.vocabulary import ROOM_TEMPERATURE_K
from transforms.common.agreement import LONE_SUPPORT, PROPERTY_KEY, ballot
from transforms.saturation import error_model
from transforms.saturation.curve_evidence import stated_sd
from transforms.saturation.model import LN_ATMOSPHERE

CRITICAL = ("tc", "pc", "vc")
MELTING = ("tm", "tt")
_OF_THE_SOLID = (*MELTING, "hsub", "hfus", "sublimation_point")
_USUAL_SD = pd.DataFrame(error_model.CONSTANT_SD).unstack()
# On a handbook's copy of a measured critical constant, which may be an older measurement.
_COPY_FACTOR = 2.0
# On a handbook's own estimate where the structure is known: it was made from what is already counted.
_GUESS_FACTOR = 4.0
# Each further table that repeats a value lowers the log odds of a slip by this much, up to three tables.
_TRUST_PER_COPY = 0.7
# Of the logarithm of an enthalpy whose temperature is not stated, and is taken as 25 °C.
_UNDATED_SD = 0.05
# The vapor of an acid that needs less than 65 kJ/mol is largely dimers, and tables differ in how they count.
_DIMERS_BELOW_J_MOL, _DIMER_SD = 65e3, 0.3
# Of a compound that is heavy enough for it to matter.
_TB_OVER_TC = 0.8
# Inorganic compounds survive any temperature, but their tables are as poor as organic ones at this one.
_INORGANIC_AS_IF_K = 600.0
# Nothing freezes under its own vapor below this. Tables list a lambda point, or melting under pressure.
_COLDEST_FREEZING_K = 5.0
# d ln P / d ln T of a solid at 1 atm.
_SUBLIMATION_SLOPE = 16.0
# Evaluators' wide uncertainties of critical constants are bounds, not standard deviations.
_MOST_STATED_OVER_USUAL = 2.5


def observed_constants(
    constants: pd.DataFrame,
    compounds: pd.DataFrame,
    scales: dict[str, dict[str, float]],
    trust_measurements: bool,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row per observation, and each record's `lineage`, which is its observation's.

    `compounds` is indexed by id, with `family` and `has_prior`. `scales` are by property and source. A
    critical constant's `traced_origin`, where there is one, is what its provenance made of it.
    """
    rows = ballot(constants.assign(vote=np.nan))
    rows = rows[np.isfinite(rows["x"])]
    rows = rows.join(compounds[["family", "has_prior"]], on="compound_id")
    is_cold = rows["property"].isin(MELTING) & (rows["value"] < _COLDEST_FREEZING_K)
    rows = rows[~(is_cold & (rows["family"] == "inorganic"))]
    rows["stated_origin"] = rows["origin"]
    if "traced_origin" in rows:
        rows["origin"] = rows["traced_origin"].fillna(rows["origin"])
    # A listed ω is heard only where no curve is known, and there it can only have been estimated.
    rows.loc[(rows["property"] == "omega") & (rows["origin"] == "compiled") & rows["has_prior"], "origin"] = (
        "estimated"
    )
    rows["grade"] = _grades(rows)
    rows["sd"] = _errors(rows)
    for name, by_source in scales.items():
        rows["sd"] *= (
            rows["source_id"].map(by_source).astype(float).where(rows["property"] == name).fillna(1.0)
        )
    # Enthalpies that are alike by chance, at different temperatures, are no copies.
    rows["lineage"] = rows.groupby(["lineage", "temperature_k"], dropna=False).ngroup()
    rows["copies"] = rows.groupby("lineage")["source_id"].transform("nunique")
    distinct = rows.sort_values(["sd", "source_id", "record_id"]).drop_duplicates("lineage")

    # Tables are too alike for their number to shrink the error.
    is_table = distinct["stated_origin"] == "compiled"
    tables = is_table.groupby([distinct[name] for name in PROPERTY_KEY]).transform("sum")
    is_measurement = distinct["property"].isin(CRITICAL) & (distinct["stated_origin"] == "measured")
    states = np.select(
        [
            is_measurement,
            (distinct["property"] == "tb") & (distinct["copies"] > 1),
            distinct["property"] == "tb",
            distinct["property"] == "tc",
            distinct["property"].isin(MELTING),
        ],
        [
            "accepted_measurement" if trust_measurements else "measurement",
            "repeated_boiling_point",
            "boiling_point",
            "temperature",
            "melting_point",
        ],
        "magnitude",
    )
    distinct = distinct.assign(
        kind=distinct["property"],
        observed=distinct["x"],
        sd=distinct["sd"] * np.sqrt(tables.where(is_table, 1)),
        states=states,
        doubt=-_TRUST_PER_COPY * (distinct["copies"] - 1).clip(upper=3),
        temperature_k=distinct["temperature_k"].fillna(ROOM_TEMPERATURE_K),
    )
    distinct = _with_sublimation_points(distinct, rows)
    return distinct.assign(phase=np.where(distinct["kind"].isin(_OF_THE_SOLID), "solid", "liquid")), rows


def _grades(rows: pd.DataFrame) -> pd.Series:
    is_critical = rows["property"].isin([*CRITICAL, "omega"])
    of_equation = rows["stated_origin"] == "correlation"
    grade = rows["origin"].mask(of_equation, "measured")
    grade = grade.mask((grade == "compiled") & (rows["support"] < LONE_SUPPORT), "lone")
    # The critical point of an equation of state is a fitted parameter, of use only where none was measured.
    was_measured = ((grade == "measured") & ~of_equation).groupby(rows["contest"]).transform("any")
    return grade.mask(is_critical & of_equation, np.where(was_measured, "estimated", "compiled"))


def _errors(rows: pd.DataFrame) -> pd.Series:
    name, grade = rows["property"], rows["grade"]
    sd = pd.Series(_USUAL_SD.reindex(pd.MultiIndex.from_arrays([name, grade])).to_numpy(), index=rows.index)
    stated = stated_sd(rows, "uncertainty") / rows["value"].mask(name == "omega", 1.0)
    is_copy = (grade == "measured") & (rows["stated_origin"] == "compiled") & stated.isna()
    stated = stated.mask(
        name.isin(CRITICAL) & (grade == "measured"), stated.clip(upper=_MOST_STATED_OVER_USUAL * sd)
    )
    sd *= np.where(is_copy, _COPY_FACTOR, 1.0)
    sd *= np.where((grade == "estimated") & rows["has_prior"], _GUESS_FACTOR, 1.0)
    is_molecular = ~rows["family"].isin(["inorganic"])
    # The critical point of a heavy compound's equation of state was extrapolated from where it boils.
    is_listed = (grade.isin(["compiled", "lone"]) & (name == "tb")) | (rows["stated_origin"] == "correlation")
    boiling_k = (rows["value"] * name.map({"tb": 1.0, "tc": _TB_OVER_TC}).astype(float)).where(is_listed)
    boiling_k = boiling_k.mask(boiling_k.notna() & ~is_molecular, _INORGANIC_AS_IF_K)
    sd *= error_model.hot_boiling_factor(boiling_k.fillna(0))
    further = np.select(
        [
            name == "pt",
            (name == "hvap") & (rows["family"] == "acid") & (rows["value"] < _DIMERS_BELOW_J_MOL),
            name.isin(["hvap", "hsub"]) & rows["temperature_k"].isna(),
        ],
        [2 * error_model.pressure_sd(rows["x"]), _DIMER_SD, _UNDATED_SD],
        0.0,
    )
    return np.hypot(np.fmax(sd, stated), further)


def _with_sublimation_points(distinct: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """A boiling point below the melting point is where the solid reaches 1 atm, if it is anything."""
    melting = rows[rows["property"].isin(MELTING)].sort_values(["leader_support", "property"])
    melting = melting.groupby("compound_id")["leader"].last()
    sublimes = (distinct["kind"] == "tb") & (
        distinct["value"] < distinct["compound_id"].map(melting).astype(float)
    )
    found = distinct[sublimes]
    found = found.assign(
        kind="sublimation_point",
        temperature_k=found["value"],
        observed=LN_ATMOSPHERE,
        sd=_SUBLIMATION_SLOPE * found["sd"],
        states="sublimation_point",
    )
    return pd.concat([distinct[~sublimes], found])
