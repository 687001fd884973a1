"""Rules for constants that a table has copied from row to row."""

from itertools import product

import numpy as np
import pandas as pd

from schemas.tables.curation import Anomalies
from schemas.vocabulary import ZERO_CELSIUS_K
from transforms.common.anomalies import Rule
from transforms.common.wording import listed, stated

ROW_COPIED = Rule(
    "row_copied",
    "error",
    "A row has the Tc and Pc of a compound with another formula, and they do not fit its own compound.",
)
TEMPLATE = Rule(
    "template_value",
    "warning",
    "A source gives one value to compounds of many formulas, ten times as often as the values beside it: a "
    "default, or a limit such as “above 300 °C”.",
)

_ROW_KEY = ["compound_id", "source_id", "source_part", "source_row"]
_OF_A_CRITICAL_POINT = ("tc", "pc", "vc", "omega")
# A template stands in this many formulas, and so many times as often as the values on either side of it.
_FEWEST_FORMULAS, _TIMES_USUAL, _NEIGHBOURS = 8, 10, 10
# Rounding makes a value common too, so it must also outnumber the nearest values that are as round.
_TIMES_AS_ROUND, _ROUND_NEIGHBOURS = 2.5, 4
_ROUND_STEPS = (1e5, 1e4, 1e3, 10.0, 5.0, 1.0)


def copied_rows(constants: pd.DataFrame, compounds: pd.DataFrame, anomalies: pd.DataFrame) -> pd.DataFrame:
    """The critical constants of a copied row go together, also those that happen to be plausible."""
    values = constants[constants["property"].isin(_OF_A_CRITICAL_POINT)].fillna({"source_part": ""})
    rejected = anomalies["record_id"][anomalies["severity"] == "error"]
    values = values.assign(
        line=values.groupby(_ROW_KEY, dropna=False).ngroup(), off=values["record_id"].isin(rejected)
    )
    tc, pc = (values[values["property"] == name].drop_duplicates("line") for name in ("tc", "pc"))
    rows = tc[["line", "compound_id", "value", "off"]].merge(pc[["line", "value", "off"]], on="line")
    rows = rows.assign(off=rows["off_x"] | rows["off_y"]).merge(compounds[["compound_id", "name", "formula"]])
    pairs = rows[rows["off"]].merge(rows[~rows["off"]], on=["value_x", "value_y"], suffixes=("", "_owner"))
    pairs = pairs[
        (pairs["formula"] != pairs["formula_owner"]) & (pairs["compound_id"] != pairs["compound_id_owner"])
    ]
    owners = pairs.groupby("line")["name_owner"].agg(listed)
    found = values[values["line"].isin(owners.index)]
    messages = (f"This row has the critical point of {owners[line]}, copied." for line in found["line"])
    return ROW_COPIED.flag(found, messages, causes=found["compound_id"] + found["source_id"])


def template_values(constants: pd.DataFrame, compounds: pd.DataFrame) -> pd.DataFrame:
    rows = constants[["record_id", "compound_id", "source_id", "property", "value"]]
    rows = rows.merge(compounds[["compound_id", "formula"]])
    rows["formula"] = rows["formula"].fillna(rows["compound_id"])
    key = ["source_id", "property", "value"]
    counts = rows.drop_duplicates([*key, "formula"]).groupby(key).size()
    found = []
    for (source, name), own in counts.groupby(key[:2]):
        if own.max() < _FEWEST_FORMULAS:
            continue
        repeats = own.to_numpy()
        for at in np.flatnonzero(repeats >= _FEWEST_FORMULAS):
            beside = [*repeats[max(at - _NEIGHBOURS, 0) : at], *repeats[at + 1 : at + 1 + _NEIGHBOURS]]
            usual = max(_TIMES_USUAL * np.median(beside or [0]), 4 * max(beside, default=0))
            if repeats[at] >= max(usual, _TIMES_AS_ROUND * _repeats_as_round(own.droplevel([0, 1]), int(at))):
                found.append((source, name, own.index[at][2], repeats[at]))
    if not found:
        return Anomalies.blank()
    rows = rows.merge(pd.DataFrame(found, columns=[*key, "formulas"]))
    messages = [
        f"This source gives {stated(name, value)} to compounds of {count} formulas, as a default or a limit."
        for name, value, count in zip(rows["property"], rows["value"], rows["formulas"], strict=True)
    ]
    return TEMPLATE.flag(rows, messages, causes=rows["source_id"] + pd.Series(messages, dtype="str"))


def _repeats_as_round(repeats: pd.Series, at: int) -> int:
    """The most repeats of a nearby value that is as round as the one at this position, in SI or in °C."""
    values = repeats.index.to_numpy(dtype=float)
    for step, zero in product(_ROUND_STEPS, (0.0, ZERO_CELSIUS_K)):
        steps = (values - zero) / step
        is_round = np.abs(steps - steps.round()) < 1e-6
        if is_round[at]:
            apart = np.abs(steps - steps[at]).round()
            return int(
                repeats[is_round & (apart > 0) & (apart <= _ROUND_NEIGHBOURS)].to_numpy().max(initial=0)
            )
    return 0
