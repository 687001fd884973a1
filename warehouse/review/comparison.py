"""The choices on one subject side by side: a table of their values, and the curves that charts.js draws."""

import numpy as np
import pandas as pd

from schemas.decisions import Decision
from schemas.errors import InputError
from transforms.recommend.constants import COLUMNS
from transforms.saturation.stored import stored_pressures
from warehouse.query.lookup import Row, select
from warehouse.render.formatting import is_missing
from warehouse.review.charts import alternative_curves
from warehouse.review.preview import NOW, STRUCTURE, Outcomes, Previewer
from warehouse.review.snapshot import Desk, Submission

SHOWN_CONSTANTS = ("tm", "tb", "tc", "pc", "vc", "omega")
_USUAL_CHOICES = ("accept", "keep", "reject")
_CURVE_PHASES = {"vapor_pressure": "liquid", "sublimation_pressure": "solid"}
# A value is marked as moved from this share of its uncertainty on.
_NOTABLE_SHARE = 0.1


def compare_choices(desk: Desk, previewer: Previewer, asked: Submission, compound_id: str) -> Row:
    """For a correction or reassignment only that choice, and otherwise all that need no further word."""
    choices, refusals = _choices(desk, asked)
    targets = [target.set.get("compound_id") for made in choices.values() for target in made.targets()]
    query = """SELECT compound_id, name FROM compounds WHERE compound_id IN (SELECT unnest($ids::VARCHAR[]))
               ORDER BY compound_id != $id, name LIMIT 2"""
    compounds = select(desk.database, query, ids=[compound_id, *filter(None, targets)], id=compound_id)
    if not compounds or compounds[0]["compound_id"] != compound_id:
        raise InputError("the current build has no such compound")
    ids = [compound["compound_id"] for compound in compounds]
    outcomes = previewer.outcomes(desk.build, desk.database, desk.ledger, ids, choices)
    trials = outcomes.trials
    # Of the compound that the records would join, only that choice is news.
    joining = [name for name, made in choices.items() if any("compound_id" in t.set for t in made.targets())]
    trials = trials[(trials["original_id"] == compound_id) | trials["choice"].isin([NOW, *joining])]
    tables = [
        compound | _table(outcomes, trials[trials["original_id"] == compound["compound_id"]])
        for compound in compounds
    ]
    curves = outcomes.tables["recommended_curves"].merge(trials[trials["original_id"] == compound_id])
    return {
        "tables": tables,
        "refusals": refusals,
        "curves": alternative_curves(curves),
    }


def warm_up(desk: Desk, previewer: Previewer) -> None:
    """The solver takes seconds to load, for which the first preview should not wait."""
    for row in select(desk.database, "SELECT compound_id FROM datasets LIMIT 1") or select(
        desk.database, "SELECT compound_id FROM compounds LIMIT 1"
    ):
        previewer.outcomes(desk.build, desk.database, desk.ledger, [row["compound_id"]], {})


def _choices(desk: Desk, asked: Submission) -> tuple[dict[str, Decision], dict[str, str]]:
    """The decision behind each choice, and why any other would be refused."""
    signed = asked.model_copy(update={"author": "preview", "reason": "preview"})
    if asked.action in ("correct", "reassign"):
        return {asked.action: desk.subject(asked)(signed)}, {}
    if not (asked.cause or asked.record or asked.series):
        return {}, {}
    choices, refusals, decide = {}, {}, desk.subject(asked)
    for action in _USUAL_CHOICES[_USUAL_CHOICES.index(asked.action) :]:
        try:
            choices[action] = decide(signed.model_copy(update={"action": action}))
        except InputError as error:
            refusals[action] = str(error)
    return choices, refusals


def _table(outcomes: Outcomes, trials: pd.DataFrame) -> Row:
    phase, kelvin = _telling_point(outcomes, trials)
    pressures = stored_pressures(
        trials[["compound_id"]].assign(phase=phase, temperature_k=kelvin),
        outcomes.tables["recommended_curves"],
        outcomes.tables["recommended_curve_bands"],
    )
    rows = trials.join(pressures[["pressure_pa", "factor"]]).merge(outcomes.tables["recommended_constants"])
    found = rows.to_dict("records")
    lines = [
        row | {"constants": {name: _cell(row, found[0], name) for name in SHOWN_CONSTANTS}} for row in found
    ]
    for line in lines:
        shift = np.log(line["pressure_pa"] / found[0]["pressure_pa"])
        line["pressure_moved"] = abs(shift) > _NOTABLE_SHARE * np.log(line["factor"])
    # Without a structure there is nothing for it to suggest.
    lines = [line for line in lines if line["choice"] != STRUCTURE or not is_missing(line["tc_k"])]
    return {"lines": lines, "phase": phase, "temperature_k": kelvin}


def _cell(row: Row, now: Row, name: str) -> Row:
    column = COLUMNS[name]
    value, uncertainty = row[column], row[column.replace(name, f"{name}_uncertainty", 1)]
    moved = (
        is_missing(value) != is_missing(now[column])
        or abs(value - now[column]) > _NOTABLE_SHARE * uncertainty
    )
    return {"value": value, "uncertainty": uncertainty, "origin": row[f"{name}_origin"], "moved": moved}


def _telling_point(outcomes: Outcomes, trials: pd.DataFrame) -> tuple[str, float]:
    """Where a choice moves a curve most, or else the middle of the evidence."""
    moves = trials[(trials["choice"] != STRUCTURE) & (trials["move_pct"] > 0)].dropna(subset="temperature_k")
    if len(moves):
        worst = moves.loc[moves["move_pct"].idxmax()]
        return _CURVE_PHASES[worst["property"]], float(worst["temperature_k"])
    curves = outcomes.tables["recommended_curves"].merge(trials[["compound_id"]])
    backed = curves.dropna(subset="evidence_t_min_k")
    if len(backed):
        curve = backed.iloc[0]
        return curve["phase"], float(round((curve["evidence_t_min_k"] + curve["evidence_t_max_k"]) / 2))
    return "liquid", float(round(0.6 * curves["t_max_k"].max())) if len(curves) else np.nan
