"""From a start to the nearest valid plan, whose districts keep their names."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from districting.data.phrases import quote
from districting.model.arrays import Ints
from districting.model.errors import NoPlanError
from districting.model.parameters import Parameters
from districting.model.start import Start
from districting.model.units import Units
from districting.pipeline.problem import pose
from districting.pipeline.starting.graph import border_matrix, island_links
from districting.pipeline.starting.locks import enclosed, named_units
from districting.scores.comparison import shared_people
from districting.scores.validity import check
from districting.solver.repair import least_change
from districting.solver.repair.pieces import Enclosed, LocksApart
from districting.solver.repair.problem import repair_problem
from districting.solver.runtime.control import Control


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
    # The later stages know only the units' own links, and they leave locked districts alone.
    last_stage = parameters.least_change and not parameters.has_rules
    if check(units, labels, start.names, parameters, by_land_mass=last_stage).valid:
        return labels
    closed = np.where(np.isin(labels, start.locked_districts), labels, -1)
    links = island_links(units, labels if last_stage else closed)
    repaired = _search(units, parameters, start, labels, links, control)
    verdict = check(units, repaired, start.names, parameters, by_land_mass=True)
    if verdict.contiguous is False:  # A district has left the mainland and come back by a link.
        return _search(units, parameters, start, labels, island_links(units, closed), control)
    return repaired


def _search(
    units: Units, parameters: Parameters, start: Start, labels: Ints, links: Ints, control: Control
) -> Ints:
    posed = pose(units, parameters)
    problem = repair_problem(
        units.population,
        border_matrix(units, links),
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
    shared = shared_people(labels, k, home, k, units.population)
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
