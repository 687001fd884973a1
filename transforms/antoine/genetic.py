"""The real-coded genetic algorithm: tournament selection, blend crossover, mutation and elitism.

A population has one column for each member and one row for each gene, and each step works on a whole
generation. The compiler can then handle several members with one instruction.
"""

import math

import numpy as np
from numpy.typing import NDArray

from transforms.antoine.objective import NOISE_FLOOR, Curve, Floats, Prior
from transforms.common.compiling import allocating_step, kernel, step

POPULATION = 32
GENERATIONS = 30
CROSSOVER_RATE = 0.9
MUTATION_RATE = 0.3
# A blend may reach this share of the gap beyond either parent, or the population could only shrink.
_BLEND_OVERSHOOT = 0.75
_GENES = 3
_LOW, _HIGH, _C, _COST = range(_GENES + 1)  # the rows of a population

# A child takes random numbers for two tournaments of two, two for its crossover, and four for each gene.
_MOTHER, _FATHER, _CROSSOVER, _MUTATIONS = 0, 2, 4, 6
_DRAWS_PER_GENE = 4
_DRAWS = _MUTATIONS + _DRAWS_PER_GENE * _GENES
_DRAW_LIMIT = 2**16
Draws = NDArray[np.uint16]


@kernel
def evolve(t: Floats, y: Floats, start: Curve, prior: Prior, seed: int) -> Curve:
    """The curve of least absolute error after `GENERATIONS`, from a population scattered around `start`.

    Of the prior, only the limits of c apply. Its pull digs a local minimum at the physical c that would
    trap the population, so it acts in the polish alone.
    """
    parents, children = np.empty((_GENES + 1, POPULATION)), np.empty((_GENES + 1, POPULATION))
    draws = np.empty((_DRAWS, POPULATION), np.uint16)
    state = fill_with_random_bits(draws, np.uint64(seed))
    _scatter(parents, draws, t, y, start, prior)
    _score(parents, t, y, prior)
    for _ in range(GENERATIONS):
        state = fill_with_random_bits(draws, state)
        _breed(parents, children, draws)
        elite = _fittest(parents)
        for gene in range(_GENES):
            children[gene, 0] = parents[gene, elite]
        _score(children, t, y, prior)
        parents, children = children, parents
    best = _fittest(parents)
    return parents[_LOW, best], parents[_HIGH, best], parents[_C, best]


@step
def _scatter(population: Floats, draws: Draws, t: Floats, y: Floats, start: Curve, prior: Prior) -> None:
    low, high, c = start
    slope, error = (high - low) * (t[-1] + c) / (t[-1] - t[0]), 0.0
    for i in range(len(t)):
        error += abs(low + slope * (t[i] - t[0]) / (t[i] + c) - y[i])
    spread = 3 * (error / len(t) + NOISE_FLOOR)
    for member in range(POPULATION):
        reach = member / (POPULATION - 1)  # the first member is the physical curve itself
        population[_LOW, member] = low + reach * spread * _signed(draws[_LOW, member])
        population[_HIGH, member] = high + reach * spread * _signed(draws[_HIGH, member])
        population[_C, member] = c + reach * (prior.c_max - prior.c_min) * _signed(draws[_C, member])


@step
def _breed(parents: Floats, children: Floats, draws: Draws) -> None:
    for child in range(POPULATION):
        first, second = _member(draws[_MOTHER, child]), _member(draws[_MOTHER + 1, child])
        mother = first if parents[_COST, first] <= parents[_COST, second] else second
        first, second = _member(draws[_FATHER, child]), _member(draws[_FATHER + 1, child])
        father = first if parents[_COST, first] <= parents[_COST, second] else second
        # Multiplying by a flag is faster than a branch that the processor cannot predict.
        crosses = draws[_CROSSOVER, child] < CROSSOVER_RATE * _DRAW_LIMIT
        blend = crosses * (0.5 + (0.5 + _BLEND_OVERSHOOT) * _signed(draws[_CROSSOVER + 1, child]))
        for gene in range(_GENES):
            row = _MUTATIONS + _DRAWS_PER_GENE * gene
            mutates = draws[row, child] < MUTATION_RATE * _DRAW_LIMIT
            # The gap between two members sizes the step, so that it narrows as the population does.
            gap = (
                parents[gene, _member(draws[row + 1, child])] - parents[gene, _member(draws[row + 2, child])]
            )
            step = mutates * _signed(draws[row + 3, child]) * gap
            children[gene, child] = (1 - blend) * parents[gene, mother] + blend * parents[gene, father] + step


@allocating_step
def _score(population: Floats, t: Floats, y: Floats, prior: Prior) -> None:
    """Brings each c within its limits, and sums each member's absolute errors."""
    slopes, errors = np.empty(POPULATION), np.zeros(POPULATION)
    lows, highs, cs = population[_LOW], population[_HIGH], population[_C]
    for member in range(POPULATION):
        cs[member] = min(max(cs[member], prior.c_min), prior.c_max)
        slopes[member] = (highs[member] - lows[member]) * (t[-1] + cs[member]) / (t[-1] - t[0])
    for i in range(len(t)):
        temperature, rise, log_p = t[i], t[i] - t[0], y[i]
        for member in range(POPULATION):
            errors[member] += abs(lows[member] + slopes[member] * rise / (temperature + cs[member]) - log_p)
    for member in range(POPULATION):
        population[_COST, member] = errors[member] if highs[member] > lows[member] else math.inf


@step
def _fittest(population: Floats) -> int:
    best, least = 0, math.inf
    for member in range(POPULATION):
        if population[_COST, member] < least:
            best, least = member, population[_COST, member]
    return best


@kernel
def fill_with_random_bits(draws: Draws, state: np.uint64) -> np.uint64:
    """Fills `draws` from SplitMix64 (Steele, Lea and Flood, 2014), and returns the generator's next state.

    One step gives four draws. With a call of numba's own generator for each, drawing took most of a fit.
    """
    words = draws.reshape(-1).view(np.uint64)
    for i in range(len(words)):
        state += np.uint64(0x9E3779B97F4A7C15)
        word = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        words[i] = word ^ (word >> np.uint64(31))
    return state


@step
def _member(draw: int) -> int:
    return draw % POPULATION


@step
def _signed(draw: int) -> float:
    """The draw as a number between −1 and 1."""
    return (draw + 0.5) * (2 / _DRAW_LIMIT) - 1
