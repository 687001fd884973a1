"""A rough boiling point from a structure: enough to tell which of two compounds a row is about."""

from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa
from rdkit import Chem, rdBase

from transforms.chemistry.handbooks import boiling_points
from transforms.chemistry.registry import INDEX, entry_numbered
from transforms.chemistry.shipped import ShippedResult
from transforms.chemistry.structures import parse_smiles

# The scatter of ln Tb. The fit's own is 0.05, and rows' boiling points are often extrapolated.
LN_TB_SCATTER = 0.07
_FEWEST_EXAMPLES = 10
# Few fitted compounds boil higher, and the sum overshoots. This slope brings hectane to Yaws' 991 K.
_HIGHEST_FITTED_K = 700
_SLOPE_BEYOND = 0.45


def rough_boiling_point(smiles: str) -> float | None:
    """In K, with Tb² as a sum over atoms. None for salts and for atoms that the fit has seldom met."""
    molecule = None if "." in smiles else parse_smiles(smiles)
    if molecule is None or not any(atom.GetSymbol() == "C" for atom in molecule.GetAtoms()):
        return None
    counts, increments = _atom_kinds(molecule), _increments()
    if not counts.keys() <= increments.keys():
        return None
    squared = sum(increments[kind] * count for kind, count in counts.items())
    if squared <= 0:
        return None
    return min(squared**0.5, _HIGHEST_FITTED_K + _SLOPE_BEYOND * (squared**0.5 - _HIGHEST_FITTED_K))


def _atom_kinds(molecule: Chem.Mol) -> Counter[str]:
    kinds = Counter(["molecule"])
    for atom in molecule.GetAtoms():
        symbol = atom.GetSymbol()
        has_hydrogen = symbol != "C" and atom.GetTotalNumHs() > 0
        degree = atom.GetDegree() if symbol in ("C", "N", "O") else 0
        kinds[f"{symbol} {degree} {has_hydrogen} {atom.IsInRing()}"] += 1
    return kinds


def _fitted_increments() -> pa.Table:
    """In K², by least squares on the CRC Handbook's organic compounds, refitted without the outliers."""
    known = [
        (_atom_kinds(molecule), kelvin)
        for cas, kelvin in sorted(boiling_points().items())
        if (entry := entry_numbered(cas)) and entry.formula.startswith("C") and "." not in entry.smiles
        if (molecule := parse_smiles(entry.smiles))
    ]
    seen = Counter(kind for counts, _ in known for kind in counts)
    kinds = sorted(kind for kind, count in seen.items() if count >= _FEWEST_EXAMPLES)
    known = [(counts, kelvin) for counts, kelvin in known if counts.keys() <= set(kinds)]
    tb = np.array([kelvin for _, kelvin in known])
    # Each row is divided by its Tb², so that the errors are relative.
    design = np.array([[counts[kind] for kind in kinds] for counts, _ in known]) / tb[:, None] ** 2
    first = np.linalg.lstsq(design, np.ones(len(tb)))[0]
    kept = np.abs(design @ first - 1) < 6 * LN_TB_SCATTER
    return pa.table({"kind": kinds, "increment": np.linalg.lstsq(design[kept], np.ones(kept.sum()))[0]})


def _recipe() -> tuple[object, ...]:
    fit = (_fitted_increments, _atom_kinds, _FEWEST_EXAMPLES, LN_TB_SCATTER)
    return (*fit, rdBase.rdkitVersion, sorted(boiling_points().items()), *INDEX.recipe())


INCREMENTS = ShippedResult(
    Path(__file__).with_name("boiling_increments.parquet"), _fitted_increments, _recipe
)


@cache
def _increments() -> dict[str, float]:
    return dict(zip(*INCREMENTS.read().to_pydict().values(), strict=True))
