"""What it means to answer an anomaly: the change that it suggests, and how far the answer reaches."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from schemas.decisions import IDENTITY_FIELDS, TEXT_FIELDS, Change
from schemas.errors import InputError


def suggested_change(anomaly: Mapping[str, Any]) -> Change:
    """Coefficients that only make sense together are suggested as lists: "a, b" and "9.1, 1200"."""
    names = anomaly["suggested_field"].split(", ")
    texts = anomaly["suggested_value"].split(", ", len(names) - 1)
    if len(texts) < len(names):
        raise InputError(f"the suggestion needs a value for each of {anomaly['suggested_field']}")
    pairs = zip(names, texts, strict=True)
    return Change(set={name: text if name in TEXT_FIELDS else typed_number(text) for name, text in pairs})


def answers_one_rule(anomaly: Mapping[str, Any], fields: Collection[str]) -> bool:
    """Settling a name or a warning, with a change to these fields at most, does not vouch for the values."""
    if set(fields) - set(IDENTITY_FIELDS):
        return False
    about_naming = any(str(name).startswith("reported_") for name in (*fields, anomaly["suggested_field"]))
    return about_naming or anomaly["severity"] != "error"


def typed_number(text: str) -> float:
    try:
        if math.isfinite(value := float(text.replace("−", "-"))):
            return value
    except ValueError:
        pass
    raise InputError(f"'{text}' is not a number; write it with a decimal point and without a unit")
