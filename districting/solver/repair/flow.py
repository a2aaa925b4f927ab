"""The min-cost flow of people between neighbouring districts that balances a plan.

Moving a person costs 1, or 0 if they are away from home already. Taking them home earns nothing:
if it did, a district would creep along its neighbours' borders and give back the land behind it.
"""

from dataclasses import dataclass

import numpy as np
import scipy  # Its `optimize` is slow to import, and loads on first use.
from scipy.sparse import coo_array, eye_array, hstack

from districting.model.arrays import Floats, Ints
from districting.solver.repair.problem import RepairProblem

# Added to a route's cost, divided by the root of its border's length in arcs. People sent over a
# short border form a lobe on a narrow neck. It also stops cycles that gain nothing.
_SHORT_BORDER_COST = 0.5

Route = tuple[int, int, int]  # The district that gives, the one that takes, and the cost a person.


@dataclass(frozen=True, eq=False)
class Flow:
    """Attributes:
    people: How many go by each route, upstream routes first.
    prices: (k,) what one more person in each district would cost.
    shift: How far the band was moved, where it may slide.
    """

    people: dict[Route, float]
    prices: Floats
    shift: float


def min_cost_flow(
    problem: RepairProblem, labels: Ints, blocked: set[Route], *, sliding: bool = False
) -> Flow:
    """People whom no route can carry stay where they are."""
    k, loads = problem.k, problem.loads(labels)
    routes, capacities, widths = _routes(problem, labels, blocked)
    sources, targets, costs = routes.T
    count, columns = len(routes), np.tile(np.arange(len(routes)), 2)
    signs = np.repeat([1.0, -1.0], count)
    outflow = coo_array((signs, (np.concatenate([sources, targets]), columns)), (k, count))
    # outflow + final load + people over the band - people under it + shift = load
    matrix = hstack([outflow, eye_array(k), eye_array(k), -eye_array(k), np.ones((k, 1))])
    bounds = [
        *((0, capacity) for capacity in capacities),
        *[(problem.lower, problem.upper)] * k,
        *[(0, None)] * (2 * k),
        (None, None) if sliding else (0, 0),
    ]
    # A person left off the band costs more than the longest route, and most in a closed district.
    unmet = np.tile(np.where(problem.closed, 4.0 * k * k, 2.0 * k), 2)
    objective = np.concatenate(
        [costs + _SHORT_BORDER_COST / np.sqrt(widths), np.zeros(k), unmet, [0]]
    )
    solution = scipy.optimize.linprog(
        objective, A_eq=matrix, b_eq=loads, bounds=bounds, method="highs-ds"
    )
    prices, people = solution.eqlin.marginals, solution.x[:count]
    used = [r for r in np.argsort(-prices[sources], kind="stable") if people[r] > 1e-9]
    return Flow({tuple(routes[r].tolist()): people[r] for r in used}, prices, solution.x[-1])


def _routes(problem: RepairProblem, labels: Ints, blocked: set[Route]) -> tuple[Ints, Floats, Ints]:
    """(r, 3) the routes that a border unit could take, with their most people and their arcs."""
    k, arcs = problem.k, problem.open_arcs(labels)
    units, targets = problem.tails[arcs], labels[problem.heads[arcs]]
    sources, away = labels[units], labels != problem.home
    costs = 1 - away[units]
    # The dearer route is open on every border, since cheaper units may only be its first layer.
    found = [np.column_stack([sources, targets, cost]) for cost in (costs, np.ones_like(costs))]
    distinct = np.unique(np.vstack(found), axis=0).tolist()
    routes = np.array([r for r in distinct if tuple(r) not in blocked], np.int64).reshape(-1, 3)
    widths = np.bincount(sources * k + targets, minlength=k * k).reshape(k, k)
    displaced = np.bincount(labels, problem.population * (away & ~problem.locked), k)
    sources, targets, costs = routes.T
    return routes, np.where(costs, np.inf, displaced[sources]), widths[sources, targets]
