"""Shift the borders of contiguous districts by one layer of units."""

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.assign.moves import Moves, make_moves
from districting.solver.assign.transport import transport
from districting.solver.problem import Problem, district_loads, plan_cost
from districting.solver.runtime.compiled import kernel


@kernel
def shift_borders(
    problem: Problem, moves: Moves, labels: Ints, centres: Ints, prices: Floats, penalty: float
) -> tuple[float, float]:
    """Solve the flow over these moves alone, and make each that it makes for over half its people.

    Updates `labels` and `prices`. Returns the flow's people off the band and its cost.
    """
    count, k = len(moves.people), problem.k
    costs = np.full((count, k), np.inf)
    fixed_loads = district_loads(problem.population, labels, k)
    for move in range(count):
        costs[move, moves.sources[move]], costs[move, moves.targets[move]] = (
            0.0,
            moves.changes[move],
        )
        fixed_loads[moves.sources[move]] -= moves.people[move]
    flow = transport(
        costs, moves.people, fixed_loads, problem.lower, problem.upper, penalty, prices
    )
    cost = plan_cost(problem, labels, centres) + flow.cost
    make_moves(labels, moves, flow.labels == moves.targets)
    return flow.excess, cost
