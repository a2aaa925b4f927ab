"""The stage that balances a plan by moving single blocks, or other units, across its borders."""

import math
from collections.abc import Sequence

import numpy as np

from districting.geometry.aggregate import aggregate_units
from districting.geometry.outlines import outlines_of
from districting.model.adjacency import symmetric_matrix
from districting.model.arrays import Bools, Floats, Ints
from districting.model.grouping import Grouping
from districting.model.parameters import Parameters
from districting.model.units import Units
from districting.pipeline.coarse import Coarse, neighbour_pairs
from districting.pipeline.problem import pose
from districting.scores.sums import by_district
from districting.solver.blocks import balance
from districting.solver.blocks.clusters import combinations, connected_parts, find_hosts
from districting.solver.blocks.moves import Blocks, excess
from districting.solver.blocks.warm_ups import WARM_UPS
from districting.solver.graph import Graph, graph_from
from districting.solver.problem import Problem
from districting.solver.runtime.control import Control
from districting.solver.runtime.precompile import load_kernels

# The weight on Polsby-Popper, with no `smooth` and with 1. Without any, borders would be ragged.
_LEAST_SHAPE, _MOST_SHAPE = 0.2, 0.6


def needs_balancing(coarse: Coarse, parameters: Parameters) -> bool:
    return coarse.parents is not None or parameters.max_range is not None


def balance_borders(
    units: Units,
    parameters: Parameters,
    groupings: Sequence[Grouping],
    labels: Ints,
    control: Control,
    *,
    locked: Bools | None = None,
    home: Ints | None = None,
) -> Ints:
    """Labels that meet ε or `max_range`, or the closest found. Contiguous districts stay so.

    Args:
        groupings: What to split as little as can be. Counties, if there are none.
        locked: The units that must not move. A district that has only those gains none either.
        home: Each unit's district in the starting plan, or -1, if moving people is to cost.
    """
    loads = by_district(labels, units.population, parameters.k)
    if parameters.k == 1 or (
        parameters.max_range is not None and np.ptp(loads) <= parameters.max_range
    ):
        return labels
    keep = locked is not None or home is not None or parameters.method != "refined"
    locked = np.zeros(len(units), bool) if locked is None else locked
    home = np.full(len(units), -1) if home is None else home
    problem = pose(units, parameters)
    lower, upper = _band(problem, parameters, labels, locked)
    problem = problem._replace(lower=lower, upper=upper)
    if keep and not excess(problem, loads).any():
        return labels

    load_kernels(WARM_UPS, control)
    groups = [grouping.labels for grouping in groupings]
    if not groups and units.counties is not None and not parameters.least_change:
        groups = [np.unique(units.counties, return_inverse=True)[1]]
    merged = _merge_enclosed(units, problem, [labels, home, *groups])
    firsts = np.unique(merged, return_index=True)[1]
    hosts = aggregate_units(units, merged, units.ids[firsts])
    blocks = as_blocks(
        hosts,
        pose(hosts, parameters)._replace(lower=lower, upper=upper),
        [group[firsts] for group in groups],
        home[firsts].astype(np.int64),
        np.bincount(merged, locked) > 0,
        max(_LEAST_SHAPE, _MOST_SHAPE * parameters.smooth),
    )
    labels = labels[firsts].astype(np.int64)
    return balance(blocks, labels, parameters.seed, control, strict=bool(groupings))[merged]


def _band(
    problem: Problem, parameters: Parameters, labels: Ints, locked: Bools
) -> tuple[float, float]:
    """Under `max_range` the band slides, to take in the heaviest unit and the locked districts."""
    lower, upper, population = problem.lower, problem.upper, problem.population
    if parameters.max_range is not None:
        fixed = np.bincount(labels, population * locked)
        closed = fixed[np.bincount(labels, ~locked) == 0]
        lower = max(lower, max(population.max(), fixed.max()) - parameters.max_range)
        lower = closed.min(initial=lower)
        upper = upper if lower == problem.lower else lower + parameters.max_range
    if (population % 1 == 0).all() and math.ceil(lower) <= upper:
        lower, upper = math.ceil(lower), math.floor(upper)
    return float(lower), float(upper)


def _merge_enclosed(units: Units, problem: Problem, keys: list[Ints]) -> Ints:
    """(n,) numbers that are equal for a unit and those that it encloses, where the keys agree.

    Too few to be a district, enclosed units can only ever be in their host's.
    """
    if units.adjacency is None:
        return np.arange(len(units))
    edges = units.adjacency.edges
    graph = graph_from(symmetric_matrix(edges, len(units)))
    # The search must start from a unit that is not enclosed itself.
    root = int(np.diff(graph.starts).argmax())
    hosts = find_hosts(graph, problem.population, root, problem.lower / 2)
    return connected_parts(edges, [hosts, *keys])


def as_blocks(
    units: Units, problem: Problem, groups: list[Ints], home: Ints, locked: Bools, shape: float
) -> Blocks:
    n, edges = len(units), neighbour_pairs(units)
    lengths, areas, perimeters = _measures(units, edges)
    tails, heads = np.concatenate([edges, edges[:, ::-1]]).T
    order = np.argsort(tails, kind="stable")
    graph = Graph(np.searchsorted(tails[order], np.arange(n + 1)), heads[order])
    cells = combinations(groups, n)
    firsts = np.unique(cells, return_index=True)[1]
    by_cell = np.array([group[firsts] for group in groups], np.int64).reshape(-1, len(firsts))
    measures = np.tile(lengths, 2)[order], areas, perimeters
    return Blocks(problem, graph, tails[order], *measures, cells, by_cell, home, locked, shape)


def _measures(units: Units, edges: Ints) -> tuple[Floats, Floats, Floats]:
    """Edge lengths, areas and perimeters. Links have no length; without shapes, each edge has 1."""
    if (outlines := outlines_of(units)) is None:
        degrees = np.bincount(edges.ravel(), minlength=len(units))
        return np.ones(len(edges)), np.zeros(len(units)), degrees.astype(float)
    lengths = np.pad(outlines.lengths, (0, len(edges) - len(outlines.lengths)))
    return lengths, outlines.areas, outlines.perimeters
