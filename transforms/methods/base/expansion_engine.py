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
    """How hard to search. The GA sees at most `search_rows` rows; the polish sees all.

    `exponent_prior` is the expected size of an exponent per standard deviation of its descriptor. A small one
    keeps a term from serving a few odd rows, which fits better and predicts worse. `from_power_law` adds a
    start at the single power law that regression gives, which with many descriptors a short search may miss.
    """

    starts: int = 2
    population: int = 48
    generations: int = 30
    search_rows: int = 300
    polish_steps: int = 60
    exponent_prior: float = 0.3
    from_power_law: bool = False


QUICK = Effort()
# For the lowest error on the given rows, whatever it costs in prediction.
EXHAUSTIVE = Effort(starts=200, polish_steps=300, exponent_prior=2.0)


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
    problem = _Problem((logs - centre) / spread, (y - offset) / scale, weights, n_terms, constant)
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
        intercept, *slopes = np.linalg.lstsq(np.column_stack([np.ones(len(y)), problem.z]), np.log(y))[0]
        starts.append(
            problem.single_term(np.exp(intercept) / scale, np.array(slopes), -offset / scale, random)
        )
    return min((problem.polish(start, effort) for start in starts), key=problem.absolute_error)


@dataclass(frozen=True)
class _Problem:
    """The standardized problem. Its parameters are the exponents, the Ci and then C0, in one vector."""

    z: Array
    y: Array
    weights: Array
    n_terms: int
    constant: bool

    def unpack(self, parameters: Array) -> tuple[Array, Array]:
        n_genes = self.n_terms * self.z.shape[1]
        return parameters[:n_genes].reshape(self.n_terms, -1), parameters[n_genes:]

    def search(self, effort: Effort, random: np.random.Generator) -> Array:
        # Imported here so that using a stored model does not load numba.
        from transforms.methods.base.expansion_ga import evolve

        rows = random.permutation(len(self.y))[: effort.search_rows]
        sample = self.z[rows], self.y[rows], self.weights[rows]
        genes, linear = evolve(
            *sample, self.n_terms, self.constant, effort.population, effort.generations, random
        )
        return np.concatenate([genes.ravel(), linear])

    def single_term(self, factor: float, genes: Array, c0: float, random: np.random.Generator) -> Array:
        """Parameters whose other terms are next to nothing, but free to grow."""
        others = self.n_terms - 1
        idle = 0.1 * random.normal(size=others * len(genes))
        return np.concatenate([genes, idle, [factor], np.full(others, 0.01), [c0] * self.constant])

    def residuals(self, parameters: Array) -> Array:
        genes, linear = self.unpack(parameters)
        fitted = np.exp(self.z @ genes.T) @ linear[: self.n_terms] + linear[self.n_terms :].sum()
        return self.weights * (fitted - self.y)

    def absolute_error(self, parameters: Array) -> float:
        return float(np.abs(self.residuals(parameters)).mean())

    def jacobian(self, parameters: Array) -> Array:
        genes, linear = self.unpack(parameters)
        terms = np.exp(genes @ self.z.T) * self.weights
        by_gene = (terms * linear[: self.n_terms, None])[:, None, :] * self.z.T
        return np.vstack([by_gene.reshape(-1, len(self.y)), terms, *[self.weights] * self.constant])

    def polish(self, parameters: Array, effort: Effort) -> Array:
        """Levenberg-Marquardt on squares that are reweighted, at each step, into absolute values."""
        is_gene = np.arange(len(parameters)) < self.n_terms * self.z.shape[1]
        precision = np.where(is_gene, effort.exponent_prior, _COEFFICIENT_PRIOR) ** -2.0
        bound = np.where(is_gene, _MAX_EXPONENT, np.inf)
        damping, residuals = 1e-4, self.residuals(parameters)
        for _ in range(effort.polish_steps):
            typical = np.abs(residuals).mean() + 1e-12
            ridge = typical * precision
            jacobian = self.jacobian(parameters)
            weighted = jacobian / np.hypot(residuals, 0.05 * typical)
            curvature = weighted @ jacobian.T + np.diag(ridge)
            gradient = weighted @ residuals + ridge * parameters
            loss = np.abs(residuals).sum() + ridge @ parameters**2 / 2
            while damping < 1e4:
                step = np.linalg.solve(curvature + damping * np.diag(np.diag(curvature)), gradient)
                trial = np.clip(parameters - step, -bound, bound)
                trial_residuals = self.residuals(trial)
                if np.abs(trial_residuals).sum() + ridge @ trial**2 / 2 < loss:
                    parameters, residuals, damping = trial, trial_residuals, max(damping / 5, 1e-12)
                    break
                damping *= 4
            else:
                break
        return parameters
