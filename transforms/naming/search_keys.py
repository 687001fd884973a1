"""The key by which a warehouse finds a spelling."""

import pandas as pd

_SPELLED_OUT = {"α": "alpha", "β": "beta", "γ": "gamma", "ε": "epsilon", "[": "(", "]": ")"}


def search_keys(spellings: pd.Series) -> pd.Series:
    """As `_typed_key` in warehouse/sql/10_names.sql."""
    keys = spellings.str.replace("^(name|cas):", "", regex=True).str.replace("[ _.‐‑‒–—−-]", "", regex=True)
    for old, new in _SPELLED_OUT.items():
        keys = keys.str.replace(old, new, regex=False)
    return keys.str.lower()
