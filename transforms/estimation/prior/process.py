"""One trait's Gaussian process: its training, its held-out predictions, and the error that it expects."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from transforms.estimation.prior.features import Molecules
from transforms.estimation.prior.kernel import Kernel, matern, squared_distances
from transforms.saturation.error_model import chain_factor
from transforms.saturation.model import Floats


class Scale(NamedTuple):
    """The scale on which a trait is learned: that `power` of it in which groups add up, about a `centre`, and
    in units of a `spread`. The trait itself is a logarithm, which a power of 0 leaves as it is.
    No prediction is surer than `least_sd`, since the training values share errors that none of them shows.
    A trait that does not grow with the molecule has a `reach` from the centre, at which trends level off."""

    centre: float
    spread: float
    least_sd: float
    power: float = 0.0
    reach: float | None = None

    def forward(self, trait: Floats) -> Floats:
        shifted = trait - self.centre
        return (np.expm1(self.power * shifted) / self.power if self.power else shifted) / self.spread

    def steepness(self, trait: Floats) -> Floats:
        return np.exp(self.power * (trait - self.centre)) / self.spread

    def back(self, scaled: Floats) -> Floats:
        if self.reach:
            return self.centre + self.reach * np.tanh(self.spread * scaled / self.reach)
        if not self.power:
            return self.centre + self.spread * scaled
        return self.centre + np.log(np.maximum(1 + self.power * self.spread * scaled, 0.01)) / self.power


# The powers are those in which the n-alkanes' values rise most evenly.
SCALES = {
    "volatility": Scale(5.85, 0.25, 0.0025, 2.3),
    "slope": Scale(0.03, 0.07, 0.008),
    "curvature": Scale(0.45, 0.15, 0.05),
    "pc": Scale(15.0, 0.4, 0.018, -0.7),
    "tb_over_tc": Scale(-0.38, 0.06, 0.0025),
    "vc": Scale(-7.8, 0.5, 0.01, 1.0),
    "zc": Scale(0.02, 0.07, 0.04, reach=0.25),
    "tm": Scale(5.85, 0.3, 0.005),
    "fusion_entropy": Scale(1.85, 0.5, 0.05),
}
# The further error of a molecule larger than nearly all that trained the process: in spreads, per unit by
# which the square of its size exceeds theirs.
_EXTRAPOLATION_ERROR, _NEARLY_ALL = 0.15, 0.99
# A value this many standard deviations from what the others predict begins to lose weight.
_OUTLIER_DEVIATIONS = 2.2
# With a larger share of outliers, solving again is about as quick as an update, and needs less memory.
_MOST_OUTLIERS_TO_UPDATE = 0.3
# Fragments of more molecules than this are quicker in a dense product.
_COMMON_FRAGMENT = 120
_ROWS_AT_ONCE = 500
_ROWS_IN_CACHE = 128
# A point at this squared distance counts for nothing.
_FAR_SQUARE = 1e12
_STUDENT_DEGREES = 5.0
# The scale of that distribution is narrower than the standard deviation that the solver's states expect.
_SD_PER_SCALE = 1.15
# The standard deviation that is expected of each coefficient of `error_terms`.
_ERROR_COEFFICIENT_SD = 0.3


@dataclass(frozen=True)
class Process:
    """A trained process. Its prediction is a weighted sum over the training molecules' `points`, plus linear
    terms. `fragment_counts` say how many of those molecules have each of the `fragment_keys`."""

    points: np.ndarray
    point_weights: Floats
    term_weights: Floats
    fragment_keys: np.ndarray
    fragment_weights: Floats
    fragment_counts: Floats
    error_coefficients: Floats
    largest_size: Floats


class Predicted(NamedTuple):
    """`unseen` is the number of a molecule's atom types that few training molecules have."""

    value: Floats
    sd: Floats
    unseen: Floats


def covariance(kernel: Kernel, molecules: Molecules) -> Floats:
    """Between the molecules' true values, without their noise."""
    points, amplitude = kernel.place(molecules), kernel.smooth_amplitude(molecules)
    fragments = sparse.csc_array(kernel.fragment_terms(molecules))
    is_common = np.diff(fragments.indptr) > _COMMON_FRAGMENT
    terms = np.hstack([*kernel.dense_terms(molecules).values(), fragments[:, is_common].toarray()])
    matrix = terms @ terms.T
    rare = sparse.csr_array(fragments[:, ~is_common])
    for start in range(0, len(points), _ROWS_AT_ONCE):
        # Each block right of the diagonal is also the one below it.
        rows, rest = slice(start, start + _ROWS_AT_ONCE), slice(start, None)
        block = matern(squared_distances(points[rows], points[rest]))
        block *= amplitude[rows, None]
        block *= amplitude[rest]
        shared = (rare[rows] @ rare[rest].T).tocoo()
        block[shared.row, shared.col] += shared.data
        matrix[rows, rest] += block
        matrix[start + _ROWS_AT_ONCE :, rows] += block[:, _ROWS_AT_ONCE:].T
    return matrix


