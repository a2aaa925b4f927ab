"""What a district costs under the rules. A plan's cost is the sum over its districts.

    cost = distance · Σ p·d^α  +  Σ splits[g] · (groups of grouping g that it touches)
           −  shape[0] · log(Polsby-Popper)  −  shape[1] · Polsby-Popper
           +  moved · (people from another district of the start)

A group's splits are its districts less one, so the second term counts splits but for a constant.
With the logarithm the worst district counts most, and without it the mean.
"""

import math
from typing import NamedTuple

import numpy as np

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.graph import Graph
from districting.solver.problem import Problem, power
from districting.solver.runtime.compiled import strict_inner_kernel, strict_kernel

# Values of `Region.home` that are not one of the region's districts.
NO_HOME, HOME_ELSEWHERE = -1, -2
# Rows of `district_costs`: the cost, the people off the band, and the first grouping's groups.
COST, EXCESS, GROUPS = range(3)
_TYPICAL_POLSBY_POPPER = 0.35
_WEISZFELD_STEPS = 3  # The cost is flat near its least, so a rough centre gives it closely.


class Region(NamedTuple):
    """Some districts' units, with all that the rules know of them.

    Attributes:
        lengths: km of border for each entry of `graph.neighbours`, all above zero.
        areas, perimeters: (n,) in km² and km.
        groups: (groupings, n) each unit's group, numbered through all groupings, or -1.
        nesting: (levels, n) coarse to fine. Neighbours with one value are cut apart only at a
            finer level. Level g keeps the groups of grouping g whole, and the last has units.
        home: (n,) each unit's district in the starting plan.
        locked: (n,) the units that must stay where they are.
    """

    problem: Problem
    graph: Graph
    lengths: Floats
    areas: Floats
    perimeters: Floats
    groups: Ints
    nesting: Ints
    home: Ints
    locked: Bools


class Weights(NamedTuple):
    """Scaled so that the distance term of an average district is 1.

    Attributes:
        imbalance: For each person off the band.
        extra_splits: For each split of the first grouping beyond those allowed.
        small_pieces: Times √people, for each of its groups in each district. The root is concave,
            so this rewards every step towards emptying a piece, and not just the last.
        own_centres: Whether distance is to one of the district's units, as in the objective.
            The best point anywhere is nearer the truth where the units are cells.
    """

    distance: float
    splits: Floats
    shape: tuple[float, float]
    moved: float
    imbalance: float
    extra_splits: float
    small_pieces: float
    own_centres: bool


@strict_inner_kernel
def shape_cost(area: float, perimeter: float, weights: tuple[float, float]) -> float:
    polsby_popper = min(1.0, (4 * math.pi * abs(area) + 1e-12) / (perimeter * perimeter + 1e-12))
    return -weights[0] * math.log(polsby_popper) - weights[1] * polsby_popper


@strict_kernel
def shape_slope(weights: tuple[float, float]) -> float:
    """What a typical district's shape costs for each share by which its score falls."""
    return weights[0] + _TYPICAL_POLSBY_POPPER * weights[1]


@strict_inner_kernel
def off_band(people: float, lower: float, upper: float) -> float:
    return max(0.0, lower - people, people - upper)


@strict_inner_kernel
def squared_km(points: Floats, unit: int, centres: Floats, d: int) -> float:
    return (
        (points[unit, 0] - centres[d, 0]) ** 2
        + (points[unit, 1] - centres[d, 1]) ** 2
        + (points[unit, 2] - centres[d, 2]) ** 2
    )


@strict_kernel
def find_centres(problem: Problem, labels: Ints, own: bool) -> Floats:
    """(k, 3) the point with the least Σ p·d^α in each district or, if `own`, its nearest unit's.

    That is the centre of population at α = 2. Weiszfeld's steps lead from there to it otherwise.
    """
    points, population, k, alpha = problem.points, problem.population, problem.k, problem.alpha
    centres, softening = np.zeros((k, 3)), np.zeros(k)
    for step in range(1 if alpha == 2 else 1 + _WEISZFELD_STEPS):
        sums = np.zeros((k, 5))
        for unit in range(len(labels)):
            d, weight = labels[unit], population[unit] + 1e-9
            squared = squared_km(points, unit, centres, d)
            if step > 0:
                weight *= power(squared + softening[d], alpha) / (squared + softening[d])
            for axis in range(3):
                sums[d, axis] += weight * points[unit, axis]
            sums[d, 3] += weight
            sums[d, 4] += weight * squared
        damping = 1.0 if step == 0 else min(1.0, 2 / alpha)  # Full steps overshoot above α = 2.
        for d in range(k):
            spread = sums[d, 4] / sums[d, 3]
            for axis in range(3):
                shift = sums[d, axis] / sums[d, 3] - centres[d, axis]
                centres[d, axis] += damping * shift
                spread -= shift * shift
            softening[d] = 1e-3 * abs(spread) + 1e-12  # Keeps a unit at the centre from pinning it.
    if not own:
        return centres
    nearest, least = np.zeros(k, np.int64), np.full(k, np.inf)
    for unit in range(len(labels)):
        squared = squared_km(points, unit, centres, labels[unit])
        if squared < least[labels[unit]]:
            nearest[labels[unit]], least[labels[unit]] = unit, squared
    for d in range(k):
        for axis in range(3):
            centres[d, axis] = points[nearest[d], axis]
    return centres


