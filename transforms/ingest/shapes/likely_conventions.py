"""Which conventions would make a table's coefficients agree with known boiling points."""

from itertools import product

import numpy as np
import pandas as pd

from schemas.vocabulary import ATMOSPHERE_PA
from transforms.chemistry.identifier_tables import boiling_points, entries_named
from transforms.common.equations import ln_pressure
from transforms.ingest.text.conventions import Convention
from transforms.naming.names import name_key

_ANTOINE = [
    Convention("antoine", *choice)
    for choice in product(
        ("log10", "ln"),
        ("Pa", "kPa", "MPa", "bar", "atm", "mmHg", "psia"),
        ("K", "°C", "°F"),
        (1, -1),
        (-1, 1),
    )
]
_OTHERS = [Convention(name, "ln") for name in ("wagner_36", "wagner_255", "dippr101")]
_LARGEST_MISFIT = 0.1
_MOST_ROWS = 200


def describe_likely(values: pd.DataFrame, labels: pd.DataFrame, tb_k: pd.Series | None) -> str:
    """A sentence for the user, who makes the choice. `values` has the coefficients as reported."""
    values, labels = values.head(_MOST_ROWS), labels.head(_MOST_ROWS)
    tb = _known_boiling_points(labels)
    tb = tb if tb_k is None else tb_k.head(_MOST_ROWS).fillna(tb)
    known = tb.notna() & values["a"].notna()
    if not known.any():
        return "No boiling point is known here to test conventions against."
    values, misfits = values[known], {}
    for convention in _OTHERS if (values["d"].fillna(0) != 0).any() else _ANTOINE:
        a, b, c = convention.to_si(values["a"], values["b"], values["c"])
        ln_p = ln_pressure(values.assign(a=a, b=b, c=c, equation=convention.equation), tb[known].to_numpy())
        misfits[str(convention)] = np.median(np.nan_to_num(abs(ln_p - np.log(ATMOSPHERE_PA)), nan=np.inf))
    fitting = sorted((misfit, text) for text, misfit in misfits.items() if misfit < _LARGEST_MISFIT)
    if not fitting:
        return "No usual convention fits the known boiling points."
    listed = " or ".join(f'"{text}" (off by {100 * misfit:.1f} %)' for misfit, text in fitting)
    return f"The known boiling points of {known.sum()} rows fit {listed}."


def _known_boiling_points(labels: pd.DataFrame) -> pd.Series:
    rows = labels.reindex(columns=["reported_cas", "reported_name"]).astype("str").fillna("")
    named, known = entries_named({name_key(name) for name in rows["reported_name"]} - {""}), boiling_points()
    numbers = (
        [cas, name, *(entry.cas for entry in named.get(name_key(name), []))] for cas, name in rows.to_numpy()
    )
    return pd.Series(
        [next((known[cas] for cas in row if cas in known), np.nan) for row in numbers], rows.index
    )
