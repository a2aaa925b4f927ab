"""Rounding a split-unit assignment to whole units without losing its balance."""

from collections.abc import Callable

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.assign.combine import combine
from districting.solver.assign.moves import Moves, make_moves
from districting.solver.problem import Problem, district_loads, plan_cost, violation

_FEWEST_BUCKETS, _MOST_BUCKETS = 64, 512  # The work of `combine` grows with their square.
_BUCKETS_PER_BAND = 6


def round_off(
    problem: Problem,
    labels: Ints,
    centres: Ints,
    prices: Floats,
    penalty: float,
    offer: Callable[[Ints], Moves],
    rng: np.random.Generator,
    patience: int,
) -> Ints:
    """Combine the moves on offer until `patience` tries in a row gain nothing."""
    population, k, lower, upper = problem.population, problem.k, problem.lower, problem.upper
    typical_unit = population.sum() / np.count_nonzero(population)
    wanted = _BUCKETS_PER_BAND * 6 * typical_unit / max(upper - lower, 1e-9 * upper)
    buckets = int(min(max(wanted, _FEWEST_BUCKETS) * (2 if patience > 4 else 1), _MOST_BUCKETS))

    loads = district_loads(population, labels, k)
    best, idle = (violation(loads, lower, upper), plan_cost(problem, labels, centres)), 0
    while idle < patience:
        moves, trial = offer(labels), labels.copy()
        make_moves(trial, moves, combine(moves, loads, lower, upper, penalty, prices, buckets, rng))
        trial_loads = district_loads(population, trial, k)
        rank = violation(trial_loads, lower, upper), plan_cost(problem, trial, centres)
        if rank < best:
            labels, loads, best, idle = trial, trial_loads, rank, 0
        else:
            idle += 1
    return labels
