"""Gathering blocks into larger connected units."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from districting.model.arrays import Floats, Ints
from districting.solver.graph import Graph
from districting.solver.runtime.compiled import strict_kernel


def combinations(keys: Sequence[Ints], size: int) -> Ints:
    """(size,) numbers from 0, equal where all the keys are. Keys are -1 or more."""
    numbers = np.zeros(size, np.int64)
    for key in keys:
        numbers = np.unique(numbers * (key.max() + 2) + key + 1, return_inverse=True)[1]
    return numbers


def connected_parts(edges: Ints, keys: Sequence[Ints]) -> Ints:
    """(n,) numbers from 0, equal for units that are joined through units with the same keys."""
    for key in keys:
        edges = edges[key[edges[:, 0]] == key[edges[:, 1]]]
    matrix = coo_array((np.ones(len(edges), bool), tuple(edges.T)), (len(keys[0]),) * 2)
    return connected_components(matrix, directed=False)[1].astype(np.int64)


def gather(
    points: Floats,
    population: Floats,
    edges: Ints,
    levels: Sequence[Ints],
    groups: Sequence[Ints],
    limit: float,
) -> Ints:
    """Each unit's cluster: connected, within one of each grouping's groups, and light enough.

    A cluster is a part of an area of the first of `levels` at which that part has at most `limit`
    people. Where there is none, clusters are grown. Only a single unit can be above the limit.
    """
    clusters, heavy = np.zeros(len(points), np.int64), np.ones(len(points), bool)
    clusters = connected_parts(edges, [clusters, *groups])
    for level in levels:
        clusters = connected_parts(edges, [clusters, np.where(heavy, level, -1)])
        heavy = np.bincount(clusters, population)[clusters] > limit
    inside = edges[(clusters[edges[:, 0]] == clusters[edges[:, 1]]) & heavy[edges[:, 0]]]
    grown = _grow(points, population, inside, limit)
    return combinations([clusters, np.where(heavy, grown, -1)], len(points))


def _grow(points: Floats, population: Floats, edges: Ints, limit: float) -> Ints:
    """Merge neighbours in pairs, by Ward's criterion, until no two fit within the limit."""
    clusters = np.arange(len(points))
    while True:
        sizes, people = np.bincount(clusters), np.bincount(clusters, population)
        edges = edges[(edges[:, 0] != edges[:, 1]) & (people[edges].sum(axis=1) <= limit)]
        if not len(edges):
            return clusters
        middles = np.column_stack([np.bincount(clusters, axis) / sizes for axis in points.T])
        squared = ((middles[edges[:, 0]] - middles[edges[:, 1]]) ** 2).sum(axis=1)
        order = np.argsort(squared / (1 / sizes[edges]).sum(axis=1), kind="stable")
        merged = np.unique(_match(edges[order], len(sizes)), return_inverse=True)[1]
        clusters, edges = merged[clusters], merged[edges]


@strict_kernel
def _match(edges: Ints, size: int) -> Ints:
    """A greedy matching, taking the edges in order. Both ends get the number of the first."""
    numbers, matched = np.arange(size), np.zeros(size, np.bool_)
    for edge in range(len(edges)):
        first, second = edges[edge, 0], edges[edge, 1]
        if not matched[first] and not matched[second]:
            numbers[second], matched[first], matched[second] = first, True, True
    return numbers


@strict_kernel
def find_hosts(graph: Graph, population: Floats, root: int, limit: float) -> Ints:
    """Each unit's host: itself, or the outermost unit that encloses it.

    A unit encloses those that it alone joins to `root`, if they have fewer than `limit` people.
    These are the articulation points of a depth-first search (Hopcroft and Tarjan, 1973).
    """
    starts, neighbours = graph
    n = len(population)
    found, lowest, parents = np.full(n, -1), np.zeros(n, np.int64), np.full(n, -1)
    order, cursors, below = np.empty(n, np.int64), starts.copy(), population.copy()
    unit, found[root], order[0], count = root, 0, root, 1
    while unit >= 0:
        if cursors[unit] < starts[unit + 1]:
            other = neighbours[cursors[unit]]
            cursors[unit] += 1
            if found[other] < 0:
                found[other], lowest[other], parents[other] = count, count, unit
                unit, order[count], count = other, other, count + 1
            else:
                lowest[unit] = min(lowest[unit], found[other])
        else:
            child, unit = unit, parents[unit]
            if unit >= 0:
                lowest[unit] = min(lowest[unit], lowest[child])
                below[unit] += below[child]
    hosts = np.arange(n)
    for position in range(1, count):
        unit = order[position]
        parent = parents[unit]
        if hosts[parent] != parent or (lowest[unit] >= found[parent] and below[unit] < limit):
            hosts[unit] = hosts[parent]
    return hosts
