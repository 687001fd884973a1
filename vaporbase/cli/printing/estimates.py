"""What `vaporbase estimate` prints."""

from collections import ChainMap

import pandas as pd

from schemas.errors import InputError
from schemas.tables.curation import RecommendedConstants
from schemas.tables.records import Correlations
from schemas.vocabulary import PROPERTY_UNITS, RECOMMENDED_COLUMNS
from transforms.estimation.critical_points import ESTIMATED_PROPERTIES
from transforms.estimation.one_compound import estimate_compound
from transforms.methods.base.inputs import inputs_from
from transforms.methods.base.registry import method_named
from vaporbase.cli.estimate_subject import Subject
from vaporbase.cli.printing.joint import JOINT, Tables, constant_rows, joint_tables, pressure_rows
from warehouse.render.terminal import print_frame, printable, warn
from warehouse.store.connection import BuildTables

_COLUMNS = [
    *("property", "method", "value", "lower", "upper", "unit", "in_domain", "best"),
    *("line_deviation_pct", "line_check", "measured", "note"),
]


def print_estimates(
    subject: Subject, tables: BuildTables, temperature_k: float | None, everything: bool, format: str
) -> None:
    inputs = inputs_from(subject.own)
    known = inputs.iloc[0]
    rows, joint = _estimates(subject, tables, everything), joint_tables(subject, tables)
    if joint is not None:
        rows = _led_by(constant_rows(joint, subject, known), rows)
    best = rows[rows["best"]]
    if best.empty and not (everything or (temperature_k and subject.as_stored)):
        reasons = rows.query("property == 'tc' and method == 'learned'")["note"]
        raise InputError(f"no method can estimate this compound: {reasons.iloc[0]}. --all gives each reason")
    for note in best["note"].dropna().unique():
        warn(f"out of domain: {note}")
    for note in [] if joint is None else joint["compound_notes"].query("kind != 'out_of_domain'")["note"]:
        warn(note)
    if (best["line_check"] == "off_line").any():
        warn("the estimate is off the compound's Antoine line, which may be wrong or end far below it")

    given = [*subject.records.constants["property"], *["tb"] * bool(pd.notna(known["boiling_k"]))]
    shown = rows if everything else best[~best["property"].isin(given)]
    shown = shown.assign(
        unit=shown["property"].map(PROPERTY_UNITS), measured=_measured(shown, subject, tables)
    )
    liquid_tables = tables if subject.as_stored else _with_subject(tables, subject, inputs, best, joint)
    pressures = (
        pressure_rows(joint, subject.compound_id, temperature_k)
        if joint and temperature_k
        else pd.DataFrame()
    )
    if format == "table":
        print(printable(_heading(subject, known)), end="\n\n")
        columns = [name for name in _COLUMNS if shown[name].notna().any() and (everything or name != "best")]
        print_frame(shown[columns or _COLUMNS])
        if len(pressures):
            print(f"\nPressures at {temperature_k:g} K\n")
            print_frame(pressures.drop(columns=["method", "temperature_k", "best"]).dropna(axis=1, how="all"))
        if temperature_k:
            from vaporbase.cli.printing.liquids import print_liquid

            print_liquid(liquid_tables, subject.compound_id, temperature_k)
    elif temperature_k:
        from transforms.evaluation.liquid_estimates import estimate_liquid

        liquid = estimate_liquid(liquid_tables, subject.compound_id, temperature_k)
        print_frame(pd.concat([shown[_COLUMNS], liquid, pressures]), format)
    else:
        print_frame(shown[_COLUMNS], format)


def _estimates(subject: Subject, tables: BuildTables, everything: bool) -> pd.DataFrame:
    """The stored rows where they suffice, since learning the models again takes seconds."""
    stored = tables["critical_estimates"]
    stored = stored[stored["compound_id"] == subject.compound_id]
    if subject.as_stored and len(stored) and not everything:
        return stored.sort_values("property", key=lambda names: names.map(ESTIMATED_PROPERTIES.index))
    return estimate_compound(tables, subject.own, tables.build.manifest["seed"])


def _led_by(joint: pd.DataFrame, methods: pd.DataFrame) -> pd.DataFrame:
    if joint.empty:
        return methods
    methods = methods.assign(best=methods["best"] & ~methods["property"].isin(joint["property"]))
    order = [*ESTIMATED_PROPERTIES, "omega", "tm"]
    rows = pd.concat([joint, methods], ignore_index=True)
    return rows.sort_values("property", key=lambda names: names.map(order.index), kind="stable")


def _measured(rows: pd.DataFrame, subject: Subject, tables: BuildTables) -> pd.Series:
    constants = tables["consensus_constants"]
    values = {
        name: row[column]
        for row in constants[constants["compound_id"] == subject.compound_id].to_dict("records")
        for name, column in RECOMMENDED_COLUMNS.items()
        if row[f"{name}_origin"] == "measured"
    }
    return rows["property"].map(values)


def _heading(subject: Subject, known: pd.Series) -> str:
    compound = subject.own["compounds"].iloc[0]
    whose = "the warehouse's" if subject.as_stored else "your"
    parts = [f"Tb = {known['tb_k']:.1f} K"] if pd.notna(known["tb_k"]) else []
    if pd.notna(known["curve_tb_k"]):
        parts.append(f"curve, which boils at {known['curve_tb_k']:.1f} K")
    parts += [f"Tm = {tm:.1f} K" for tm in subject.records.constants.query("property == 'tm'")["value"]]
    basis = f"{whose} {' and '.join(parts)}" if parts else "its structure alone"
    kind = ", ".join(compound[["formula", "family"]].dropna())
    return f"{compound['name']} ({kind}), from {basis}. Intervals are 95 %."


def _with_subject(
    tables: BuildTables, subject: Subject, inputs: pd.DataFrame, best: pd.DataFrame, joint: Tables | None
) -> Tables:
    """The warehouse as if it recommended these estimates for the compound."""
    own = subject.own | {"vapor_pressure_correlations": Correlations.blank()}
    if joint and (best["method"] == JOINT).any():
        return ChainMap(own, joint, tables)  # type: ignore[arg-type]
    constants = inputs[["compound_id"]].copy()
    for name, value in zip(best["property"], best["value"], strict=True):
        constants[[RECOMMENDED_COLUMNS[name], f"{name}_origin"]] = value, "estimated"
    if inputs["boiling_k"].notna().all():
        constants["tb_k"] = inputs["boiling_k"]
        constants["tb_origin"] = inputs["tb_origin"].fillna(inputs["antoine_basis"])
    constants = RecommendedConstants.conform(constants)
    constants["omega"] = method_named("omega", "ambrose_walton").predict(constants)
    own["recommended_constants"] = constants.assign(omega_origin="estimated")
    return ChainMap(own, tables)  # type: ignore[arg-type]
