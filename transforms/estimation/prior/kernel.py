"""How alike two molecules' traits should be: the covariance function of the Gaussian process.

It adds a Matérn kernel on the molecules' coordinates, which follows families and homologous series, to linear
kernels on the counts of groups and fragments, which are a group-contribution method and carry trends beyond
the known molecules. `python -m benchmarks.tuning.tune_prior` writes its settings to kernel_settings.csv.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from transforms.estimation.prior.features import COORDINATES, RADII, Molecules
from transforms.saturation.model import Floats

SETTINGS_FILE = Path(__file__).with_name("kernel_settings.csv")
# The standard deviations of the kernel's parts, for a target that is scaled to a spread of about 1.
AMPLITUDES = ("smooth", "noise", "groups", "trends", *(f"radius_{radius}" for radius in RADII))
# Each is a power of the molecule's size: on the smooth part, on the noise, and on the counts.
SIZE_POWERS = ("smooth_power", "noise_power", "count_power")
# The overall level and the trend with size are left to the data.
_FREE_AMPLITUDE = 3.0


@dataclass(frozen=True)
class Kernel:
    """`settings` has the AMPLITUDES, the SIZE_POWERS, and the inverse length of each of the COORDINATES."""

    settings: pd.Series

    def place(self, molecules: Molecules) -> Floats:
        """Rounded to single precision, in which a trained process stores its points."""
        placed = molecules.coordinates * self.settings[list(COORDINATES)].to_numpy()
        return placed.astype(np.float32).astype(float)

    def smooth_amplitude(self, molecules: Molecules) -> Floats:
        return self.settings["smooth"] * molecules.size ** self.settings["smooth_power"]

    def noise_variance(self, molecules: Molecules) -> Floats:
        return (self.settings["noise"] * molecules.size ** self.settings["noise_power"]) ** 2

    def dense_terms(self, molecules: Molecules) -> dict[str, Floats]:
        """The linear kernels' terms that every molecule has, by their amplitude's name."""
        ln_size = np.log(molecules.size)
        return {
            "free": _FREE_AMPLITUDE * np.column_stack([np.ones(len(molecules)), ln_size]),
            "groups": self.settings["groups"] * molecules.counts * self._per_count(molecules)[:, None],
            "trends": self.settings["trends"] * molecules.coordinates,
        }

    def fragment_terms(self, molecules: Molecules) -> sparse.csr_array:
        amplitudes = self.settings[[f"radius_{radius}" for radius in RADII]].to_numpy()[molecules.radii]
        return sparse.csr_array(molecules.fragments * amplitudes * self._per_count(molecules)[:, None])

    def _per_count(self, molecules: Molecules) -> Floats:
        return molecules.size ** self.settings["count_power"]


@cache
def tuned_kernels() -> dict[str, Kernel]:
    table = pd.read_csv(SETTINGS_FILE, index_col="setting")
    return {trait: Kernel(table[trait]) for trait in table}


def squared_distances(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    squares = (-2 * points) @ others.T
    squares += (points**2).sum(axis=1)[:, None]
    squares += (others**2).sum(axis=1)
    return np.maximum(squares, 0, out=squares)


def matern(squares: np.ndarray) -> np.ndarray:
    """Matérn 3/2 of squared distances, which it overwrites."""
    distance = np.sqrt(squares, out=squares)
    decay = np.exp(-distance)
    distance += 1
    return np.multiply(distance, decay, out=decay)
