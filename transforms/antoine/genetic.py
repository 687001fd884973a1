"""The real-coded genetic algorithm: tournament selection, blend crossover, mutation and elitism."""

import math

import numpy as np

from transforms.antoine.objective import Curve, Floats, Prior, compiled, cost

POPULATION = 32
GENERATIONS = 30
CROSSOVER_RATE = 0.9
MUTATION_RATE = 0.3
_LOW, _HIGH, _C, _COST = range(4)  # an individual is its three genes and its cost


@compiled
def evolve(t: Floats, y: Floats, start: Curve, prior: Prior, seed: int) -> Curve:
    """The best curve after `GENERATIONS`, from a population scattered around `start`."""
    np.random.seed(seed)  # numba's generator belongs to the calling thread
    parents = _first_generation(t, y, start, prior)
    children = np.empty((POPULATION, 4))
    for _ in range(GENERATIONS):
        elite = _fittest(parents)
        for field in range(4):
            children[0, field] = parents[elite, field]
        for child in range(1, POPULATION):
            _breed(parents, children, child)
            _score(children, child, t, y, prior)
        parents, children = children, parents
    best = _fittest(parents)
    return parents[best, _LOW], parents[best, _HIGH], parents[best, _C]


@compiled
def _first_generation(t: Floats, y: Floats, start: Curve, prior: Prior) -> Floats:
    low, high, c = start
    spread = 3 * cost(t, y, low, high, c, prior) / len(t)
    population = np.empty((POPULATION, 4))
    for member in range(POPULATION):
        reach = member / (POPULATION - 1)  # the first member is the physical curve itself
        population[member, _LOW] = low + reach * spread * _signed()
        population[member, _HIGH] = high + reach * spread * _signed()
        population[member, _C] = c + reach * (prior.c_max - prior.c_min) * _signed()
        _score(population, member, t, y, prior)
    return population


@compiled
def _breed(parents: Floats, children: Floats, child: int) -> None:
    mother, father = _tournament(parents), _tournament(parents)
    # A blend may reach beyond either parent, or the population could only shrink.
    blend = 0.5 + 1.25 * _signed() if np.random.random() < CROSSOVER_RATE else 0.0
    for gene in range(3):
        children[child, gene] = (1 - blend) * parents[mother, gene] + blend * parents[father, gene]
        if np.random.random() < MUTATION_RATE:
            # The gap between two members sizes the step, so that it narrows as the population does.
            children[child, gene] += _signed() * (parents[_anyone(), gene] - parents[_anyone(), gene])


@compiled
def _score(population: Floats, member: int, t: Floats, y: Floats, prior: Prior) -> None:
    low, high = population[member, _LOW], population[member, _HIGH]
    c = population[member, _C] = min(max(population[member, _C], prior.c_min), prior.c_max)
    population[member, _COST] = cost(t, y, low, high, c, prior) if high > low else math.inf


@compiled
def _tournament(population: Floats) -> int:
    first, second = _anyone(), _anyone()
    return first if population[first, _COST] <= population[second, _COST] else second


@compiled
def _fittest(population: Floats) -> int:
    best = 0
    for member in range(1, POPULATION):
        if population[member, _COST] < population[best, _COST]:
            best = member
    return best


@compiled
def _anyone() -> int:
    return int(np.random.random() * POPULATION)


@compiled
def _signed() -> float:
    return 2 * np.random.random() - 1
