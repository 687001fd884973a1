"""Molecular descriptors as coordinates, in which similar molecules lie close together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.tables.descriptors import MolecularDescriptors
from transforms.methods.base.registry import Array

COUNTS = tuple(name for name in MolecularDescriptors.column_types() if name.startswith("n_"))
STRUCTURE = (
    "volume_a3",
    "ovality",
    "molar_mass_g_mol",
    "mean_path_length",
    "polar_surface_a2",
    "molar_refractivity_cm3_mol",
    *COUNTS,
)
_GROUPS = [name for name in COUNTS if name not in ("n_atoms", "n_distinct_atoms")]
# Keeps a group that few training compounds have from outweighing everything else.
_MIN_SPREAD = 0.05
_GROUP_WEIGHT = 0.7


def size_and_shape(frame: pd.DataFrame) -> Array:
    volume, heavy_atoms = frame["volume_a3"], frame["n_atoms"] - frame["n_hydrogen"]
    columns = [
        np.log(volume),
        np.log(frame["n_atoms"]),
        np.log(heavy_atoms),
        np.log(frame["ovality"]),
        np.log1p(frame["mean_path_length"]),
        np.log(frame["molar_mass_g_mol"] / volume),
        frame["molar_refractivity_cm3_mol"] / volume,
        frame["polar_surface_a2"] / volume,
        frame["n_distinct_atoms"] / heavy_atoms,
    ]
    return np.column_stack(columns)


def group_shares(frame: pd.DataFrame) -> Array:
    """Counts per heavy atom, since a group matters less in a larger molecule."""
    heavy_atoms = (frame["n_atoms"] - frame["n_hydrogen"]).to_numpy(dtype=float)
    return frame[_GROUPS].to_numpy(dtype=float) / (heavy_atoms[:, None] + 2)


@dataclass(frozen=True, eq=False)
class Space:
    """Size, shape, group shares and the logarithms of the `extra` columns, standardized on some compounds."""

    extra: tuple[str, ...]
    centre: Array
    scale: Array

    @staticmethod
    def around(frame: pd.DataFrame, extra: tuple[str, ...] = ()) -> "Space":
        raw = _raw(frame, extra)
        spread = raw.std(axis=0)
        is_group = np.arange(raw.shape[1]) < len(_GROUPS)
        scale = np.where(is_group, (spread + _MIN_SPREAD) / _GROUP_WEIGHT, np.maximum(spread, _MIN_SPREAD))
        return Space(extra, raw.mean(axis=0), scale)

    def place(self, frame: pd.DataFrame) -> Array:
        return (_raw(frame, self.extra) - self.centre) / self.scale


def _raw(frame: pd.DataFrame, extra: tuple[str, ...]) -> Array:
    logs = np.log(frame[list(extra)].to_numpy(dtype=float))
    return np.hstack([group_shares(frame), size_and_shape(frame), logs])


def distances(points: Array, others: Array) -> Array:
    squares = -2 * points @ others.T
    squares += (points**2).sum(axis=1)[:, None]
    squares += (others**2).sum(axis=1)
    return np.sqrt(np.maximum(squares, 0, out=squares), out=squares)
