"""Refits and scores the methods for liquid properties, on handbook values and the recommended constants."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from schemas.frames import among
from schemas.tables.liquids import LIQUID_UNITS, LiquidReferences
from schemas.tables.priors import StructureEstimates
from schemas.vocabulary import RECOMMENDED_COLUMNS
from transforms.common.wording import significant
from transforms.estimation.cross_validation import model_tables, train
from transforms.evaluation.errors import ERROR_TABLES, error_tables
from transforms.evaluation.slices import by_label, by_reduced_temperature
from transforms.methods.base.inputs import compound_inputs, rounded_fits
from transforms.methods.base.registry import methods_for

Tables = Mapping[str, pd.DataFrame]

INPUT_TABLES = ("compounds", "molecular_descriptors", "recommended_constants", "antoine_fits")
# No liquid supercools this far below its melting point: such a value is another compound's, or a solid's.
_COLDEST_OVER_TM = 0.7
# Of the constants. More would only make every model change whenever one point of one compound does.
_DIGITS = 4


def evaluate_liquids(tables: Tables, handbook_values: pd.DataFrame, seed: int) -> dict[str, pd.DataFrame]:
    """`liquid_references`, and the liquid properties' rows of the error and model tables."""
    return score_liquids(*references_and_inputs(tables, handbook_values), seed)


def references_and_inputs(tables: Tables, handbook_values: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """All that `score_liquids` depends on, which few decisions change."""
    references = of_known_compounds(handbook_values, tables["compounds"])
    tables = {**tables, "antoine_fits": rounded_fits(tables["antoine_fits"])}
    inputs = liquid_inputs(tables, references["compound_id"].unique().tolist())
    # No method for liquids takes these, and they change in their last digits.
    inputs = inputs.drop(columns=inputs.filter(regex="^hfus_|_uncertainty|^boiling_k|^omega_eq9").columns)
    constants = [*RECOMMENDED_COLUMNS.values(), "tm_k"]
    return references, inputs.assign(**{column: significant(inputs[column], _DIGITS) for column in constants})


def score_liquids(references: pd.DataFrame, inputs: pd.DataFrame, seed: int) -> dict[str, pd.DataFrame]:
    cases = liquid_cases(references, inputs)
    methods = [method for property in LIQUID_UNITS for method in methods_for(property)]
    trained, scored = [], []
    for property in LIQUID_UNITS:
        own = cases[cases["property"] == property].reset_index(drop=True)
        if own.empty:
            continue
        predictions = {}
        for method in methods_for(property):
            if method.trainer is None:
                predictions[method.name] = method.predict(own)
            elif fitted := train(method, own, seed):
                predictions[method.name] = fitted.held_out(own)
                trained.append(fitted)
        slicings = [
            by_reduced_temperature(own["reduced_temperature"]),
            by_label("handbook", own["handbook"]),
            by_label("constants", own["constants"]),
        ]
        scored.append(error_tables(property, own, predictions, slicings))
    errors = {name: model.concat(part[name] for part in scored) for name, model in ERROR_TABLES.items()}
    return {"liquid_references": references, **errors, **model_tables(methods, trained)}


def of_known_compounds(handbook_values: pd.DataFrame, compounds: pd.DataFrame) -> pd.DataFrame:
    """The table `liquid_references`: the values of this warehouse's compounds, with densities by mass."""
    numbered = compounds.dropna(subset="cas").sort_values("compound_id").drop_duplicates("cas")
    found = handbook_values.merge(numbered[["cas", "compound_id", "molar_mass_g_mol"]], on="cas")
    found["value"] *= np.where(found["per_mole"], found["molar_mass_g_mol"] / 1000, 1)
    order = ["compound_id", "property", "temperature_k", "location", "source_row"]
    return LiquidReferences.conform(found.dropna(subset="value").sort_values(order))


def liquid_inputs(tables: Tables, compound_ids: Collection[str]) -> pd.DataFrame:
    """One row per compound with all that the methods need but the temperature, and the inputs' origins.

    The constants are the recommended ones whatever their origin, since those are what a user would have.
    """
    compounds, descriptors, constants, fits = (
        tables[name][among(tables[name]["compound_id"], compound_ids)] for name in INPUT_TABLES
    )
    inputs = compound_inputs(compounds, descriptors, constants, fits, StructureEstimates.blank())
    for known in (constants, compounds[["compound_id", "molar_mass_g_mol"]]):
        replaced = known.columns.drop("compound_id")
        inputs = inputs.drop(columns=replaced, errors="ignore").merge(known, on="compound_id", how="left")
    return inputs


def liquid_cases(references: pd.DataFrame, inputs: pd.DataFrame) -> pd.DataFrame:
    """Each reference value of a liquid as `measured`, beside its compound's inputs."""
    cases = references.rename(columns={"value": "measured"}).merge(inputs, on="compound_id")
    cases = cases[~(cases["temperature_k"] < _COLDEST_OVER_TM * cases["tm_k"])]
    origins = cases[[f"{name}_origin" for name in RECOMMENDED_COLUMNS]]
    return cases.assign(
        reduced_temperature=cases["temperature_k"] / cases["tc_k"],
        constants=np.where((origins == "estimated").any(axis=1), "some estimated", "none estimated"),
    )
