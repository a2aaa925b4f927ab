"""Units in small, tight blocks, so that kernels can skip what is far away."""

from typing import NamedTuple

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.problem import Problem
from districting.solver.runtime.compiled import kernel

BLOCK = 16  # Two to four vector registers wide, and small beside a district.


class Blocks(NamedTuple):
    """Slots in spatial order, padded to whole blocks with empty copies of the last unit.

    units is each slot's unit; axes is (3, slots); low and high are (3, blocks) bounding boxes.
    """

    units: Ints
    axes: Floats
    people: Floats
    low: Floats
    high: Floats


def make_blocks(problem: Problem) -> Blocks:
    """Blocks of the units that have people: the others cost nothing wherever they go."""
    order = _spatial_order(problem.points, np.flatnonzero(problem.population > 0))
    padding = -len(order) % BLOCK
    units = np.pad(order, (0, padding), mode="edge")
    axes = np.ascontiguousarray(problem.points[units].T)
    boxes = axes.reshape(3, -1, BLOCK)
    people = np.pad(problem.population[order], (0, padding))
    return Blocks(units, axes, people, boxes.min(axis=2), boxes.max(axis=2))


def _spatial_order(points: Floats, units: Ints) -> Ints:
    """The leaves of a k-d tree that splits at whole blocks."""
    if len(units) <= BLOCK:
        return units
    own = points[units]
    units = units[np.argsort(own[:, np.ptp(own, axis=0).argmax()], kind="stable")]
    half = BLOCK * (-(-len(units) // BLOCK) // 2)
    return np.concatenate([_spatial_order(points, part) for part in (units[:half], units[half:])])


@kernel
def squared_gaps(blocks: Blocks, point: Floats, gaps: Floats) -> None:
    """Fill `gaps` with the squared distance from a point to each block's box."""
    low, high = blocks.low, blocks.high
    x, y, z = point[0], point[1], point[2]
    for block in range(len(gaps)):
        gaps[block] = (
            max(low[0, block] - x, x - high[0, block], 0.0) ** 2
            + max(low[1, block] - y, y - high[1, block], 0.0) ** 2
            + max(low[2, block] - z, z - high[2, block], 0.0) ** 2
        )
