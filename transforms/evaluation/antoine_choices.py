"""A compound's published, Marquardt and GA Antoine constants, and the constants that each set implies."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.vocabulary import PROPERTY_UNITS
from transforms.estimation.cross_validation import ALL_DATA, restore
from transforms.evaluation.liquids import Tables, liquid_inputs
from transforms.methods.base.registry import method_named

# Yamamoto's polynomials in the Antoine constants. The printed ones serve where a build could not refit them.
_CRITICAL_METHODS = ("slides_refit", "slides")
_ANTOINE_UNITS = {"a": "", "b": "K", "c": "K"}


@dataclass(frozen=True)
class Choice:
    """`fit` is one row with the columns of `antoine_fits`; `source` says where it comes from."""

    name: str
    source: str
    fit: pd.DataFrame


def antoine_choices(tables: Tables, known: pd.Series) -> list[Choice]:
    """Those of the three that exist. The published set is one that covers Tb, then T, then the most."""
    equations, fits = (
        tables[name][tables[name]["compound_id"] == known["compound_id"]]
        for name in ("vapor_pressure_correlations", "antoine_fits")
    )
    published = equations.query("equation == 'antoine' and phase == 'liquid' and status == 'accepted'")
    low, high = published["t_min_k"], published["t_max_k"]
    published = published.assign(
        has_tb=(low <= known["tb_k"]) & (known["tb_k"] <= high),
        has_t=(low <= known["temperature_k"]) & (known["temperature_k"] <= high),
        span=high - low,
        basis=published["origin"],
    ).sort_values(["has_tb", "has_t", "span", "record_id"], ascending=False)
    choices = [Choice("published", source, published.head(1)) for source in published["source_id"].head(1)]
    for method in ("marquardt", "ga"):
        fit = fits[fits["method"] == method]
        choices += [Choice(method, f"refit ({basis})", fit) for basis in fit["basis"]]
    return choices


def implied_by(tables: Tables, choice: Choice, inputs: pd.DataFrame) -> tuple[pd.DataFrame, list[dict]]:
    """`inputs` with Tb, Tc and Pc from these Antoine constants; and those six values as rows to show."""
    others = {name: tables[name] for name in ("compounds", "molecular_descriptors", "recommended_constants")}
    fit = choice.fit.assign(method="ga")
    implied = liquid_inputs(others | {"antoine_fits": fit}, inputs["compound_id"].tolist())
    implied = implied.assign(
        temperature_k=inputs["temperature_k"], tb_k=implied["curve_tb_k"], tb_origin=implied["antoine_basis"]
    )
    rows = [
        {"property": f"antoine_{name}", "method": choice.source, "value": fit[name].iloc[0], "unit": unit}
        for name, unit in _ANTOINE_UNITS.items()
    ]
    rows.append({"property": "tb", "method": "antoine_curve", "value": implied["tb_k"].iloc[0], "unit": "K"})
    for property, column in (("tc", "tc_k"), ("pc", "pc_pa")):
        name, value = _critical_constant(tables, property, implied)
        if name:
            implied = implied.assign(**{column: value, f"{property}_origin": "estimated"})
        row = {
            "method": name or "recommended",
            "value": implied[column].iloc[0],
            "unit": PROPERTY_UNITS[property],
        }
        rows.append({"property": property, **row})
    return implied, rows


def _critical_constant(tables: Tables, property: str, inputs: pd.DataFrame) -> tuple[str | None, float]:
    """The name and value of the first of Yamamoto's polynomials that applies."""
    for name in _CRITICAL_METHODS:
        method = method_named(property, name)
        value = method.predict(inputs, restore(method, tables["model_coefficients"]).get(ALL_DATA))[0]
        if np.isfinite(value):
            return name, value
    return None, np.nan
