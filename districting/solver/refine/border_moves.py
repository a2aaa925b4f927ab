"""Moves across borders that keep every district in one piece, whichever of them are made.

Moving units are taken out of their district one by one, each only if the core that is left stays
connected. A unit takes along whatever would be cut off with it, such as a tract that it encloses.
Each move is anchored to one core unit on either side, and anchors never move. So whether a move is
made or not, its units touch a connected core.
"""

from typing import NamedTuple

import numpy as np

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.assign.moves import Moves
from districting.solver.graph import Graph
from districting.solver.problem import EMPTY_WEIGHT, Problem, cost_change
from districting.solver.runtime.compiled import inner_kernel, kernel

_LARGEST_BUNDLE = 24  # Units. A move that would cut off more changes the district too much.
_LONGEST_DETOUR = 400  # Units searched for a way round before a move is given up.
_LEAST_RANK_PEOPLE = 1e-3  # Lets empty units be ranked by their reduced cost too.
_LEAST_RANK_FACTOR = 0.1  # Ranks are scaled by (this + up to 1)², so that repeated calls differ.


class _Cores(NamedTuple):
    """labels is -1 for the units that are moving. marks and queue are scratch space."""

    labels: Ints
    anchored: Bools
    marks: Ints
    queue: Ints


@kernel
def border_moves(
    problem: Problem,
    graph: Graph,
    labels: Ints,
    centres: Ints,
    prices: Floats,
    rng: np.random.Generator,
) -> Moves:
    """As many such moves as fit, taken roughly in order of reduced cost."""
    n, population = len(labels), problem.population
    ranks, destinations = np.full(n, np.inf), np.empty(n, np.int64)
    border, count = np.empty(n, np.int64), 0
    for unit in range(n):
        own = last = labels[unit]
        for other in graph.neighbours[graph.starts[unit] : graph.starts[unit + 1]]:
            d = labels[other]
            if d != own and d != last:
                last = d
                reduced = (
                    cost_change(problem, unit, centres[own], centres[d]) - prices[d] + prices[own]
                )
                rank = (
                    reduced
                    * (population[unit] + _LEAST_RANK_PEOPLE)
                    * (_LEAST_RANK_FACTOR + rng.random()) ** 2
                )
                if rank < ranks[unit]:
                    ranks[unit], destinations[unit] = rank, d
        if last != own:
            border[count] = unit
            count += 1

    cores = _Cores(
        labels.copy(), np.zeros(n, np.bool_), np.zeros(n, np.int64), np.empty(n, np.int64)
    )
    for centre in centres:
        cores.anchored[centre] = True
    starts, units = np.zeros(count + 1, np.int64), np.empty(n, np.int64)
    sources, targets = np.empty(count, np.int64), np.empty(count, np.int64)
    people, changes = np.zeros(count), np.zeros(count)
    made = stamp = 0
    for unit in border[np.argsort(ranks[border[:count]])]:
        if cores.anchored[unit] or cores.labels[unit] < 0:
            continue
        own, target = labels[unit], destinations[unit]
        target_anchor = _anchor(graph, cores, ranks, unit, target)
        if target_anchor < 0:
            continue
        bundle = units[starts[made] :]
        size = _detach(graph, cores, unit, bundle, stamp)
        stamp += graph.starts[unit + 1] - graph.starts[unit] + 1
        if size == 0:
            continue
        cores.anchored[target_anchor] = cores.anchored[_anchor(graph, cores, ranks, unit, own)] = (
            True
        )
        total = 0.0
        for member in bundle[:size]:
            weight = population[member] + EMPTY_WEIGHT
            changes[made] += weight * cost_change(problem, member, centres[own], centres[target])
            people[made] += population[member]
            total += weight
        changes[made] /= total
        sources[made], targets[made], starts[made + 1] = own, target, starts[made] + size
        made += 1
    return Moves(
        starts[: made + 1], units, sources[:made], targets[:made], people[:made], changes[:made]
    )


@inner_kernel
def _anchor(graph: Graph, cores: _Cores, ranks: Floats, unit: int, district: int) -> int:
    """The neighbour in that district's core that is anchored or least worth moving, or -1."""
    best = -1
    for other in graph.neighbours[graph.starts[unit] : graph.starts[unit + 1]]:
        if cores.labels[other] == district:
            if cores.anchored[other]:
                return other
            if best < 0 or ranks[other] > ranks[best]:
                best = other
    return best


@inner_kernel
def _detach(graph: Graph, cores: _Cores, unit: int, bundle: Ints, stamp: int) -> int:
    """Move a unit and those that it cuts off from its core to `bundle`. Returns how many, or 0."""
    starts, neighbours = graph
    labels, anchored, marks, queue = cores
    own, around = labels[unit], neighbours[starts[unit] : starts[unit + 1]]
    labels[unit], bundle[0], size = -1, unit, 1
    unreached, wanted = 0, stamp + 1
    for other in around:
        if labels[other] == own:
            marks[other] = wanted
            unreached += 1
    mark, main = wanted, -1
    for seed in around:
        if labels[seed] != own or marks[seed] != wanted:
            continue
        mark += 1
        marks[seed], queue[0], head, tail = mark, seed, 0, 1
        unreached -= 1
        fixed = joined = False
        # The last piece is the main one, without a search, if no other has been.
        while head < tail and tail < _LONGEST_DETOUR and not joined and (unreached or main >= 0):
            visited = queue[head]
            head, fixed = head + 1, fixed or anchored[visited]
            for other in neighbours[starts[visited] : starts[visited + 1]]:
                if labels[other] == own and marks[other] != mark:
                    if marks[other] > wanted:
                        joined = True
                        continue
                    unreached -= marks[other] == wanted
                    marks[other], queue[tail] = mark, other
                    tail += 1
        if joined:
            continue
        if head == tail and not fixed and size + tail <= _LARGEST_BUNDLE:
            for member in queue[:tail]:
                labels[member], bundle[size] = -1, member
                size += 1
        elif main < 0:
            main = mark
        else:
            main = -1
            break
    if main >= 0:
        return size
    for member in bundle[:size]:
        labels[member] = own
    return 0
