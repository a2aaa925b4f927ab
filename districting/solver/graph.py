"""The adjacency graph as kernels see it, and making districts contiguous on it."""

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
    """The labels of each district's most populous connected piece, and -1 for its other pieces."""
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
    """Add the units labelled -1 to districts that they touch, least reduced cost first."""
    frontier = [(0.0, 0, 0)]
    frontier.pop()
    waiting = [unit for unit in range(len(labels)) if labels[unit] >= 0]
    while waiting:
        unit = waiting.pop()
        d = labels[unit]
        for other in graph.neighbours[graph.starts[unit] : graph.starts[unit + 1]]:
            if labels[other] < 0:
                cost = power(squared_distance(problem.points, other, centres[d]), problem.alpha)
                heapq.heappush(frontier, (cost - prices[d], other, d))
        while frontier and not waiting:
            _, added, district = heapq.heappop(frontier)
            if labels[added] < 0:
                labels[added] = district
                waiting.append(added)


@kernel
def bridge(
    problem: Problem, graph: Graph, labels: Ints, centres: Ints, prices: Floats, stray: int
) -> None:
    """Connect a stray unit to its centre, by moving the cheapest path into its district."""
    n, d = len(labels), labels[stray]
    distances, previous = np.full(n, np.inf), np.empty(n, np.int64)
    distances[stray], frontier = 0.0, [(0.0, stray, stray)]
    while frontier:
        distance, unit, _ = heapq.heappop(frontier)
        if unit == centres[d]:
            while unit != stray:
                labels[unit], unit = d, previous[unit]
            return
        for other in graph.neighbours[graph.starts[unit] : graph.starts[unit + 1]]:
            owner = labels[other]
            if distances[other] < np.inf or (owner != d and other == centres[owner]):
                continue
            reduced = (
                cost_change(problem, other, centres[owner], centres[d]) - prices[d] + prices[owner]
            )
            distances[other], previous[other] = (
                distance + problem.population[other] * max(reduced, 0.0),
                unit,
            )
            heapq.heappush(frontier, (distances[other], other, unit))
