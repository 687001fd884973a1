"""Invented compounds with noisy vapor pressures, shaped like the ThermoML extract."""

from pathlib import Path

import numpy as np
import pandas as pd

THERMOML_POINTS = 36_955
_POINTS_PER_SERIES = 14
_SERIES_PER_COMPOUND = 2
_SHARE_IN_WRONG_UNIT = 0.002
_CHAIN_LINKS = ("C", "C(C)", "C(F)", "C(Cl)", "C(O)", "OC", "C(=O)", "SC")


def smiles(number: int) -> str:
    """A different chain for each number. Its two ends differ, so none is another's mirror image."""
    return "N#C" + "".join(_CHAIN_LINKS[int(digit)] for digit in f"{number:o}") + "C"


def write_points(path: Path, points: int, seed: int = 0) -> Path:
    """About that many points, two series of 14 to a compound, one in 500 with a wrong unit."""
    random = np.random.default_rng(seed)
    per_compound = _POINTS_PER_SERIES * _SERIES_PER_COMPOUND
    compounds = max(1, round(points / per_compound))
    compound = np.repeat(np.arange(compounds), per_compound)
    series = np.arange(len(compound)) // _POINTS_PER_SERIES
    tb = random.uniform(350, 550, compounds)[compound]
    temperature = tb * random.uniform(0.7, 1.05, len(compound))
    c = 18 - 0.19 * tb  # Thomson's rule
    log10_kpa = np.log10(101.325) + 4.1 * (1 - (tb + c) / (temperature + c))
    log10_kpa += random.normal(0, 0.003, len(compound)) + 3 * (
        random.random(len(compound)) < _SHARE_IN_WRONG_UNIT
    )
    table = {
        "smiles": np.array([smiles(number) for number in range(compounds)], dtype=object)[compound],
        "doi": [f"10.0000/synthetic.{number}" for number in series],
        "T (K)": temperature.round(2),
        "P (kPa)": 10**log10_kpa,
    }
    pd.DataFrame(table).to_csv(path, index=False, float_format="%.6g")
    return path


def write_queries(path: Path, structures: int) -> Path:
    """One temperature for each of that many chains, which are long enough for no handbook to list them."""
    first = len(_CHAIN_LINKS) ** 5
    table = pd.DataFrame({"smiles": map(smiles, range(first, first + structures)), "T (K)": 400.0})
    table.to_csv(path, index=False)
    return path
