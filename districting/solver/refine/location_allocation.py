"""Location-allocation: assign split units, move each centre, and repeat. It ignores contiguity."""

from typing import NamedTuple

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.assign.transport import transport
from districting.solver.centres import best_centre
from districting.solver.problem import Problem, arc_costs
from districting.solver.runtime.compiled import kernel

MAX_ROUNDS = 60  # More than it ever takes to converge; a guard against ties.
_NEGLIGIBLE_GAIN = 1e-5  # Of the cost. Rounding to whole units changes it by more.
_EXTRAPOLATION = 8  # A run is given up when this many times its last gain would not do.


class FractionalPlan(NamedTuple):
    """Centres with their split-unit plan: its prices, where most of each unit goes, its cost."""

    centres: Ints
    prices: Floats
    labels: Ints
    cost: float


@kernel
def locate_allocate(
    problem: Problem, centres: Ints, prices: Floats, penalty: float, rounds: int, cutoff: float
) -> FractionalPlan:
    """Until the centres stay put, `rounds` are done, or the cost falls too slowly for `cutoff`."""
    n, k = len(problem.points), problem.k
    centres, prices = centres.copy(), prices.copy()
    all_units, no_loads = np.arange(n), np.zeros(k)
    members, weights, eligible = np.empty(n, np.int64), np.empty(n), np.empty(n, np.bool_)
    last_cost = np.inf
    while True:
        costs = arc_costs(problem, all_units, centres)
        flow = transport(
            costs, problem.population, no_loads, problem.lower, problem.upper, penalty, prices
        )
        labels = flow.labels
        for d in range(k):
            labels[centres[d]] = d
        rounds -= 1
        gain, last_cost = last_cost - flow.cost, flow.cost
        if (
            rounds <= 0
            or gain <= _NEGLIGIBLE_GAIN * flow.cost
            or flow.cost - _EXTRAPOLATION * gain > cutoff
        ):
            break
        moved = False
        for d in range(k):
            count = 0
            for unit in range(n):
                if flow.amounts[d, unit] > 0 or labels[unit] == d:
                    members[count], weights[count] = unit, flow.amounts[d, unit]
                    eligible[count] = labels[unit] == d
                    count += 1
            centre = best_centre(problem, members[:count], weights[:count], eligible[:count], False)
            moved |= centre != centres[d]
            centres[d] = centre
        if not moved:
            break
    return FractionalPlan(centres, prices, labels, last_cost)
