"""Moving one block across a border: whether it may, and what that costs.

    cost = distance · Σ p·d^α  −  shape · Σ log(Polsby-Popper)  +  moved · (people away from home)

Blocks are small, so centres are held still and the logarithm is replaced by its tangent.
"""

from typing import NamedTuple

import numpy as np

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.centres import best_centres
from districting.solver.graph import Graph
from districting.solver.problem import (
    Problem,
    district_loads,
    people_off_band,
    plan_cost,
    power,
    squared_distance,
)
from districting.solver.runtime.compiled import strict_inner_kernel

# Moving a whole district's people from home costs this many districts' share of the objective.
_MOVED = 50.0


class Blocks(NamedTuple):
    """The units whose borders are to be moved.

    Attributes:
        tails, lengths: For each entry of `graph.neighbours`, the unit it belongs to, and km.
        areas, perimeters: (n,) in km² and km. Areas are zero where there are no shapes.
        cells: (n,) equal for units that share their group in every grouping.
        groups: (groupings, cells) each cell's group, or -1. The most important grouping is first.
        home: (n,) the district that it costs to leave, or -1.
        locked: (n,) the units that must stay where they are.
        shape: The weight on Polsby-Popper, where an average district's objective is 1.
    """

    problem: Problem
    graph: Graph
    tails: Ints
    lengths: Floats
    areas: Floats
    perimeters: Floats
    cells: Ints
    groups: Ints
    home: Ints
    locked: Bools
    shape: float


class Rates(NamedTuple):
    """The cost near one plan: per person·km^α, per person moved, and (k,) per km and per km²."""

    centres: Ints
    distance: float
    moved: float
    perimeter: Floats
    area: Floats


def loads_of(problem: Problem, labels: Ints) -> Floats:
    return district_loads(problem.population, labels, problem.k)


def excess(problem: Problem, loads: Floats) -> Floats:
    return people_off_band(loads, problem.lower, problem.upper)


def cut_edges(blocks: Blocks, labels: Ints) -> tuple[Ints, Ints]:
    """Each unit on a border, once for each neighbour across it, and that neighbour's district."""
    across = labels[blocks.graph.neighbours]
    cut = labels[blocks.tails] != across
    return blocks.tails[cut], across[cut]


def rates_at(blocks: Blocks, labels: Ints) -> Rates:
    problem = blocks.problem
    centres, objective, perimeters, areas = _totals(blocks, labels)
    return Rates(
        centres,
        distance=problem.k / objective,
        moved=float(_MOVED * problem.k / problem.population.sum()),
        perimeter=2 * blocks.shape / perimeters,
        area=-blocks.shape / areas,
    )


def compactness_cost(blocks: Blocks, labels: Ints) -> float:
    """The first two terms of the cost, but for a constant. `rates_at` gives their tangent."""
    _, objective, perimeters, areas = _totals(blocks, labels)
    shapes = np.log(perimeters**2 / areas).sum()
    return float(blocks.problem.k * np.log(objective) + blocks.shape * shapes)


def _totals(blocks: Blocks, labels: Ints) -> tuple[Ints, float, Floats, Floats]:
    """The centres, the objective, and each district's perimeter and area. None is zero."""
    problem, k = blocks.problem, blocks.problem.k
    centres, own = best_centres(problem, labels, False), labels[blocks.tails]
    inside = np.bincount(own, blocks.lengths * (own == labels[blocks.graph.neighbours]), k)
    perimeters = np.bincount(labels, blocks.perimeters, k) - inside
    areas = np.bincount(labels, blocks.areas, k)
    objective = plan_cost(problem, labels, centres) or 1.0
    return centres, objective, np.where(perimeters > 0, perimeters, 1), np.where(areas, areas, 1)


@strict_inner_kernel
def move_cost(blocks: Blocks, rates: Rates, labels: Ints, unit: int, target: int) -> float:
    problem, (starts, neighbours), source = blocks.problem, blocks.graph, labels[unit]
    people, home = problem.population[unit], blocks.home[unit]
    farther = power(squared_distance(problem.points, unit, rates.centres[target]), problem.alpha)
    farther -= power(squared_distance(problem.points, unit, rates.centres[source]), problem.alpha)
    source_km, target_km = -blocks.perimeters[unit], blocks.perimeters[unit]
    for edge in range(starts[unit], starts[unit + 1]):
        source_km += 2 * blocks.lengths[edge] * (labels[neighbours[edge]] == source)
        target_km -= 2 * blocks.lengths[edge] * (labels[neighbours[edge]] == target)
    return (
        rates.distance * people * farther
        # One more than its people, so that an empty block stays at home too.
        + rates.moved * (people + 1) * (int(home == source) - int(home == target))
        + rates.perimeter[source] * source_km
        + rates.perimeter[target] * target_km
        + (rates.area[target] - rates.area[source]) * blocks.areas[unit]
    )
