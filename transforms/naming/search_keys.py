"""The key by which a warehouse finds a spelling."""

import pandas as pd

_IGNORED = " _.‐‑‒–—−-"
_SPELLED_OUT = {"α": "alpha", "β": "beta", "γ": "gamma", "ε": "epsilon", "[": "(", "]": ")"}


def search_keys(spellings: pd.Series) -> pd.Series:
    """As `_typed_key` in warehouse/sql/10_names.sql."""
    keys = spellings.str.replace("^(name|cas):", "", regex=True)
    # One character at a time is several times faster than a regular expression.
    for old, new in (dict.fromkeys(_IGNORED, "") | _SPELLED_OUT).items():
        keys = keys.str.replace(old, new, regex=False)
    return keys.str.lower()
