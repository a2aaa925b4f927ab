"""Starting the dual from its solution on a coarser version of the problem."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from districting.model.arrays import Floats, Ints
from districting.solver.coarsen import coarsen
from districting.solver.problem import Problem
from districting.solver.prune import reach_km
from districting.solver.relax.ascent import summit
from districting.solver.relax.dual import Dual, Iterate
from districting.solver.runtime.cache import remembered
from districting.solver.runtime.control import Control

_HOT, _WARM, _COOL = 0.2, 0.01, 2e-4  # From and to on the coarsest level, and to on the finest.
_CELLS_PER_DISTRICT = 30
_LEVEL_RATIO = 12


@dataclass(frozen=True, eq=False)
class Guess:
    """A coarse, unpruned solution.

    Attributes:
        points: The cells. `prices`, `thresholds` and `scales` have one value for each.
        servers: The mean position of the centres that serve each cell.
        centres, y: The cells that are switched on, and by how much.
        temperature: Where this level stopped cooling, and the next begins.
    """

    points: Floats
    prices: Floats
    thresholds: Floats
    scales: Floats
    servers: Floats
    centres: Ints
    y: Floats
    temperature: float

    def cells_of(self, problem: Problem) -> Ints:
        return KDTree(self.points).query(problem.points)[1]

    def prices_for(self, problem: Problem, cells: Ints) -> Floats:
        """A unit takes its cell's price, plus what it costs more than the cell to serve."""
        own, cell = (
            np.linalg.norm(points - self.servers[cells], axis=1) ** problem.alpha
            for points in (problem.points, self.points[cells])
        )
        return self.prices[cells] + own - cell

    def carry_over(
        self, problem: Problem, candidates: Ints | None = None, reach: Floats | None = None
    ) -> tuple[Dual, Iterate]:
        """The dual of a finer problem, unpruned unless told otherwise, and where to start on it."""
        cells = self.cells_of(problem)
        dual = Dual(problem, self.scales[cells], candidates, reach)
        return dual, dual.start(
            self.prices_for(problem, cells), self.thresholds[cells], self.temperature
        )


@remembered
def coarse_guess(problem: Problem, control: Control) -> Guess:
    """Solve ever finer coarsenings. It ignores β and φ, so it survives a move of either slider."""
    cell_count = _CELLS_PER_DISTRICT * problem.k + 40
    dual, start = _cold_start(coarsen(problem, cell_count).problem)
    guess = guess_from(dual, summit(dual, start, _WARM, control))
    while 3 * (cell_count := cell_count * _LEVEL_RATIO) < len(problem.points):
        dual, start = guess.carry_over(coarsen(problem, cell_count).problem)
        # Finer cells are more alike: if as warm, y would spread wider than a shortlist holds.
        tolerance = max(_COOL, _WARM * _CELLS_PER_DISTRICT * problem.k / cell_count)
        guess = guess_from(dual, summit(dual, start, tolerance, control))
    return guess


def guess_from(dual: Dual, iterate: Iterate) -> Guess:
    points, x = dual.problem.points, dual.shares(iterate)
    served = x.sum(axis=0)[:, None] + 1e-9
    servers = (x.T @ points[iterate.live] + 1e-9 * points) / served
    prices, peopled = dual.unit_prices(iterate), dual.problem.population > 0
    if not peopled.all():
        prices = prices[peopled][KDTree(points[peopled]).query(points)[1]]
    return Guess(
        points,
        prices,
        iterate.thresholds,
        dual.candidates.scales,
        servers,
        iterate.live,
        iterate.y,
        iterate.temperature,
    )


def _cold_start(problem: Problem) -> tuple[Dual, Iterate]:
    everyone = np.arange(len(problem.points))
    local = reach_km(problem, everyone, min(1.0, 0.9 * problem.k)) ** problem.alpha / 2
    typical = float(np.average(local, weights=problem.population)) or 1.0
    # Cities are thousands of times cheaper than deserts. Half-way, on a log scale, suits both.
    dual = Dual(problem, np.sqrt(np.maximum(local, 1e-4 * typical) * typical))
    prices = typical + 2 * np.minimum(local, 3 * typical)
    return dual, dual.start(prices, np.zeros(len(everyone)), _HOT)
