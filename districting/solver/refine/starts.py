"""Sets of centres to search from, and random changes to them."""

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.problem import EMPTY_WEIGHT, Problem, squared_distance
from districting.solver.runtime.compiled import kernel

# A nudge is small, so that the descent stays near the plan that it came from.
_MOST_NUDGED, _MEAN_NUDGE_RANK = 3, 4


@kernel
def round_activations(points: Floats, y: Floats, k: int, rng: np.random.Generator) -> Floats:
    """k places, about as many in any region as its y adds up to.

    The local pivotal method (Grafström, Lundström and Schelin, 2012): two near neighbours pool
    their y, and one of them gets it, until every y is 0 or 1.
    """
    y, undecided, count = y.copy(), np.arange(len(y)), len(y)
    while count > 1:
        first = int(rng.random() * count)
        a, second, least = undecided[first], 0, np.inf
        for other in range(count):
            squared = squared_distance(points, a, undecided[other])
            if other != first and squared < least:
                second, least = other, squared
        b = undecided[second]
        pooled = y[a] + y[b]
        larger = min(1.0, pooled)
        smaller = pooled - larger
        a_wins = rng.random() * (larger - smaller) < y[a] - smaller
        y[a], y[b] = (larger, smaller) if a_wins else (smaller, larger)
        count -= 1
        undecided[first if a_wins == (pooled >= 1) else second] = undecided[count]
    return points[np.argsort(-y)[:k]]


def draw_units(problem: Problem, count: int, taken: Ints, rng: np.random.Generator) -> Ints:
    """Distinct units outside `taken`, each drawn in proportion to its population."""
    keys = rng.exponential(size=len(problem.points)) / (problem.population + EMPTY_WEIGHT)
    keys[taken] = np.inf
    return np.argpartition(keys, count - 1)[:count]


def relocate(problem: Problem, centres: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Move `count` centres, picked at random, to anywhere."""
    if count == 0:
        return centres
    centres, moving = centres.copy(), rng.permutation(len(centres))[:count]
    centres[moving] = draw_units(problem, len(moving), np.delete(centres, moving), rng)
    return centres


def nudge(problem: Problem, centres: Ints, rng: np.random.Generator) -> Ints:
    """Move a few centres, each to one of its nearest units."""
    centres = centres.copy()
    for d in rng.permutation(len(centres))[: rng.integers(1, _MOST_NUDGED + 1)]:
        squared = ((problem.points - problem.points[centres[d]]) ** 2).sum(axis=1)
        squared[centres] = np.inf
        rank = min(int(rng.exponential(_MEAN_NUDGE_RANK)), len(squared) - len(centres) - 1)
        if rank >= 0:
            centres[d] = np.argpartition(squared, rank)[rank]
    return centres
