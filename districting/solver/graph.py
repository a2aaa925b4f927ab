"""The adjacency graph as kernels see it, and making districts whole on it."""

import heapq
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from districting.model.arrays import Floats, Ints
from districting.solver.problem import Problem, cost_change, power, squared_distance
from districting.solver.runtime.compiled import kernel


class Graph(NamedTuple):
    """Unit u's neighbours are neighbours[starts[u]:starts[u + 1]]."""

    starts: Ints
    neighbours: Ints


def graph_from(matrix: csr_array) -> Graph:
    return Graph(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64))


@kernel
def subgraph(graph: Graph, units: Ints) -> Graph:
    position = np.full(len(graph.starts) - 1, -1)
    size = 0
    for i, unit in enumerate(units):
        position[unit] = i
        size += graph.starts[unit + 1] - graph.starts[unit]
    starts, neighbours = np.zeros(len(units) + 1, np.int64), np.empty(size, np.int64)
    end = 0
    for i, unit in enumerate(units):
        for other in graph.neighbours[graph.starts[unit] : graph.starts[unit + 1]]:
            if position[other] >= 0:
                neighbours[end] = position[other]
                end += 1
        starts[i + 1] = end
    return Graph(starts, neighbours[:end])


@kernel
def largest_pieces(graph: Graph, labels: Ints, population: Floats, k: int) -> Ints:
    """The labels of each district's most populous connected piece, and -1 for its strays."""
    n = len(labels)
    pieces, queue = np.full(n, -1), np.empty(n, np.int64)
    main, most = np.full(k, -1), np.full(k, -1.0)
    for seed in range(n):
        if pieces[seed] >= 0:
            continue
        pieces[seed], queue[0], head, tail, people = seed, seed, 0, 1, 0.0
        while head < tail:
            unit = queue[head]
            head, people = head + 1, people + population[unit]
            for other in graph.neighbours[graph.starts[unit] : graph.starts[unit + 1]]:
                if pieces[other] < 0 and labels[other] == labels[seed]:
                    pieces[other], queue[tail] = seed, other
                    tail += 1
        if people > most[labels[seed]]:
            main[labels[seed]], most[labels[seed]] = seed, people
    for unit in range(n):
        pieces[unit] = labels[unit] if pieces[unit] == main[labels[unit]] else -1
    return pieces


@kernel
def grow(problem: Problem, graph: Graph, labels: Ints, centres: Ints, prices: Floats) -> None:
    """Spread the districts over the units labelled -1, border by border, cheapest claim first."""
    claims = [(0.0, 0, 0)]
    claims.pop()
    waiting = [unit for unit in range(len(labels)) if labels[unit] >= 0]
    while waiting:
        unit = waiting.pop()
        d = labels[unit]
        for other in graph.neighbours[graph.starts[unit] : graph.starts[unit + 1]]:
            if labels[other] < 0:
                cost = power(squared_distance(problem.points, other, centres[d]), problem.alpha)
                heapq.heappush(claims, (cost - prices[d], other, d))
        while claims and not waiting:
            _, claimed, claimant = heapq.heappop(claims)
            if labels[claimed] < 0:
                labels[claimed] = claimant
                waiting.append(claimed)


@kernel
def bridge(
    problem: Problem, graph: Graph, labels: Ints, centres: Ints, prices: Floats, stray: int
) -> None:
    """Join a stray unit to its centre by the corridor that costs least to annex, if any."""
    n, d = len(labels), labels[stray]
    tolls, previous = np.full(n, np.inf), np.empty(n, np.int64)
    tolls[stray], frontier = 0.0, [(0.0, stray, stray)]
    while frontier:
        toll, unit, _ = heapq.heappop(frontier)
        if unit == centres[d]:
            while unit != stray:
                labels[unit], unit = d, previous[unit]
            return
        for other in graph.neighbours[graph.starts[unit] : graph.starts[unit + 1]]:
            owner = labels[other]
            if tolls[other] < np.inf or (owner != d and other == centres[owner]):
                continue
            regret = (
                cost_change(problem, other, centres[owner], centres[d]) - prices[d] + prices[owner]
            )
            tolls[other], previous[other] = (
                toll + problem.population[other] * max(regret, 0.0),
                unit,
            )
            heapq.heappush(frontier, (tolls[other], other, unit))
