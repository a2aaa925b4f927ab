"""Passing the last few people from district to district, until each is within the band."""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.blocks.exchange import exchange
from districting.solver.blocks.moves import Blocks, cut_edges, excess, rates_at
from districting.solver.problem import Problem
from districting.solver.runtime.control import Control

_IDLE_ROUNDS = 12  # Rounds in a row that bring the plan no nearer, before it is given up.
_TRIES = 6  # Layers of blocks offered across one border for one transfer.
_POLISHES = 4


def settle(
    blocks: Blocks, labels: Ints, permitted: Bools, rng: np.random.Generator, control: Control
) -> Ints:
    """The most nearly balanced labels met. Borders that fail a transfer are then gone round."""
    problem, k = blocks.problem, blocks.problem.k
    labels, loads = labels.copy(), np.bincount(labels, problem.population, k)
    best, least, idle = labels.copy(), excess(problem, loads).sum(), 0
    rates, failures = rates_at(blocks, labels), np.zeros((k, k))
    while least > 0 and idle < _IDLE_ROUNDS:
        steps = (_open_borders(blocks, labels, permitted) > 0) * (1 + failures) ** 2
        for district in np.argsort(-excess(problem, loads), kind="stable"):
            control.tick()
            path = _path_to_room(problem, loads, steps, int(district))
            for pair in pairwise(path):
                for _ in range(_TRIES):
                    if excess(problem, loads[pair[0]]) > 0:
                        exchange(blocks, rates, permitted, labels, loads, pair, rng)
                if excess(problem, loads[pair[0]]) > 0:
                    failures[pair] = failures[pair[::-1]] = failures[pair] + 1
        idle += 1
        if (missed := excess(problem, loads).sum()) < least:
            best, least, idle = labels.copy(), missed, idle * (missed > 0.9 * least)
    return best


def polish(
    blocks: Blocks, labels: Ints, permitted: Bools, rng: np.random.Generator, control: Control
) -> None:
    """Make the exchanges that lower the cost and keep the balance. Updates `labels`."""
    loads = np.bincount(labels, blocks.problem.population, blocks.problem.k)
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