def solve_robustly(
    make_matrix: Callable[[], Floats], noise: Floats, values: Floats
) -> tuple[Floats, Floats, Floats]:
    """Each value's weight, what the others predict for it, and its noise once outliers are discounted.

    The covariance matrix is made again if it is needed again, since a copy would double the memory.
    """
    from scipy.linalg.blas import dtrmm, dtrsm
    from scipy.linalg.lapack import dpotrf

    root, weights, precision = _solve(make_matrix(), noise, values)
    excess = 4 * ((weights / precision / _OUTLIER_DEVIATIONS) ** 2 - 1 / precision).clip(0)
    outliers = np.flatnonzero(excess)
    if len(outliers) > _MOST_OUTLIERS_TO_UPDATE * len(values):
        del root
        _, weights, precision = _solve(make_matrix(), noise + excess, values)
    elif len(outliers):
        # More noise for a few values changes the inverse by a matrix of low rank (Woodbury).
        columns = dtrmm(1.0, root, root.T[outliers].T, lower=1, trans_a=1, overwrite_b=1)
        inner = columns[outliers]
        inner[np.diag_indices_from(inner)] += 1 / excess[outliers]
        factor = dpotrf(inner.T, lower=1, overwrite_a=1)[0]
        gains = dtrsm(1.0, factor, columns, side=1, lower=1, trans_a=1, overwrite_b=1)
        weights = weights - gains @ dtrsm(1.0, factor, weights[outliers, None], lower=1)[:, 0]
        precision = precision - np.einsum("ij,ij->i", gains, gains)
    return weights, values - weights / precision, noise + excess


def _solve(matrix: Floats, noise: Floats, values: Floats) -> tuple[Floats, Floats, Floats]:
    """The inverse of the Cholesky factor, in the matrix's place; the weights; and the inverse's diagonal."""
    from scipy.linalg.lapack import dpotrf, dtrtri

    matrix[np.diag_indices_from(matrix)] += noise
    root = dtrtri(dpotrf(matrix.T, lower=1, overwrite_a=1)[0], lower=1, overwrite_c=1)[0]
    return root, root.T @ (root @ values), np.einsum("ij,ij->j", root, root)


def known_noise(trait: str, molecules: Molecules, values: Floats, sd: Floats) -> Floats:
    """The variance of each training value, on the scale that is learned. Each chain melts in its own way."""
    shared = 1.0 if trait in ("tm", "fusion_entropy") else chain_factor(molecules.chain)
    return (shared * sd * SCALES[trait].steepness(values)) ** 2


def train(
    trait: str, kernel: Kernel, molecules: Molecules, values: Floats, sd: Floats
) -> tuple[Process, Predicted]:
    """The process, and each training molecule's trait as the others predict it."""
    scale = SCALES[trait]
    noise = known_noise(trait, molecules, values, sd) + kernel.noise_variance(molecules)
    weights, held_out, _ = solve_robustly(lambda: covariance(kernel, molecules), noise, scale.forward(values))
    counts = np.bincount(molecules.fragments.indices, minlength=len(molecules.keys)).astype(float)
    points = kernel.place(molecules).astype(np.float32)
    _, novelty = _sums(points, points, np.zeros(len(points)), leave_out=True)
    terms, unseen = error_terms(molecules, novelty, counts - 1)
    held_out = scale.back(held_out)
    coefficients = _error_coefficients(terms, values - held_out, sd)
    process = Process(
        points,
        weights * kernel.smooth_amplitude(molecules),
        weights @ np.hstack(list(kernel.dense_terms(molecules).values())),
        molecules.keys[counts > 0],
        (weights @ kernel.fragment_terms(molecules))[counts > 0],
        counts[counts > 0],
        coefficients,
        np.quantile(molecules.size, [_NEARLY_ALL]),
    )
    return process, Predicted(held_out, _error(scale, process, molecules, terms), unseen)