@strict_kernel
def district_totals(region: Region, labels: Ints) -> tuple[Floats, Floats, Floats, Ints, Floats]:
    """Each district's people, area and perimeter, and (groups, k) its units and people by group."""
    k, (starts, neighbours) = region.problem.k, region.graph
    population, lengths, groups = region.problem.population, region.lengths, region.groups
    people, areas, perimeters = np.zeros(k), np.zeros(k), np.zeros(k)
    counts = np.zeros((_group_count(groups), k), np.int64)
    held = np.zeros(counts.shape)
    for unit in range(len(labels)):
        d, perimeter = labels[unit], region.perimeters[unit]
        for edge in range(starts[unit], starts[unit + 1]):
            perimeter -= lengths[edge] * (labels[neighbours[edge]] == d)
        people[d] += population[unit]
        areas[d] += region.areas[unit]
        perimeters[d] += perimeter
        for grouping in range(len(groups)):
            if groups[grouping, unit] >= 0:
                counts[groups[grouping, unit], d] += 1
                held[groups[grouping, unit], d] += population[unit]
    return people, areas, perimeters, counts, held


@strict_kernel
def district_costs(region: Region, weights: Weights, labels: Ints) -> Floats:
    """(3, k) each district's COST, EXCESS and GROUPS. None may be empty."""
    problem, groups, home = region.problem, region.groups, region.home
    points, population = problem.points, problem.population
    people, areas, perimeters, counts, held = district_totals(region, labels)
    centres = find_centres(problem, labels, weights.own_centres)
    table = np.zeros((3, problem.k))
    costs = table[COST]
    for d in range(problem.k):
        costs[d] = shape_cost(areas[d], perimeters[d], weights.shape)
        table[EXCESS, d] = off_band(people[d], problem.lower, problem.upper)
    for unit in range(len(labels)):
        d = labels[unit]
        cost = weights.distance * power(squared_km(points, unit, centres, d), problem.alpha)
        if home[unit] != NO_HOME and home[unit] != d:
            cost += weights.moved
        costs[d] += population[unit] * cost
        for grouping in range(len(groups)):
            group = groups[grouping, unit]
            if group >= 0 and counts[group, d] > 0:
                costs[d] += weights.splits[grouping]
                counts[group, d] = 0
                if grouping == 0:
                    costs[d] += weights.small_pieces * math.sqrt(held[group, d])
                    table[GROUPS, d] += 1
    return table


@strict_kernel
def restrict(region: Region, labels: Ints, districts: Ints) -> tuple[Ints, Region, Ints]:
    """These districts' units, those as a region of their own, and their labels in it."""
    problem, (starts, neighbours) = region.problem, region.graph
    renumbered = np.full(problem.k, HOME_ELSEWHERE)
    for position in range(len(districts)):
        renumbered[districts[position]] = position
    units, positions = np.empty(len(labels), np.int64), np.full(len(labels), -1)
    n = edge_count = 0
    for unit in range(len(labels)):
        if renumbered[labels[unit]] >= 0:
            units[n], positions[unit] = unit, n
            n, edge_count = n + 1, edge_count + starts[unit + 1] - starts[unit]

    points, population, own_labels = np.empty((n, 3)), np.empty(n), np.empty(n, np.int64)
    areas, perimeters = np.empty(n), np.empty(n)
    home, locked = np.empty(n, np.int64), np.empty(n, np.bool_)
    groups = np.full((len(region.groups), n), -1)
    nesting = np.empty((len(region.nesting), n), np.int64)
    own_starts, own_neighbours = np.zeros(n + 1, np.int64), np.empty(edge_count, np.int64)
    lengths, group_numbers = np.empty(edge_count), np.full(_group_count(region.groups), -1)
    end = group_count = 0
    for i in range(n):
        unit = units[i]
        for axis in range(3):
            points[i, axis] = problem.points[unit, axis]
        population[i], own_labels[i] = problem.population[unit], renumbered[labels[unit]]
        areas[i], perimeters[i] = region.areas[unit], region.perimeters[unit]
        home[i] = region.home[unit] if region.home[unit] < 0 else renumbered[region.home[unit]]
        locked[i] = region.locked[unit]
        for level in range(len(nesting)):
            nesting[level, i] = region.nesting[level, unit]
        for grouping in range(len(groups)):
            group = region.groups[grouping, unit]
            if group >= 0:
                if group_numbers[group] < 0:
                    group_numbers[group], group_count = group_count, group_count + 1
                groups[grouping, i] = group_numbers[group]
        for edge in range(starts[unit], starts[unit + 1]):
            own_neighbours[end], lengths[end] = positions[neighbours[edge]], region.lengths[edge]
            end += own_neighbours[end] >= 0
        own_starts[i + 1] = end
    part = Problem(points, population, len(districts), problem.lower, problem.upper, problem.alpha)
    graph = Graph(own_starts, own_neighbours[:end])
    own = Region(part, graph, lengths[:end], areas, perimeters, groups, nesting, home, locked)
    return units[:n], own, own_labels


@strict_inner_kernel
def _group_count(groups: Ints) -> int:
    last = -1
    for grouping in range(groups.shape[0]):
        for unit in range(groups.shape[1]):
            last = max(last, groups[grouping, unit])
    return last + 1
