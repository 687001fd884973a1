"""Fits y = C0 + Σ Ci Π Xj^aij on absolute error: GA searches from random starts, each polished locally."""

from dataclasses import dataclass

import numpy as np

from transforms.common.recall import recallable
from transforms.methods.base.registry import Array

# In standardized units. Without it, huge terms that nearly cancel fit a hair better and extrapolate wildly.
_COEFFICIENT_PRIOR = 20.0
_MIN_LOG_SPREAD = 0.1
_MAX_EXPONENT = 2.0


@dataclass(frozen=True)
class Effort:
    """How hard to search. The GA sees at most `search_rows` rows; the polish sees all, and ends at a
    step that lowers the error by less than the share `least_gain`.

    `exponent_prior` is the expected size of an exponent per standard deviation of its descriptor. A small one
    keeps a term from serving a few odd rows, which fits better and predicts worse. `from_power_law` adds a
    start at the single power law that regression gives, which with many descriptors a short search may miss.
    """

    starts: int = 2
    population: int = 48
    generations: int = 30
    search_rows: int = 300
    polish_steps: int = 60
    least_gain: float = 1e-5
    exponent_prior: float = 0.3
    from_power_law: bool = False


QUICK = Effort()
# For the lowest error on the given rows, whatever it costs in prediction.
EXHAUSTIVE = Effort(starts=200, polish_steps=300, least_gain=0.0, exponent_prior=2.0)


def fit_expansion(
    x: Array,
    y: Array,
    n_terms: int,
    seed: int,
    weights: Array | None = None,
    constant: bool = True,
    effort: Effort = QUICK,
) -> tuple[float, Array, Array]:
    """C0, the Ci and the exponents (terms × descriptors) that minimize Σ weights |error|."""
    if not (np.isfinite(x).all() and (x > 0).all() and np.isfinite(y).all()):
        raise ValueError("a polynomial expansion needs positive descriptors and a finite target")
    weights = np.ones(len(y)) if weights is None else weights
    # One order for the rows, so that the result does not depend on the caller's.
    order = np.lexsort((*x.T, weights, y))
    logs, y, weights = np.log(x[order]), y[order], weights[order] / weights[order].mean()
    centre, spread = logs.mean(axis=0), np.maximum(logs.std(axis=0), _MIN_LOG_SPREAD)
    offset, scale = float(np.median(y)) if constant else 0.0, float(y.std()) or 1.0
    problem = _Problem(((logs - centre) / spread).T.copy(), (y - offset) / scale, weights, n_terms, constant)
    genes, linear = problem.unpack(_best_solution(problem, y, offset, scale, effort, seed))

    # A descriptor that never varied says nothing, so it gets no exponent.
    exponents = np.where(np.ptp(logs, axis=0) > 0, genes / spread, 0.0)
    factors = scale * linear[:n_terms] * np.exp(-exponents @ centre)
    return offset + scale * float(linear[n_terms:].sum()), factors, exponents


@recallable
def _best_solution(
    problem: "_Problem", y: Array, offset: float, scale: float, effort: Effort, seed: int
) -> Array:
    random = np.random.default_rng(seed)
    starts = [problem.search(effort, random) for _ in range(effort.starts)]
    if effort.from_power_law and (y > 0).all():
        intercept, *slopes = np.linalg.lstsq(np.column_stack([np.ones(len(y)), problem.z.T]), np.log(y))[0]
        starts.append(
            problem.single_term(np.exp(intercept) / scale, np.array(slopes), -offset / scale, random)
        )
    return min((problem.polish(start, effort) for start in starts), key=problem.absolute_error)


