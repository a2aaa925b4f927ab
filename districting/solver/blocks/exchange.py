"""Exchanging blocks between two districts, as a subset sum over the moves along their border."""

import numpy as np

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.blocks.moves import Blocks, Rates, excess, move_cost
from districting.solver.rules.flips import stays_connected
from districting.solver.runtime.compiled import strict_kernel

_MOST_MOVES = 200  # The cheapest so many reach every sum that more would.
_MOST_SUMS = 2**14  # On either side of zero. Beyond that, people are counted in larger steps.
_STEPS_IN_BAND = 32  # A wide band needs no count to the person.


def exchange(
    blocks: Blocks,
    rates: Rates,
    permitted: Bools,
    labels: Ints,
    loads: Floats,
    pair: tuple[int, int],
    rng: np.random.Generator,
    *,
    insist: bool = False,
) -> None:
    """Bring the first district as near the band as one layer of blocks can, then the second.

    Of the ways to do that it takes the cheapest. Updates `labels` and `loads`. With `insist` it
    moves some people even if that is for the worse, which brings other blocks to the border.
    """
    problem, (first, second) = blocks.problem, pair
    units, costs = _independent_moves(blocks, rates, permitted, labels, first, second, rng)
    given = np.where(labels[units] == first, 1, -1) * problem.population[units]
    if not len(units):
        return
    reach = excess(problem, loads[first]) + 2 * np.abs(given).max()
    step = max((problem.upper - problem.lower) / _STEPS_IN_BAND, reach / _MOST_SUMS) or 1.0
    if (given % 1 == 0).all():
        step = np.ceil(step)
    steps = np.rint(given / step).astype(np.int64)
    least, sums, taken = subset_sums(steps, given, costs, int(reach / step) + 1)
    # Last comes the empty subset, which a cheaper one with no net steps may have displaced.
    least, sums = np.append(least, 0.0), np.append(sums, 0.0)
    # The first counts double, so it passes its excess on unless that would double the excess.
    misses = 2 * excess(problem, loads[first] - sums) + excess(problem, loads[second] + sums)
    misses[np.isinf(least) | (insist & (sums == 0))] = np.inf
    state = int(np.where(misses == misses.min(), least, np.inf).argmin())
    if state == len(least) - 1 or np.isinf(misses[state]):
        return
    loads[first] -= sums[state]
    loads[second] += sums[state]
    for move in reversed(range(len(units))):
        if taken[move, state]:
            labels[units[move]] = first + second - labels[units[move]]
            state -= steps[move]


@strict_kernel
def subset_sums(
    steps: Ints, people: Floats, costs: Floats, reach: int
) -> tuple[Floats, Floats, Bools]:
    """For each sum of steps from −reach to reach, the cheapest subset of moves that stays in reach.

    Returns its cost (infinite if there is none), its people, and the (moves, sums) table of
    whether a move is in the cheapest subset of the moves up to it.
    """
    size = 2 * reach + 1
    least, sums = np.full(size, np.inf), np.zeros(size)
    taken, least[reach] = np.zeros((len(steps), size), np.bool_), 0.0
    for move in range(len(steps)):
        step = steps[move]
        for count in range(size - abs(step)):
            state = size - 1 - count if step > 0 else count  # So that no move is used twice.
            if least[state - step] + costs[move] < least[state]:
                least[state] = least[state - step] + costs[move]
                sums[state], taken[move, state] = sums[state - step] + people[move], True
    return least, sums, taken


@strict_kernel
def _independent_moves(
    blocks: Blocks,
    rates: Rates,
    permitted: Bools,
    labels: Ints,
    first: int,
    second: int,
    rng: np.random.Generator,
) -> tuple[Ints, Floats]:
    """Blocks that may cross the border in any combination, and their costs, mostly cheap.

    No two are neighbours, so their costs add up, and each keeps touching both districts. What is
    left of either district without all of them is connected.
    """
    (starts, neighbours), n = blocks.graph, len(labels)
    units, costs, count = np.empty(n, np.int64), np.empty(n), 0
    for unit in range(n):
        if (labels[unit] == first or labels[unit] == second) and not blocks.locked[unit]:
            target = first + second - labels[unit]
            for edge in range(starts[unit], starts[unit + 1]):
                if labels[neighbours[edge]] == target and permitted[blocks.cells[unit], target]:
                    units[count], costs[count] = (
                        unit,
                        move_cost(blocks, rates, labels, unit, target),
                    )
                    count += 1
                    break
    ranks = np.empty(count)
    for move in range(count):
        useless = blocks.problem.population[units[move]] == 0 and costs[move] >= 0
        ranks[move] = np.inf if useless else costs[move] * rng.standard_exponential()
    rest, marks, queue = labels.copy(), np.zeros(n, np.int64), np.empty(n, np.int64)
    chosen, chosen_costs, size = np.empty(count, np.int64), np.empty(count), 0
    for move in np.argsort(ranks):
        unit, free = units[move], ranks[move] < np.inf and size < _MOST_MOVES
        for edge in range(starts[unit], starts[unit + 1]):
            free = free and rest[neighbours[edge]] >= 0
        if free and stays_connected(starts, neighbours, rest, unit, marks, queue, 2 * unit + 2):
            rest[unit], chosen[size], chosen_costs[size], size = -1, unit, costs[move], size + 1
    return chosen[:size], chosen_costs[:size]
