"""The valid plan nearest to a given one, found in a fixed number of steps.

make contiguous → move people along a min-cost flow → anneal the border units
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from districting.model.arrays import Ints
from districting.solver.repair.annealing import anneal
from districting.solver.repair.flow import Route, min_cost_flow
from districting.solver.repair.moves import transfer
from districting.solver.repair.problem import RepairProblem
from districting.solver.runtime.control import Control

_FLOW_ROUNDS = 60
_FEW_UNITS = 3  # A border that cannot pass this many is held by locks or by a narrow neck.
# Each annealing starts at this temperature, in mean units. The first few lower the cost.
_HEATS = (0.1, 0.3, 0.2, 0.3)
_HEATS_WHILE_UNBALANCED = (0.5, 1.0, 0.5, 2.0) * 6
# The first penalty for a person off the band, above the price that the flow puts on them.
_PENALTY_MARGIN = 0.5
_PENALTY_GROWTH = 1.2  # After each annealing that ends out of balance.
# With this many units a district, the last few people of a range are left to the blocks' equaliser.
_BLOCKS_PER_DISTRICT = 400
_NEAR_FLOW = 1.01  # A plan that moves no more than this times the flow is not annealed again.


def least_change(
    problem: RepairProblem,
    labels: Ints,
    seed: int,
    control: Control,
    *,
    sliding: bool = False,
) -> Ints:
    """The plan in balance, or else as near as was found.

    Args:
        labels: Contiguous districts that hold their locked units.
        sliding: Whether any band of the same width will do.
    """
    if sliding:
        shift = round(min_cost_flow(problem, labels, set(), sliding=True).shift)
        problem = problem._replace(lower=problem.lower + shift, upper=problem.upper + shift)
    flow = min_cost_flow(problem, labels, set())
    needed = sum(route[2] * people for route, people in flow.people.items())
    # Strays have to move, but a corridor to a lock may yet find a better way.
    needed += 0 if problem.locked.any() else problem.moved(labels)
    best = _follow_flow(problem, labels, control.quiet())
    penalties = np.maximum(np.column_stack([-flow.prices, flow.prices]), 1) + _PENALTY_MARGIN
    rng = np.random.default_rng([seed, 3])
    finely_cut = sliding and len(labels) > _BLOCKS_PER_DISTRICT * problem.k
    for run, heat in enumerate(_HEATS[:1] if finely_cut else _HEATS + _HEATS_WHILE_UNBALANCED):
        enough = run >= len(_HEATS) or (run and problem.moved(best) <= _NEAR_FLOW * needed)
        if enough and not problem.excess(best).any():
            break
        if run >= len(_HEATS):
            penalties *= _PENALTY_GROWTH
        control.tick(run / (run + len(_HEATS)))
        for found in anneal(problem, best, penalties, heat, rng):
            control.tick()
            best = _best_of_both(problem, best, found)
    return best


def _follow_flow(problem: RepairProblem, labels: Ints, control: Control) -> Ints:
    """Move whole units along the flow, and solve it again on the new borders."""
    labels = labels.copy()
    blocked: set[Route] = set()
    for _ in range(_FLOW_ROUNDS):
        control.tick()
        progress = False
        for route, people in min_cost_flow(problem, labels, blocked).people.items():
            moved, too_populous = transfer(problem, labels, *route, people)
            stuck = moved == 0 and (not too_populous or people > _FEW_UNITS * problem.unit_people)
            if stuck:
                blocked.add(route)
            progress |= stuck or moved > 0
        if not progress:
            break
    return labels


def _best_of_both(problem: RepairProblem, old: Ints, new: Ints) -> Ints:
    """Districts that exchanged units form groups. Each group comes from the plan that suits it."""
    k, differ = problem.k, old != new
    exchanges = coo_array((np.ones(differ.sum()), (old[differ], new[differ])), (k, k))
    group = connected_components(exchanges, directed=False)[1]
    excess = np.bincount(group, problem.excess(new) - problem.excess(old)).round(6)
    cost = np.bincount(group, problem.costs(new) - problem.costs(old))
    better = (excess < 0) | ((excess == 0) & (cost < 0))
    return np.where(better[group[old]], new, old)
