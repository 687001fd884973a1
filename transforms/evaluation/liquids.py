"""Refits and scores the methods for liquid properties, on handbook values and the recommended constants."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from schemas.tables.liquids import LIQUID_UNITS, LiquidReferences
from schemas.vocabulary import RECOMMENDED_COLUMNS
from transforms.evaluation.errors import ERROR_TABLES, error_tables
from transforms.evaluation.slices import by_label, by_reduced_temperature
from transforms.fitting.cross_validation import model_tables, train
from transforms.methods.liquids import in_slides_units
from transforms.methods.registry import methods_for

Tables = Mapping[str, pd.DataFrame]


def evaluate_liquids(tables: Tables, handbook_values: pd.DataFrame, seed: int) -> dict[str, pd.DataFrame]:
    """`liquid_references`, and the liquid properties' rows of the error and model tables."""
    references = of_known_compounds(handbook_values, tables["compounds"])
    cases = liquid_cases(references, liquid_inputs(tables))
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


def liquid_inputs(tables: Tables) -> pd.DataFrame:
    """One row per compound with all that the methods need but the temperature, and the inputs' origins."""
    fits = tables["antoine_fits"]
    fits = fits[fits["method"] == "ga"]
    antoine = in_slides_units(fits).assign(compound_id=fits["compound_id"], antoine_origin=fits["basis"])
    inputs = tables["compounds"][["compound_id", "family", "molar_mass_g_mol"]]
    for more in (
        tables["recommended_constants"],
        tables["molecular_descriptors"][["compound_id", "volume_a3"]],
        antoine,
    ):
        inputs = inputs.merge(more, on="compound_id", how="left")
    return inputs


def liquid_cases(references: pd.DataFrame, inputs: pd.DataFrame) -> pd.DataFrame:
    """Each reference value as `measured`, beside its compound's inputs."""
    cases = references.rename(columns={"value": "measured"}).merge(inputs, on="compound_id")
    origins = cases[[f"{name}_origin" for name in RECOMMENDED_COLUMNS]]
    return cases.assign(
        reduced_temperature=cases["temperature_k"] / cases["tc_k"],
        constants=np.where((origins == "estimated").any(axis=1), "some estimated", "none estimated"),
    )
