"""Grouping units into cells, for a smaller problem of the same form: the paper's nested design."""

import heapq
from dataclasses import dataclass

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.problem import EMPTY_WEIGHT, Problem
from districting.solver.runtime.compiled import inner_kernel, kernel


@dataclass(frozen=True, eq=False)
class Coarsening:
    """A problem with one point a cell, each unit's cell, and the unit nearest each cell's point."""

    problem: Problem
    cells: Ints
    representatives: Ints


def coarsen(problem: Problem, cell_count: int) -> Coarsening:
    """Group the units into about `cell_count` cells, each a point at its centre of population."""
    points, population = problem.points, problem.population
    if len(points) <= cell_count:
        return Coarsening(problem, np.arange(len(points)), np.arange(len(points)))
    weights = population + EMPTY_WEIGHT * population.mean()
    cells = _bisect(points, weights, cell_count)
    sums = np.column_stack([np.bincount(cells, weights * axis) for axis in points.T])
    middles = sums / np.bincount(cells, weights)[:, None]
    by_cell_then_distance = np.lexsort((((points - middles[cells]) ** 2).sum(axis=1), cells))
    firsts = np.searchsorted(cells[by_cell_then_distance], np.arange(len(middles)))
    people = np.bincount(cells, population).astype(np.float64)
    coarse = problem._replace(points=middles, population=people)
    return Coarsening(coarse, cells, by_cell_then_distance[firsts])


@kernel
def _bisect(points: Floats, weights: Floats, cell_count: int) -> Ints:
    """Halve the most populous cell until half the cells exist, then the most spread out.

    Cities then have enough cells to be divided, and rural cells, which cost most, stay small.
    """
    order = np.arange(len(points))
    spare = np.empty_like(order)
    leaves = [(0.0, 0, len(points))]
    for by_spread, target in ((False, cell_count // 2), (True, cell_count)):
        leaves = [(-_priority(points, weights, order[a:b], by_spread), a, b) for _, a, b in leaves]
        heapq.heapify(leaves)
        while len(leaves) < target and leaves[0][0] < 0:
            _, start, end = heapq.heappop(leaves)
            middle = start + _split(points, weights, order[start:end], spare)
            if middle in (start, end):
                heapq.heappush(leaves, (0.0, start, end))
                continue
            for a, b in ((start, middle), (middle, end)):
                heapq.heappush(leaves, (-_priority(points, weights, order[a:b], by_spread), a, b))
    cells = np.empty_like(order)
    for cell, (_, start, end) in enumerate(leaves):
        for position in range(start, end):
            cells[order[position]] = cell
    return cells


@inner_kernel
def _moments(points: Floats, weights: Floats, members: Ints, axis: int) -> tuple[float, ...]:
    """Total weight, mean and inertia along one axis."""
    total = mean = inertia = 0.0
    for unit in members:
        total += weights[unit]
        mean += weights[unit] * points[unit, axis]
    mean /= total
    for unit in members:
        inertia += weights[unit] * (points[unit, axis] - mean) ** 2
    return total, mean, inertia


@inner_kernel
def _priority(points: Floats, weights: Floats, members: Ints, by_spread: bool) -> float:
    if len(members) < 2:
        return 0.0
    total = spread = 0.0
    for axis in range(3):
        total, _, inertia = _moments(points, weights, members, axis)
        spread += inertia
    return spread if by_spread else total


@inner_kernel
def _split(points: Floats, weights: Floats, members: Ints, spare: Ints) -> int:
    """Put the members below the mean of the widest axis first, and count them."""
    widest, cut, largest = 0, 0.0, -1.0
    for axis in range(3):
        _, mean, inertia = _moments(points, weights, members, axis)
        if inertia > largest:
            widest, cut, largest = axis, mean, inertia
    below, above = 0, len(members)
    for unit in members:
        if points[unit, widest] < cut:
            spare[below] = unit
            below += 1
        else:
            above -= 1
            spare[above] = unit
    for position in range(len(members)):
        members[position] = spare[position]
    return below