@dataclass(frozen=True)
class _Problem:
    """The standardized problem. Its parameters are the exponents, the Ci and then C0, in one vector.

    `z` has a row for each descriptor.
    """

    z: Array
    y: Array
    weights: Array
    n_terms: int
    constant: bool

    def unpack(self, parameters: Array) -> tuple[Array, Array]:
        n_genes = self.n_terms * len(self.z)
        return parameters[:n_genes].reshape(self.n_terms, -1), parameters[n_genes:]

    def search(self, effort: Effort, random: np.random.Generator) -> Array:
        # Imported here so that using a stored model does not load numba.
        from transforms.methods.base.expansion_ga import evolve

        rows = random.permutation(len(self.y))[: effort.search_rows]
        sample = self.z.T[rows], self.y[rows], self.weights[rows]
        genes, linear = evolve(
            *sample, self.n_terms, self.constant, effort.population, effort.generations, random
        )
        return np.concatenate([genes.ravel(), linear])

    def single_term(self, factor: float, genes: Array, c0: float, random: np.random.Generator) -> Array:
        """Parameters whose other terms are next to nothing, but free to grow."""
        others = self.n_terms - 1
        idle = 0.1 * random.normal(size=others * len(genes))
        return np.concatenate([genes, idle, [factor], np.full(others, 0.01), [c0] * self.constant])

    def terms(self, parameters: Array) -> Array:
        """One row for each term, weighted and without its coefficient."""
        return np.exp(self.unpack(parameters)[0] @ self.z) * self.weights

    def residuals(self, parameters: Array, terms: Array) -> Array:
        _, linear = self.unpack(parameters)
        return linear[: self.n_terms] @ terms + self.weights * (linear[self.n_terms :].sum() - self.y)

    def absolute_error(self, parameters: Array) -> float:
        return float(np.abs(self.residuals(parameters, self.terms(parameters))).mean())

    def fill_jacobian(self, parameters: Array, terms: Array, jacobian: Array) -> None:
        (genes, linear), rows = self.unpack(parameters), len(self.y)
        by_gene = jacobian[: genes.size].reshape(*genes.shape, rows)
        np.multiply((terms * linear[: self.n_terms, None])[:, None, :], self.z, out=by_gene)
        jacobian[genes.size : genes.size + self.n_terms] = terms
        jacobian[genes.size + self.n_terms :] = self.weights

    def polish(self, parameters: Array, effort: Effort) -> Array:
        """Levenberg-Marquardt on squares that are reweighted, at each step, into absolute values."""
        is_gene = np.arange(len(parameters)) < self.n_terms * len(self.z)
        precision = np.where(is_gene, effort.exponent_prior, _COEFFICIENT_PRIOR) ** -2.0
        bound = np.where(is_gene, _MAX_EXPONENT, np.inf)
        damping, terms, scaled = 1e-4, self.terms(parameters), np.empty((len(parameters), len(self.y)))
        residuals = self.residuals(parameters, terms)
        for _ in range(effort.polish_steps):
            typical = np.abs(residuals).mean() + 1e-12
            ridge, root_weights = (
                typical * precision,
                1 / np.sqrt(np.sqrt(residuals**2 + (0.05 * typical) ** 2)),
            )
            self.fill_jacobian(parameters, terms, scaled)
            scaled *= root_weights
            curvature = scaled @ scaled.T + np.diag(ridge)
            gradient = scaled @ (root_weights * residuals) + ridge * parameters
            loss = np.abs(residuals).sum() + ridge @ parameters**2 / 2
            gain = 0.0
            while damping < 1e4:
                step = np.linalg.solve(curvature + damping * np.diag(np.diag(curvature)), gradient)
                trial = np.clip(parameters - step, -bound, bound)
                trial_terms = self.terms(trial)
                trial_residuals = self.residuals(trial, trial_terms)
                if (gain := loss - np.abs(trial_residuals).sum() - ridge @ trial**2 / 2) > 0:
                    parameters, terms, residuals = trial, trial_terms, trial_residuals
                    damping = max(damping / 5, 1e-12)
                    break
                damping *= 4
            if not gain > effort.least_gain * loss:
                break
        return parameters
