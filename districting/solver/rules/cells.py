"""Merging units into cells, so that a step of the search takes less time.

Cells never cross a district's or a group's border, so the plan is the same on them. They are drawn
anew at random for each round, so that no border is ruled out for long.
"""

import numpy as np

from districting.model.arrays import Ints
from districting.solver.cost import Region
from districting.solver.graph import Graph
from districting.solver.problem import EMPTY_WEIGHT, Problem
from districting.solver.runtime.compiled import strict_kernel


@strict_kernel
def merge_cells(region: Region, labels: Ints, cells: Ints) -> tuple[Region, Ints]:
    """The region with each cell as one unit, at its centre of population, and the cells' labels."""
    problem, (starts, neighbours), count = region.problem, region.graph, cells.max() + 1
    first, following = np.full(count, -1), np.empty(len(cells), np.int64)
    for unit in range(len(cells)):
        following[unit], first[cells[unit]] = first[cells[unit]], unit

    points, population = np.zeros((count, 3)), np.zeros(count)
    areas, perimeters = np.zeros(count), np.zeros(count)
    groups = np.empty((len(region.groups), count), np.int64)
    nesting = np.empty((len(region.nesting), count), np.int64)
    home, locked = np.empty(count, np.int64), np.empty(count, np.bool_)
    own_labels, own_starts = np.empty(count, np.int64), np.zeros(count + 1, np.int64)
    own_neighbours, lengths = np.empty(len(neighbours), np.int64), np.empty(len(neighbours))
    slots, end = np.full(count, -1), 0
    for cell in range(count):
        unit, mass = first[cell], 0.0
        home[cell], locked[cell] = region.home[unit], region.locked[unit]
        own_labels[cell] = labels[unit]
        for grouping in range(len(groups)):
            groups[grouping, cell] = region.groups[grouping, unit]
        for level in range(len(nesting)):
            nesting[level, cell] = region.nesting[level, unit]
        while unit >= 0:
            weight = problem.population[unit] + EMPTY_WEIGHT
            mass += weight
            for axis in range(3):
                points[cell, axis] += (
                    (problem.points[unit, axis] - points[cell, axis]) * weight / mass
                )
            population[cell] += problem.population[unit]
            areas[cell] += region.areas[unit]
            perimeters[cell] += region.perimeters[unit]
            for edge in range(starts[unit], starts[unit + 1]):
                other, km = cells[neighbours[edge]], region.lengths[edge]
                if other == cell:
                    perimeters[cell] -= km
                elif slots[other] >= own_starts[cell]:
                    lengths[slots[other]] += km
                else:
                    slots[other], own_neighbours[end], lengths[end], end = end, other, km, end + 1
            unit = following[unit]
        own_starts[cell + 1] = end
    part = Problem(points, population, problem.k, problem.lower, problem.upper, problem.alpha)
    graph = Graph(own_starts, own_neighbours[:end])
    merged = Region(part, graph, lengths[:end], areas, perimeters, groups, nesting, home, locked)
    return merged, own_labels


@strict_kernel
def grow_cells(region: Region, labels: Ints, people: float, rng: np.random.Generator) -> Ints:
    """Each unit's cell. A cell grows to about `people`, by the neighbour that it most surrounds.

    A unit that lies inside another always joins it: neither can change districts alone.
    """
    (starts, neighbours), lengths, n = region.graph, region.lengths, len(labels)
    population, groups = region.problem.population, region.groups
    cells, shared, frontier = np.full(n, -1), np.zeros(n), np.empty(n, np.int64)
    seeds, count = np.arange(n), 0
    for position in range(2 * n):
        if position < n:  # A shuffle, which leaves the enclosed units for a second pass.
            other = position + int(rng.random() * (n - position))
            seeds[position], seeds[other] = seeds[other], seeds[position]
        unit = seed = seeds[position % n]
        if cells[seed] >= 0 or (position < n and starts[seed + 1] - starts[seed] == 1):
            continue
        room, size = 2 * people * rng.random(), 0
        while unit >= 0:
            cells[unit], room = count, room - population[unit]
            for edge in range(starts[unit], starts[unit + 1]):
                other = neighbours[edge]
                alike = cells[other] < 0 and labels[other] == labels[seed]
                alike = alike and region.home[other] == region.home[seed]
                alike = alike and region.locked[other] == region.locked[seed]
                for grouping in range(len(groups)):
                    alike = alike and groups[grouping, other] == groups[grouping, seed]
                if alike:
                    frontier[size] = other
                    size += shared[other] == 0
                    shared[other] += lengths[edge]
            unit, most = -1, 0.0
            for other in frontier[:size]:
                fits = population[other] < room or starts[other + 1] - starts[other] == 1
                if cells[other] < 0 and fits and shared[other] > most * region.perimeters[other]:
                    unit, most = other, shared[other] / region.perimeters[other]
        for other in frontier[:size]:
            shared[other] = 0.0
        count += 1
    return cells
