"""A genetic algorithm with one real gene, run on many problems at once, and the polish of its result."""

import math
from collections.abc import Callable

import numpy as np

from transforms.common.curves import Floats

POPULATION = 8
GENERATIONS = 4
_BLEND_REACH = 0.75  # how far beyond either parent a child may lie, as a share of the gap between them
_MUTATION_RATE = 0.3
_MUTATION_STEP = 0.1  # of the gene's whole range
_POLISH_STEPS = 24  # golden sections, which leave a hundred-thousandth of the interval
_GOLDEN = (3 - math.sqrt(5)) / 2

Cost = Callable[[Floats], Floats]
"""From one gene for each problem to one cost for each."""


def minimize(cost: Cost, lowest: Floats, highest: Floats) -> Floats:
    """The best gene of each problem, between its limits."""
    genes, costs = _evolve(cost, lowest, highest)
    best = np.take_along_axis(genes, costs.argmin(axis=0)[None], axis=0)[0]
    left = np.where(genes < best, genes, lowest).max(axis=0)
    right = np.where(genes > best, genes, highest).min(axis=0)
    return _polish(cost, best, costs.min(axis=0), left, right)


def _evolve(cost: Cost, lowest: Floats, highest: Floats) -> tuple[Floats, Floats]:
    """The last generation and its costs, a row for each individual.

    It has tournament selection, blend crossover and mutation, and a child takes a place only from a worse
    individual. All problems share the random numbers, so that none depends on its neighbours in a batch.
    """
    random = np.random.default_rng(0)
    genes = np.linspace(lowest, highest, POPULATION)
    costs = np.array([cost(individual) for individual in genes])

    def tournament() -> Floats:
        first, second = random.choice(POPULATION, 2, replace=False)
        return np.where(costs[first] <= costs[second], genes[first], genes[second])

    for _ in range(GENERATIONS):
        for place in range(POPULATION):
            mother, father = tournament(), tournament()
            child = mother + random.uniform(-_BLEND_REACH, 1 + _BLEND_REACH) * (father - mother)
            if random.random() < _MUTATION_RATE:
                child += random.normal(scale=_MUTATION_STEP) * (highest - lowest)
            child = np.clip(child, lowest, highest)
            child_cost = cost(child)
            is_better = child_cost < costs[place]
            genes[place, is_better], costs[place, is_better] = child[is_better], child_cost[is_better]
    return genes, costs


def _polish(cost: Cost, best: Floats, least: Floats, left: Floats, right: Floats) -> Floats:
    """Golden sections between the best gene's neighbours, so that chance leaves no mark on the result."""
    for _ in range(_POLISH_STEPS):
        trial = best + _GOLDEN * np.where(right - best > best - left, right - best, left - best)
        trial_cost = cost(trial)
        loser = np.where(trial_cost < least, best, trial)
        best, least = np.where(trial_cost < least, trial, best), np.minimum(trial_cost, least)
        left, right = np.where(loser < best, loser, left), np.where(loser > best, loser, right)
    return best
