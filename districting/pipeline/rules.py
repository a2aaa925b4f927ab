"""From units and groupings to the arrays on which the rules are followed."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array

from districting.geometry.outlines import outlines_of
from districting.model.arrays import Bools, Ints
from districting.model.grouping import NO_GROUP, Grouping
from districting.model.parameters import Parameters
from districting.model.units import Units
from districting.pipeline.problem import pose
from districting.scores.splits import splits_bound
from districting.solver.cost import NO_HOME, Region
from districting.solver.graph import graph_from
from districting.solver.rules import Rules, follow_rules
from districting.solver.runtime.control import Control

_LINK_KM = 1e-9  # A link to an island is no border, but a length of zero would hide it.


def apply_rules(
    units: Units,
    parameters: Parameters,
    groupings: Sequence[Grouping],
    labels: Ints,
    control: Control,
    *,
    locked: Bools | None = None,
    home: Ints | None = None,
) -> Ints:
    """Redraw a contiguous plan for `splits` and `smooth` or, with neither, for the objective.

    Args:
        groupings: Those to keep whole, most important first.
        locked: (n,) the units that must not move. A district with no other unit gains none.
        home: (n,) each unit's starting district, or -1, where moving people is to cost.
    """
    if units.adjacency is None:
        return labels
    groupings = () if parameters.splits == "any" else groupings

    least_splits = splits_bound(units, groupings[0], parameters) if groupings else 0
    rules = Rules(parameters.splits, parameters.smooth, least_splits)
    region = region_of(units, parameters, groupings, locked, home)
    return follow_rules(region, labels.astype(np.int64), rules, parameters.seed, control)


def region_of(
    units: Units,
    parameters: Parameters,
    groupings: Sequence[Grouping],
    locked: Bools | None = None,
    home: Ints | None = None,
) -> Region:
    assert units.adjacency is not None
    n, problem, outlines = len(units), pose(units, parameters), outlines_of(units)
    edges = units.adjacency.edges
    if outlines is None:  # A graph. A border is about as long as its two units are apart.
        km = np.linalg.norm(units.points[edges[:, 0]] - units.points[edges[:, 1]], axis=1)
        perimeters = np.bincount(edges.ravel(), np.repeat(km, 2), n).astype(np.float64)
        areas = (perimeters / 4) ** 2
    else:
        km = np.append(outlines.lengths, np.zeros(len(units.adjacency.links)))
        areas, perimeters = outlines.areas, outlines.perimeters
    both = np.concatenate([edges, edges[:, ::-1]])
    borders = coo_array((np.tile(km + _LINK_KM, 2), (both[:, 0], both[:, 1])), (n, n)).tocsr()
    groups = _numbered_through(groupings, n)
    return Region(
        problem,
        graph_from(borders),
        borders.data,
        np.array(areas, np.float64),
        np.array(perimeters, np.float64),
        groups,
        _nesting(groups),
        np.full(n, NO_HOME) if home is None else np.array(home, np.int64),
        np.zeros(n, bool) if locked is None else np.array(locked, bool),
    )


def _numbered_through(groupings: Sequence[Grouping], n: int) -> Ints:
    groups, first = np.empty((len(groupings), n), np.int64), 0
    for row, grouping in zip(groups, groupings, strict=True):
        row[:] = np.where(grouping.labels == NO_GROUP, NO_GROUP, grouping.labels + first)
        first += len(grouping.codes)
    return groups


def _nesting(groups: Ints) -> Ints:
    """A level for each grouping, within those before. A unit in no group has the next level's."""
    n = groups.shape[1]
    levels = [np.arange(n)]
    for depth in range(len(groups), 0, -1):
        shared = np.unique(groups[:depth], axis=1, return_inverse=True)[1].ravel()
        levels.insert(0, np.where(groups[depth - 1] == NO_GROUP, n + levels[0], shared))
    return np.vstack(levels).astype(np.int64)
