"""Passing the last few people from district to district, until each is within the band."""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.blocks.exchange import exchange
from districting.solver.blocks.moves import Blocks, cut_edges, excess, loads_of, rates_at
from districting.solver.problem import Problem
from districting.solver.runtime.control import Control

_IDLE_ROUNDS = 10  # Rounds in a row without progress, before the plan is given up.
_PROGRESS = 0.9  # A round makes progress if it leaves at most this share of the excess.
_DRAWS = 4  # Of a border's blocks, in one series. Each further series first disturbs the border.
_SERIES = 60  # Over k, the series for one transfer: few districts can afford more.
_POLISHES = 4  # Draws of the blocks on each border. Each holds about a third of them.


def settle(
    blocks: Blocks, labels: Ints, permitted: Bools, rng: np.random.Generator, control: Control
) -> Ints:
    """The most nearly balanced labels met.

    Each district's excess is passed along a shortest path to one that has room. A border that
    fails a transfer counts as longer from then on.
    """
    problem, rates = blocks.problem, rates_at(blocks, labels)
    labels, loads, failures = labels.copy(), loads_of(problem, labels), np.zeros((problem.k,) * 2)

    def transfer(pair: tuple[int, int]) -> bool:
        for draw in range(_DRAWS * max(1, _SERIES // problem.k)):
            if not excess(problem, loads[pair[0]]):
                break
            insist = draw % _DRAWS == 0 and draw > 0
            exchange(blocks, rates, permitted, labels, loads, pair, rng, insist=insist)
        return not excess(problem, loads[pair[0]])

    best, least, idle = labels.copy(), excess(problem, loads).sum(), 0
    while least > 0 and idle < _IDLE_ROUNDS:
        steps = (_open_borders(blocks, labels, permitted) > 0) * (1 + failures) ** 2
        for district in np.argsort(-excess(problem, loads), kind="stable"):
            control.tick()
            for pair in pairwise(_path_to_room(problem, loads, steps, int(district))):
                if not transfer(pair):
                    failures[pair] = failures[pair[::-1]] = failures[pair] + 1
        missed = excess(problem, loads).sum()
        idle = 0 if missed <= _PROGRESS * least else idle + 1
        if missed < least:
            best, least = labels.copy(), missed
    return best


def polish(
    blocks: Blocks, labels: Ints, permitted: Bools, rng: np.random.Generator, control: Control
) -> None:
    """Make the exchanges that lower the cost and keep the balance. Updates `labels`."""
    loads = loads_of(blocks.problem, labels)
    rates, borders = rates_at(blocks, labels), _open_borders(blocks, labels, permitted)
    for first, second in np.argwhere(np.triu(borders + borders.T)).tolist():
        control.tick()
        for _ in range(_POLISHES):
            exchange(blocks, rates, permitted, labels, loads, (first, second), rng)


def _open_borders(blocks: Blocks, labels: Ints, permitted: Bools) -> Ints:
    """(k, k) how many ways each district has to give a block to each other."""
    units, targets = cut_edges(blocks, labels)
    free, k = permitted[blocks.cells[units], targets] & ~blocks.locked[units], blocks.problem.k
    return np.bincount((labels[units] * k + targets)[free], minlength=k * k).reshape(k, k)


def _path_to_room(problem: Problem, loads: Floats, steps: Floats, start: int) -> list[int]:
    """The districts from `start` to the one that takes the most of its excess for each step."""
    if (needed := excess(problem, loads[start])) == 0:
        return []
    giving = loads[start] > problem.upper
    room = (problem.upper - loads if giving else loads - problem.lower).clip(0, needed)
    graph = csr_array(steps if giving else steps.T)
    distances, previous = dijkstra(graph, indices=start, return_predecessors=True)
    worth = room / np.maximum(distances, 1)
    path = [int(worth.argmax()) if worth.any() else start]
    while path[-1] != start:
        path.append(int(previous[path[-1]]))
    return path[::-1]
