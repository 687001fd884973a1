"""The compiled genetic algorithm that searches the exponents of a polynomial expansion.

The operators are Yamamoto and Tochigi's: real genes, ranking selection, elitism, crossover of whole terms and
mutation of one gene. Only exponents are genes; each individual's linear coefficients are solved for.
Plain loops keep the compilation short.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from transforms.common.compiling import allocating_step, kernel, step

Array = NDArray[np.float64]

MUTATION_RATE = 0.7
CROSSOVER_RATE = 0.2
ELITE = 2
_REWEIGHTINGS = 2


@step
def _solve(system: Array, solution: Array) -> None:
    """Gaussian elimination of positive definite normal equations, with the right side as the last column."""
    size = len(solution)
    for pivot in range(size):
        for row in range(pivot + 1, size):
            ratio = system[row, pivot] / system[pivot, pivot]
            for col in range(pivot, size + 1):
                system[row, col] -= ratio * system[pivot, col]
    for row in range(size - 1, -1, -1):
        total = system[row, size]
        for col in range(row + 1, size):
            total -= system[row, col] * solution[col]
        solution[row] = total / system[row, row]


@partial(allocating_step, fastmath={"reassoc", "contract"})
def _absolute_error(genes: Array, z: Array, weights: Array, work: Array, linear: Array) -> float:
    """One individual's error; its coefficients are left in `linear`.

    The rows of `work` are the terms, the constant's column if there is one, the target, and scratch space.
    """
    size, n = len(linear), len(weights)
    scratch = work[size + 1]
    for term in range(genes.shape[0]):
        for i in range(n):
            scratch[i] = 0.0
        for j in range(genes.shape[1]):
            for i in range(n):
                scratch[i] += genes[term, j] * z[j, i]
        for i in range(n):
            work[term, i] = weights[i] * np.exp(scratch[i])
    system = np.empty((size, size + 1))
    for i in range(n):
        scratch[i] = 1.0
    error = 0.0
    # Least squares, reweighted towards least absolute deviations.
    for _ in range(_REWEIGHTINGS):
        for row in range(size):
            for col in range(row, size + 1):
                total = 0.0
                for i in range(n):
                    total += scratch[i] * work[row, i] * work[col, i]
                system[row, col] = total
                if col < size:
                    system[col, row] = total
            system[row, row] *= 1 + 1e-7
        _solve(system, linear)
        error = 0.0
        for i in range(n):
            residual = work[size, i]
            for row in range(size):
                residual -= linear[row] * work[row, i]
            scratch[i] = abs(residual)
            error += scratch[i]
        for i in range(n):
            scratch[i] = 1 / (scratch[i] + 0.2 * error / n + 1e-12)
    return error if error < 1e300 else 1e300


@kernel
def score(population: Array, z: Array, weights: Array, work: Array, linear: Array, errors: Array) -> None:
    """Fills in `errors` and `linear` for the individuals whose error is negative, meaning unknown."""
    for k in range(len(population)):
        if errors[k] < 0:
            errors[k] = _absolute_error(population[k], z, weights, work, linear[k])


def evolve(
    z: Array,
    y: Array,
    weights: Array,
    n_terms: int,
    constant: bool,
    size: int,
    generations: int,
    random: np.random.Generator,
) -> tuple[Array, Array]:
    """The fittest exponents and their linear coefficients (the constant last), from a random population."""
    columns = np.ascontiguousarray(z.T)
    fixed = [weights, weights * y] if constant else [weights * y]
    work = np.vstack([np.empty((n_terms, len(y))), *fixed, np.empty(len(y))])
    spread = 10 ** random.uniform(-1.7, -0.3, (size, n_terms, 1))
    population = spread * random.normal(size=(size, n_terms, z.shape[1]))
    linear, errors = np.empty((size, n_terms + constant)), np.full(size, -1.0)
    score(population, columns, weights, work, linear, errors)
    for _ in range(generations):
        ranked = np.argsort(errors, kind="stable")
        # The better of two random ranks is linear ranking selection.
        parents, mates = ranked[random.integers(size, size=(2, 2, size)).min(axis=0)]
        parents[:ELITE] = ranked[:ELITE]
        children = _offspring(population[parents], population[mates], random)
        unchanged = (children == population[parents]).all(axis=(1, 2))
        population, linear, errors = children, linear[parents], np.where(unchanged, errors[parents], -1.0)
        score(population, columns, weights, work, linear, errors)
    best = int(np.argmin(errors))
    return population[best], linear[best]


def _offspring(parents: Array, mates: Array, random: np.random.Generator) -> Array:
    size, n_terms, n_descriptors = parents.shape
    children = parents.copy()
    breeding = np.arange(ELITE, size)
    crossed = breeding[random.random(len(breeding)) < CROSSOVER_RATE]
    given, taken = random.integers(n_terms, size=(2, len(crossed)))
    children[crossed, taken] = mates[crossed, given]
    mutated = breeding[random.random(len(breeding)) < MUTATION_RATE]
    term, descriptor = (random.integers(count, size=len(mutated)) for count in (n_terms, n_descriptors))
    steps = 10 ** random.uniform(-2.5, -0.3, len(mutated)) * random.normal(size=len(mutated))
    children[mutated, term, descriptor] += steps
    return children
