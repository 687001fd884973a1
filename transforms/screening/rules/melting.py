"""Settles rival melting points by where the compound's liquid is known. The estimate cannot hear that."""

import numpy as np
import pandas as pd

from schemas.frames import among
from schemas.records import Records
from transforms.common.agreement import LONE_SUPPORT, ballot
from transforms.common.typos import explain
from transforms.common.wording import amount, listed, off_by, probably, stated
from transforms.saturation.constant_evidence import MELTING
from transforms.screening.rules import Finding, flagged
from transforms.screening.rules.constants import DISAGREEMENT

# In ln T: two values this far apart are rivals, and a range that starts this near a value starts at it.
_RIVALS, _SAME_START = 0.015, 0.0015
_FEWEST_STARTS = 2
# Solids that sublime melt up to about this many times their temperature at 1 atm, as carbon dioxide does.
_ABOVE_THE_LIQUID = 1.15
# In ln T, between two tables' values of one melting point.
_MELTING_SD = 0.004


def outside_the_liquid(records: Records) -> pd.DataFrame:
    """A lone melting point that lies above the whole liquid, or whose rival is where its equations start."""
    constants = records.constants
    melting = constants[constants["property"].isin(MELTING)]
    melting = ballot(melting.assign(stated_as=melting["property"], property="tm"))
    pairs = melting[melting["support"] < LONE_SUPPORT].merge(
        melting[["compound_id", "source_id", "value", "x"]], on="compound_id", suffixes=("", "_rival")
    )
    pairs = pairs[(pairs["x"] - pairs["x_rival"]).abs() > _RIVALS]
    liquid = records.correlations.query("phase == 'liquid'")
    liquid = liquid[among(liquid["compound_id"], pairs["compound_id"])]
    equations = dict(list(liquid.groupby("compound_id")))
    boiling = constants[constants["property"] == "tb"].groupby("compound_id")["value"].max()
    findings = (
        _judge(row, equations[row["compound_id"]], boiling.get(row["compound_id"], np.nan))
        for row in pairs[pairs["compound_id"].isin(equations)].to_dict("records")
    )
    return flagged(finding for finding in findings if finding).drop_duplicates("record_id")


def _judge(row: dict, equations: pd.DataFrame, tb: float) -> Finding | None:
    value, rival = row["value"], row["value_rival"]
    at_own, at_rival = ((equations["t_min_k"] / each - 1).abs() < _SAME_START for each in (value, rival))
    if value > _ABOVE_THE_LIQUID * tb and rival < equations["t_min_k"].max() < tb:
        reason = f"and above the boiling point, {amount('tb', tb)}"
    elif equations["source_id"][at_rival].nunique() >= _FEWEST_STARTS and not at_own.any():
        reason = f"where the liquid's equations in {listed(equations['source_id'][at_rival])} start"
    else:
        return None
    slip = explain(value, rival, "tm", _MELTING_SD, row["reported_unit"], digits=False)
    message = (
        f"{stated(row['stated_as'], value)} is {off_by(row['x'] - row['x_rival'])} the {amount('tm', rival)} "
        f"given by {row['source_id_rival']}, {reason}.{probably(slip)}"
    )
    return Finding(DISAGREEMENT, row, message, "value", slip and slip.value, settled=True)
