"""Tiles of a few nearby units, so that kernels can skip those that are far away."""

from typing import NamedTuple

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.problem import Problem
from districting.solver.runtime.compiled import inner_kernel

TILE_SIZE = 16  # Two to four vector registers wide, and small beside a district.


class Tiles(NamedTuple):
    """Slots in spatial order, padded to whole tiles with empty copies of the last unit.

    units is each slot's unit; axes is (3, slots); low and high are (3, tiles) bounding boxes.
    """

    units: Ints
    axes: Floats
    people: Floats
    low: Floats
    high: Floats


def make_tiles(problem: Problem) -> Tiles:
    """Tiles of the units that have people: the others cost nothing wherever they go."""
    order = _spatial_order(problem.points, np.flatnonzero(problem.population > 0))
    padding = -len(order) % TILE_SIZE
    units = np.pad(order, (0, padding), mode="edge")
    axes = np.ascontiguousarray(problem.points[units].T)
    boxes = axes.reshape(3, -1, TILE_SIZE)
    people = np.pad(problem.population[order], (0, padding))
    return Tiles(units, axes, people, boxes.min(axis=2), boxes.max(axis=2))


def _spatial_order(points: Floats, units: Ints) -> Ints:
    """The leaves of a k-d tree that splits at whole tiles."""
    if len(units) <= TILE_SIZE:
        return units
    own = points[units]
    units = units[np.argsort(own[:, np.ptp(own, axis=0).argmax()], kind="stable")]
    half = TILE_SIZE * (-(-len(units) // TILE_SIZE) // 2)
    return np.concatenate([_spatial_order(points, part) for part in (units[:half], units[half:])])


@inner_kernel
def squared_box_distances(tiles: Tiles, point: Floats, squared: Floats) -> None:
    """Fill `squared` with the squared distance from a point to each tile's box."""
    low, high = tiles.low, tiles.high
    x, y, z = point[0], point[1], point[2]
    for tile in range(len(squared)):
        squared[tile] = (
            max(low[0, tile] - x, x - high[0, tile], 0.0) ** 2
            + max(low[1, tile] - y, y - high[1, tile], 0.0) ** 2
            + max(low[2, tile] - z, z - high[2, tile], 0.0) ** 2
        )
