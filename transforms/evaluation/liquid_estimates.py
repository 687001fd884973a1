"""One compound's liquid properties at one temperature, by every usable method, each with its error."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from schemas.tables.liquids import LIQUID_UNITS
from schemas.vocabulary import ORIGINS, PROPERTY_LABELS, RECOMMENDED_COLUMNS
from transforms.estimation.cross_validation import ALL_DATA, restore
from transforms.evaluation.antoine_choices import antoine_choices, implied_by
from transforms.evaluation.liquid_known import known_rows, vapor_model
from transforms.evaluation.liquids import Tables, liquid_inputs
from transforms.evaluation.slices import by_reduced_temperature
from transforms.methods.base.registry import Method, Model, methods_for
from transforms.methods.liquids import DENSITY, ENTHALPY, ENTHALPY_AT_TB

COLUMNS = [
    "property",
    "method",
    "temperature_k",
    "value",
    "unit",
    "error_pct",
    "family_error_pct",
    "evaluation",
    "best",
    "inputs",
    "antoine",
    "note",
]
_ERROR_COLUMNS = ["error_pct", "family_error_pct", "evaluation"]
_FEWEST_COMPOUNDS_IN_BAND, _FEWEST_COMPOUNDS_IN_FAMILY = 20, 3
_LABELS = {column: PROPERTY_LABELS[name] for name, column in RECOMMENDED_COLUMNS.items()}
_MISSING_INPUTS = _LABELS | {"molar_mass_g_mol": "a molar mass", "volume_a3": "a molecular volume"}
_LETSOU_STIEL_RANGE = (0.76, 0.98)  # of T/Tc
# Corresponding states, and fits to ordinary organic liquids, do not hold where hydrogen bonds dominate.
_HYDROGEN_BONDED_FAMILIES = ("alcohol", "phenol", "acid", "amide")
_HYDROGEN_BONDED_FORMULAS = ("H2O", "D2O", "H2O2", "H3N", "H4N2", "FH")


def estimate_liquid(tables: Tables, compound_id: str, temperature_k: float) -> pd.DataFrame:
    """One row per property and method, with `antoine` null: what is known, then the estimates.

    Then, for each set of Antoine constants, what follows from it alone: Tb, Tc, Pc and the same properties.
    """
    methods = [m for property in LIQUID_UNITS for m in methods_for(property) if not m.caveat]
    models = [(m, restore(m, tables["model_coefficients"]).get(ALL_DATA)) for m in methods]
    kind = {
        "associates": vapor_model(tables, compound_id) in ("dimers", "associating"),
        "is_hydrogen_bonded": _is_hydrogen_bonded(tables["compounds"], compound_id),
    }
    inputs = liquid_inputs(tables, [compound_id]).assign(temperature_k=temperature_k, **kind)
    estimated = pd.DataFrame([_estimate(tables, method, model, inputs) for method, model in models])
    ranked = estimated.dropna(subset="value").sort_values(["extrapolated", "error_pct"], kind="stable")
    leading = estimated.index.isin(ranked.drop_duplicates("property").index)
    compared = [pair for pair, leads in zip(models, leading, strict=True) if leads or _uses_antoine(pair[0])]

    # An enthalpy that ignores the vapor's association is wrong by half, so it is never the one to use.
    is_usable = ~(estimated["property"].isin([ENTHALPY, ENTHALPY_AT_TB]) & kind["associates"])
    known = [row | {"best": True} for row in known_rows(tables, inputs.iloc[0])]
    rows = pd.DataFrame([*known, *estimated.assign(best=leading & is_usable).to_dict("records")])
    rows["best"] &= ~rows.duplicated(["property", "best"])
    rows = rows.sort_values("property", key=lambda names: names.map(list(LIQUID_UNITS).index), kind="stable")
    parts = [rows]
    for choice in antoine_choices(tables, inputs.iloc[0]):
        implied, constants = implied_by(tables, choice, inputs)
        estimates = [_estimate(tables, method, model, implied.assign(**kind)) for method, model in compared]
        # The errors in `method_errors` are for the recommended constants, and do not hold for these.
        found = pd.DataFrame([*constants, *estimates]).drop(columns=_ERROR_COLUMNS, errors="ignore")
        parts.append(found.assign(antoine=choice.name, best=False))
    return pd.concat(parts, ignore_index=True).reindex(columns=COLUMNS)


def _uses_antoine(method: Method) -> bool:
    return "antoine_b" in method.inputs


def _estimate(tables: Tables, method: Method, model: Model | None, inputs: pd.DataFrame) -> dict[str, object]:
    known = inputs.iloc[0]
    temperature_k = known["tb_k"] if method.property == ENTHALPY_AT_TB else known["temperature_k"]
    value, reason = method.estimate(inputs, model).iloc[0]
    row = {
        "property": method.property,
        "method": method.name,
        "temperature_k": temperature_k,
        "value": value,
        "unit": method.unit,
        "error_pct": np.nan,
        "extrapolated": False,
    }
    if np.isnan(value):
        return row | {"note": _in_words(reason)}
    outside = _outside_training(tables["model_ranges"], method, known)
    notes = [f"extrapolated in {', '.join(outside)}"] if outside else []
    if domain := _outside_domain(method, known):
        notes.insert(0, f"outside its domain: {domain}")
    if "tc_k" in method.inputs and "estimated" in (known["tc_origin"], known["pc_origin"]):
        notes.append("estimated Tc or Pc: expect more error")
    if temperature_k < known["tm_k"]:
        notes.append(f"supercooled: it melts at {known['tm_k']:.1f} K")
    return row | {
        **_median_errors(
            _of(tables["method_errors"], method), temperature_k / known["tc_k"], known["family"]
        ),
        "evaluation": method.evaluation(),
        "inputs": _origins(method, known),
        "extrapolated": bool(outside or domain),
        "note": "; ".join(notes) or None,
    }


def _outside_domain(method: Method, known: pd.Series) -> str | None:
    """Why a method that gives a number should not be trusted with it."""
    if method.property in (ENTHALPY, ENTHALPY_AT_TB):
        return "the vapor associates" if known["associates"] else None
    low, high = _LETSOU_STIEL_RANGE
    if method.name == "letsou_stiel" and not low <= known["temperature_k"] / known["tc_k"] <= high:
        return f"made for T/Tc from {low} to {high}"
    return "a hydrogen-bonded liquid" if known["is_hydrogen_bonded"] and method.property != DENSITY else None


def _is_hydrogen_bonded(compounds: pd.DataFrame, compound_id: str) -> bool:
    compound = compounds[compounds["compound_id"] == compound_id].iloc[0]
    return compound["family"] in _HYDROGEN_BONDED_FAMILIES or compound["formula"] in _HYDROGEN_BONDED_FORMULAS


def _of(table: pd.DataFrame, method: Method) -> pd.DataFrame:
    return table[(table["property"] == method.property) & (table["method"] == method.name)]


def _median_errors(errors: pd.DataFrame, reduced_temperature: float, family: str) -> dict[str, float]:
    """In this band of T/Tc, or over all where few compounds were scored there; and in this family."""

    def median(slice_by: str, labels: Iterable[str], fewest: int) -> float:
        found = errors[(errors["slice_by"] == slice_by) & errors["slice"].isin(labels)]
        return float(found.loc[found["n_compounds"] >= fewest, "median_abs_pct"].max())

    band = by_reduced_temperature(pd.Series([reduced_temperature]))
    near = median(band.name, band.slices["slice"], _FEWEST_COMPOUNDS_IN_BAND)
    return {
        "error_pct": median("all", ["all"], 1) if np.isnan(near) else near,
        "family_error_pct": median("family", [family], _FEWEST_COMPOUNDS_IN_FAMILY),
    }


def _outside_training(model_ranges: pd.DataFrame, method: Method, known: pd.Series) -> list[str]:
    ranges = _of(model_ranges, method)
    return [
        _LABELS.get(name, name)
        for name, low, high in zip(ranges["input"], ranges["minimum"], ranges["maximum"], strict=True)
        if name in method.inputs and name != "temperature_k" and not low <= known[name] <= high
    ]


def _origins(method: Method, known: pd.Series) -> str:
    """Such as 'measured: Tb, Tc; estimated: Vc'."""
    origins = {
        PROPERTY_LABELS[name]: known[f"{name}_origin"]
        for name, column in RECOMMENDED_COLUMNS.items()
        if column in method.inputs
    }
    if _uses_antoine(method):
        origins["Antoine constants"] = known["antoine_basis"]
    groups = {origin: [label for label in origins if origins[label] == origin] for origin in ORIGINS}
    return "; ".join(f"{origin}: {', '.join(labels)}" for origin, labels in groups.items() if labels)


def _in_words(reason: str) -> str:
    missing = reason.removeprefix("needs ")
    if missing.startswith("antoine_"):
        return "needs Antoine constants"
    return f"needs {_MISSING_INPUTS[missing]}" if missing in _MISSING_INPUTS else reason
