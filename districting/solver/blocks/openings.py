"""Which counties, or other groups, each district may reach into while the plan is balanced.

People cross borders inside the groups that are split already. Where those do not join up the
districts, a least-cost flow chooses more. Its basic solution has no cycle, so with a plan whose
splits form a forest, they come to at most a spanning tree of the districts: k − 1.
"""

import numpy as np
import scipy  # Its `optimize` is slow to import, and loads on first use.
from scipy.sparse import coo_array, eye_array, hstack, vstack

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.blocks.moves import Blocks, cut_edges, loads_of

_PRIORITY = 4.0  # A split of one grouping counts as this many of the next.
_AMPLE_BLOCKS = 30  # With so many typical blocks' people along it, a border is easy to adjust.
_SPARSE_COST = 3.0  # A border with nobody along it counts as this many more splits.


def split_costs(blocks: Blocks, labels: Ints) -> Floats:
    """(cells, k) the splits that a district would add by reaching into a cell, weighted.

    It is infinite for a district whose every unit is locked, which must not gain any either.
    """
    k = blocks.problem.k
    costs = np.zeros((blocks.groups.shape[1], k))
    for groups in blocks.groups:
        present = np.zeros((groups.max() + 2, k), bool)
        present[groups[blocks.cells], labels] = present[-1] = True
        costs = _PRIORITY * costs + ~present[groups]
    costs[:, np.bincount(labels, ~blocks.locked, k) == 0] = np.inf
    return costs


def permit(blocks: Blocks, labels: Ints, share: float, margin: float) -> Bools:
    """(cells, k) where each district is, and the few more cells that balance needs.

    Args:
        share: A district gives up at most this share of its people in a cell.
        margin: Districts are to come this many people inside the band.
    """
    problem, k = blocks.problem, blocks.problem.k
    splits, (units, targets) = split_costs(blocks, labels), cut_edges(blocks, labels)
    free = ~blocks.locked[units] & np.isfinite(splits[blocks.cells[units], targets])
    units, targets = units[free], targets[free]
    pieces, movable = blocks.cells * k + labels, problem.population * ~blocks.locked
    # A gate lets one district's people in one cell cross to one other district.
    gates, gate_of = np.unique(pieces[units] * k + targets, return_inverse=True)
    cells, sources, targets = gates // (k * k), gates // k % k, gates % k
    frontage = np.bincount(gate_of, movable[units], len(gates))
    ample = _AMPLE_BLOCKS * problem.population.mean()
    costs = 1 + k * splits[cells, targets] * (1 + _SPARSE_COST * ample / (ample + frontage))
    donors, donor_of = np.unique(gates // k, return_inverse=True)
    capacities = (share * np.bincount(pieces, movable)[donors]).astype(np.float64)
    loads = loads_of(problem, labels)
    room = problem.lower + margin - loads, problem.upper - margin - loads
    used = _least_cost_flow(sources, targets, costs, donor_of, capacities, *room) > 1e-6
    permitted = splits == 0
    permitted[cells[used], targets[used]] = True
    return permitted


def _least_cost_flow(
    sources: Ints,
    targets: Ints,
    costs: Floats,
    donors: Ints,
    capacities: Floats,
    least: Floats,
    most: Floats,
) -> Floats:
    """Flows by which each district gains from `least` to `most`, or as nearly as can be."""
    k, count = len(least), len(costs)

    def incidence(rows: Ints, size: int) -> coo_array:
        return coo_array((np.ones(count), (rows, np.arange(count))), (size, count))

    gains, missed = incidence(targets, k) - incidence(sources, k), -eye_array(k)
    given = hstack([incidence(donors, len(capacities)), coo_array((len(capacities), k))])
    solution = scipy.optimize.linprog(
        np.concatenate([costs, np.full(k, k * costs.max(initial=1))]),
        vstack([hstack([gains, missed]), hstack([-gains, missed]), given]),
        np.concatenate([most, -least, capacities]),
        method="highs-ds",
    )
    return solution.x[:count]
