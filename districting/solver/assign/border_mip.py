"""An integer programme on the arcs nearest the borders, for when rounding fails to balance."""

import numpy as np
from scipy.sparse import coo_array, vstack

from districting.model.arrays import Floats, Ints
from districting.solver.problem import Problem
from districting.solver.runtime.control import Control

_ARCS_PER_DISTRICT = 60  # A few layers of border units, and still a small model.
_SOLUTION_LIMIT = 3  # Balance is what is wanted, and later solutions gain little.
_NODE_LIMIT = 500  # Not a time limit, so that the answer is the same on every machine.


def solve_borders(
    problem: Problem, costs: Floats, prices: Floats, labels: Ints, control: Control
) -> Ints:
    """A balanced assignment near `labels`, or `labels` if none is found."""
    from districting.solver.highs_model import run_highs  # Slow to import, and seldom needed.

    population, k, all_units = problem.population, problem.k, np.arange(len(labels))
    reduced = costs - prices
    reduced -= reduced.min(axis=1, keepdims=True)
    reduced[population == 0] = np.inf
    reduced[all_units, labels] = np.inf
    count = min(_ARCS_PER_DISTRICT * k, int(np.isfinite(reduced).sum()))
    if count == 0:
        return labels
    units, targets = np.divmod(np.argpartition(reduced, count - 1, axis=None)[:count], k)
    arcs, people = np.arange(count), population[units]
    changes = people * (costs[units, targets] - costs[units, labels[units]])
    gains = coo_array((people, (targets, arcs)), (k, count))
    losses = coo_array((people, (labels[units], arcs)), (k, count))
    movers, rows = np.unique(units, return_inverse=True)
    loads = np.bincount(labels, population, k)
    highs = run_highs(
        changes / (np.abs(changes).mean() or 1.0),
        vstack([gains - losses, coo_array((np.ones(count), (rows, arcs)))], format="csr"),
        np.append(problem.lower - loads, np.zeros(len(movers))),
        np.append(problem.upper - loads, np.ones(len(movers))),
        control,
        binary=True,
        mip_max_nodes=_NODE_LIMIT,
        mip_max_improving_sols=_SOLUTION_LIMIT,
    )
    solution = highs.getSolution()
    if not solution.value_valid:
        return labels
    made, labels = np.array(solution.col_value) > 0.5, labels.copy()
    labels[units[made]] = targets[made]
    return labels
