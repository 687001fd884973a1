"""Chooses the settings of the prior's kernels on half of the molecules, and reports them on the other half.

The settings maximize the marginal likelihood of the built-in compounds whose id has an even hash. No outside
data takes part. With --write they replace those in the package.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.linalg.lapack import dpotrf, dpotri
from scipy.optimize import minimize

from benchmarks.common.relearning import Corpus
from transforms.estimation.cross_validation import compound_hashes
from transforms.estimation.prior.features import COORDINATES, RADII, Molecules
from transforms.estimation.prior.kernel import (
    AMPLITUDES,
    SETTINGS_FILE,
    SIZE_POWERS,
    Kernel,
    squared_distances,
)
from transforms.estimation.prior.process import SCALES, covariance, known_noise, solve_robustly, train
from transforms.estimation.prior.training import MOST_MOLECULES, pooled_targets
from transforms.saturation.model import Floats

MOST_TUNING_MOLECULES = 2200
ROUNDS, STEPS = 2, 20
# The search's first step is as long as the gradient, which must therefore be of the order of 1.
COST_UNIT = 100.0
# How far, as a logarithm, one coordinate's length is expected to differ from the common one.
LENGTH_SPREAD = 0.7
NOISE_POWER_SPREAD = 0.3
_START = dict(zip(AMPLITUDES, (0.6, 0.07, 0.03, 0.05, 0.03, 0.03, 0.02), strict=True))


def tuned_on(compound_ids: pd.Series) -> np.ndarray:
    return compound_hashes(compound_ids, 0) % 2 == 0


def _kernel(x: Floats) -> Kernel:
    """From ln of the amplitudes, the powers, ln of the common inverse length, and each one's excess."""
    n, m = len(AMPLITUDES), len(AMPLITUDES) + len(SIZE_POWERS)
    values = np.concatenate([np.exp(x[:n]), x[n:m], np.exp(x[m] + x[m + 1 :])])
    return Kernel(pd.Series(values, index=[*AMPLITUDES, *SIZE_POWERS, *COORDINATES]))


def _cost(x: Floats, molecules: Molecules, values: Floats, known: Floats) -> tuple[float, Floats]:
    """The negative log marginal likelihood with the lengths' prior, and its gradient."""
    kernel, ln_size = _kernel(x), np.log(molecules.size)
    matrix, noise = covariance(kernel, molecules), kernel.noise_variance(molecules)
    matrix[np.diag_indices_from(matrix)] += noise + known
    factor = dpotrf(matrix, lower=1)[0]
    inverse = dpotri(factor, lower=1)[0]
    inverse += np.tril(inverse, -1).T
    weights = inverse @ values
    pull = inverse - np.outer(weights, weights)

    points, amplitude = kernel.place(molecules), kernel.smooth_amplitude(molecules)
    distance = np.sqrt(squared_distances(points, points))
    decay = pull * np.exp(-distance) * amplitude[:, None] * amplitude
    by_part = {"smooth": (decay * (1 + distance)).sum(axis=1), "noise": np.diag(pull) * noise}
    by_part |= {
        name: (pull @ terms * terms).sum(axis=1) for name, terms in kernel.dense_terms(molecules).items()
    }
    fragments = kernel.fragment_terms(molecules).tocsc()
    for radius in RADII:
        terms = fragments[:, molecules.radii == radius]
        by_part[f"radius_{radius}"] = (terms @ terms.T).multiply(pull).sum(axis=1)
    counted = sum(by_part[name] for name in by_part if name.startswith(("groups", "radius")))
    by_length = (decay @ points * points).sum(axis=0) - decay.sum(axis=1) @ points**2
    excess = x[-len(COORDINATES) :] / LENGTH_SPREAD
    # A few small molecules would otherwise decide how the noise goes with size.
    noise_power = kernel.settings["noise_power"] / NOISE_POWER_SPREAD
    gradient = [
        *(by_part[name].sum() for name in AMPLITUDES),
        by_part["smooth"] @ ln_size,
        by_part["noise"] @ ln_size + noise_power / NOISE_POWER_SPREAD,
        counted @ ln_size,
        by_length.sum(),
        *(by_length + excess / LENGTH_SPREAD),
    ]
    penalty = (excess @ excess + noise_power**2) / 2
    return values @ weights / 2 + np.log(np.diag(factor)).sum() + penalty, np.array(gradient)


def tune(trait: str, molecules: Molecules, values: Floats, sd: Floats) -> Kernel:
    scale = SCALES[trait]
    scaled, known = scale.forward(values), known_noise(trait, molecules, values, sd)
    powers = (0.5, 0.5, 0.0) if scale.power else (0.0, 0.0, -0.7)
    x = np.concatenate([np.log(list(_START.values())), powers, [np.log(0.25)], np.zeros(len(COORDINATES))])
    # The amplitudes and the common length are far better determined, so their steps are made shorter.
    unit = np.where(np.arange(len(x)) < len(x) - len(COORDINATES), 0.3, 1.0)
    bounds = [(start - 10, start + 10) for start in x / unit]
    noise = known
    for _ in range(ROUNDS):

        def cost(steps: Floats, noise: Floats = noise) -> tuple[float, Floats]:
            value, gradient = _cost(steps * unit, molecules, scaled, noise)
            return value / COST_UNIT, gradient * unit / COST_UNIT

        x = unit * minimize(cost, x / unit, jac=True, bounds=bounds, options={"maxiter": STEPS}).x
        own = _kernel(x).noise_variance(molecules)
        noise = solve_robustly(partial(covariance, _kernel(x), molecules), known + own, scaled)[2] - own
    return _kernel(x)


def tune_and_report(trait: str, features: pd.DataFrame, targets: pd.DataFrame) -> Kernel:
    taught = pooled_targets(features, targets[targets["trait"] == trait]).head(MOST_MOLECULES[trait])
    molecules = Molecules.of(features.set_index("compound_id").loc[taught["compound_id"]])
    values, sd = taught[["value", "sd"]].to_numpy().T
    half = tuned_on(taught["compound_id"])
    rows = np.flatnonzero(half)[:MOST_TUNING_MOLECULES]
    kernel = tune(trait, molecules.take(rows), values[rows], sd[rows])
    _, held_out = train(trait, kernel, molecules, values, sd)
    error = np.abs(values - held_out.value)
    inside = error < 2 * np.hypot(held_out.sd, sd)
    for title, part in (("tuning half", half), ("other half", ~half)):
        print(
            f"{trait:15} {title:12} n {part.sum():5}  mean error {error[part].mean():.4f}  "
            f"median {np.median(error[part]):.4f}  within 2 sd {100 * inside[part].mean():.1f} %",
            flush=True,
        )
    return kernel


def write_settings(kernels: dict[str, Kernel]) -> None:
    table = pd.DataFrame({trait: kernel.settings for trait, kernel in kernels.items()})
    table.rename_axis("setting").to_csv(SETTINGS_FILE, float_format="%.3g")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "-w", "--warehouse", type=Path, default=Path("vaporbase-data"), help="Of built-in sources."
    )
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    corpus = Corpus.of(arguments.warehouse)
    targets = corpus.surveyed["targets"]
    kernels = {trait: tune_and_report(trait, corpus.features, targets) for trait in SCALES}
    if arguments.write:
        write_settings(kernels)


if __name__ == "__main__":
    main()
