"""The rows of `vaporbase estimate` that come from the joint estimate: its constants and its pressures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from schemas.vocabulary import RECOMMENDED_COLUMNS
from transforms.common.wording import significant
from transforms.estimation.critical_points import line_check
from transforms.recommend.prediction import STABLE, predict_pressures
from vaporbase.cli.estimate_subject import Subject
from warehouse.render.terminal import warn
from warehouse.store.connection import BuildTables

JOINT = "joint"
_TABLES = (
    "recommended_constants",
    "recommended_curves",
    "recommended_curve_bands",
    "compound_notes",
    "structure_priors",
)
_PRESSURES = {"liquid": "vapor_pressure", "solid": "sublimation_pressure", STABLE: "stable_pressure"}
_DIGITS = 4

Tables = Mapping[str, pd.DataFrame]


def joint_tables(subject: Subject, tables: BuildTables) -> Tables | None:
    """The compound's recommended tables; None if the user's data and its structure cannot both be right."""
    if subject.as_stored:
        return {name: tables.of(name, [subject.compound_id]) for name in _TABLES}
    # This takes a second to import, which a compound of the warehouse is spared.
    from warehouse.query.anew import estimate_anew

    found = estimate_anew(subject.own["compounds"], subject.records, tables)
    if len(found["faulty"]):
        warn("your data are far from what the structure suggests, so each method is shown on its own")
        return None
    return found


def constant_rows(joint: Tables, subject: Subject, known: pd.Series) -> pd.DataFrame:
    """Like rows of `critical_estimates`, for the constants that nobody reported. They need a prior."""
    if joint["structure_priors"].empty or joint["recommended_constants"].empty:
        return pd.DataFrame(columns=["property", "best"])
    constants, rows = joint["recommended_constants"].iloc[0], []
    in_domain = bool(joint["structure_priors"]["in_domain"].iloc[0])
    for name, column in (RECOMMENDED_COLUMNS | {"tm": "tm_k"}).items():
        value, margin = constants[column], constants[f"{name}_uncertainty{column.removeprefix(name)}"]
        if pd.notna(value) and (constants[f"{name}_origin"] == "estimated" or not subject.as_stored):
            rows.append((name, value, *_interval(name, value, margin)))
    table = pd.DataFrame(rows, columns=["property", "value", "lower", "upper"])
    table[["value", "lower", "upper"]] = table[["value", "lower", "upper"]].apply(significant, digits=_DIGITS)
    checks = line_check(known.to_frame().T, *constants[["tc_k", "pc_pa"]].to_numpy(dtype=float)[:, None])
    table = table.join(
        checks.merge(pd.DataFrame({"property": ["tc", "pc"]}), how="cross").set_index("property"),
        on="property",
    )
    note = None if in_domain else "its structure is unlike those that the estimate was learned from"
    return table.assign(method=JOINT, best=True, in_domain=in_domain, note=note)


def _interval(name: str, value: float, margin: float) -> tuple[float, float]:
    """A positive constant's error is symmetric in its logarithm."""
    if name == "omega":
        return value - margin, value + margin
    factor = np.sqrt((value + margin) / max(value - margin, 0.01 * value))
    return value / factor, value * factor


def pressure_rows(joint: Tables, compound_id: str, temperature_k: float) -> pd.DataFrame:
    """The liquid's, the solid's and the stable phase's pressure, as far as there is one."""
    queries = pd.DataFrame(
        {"compound_id": compound_id, "phase": list(_PRESSURES), "temperature_k": temperature_k}
    )
    answers = predict_pressures(queries, joint)
    columns = {"value": "pressure_pa", "lower": "lower_pa", "upper": "upper_pa"}
    rows = answers.assign(
        **{name: significant(answers[column], _DIGITS) for name, column in columns.items()},
        property=list(_PRESSURES.values()),
        method=JOINT,
        unit="Pa",
        temperature_k=temperature_k,
        best=True,
    )
    shown = ["property", "method", "phase", "temperature_k", *columns, "unit", "basis", "best", "note"]
    return rows.loc[rows["value"].notna(), shown]
