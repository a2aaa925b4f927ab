"""Enumeration round the unbalanced districts of a plan that is too large to enumerate whole."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.exact.partition import best_plan, small_map
from districting.solver.exact.subsets import MAX_UNITS, connected_sets
from districting.solver.graph import Graph
from districting.solver.problem import Problem, district_loads
from districting.solver.refine.neighbourhoods import extract, insert, touching_districts
from districting.solver.refine.solution import Instance, Solution
from districting.solver.runtime.control import Control

_STEPS = 1_000_000  # For one neighbourhood or unit: some hundredths of a second.
_PATIENCE = 200  # Neighbourhoods in a row without a balanced plan that end the search.


def rebalance(instance: Instance, solution: Solution, seed: int, control: Control) -> Solution:
    """Redraw each unbalanced district with some of its neighbours, so that all are balanced."""
    problem, rng, idle = instance.problem, np.random.default_rng([seed, 3]), 0
    touching = touching_districts(instance, solution)
    while solution.excess > 0 and idle < _PATIENCE:
        idle += 1
        districts = _neighbourhood(problem, solution.labels, touching, rng)
        if districts is None:
            continue
        units, local, current = extract(instance, solution, districts)
        labels = best_plan(local.problem, local.graph, _STEPS, control).labels
        if labels is not None:
            redrawn = local.with_best_centres(labels, current.prices)
            if redrawn.excess < current.excess:
                solution, idle = insert(instance, solution, districts, units, redrawn), 0
                touching = touching_districts(instance, solution)
    return solution


def has_unplaceable_unit(problem: Problem, graph: Graph, labels: Ints, control: Control) -> bool:
    """Whether some unit is found to fit in no contiguous, balanced district at all."""
    n, population = len(labels), problem.population
    entering = csr_array((population[graph.neighbours], graph.neighbours, graph.starts), (n, n))
    unbalanced = _off_band(problem, district_loads(population, labels, problem.k))
    for unit in np.flatnonzero((unbalanced & (np.bincount(labels) <= MAX_UNITS))[labels]):
        control.tick()
        # A district that holds two units holds the people on some path between them.
        people = dijkstra(entering, indices=unit, limit=max(0, problem.upper - population[unit]))
        people[unit] = -1
        near = np.argsort(people)[: np.isfinite(people).sum()]
        if len(near) <= MAX_UNITS:
            small, everything = small_map(problem, graph, near), (1 << len(near)) - 1
            found, spare = connected_sets(small, everything, problem.lower, problem.upper, _STEPS)
            if not found and spare >= 0:
                return True
    return False


def _neighbourhood(
    problem: Problem, labels: Ints, touching: Bools, rng: np.random.Generator
) -> Ints | None:
    """Random adjacent districts, one unbalanced, that have few units and the right total."""
    loads, sizes = district_loads(problem.population, labels, problem.k), np.bincount(labels)
    chosen, options = [rng.choice(np.flatnonzero(_off_band(problem, loads)))], []
    while sizes[chosen].sum() <= MAX_UNITS:
        if not _off_band(problem, loads[chosen].mean()):
            options.append(np.sort(chosen))
        contacts = touching[chosen].sum(axis=0)
        contacts[chosen] = 0
        if not contacts.any():
            break
        chosen.append(rng.choice(problem.k, p=contacts / contacts.sum()))
    return options[rng.integers(len(options))] if options else None


def _off_band(problem: Problem, loads: Floats) -> Bools:
    return (loads < problem.lower) | (loads > problem.upper)
