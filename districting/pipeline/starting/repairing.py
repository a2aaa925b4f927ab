"""From a start to the nearest valid plan, whose districts keep their names."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array, csr_array
from scipy.spatial import Delaunay

from districting.data.phrases import quote
from districting.model.arrays import Floats, Ints
from districting.model.errors import NoPlanError
from districting.model.parameters import Parameters
from districting.model.start import Start
from districting.model.units import Units
from districting.pipeline.problem import pose
from districting.pipeline.starting.locks import enclosed, named_units
from districting.scores.validity import check
from districting.solver.repair import least_change
from districting.solver.repair.pieces import Enclosed, LocksApart
from districting.solver.repair.problem import repair_problem
from districting.solver.runtime.control import Control

_SHORTEST_BORDER_KM = 0.001  # Also the length of a link between islands.


def repair(
    units: Units,
    parameters: Parameters,
    start: Start,
    control: Control,
    *,
    drawn: Ints | None = None,
) -> Ints:
    """Contiguous districts that keep the locks, in balance or else the closest that was found.

    Args:
        drawn: For locks with no starting plan, a plan that was drawn without them.
    """
    home = start.home if drawn is None else _named_for_locks(units, start, drawn)
    labels = np.where(start.locked, start.locks, home)
    if check(units, labels, start.names, parameters).valid:
        return labels
    posed = pose(units, parameters)
    problem = repair_problem(
        units.population,
        _borders(units, posed.points),
        labels,
        start.locked,
        np.isin(np.arange(parameters.k), start.locked_districts),
        (posed.lower, posed.upper),
        contiguous=units.adjacency is not None,
    )
    sliding = parameters.max_range is not None
    try:
        return least_change(problem, posed.points, parameters.seed, control, sliding=sliding)
    except Enclosed as failure:
        raise enclosed(units, start, failure.units) from None
    except LocksApart as failure:
        name = quote(start.names[start.locks[failure.units[0]]])
        raise NoPlanError(
            f"No way was found to join the locks of district {name} without parting another "
            f"district's: {named_units(units, failure.units)}. Unlock some of them, or lock the "
            "units between them too."
        ) from None


def keep_names(units: Units, start: Start, labels: Ints) -> Ints:
    """Name the districts that have no locks so that the most people keep their district's name."""
    k, home = len(start.names), start.home
    free = np.setdiff1d(np.arange(k), start.locks)
    placed = (home >= 0) & (labels >= 0)
    shared = coo_array((units.population[placed], (labels[placed], home[placed])), (k, k)).toarray()
    shared += 1e-6 * np.eye(k)  # In a tie, a district keeps the name that it has.
    renamed = np.append(np.arange(k), -1)
    renamed[free] = free[linear_sum_assignment(shared[np.ix_(free, free)], maximize=True)[1]]
    return renamed[labels]


def _named_for_locks(units: Units, start: Start, drawn: Ints) -> Ints:
    """Give each name with locks to the drawn district that holds them, or else is nearest."""
    k, locked, points = len(start.names), start.locked, units.points
    sizes = np.bincount(drawn, minlength=k)[:, None]
    middles = np.column_stack([np.bincount(drawn, axis, k) for axis in points.T]) / sizes
    costs = np.zeros((k, k))
    for name in np.unique(start.locks[locked]):
        own = start.locks == name
        km = np.linalg.norm(middles - points[own].mean(axis=0), axis=1)
        outside = 1 - np.bincount(drawn[own], minlength=k) / own.sum()
        costs[:, name] = km * (0.5 + outside)
    return linear_sum_assignment(costs)[1][drawn]


def _borders(units: Units, points: Floats) -> csr_array:
    """Each border's length. Points have none, and take their Delaunay neighbours."""
    adjacency = units.adjacency
    edges = _delaunay_edges(points) if adjacency is None else adjacency.edges
    lengths = np.ones(len(edges))
    if adjacency is not None and adjacency.lengths is not None:
        lengths = np.append(adjacency.lengths, np.zeros(len(adjacency.links))) + _SHORTEST_BORDER_KM
    one_way = coo_array((lengths, tuple(edges.T)), (len(units), len(units)))
    return csr_array(one_way + one_way.T)


def _delaunay_edges(points: Floats) -> Ints:
    if len(points) < 4:
        return np.column_stack(np.triu_indices(len(points), 1))
    plane = points @ np.linalg.eigh(points.T @ points)[1][:, 1:]
    # QJ jiggles the points, so that those in a line or on one spot get neighbours too.
    triangles = Delaunay(plane, qhull_options="QJ").simplices.astype(np.int64)
    sides = np.vstack([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]])
    return np.unique(np.sort(sides, axis=1), axis=0)