def predict(trait: str, kernel: Kernel, process: Process, molecules: Molecules) -> Predicted:
    """For molecules that did not train the process."""
    smooth, novelty = _sums(kernel.place(molecules), process.points, process.point_weights)
    at = np.searchsorted(process.fragment_keys, molecules.keys).clip(max=len(process.fragment_keys) - 1)
    is_known = process.fragment_keys[at] == molecules.keys
    scaled = kernel.smooth_amplitude(molecules) * smooth
    scaled += np.hstack(list(kernel.dense_terms(molecules).values())) @ process.term_weights
    scaled += kernel.fragment_terms(molecules) @ (is_known * process.fragment_weights[at])
    terms, unseen = error_terms(molecules, novelty, is_known * process.fragment_counts[at])
    return Predicted(SCALES[trait].back(scaled), _error(SCALES[trait], process, molecules, terms), unseen)


def _error(scale: Scale, process: Process, molecules: Molecules, terms: Floats) -> Floats:
    beyond = _EXTRAPOLATION_ERROR * scale.spread * ((molecules.size / process.largest_size) ** 2 - 1).clip(0)
    # However novel a molecule is, its trait lies within the spread of all molecules.
    learned = 1 / (np.exp(-2 * terms @ process.error_coefficients) + scale.spread**-2)
    return np.sqrt(learned + scale.least_sd**2 + beyond**2)


def _sums(
    points: np.ndarray, others: np.ndarray, weights: Floats, leave_out: bool = False
) -> tuple[Floats, Floats]:
    """The smooth part of each point's prediction, and its novelty: a soft distance to the nearest others."""
    # Imported here so that reading a stored prior does not load numba.
    from transforms.estimation.prior.sums import add_up

    smooth, nearness = np.zeros(len(points)), np.zeros(len(points))
    centre = others.mean(axis=0, dtype=float)
    points, others, weights = points - centre, others - centre, np.array(weights, dtype=float)
    own_squares, their_squares = (points**2).sum(axis=1), (others**2).sum(axis=1)
    for start in range(0, len(points), _ROWS_IN_CACHE):
        rows = slice(start, start + _ROWS_IN_CACHE)
        products = points[rows] @ others.T
        if leave_out:
            np.fill_diagonal(products[:, rows], -_FAR_SQUARE)
        add_up(products, own_squares[rows], their_squares, weights, smooth[rows], nearness[rows])
    return smooth, nearness ** (-1 / 8)


def error_terms(molecules: Molecules, novelty: Floats, fragment_counts: Floats) -> tuple[Floats, Floats]:
    """The terms whose weighted sum is ln of a prediction's error, and each molecule's unseen atom types."""
    present = molecules.fragments.sign()
    rarity = [present @ ((molecules.radii == radius) / (1 + fragment_counts.clip(0))) for radius in (0, 1)]
    carbon = molecules.count("carbon").clip(1)
    terms = [
        np.ones(len(molecules)),
        np.log(novelty + 0.05),
        np.log1p(3 * rarity[0]),
        np.log1p(rarity[1]),
        np.log(molecules.size),
        np.log1p(molecules.count("donor")),
        np.log1p(molecules.count("ring")),
        np.log1p(molecules.count("branch") + molecules.count("quaternary")),
        np.log1p(molecules.count("polar_surface")),
        molecules.count("chain_methylene") / carbon,
        np.sign(molecules.count("other_element") + molecules.count("ion")),
    ]
    return np.column_stack(terms), rarity[0]


def _error_coefficients(terms: Floats, errors: Floats, known_sd: Floats) -> Floats:
    """By maximum likelihood under Student's t, where each error also has its value's own `known_sd`."""
    from scipy.optimize import minimize

    # About the median error, which keeps it finite where the values' own errors could explain all.
    terms, centre = terms - terms.mean(axis=0) * (np.arange(terms.shape[1]) > 0), terms.mean(axis=0)
    start = np.zeros(terms.shape[1])
    start[0] = np.log(np.median(np.abs(errors)) + 1e-4)

    def cost(coefficients: Floats) -> tuple[float, Floats]:
        own = np.exp(2 * terms @ coefficients)
        variance = own + known_sd**2
        square = errors**2 / variance / _STUDENT_DEGREES
        total = (np.log(variance) + (_STUDENT_DEGREES + 1) * np.log1p(square)).sum() / 2
        slope = own / variance * (1 - (_STUDENT_DEGREES + 1) * square / (1 + square))
        apart = (coefficients - start) / _ERROR_COEFFICIENT_SD
        return total + apart @ apart / 2, slope @ terms + apart / _ERROR_COEFFICIENT_SD

    found = minimize(cost, start, jac=True, method="BFGS", options={"gtol": 1e-6}).x
    found[0] += np.log(_SD_PER_SCALE) - found[1:] @ centre[1:]
    return found
