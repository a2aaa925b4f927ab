"""Starting the dual from its solution on a coarser version of the problem."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from districting.model.arrays import Floats, Ints
from districting.solver.coarsen import coarsen
from districting.solver.problem import EMPTY_WEIGHT, Problem
from districting.solver.prune import reach_km
from districting.solver.relax.ascent import maximise
from districting.solver.relax.dual import Dual, Iterate
from districting.solver.runtime.cache import cached_stage
from districting.solver.runtime.control import Control

# The temperature at the start, and the tolerances of the coarsest level and of the finest. The
# first is high enough to spread y over every cell; the last is twice the tolerance on the units.
_FIRST_TEMPERATURE, _COARSEST_TOLERANCE, _FINEST_TOLERANCE = 0.2, 0.01, 2e-4
_CELLS_PER_DISTRICT, _EXTRA_CELLS = 30, 40  # On the coarsest level: enough to shape a district.
_LEVEL_RATIO = 12  # Cells on a level for each on the one before. Large, so that levels are few.
_LEAST_UNITS_PER_CELL = 3  # A finer level would cost nearly as much as the units themselves.
_LEAST_SCALE = 1e-4  # Of the typical cost scale. Coincident units would otherwise have none.
_PRICE_CAP = 3  # Typical cost scales. Remote units would otherwise start at prices far too high.


@dataclass(frozen=True, eq=False)
class CoarseSolution:
    """A coarse, unpruned solution.

    Attributes:
        points: The cells. `prices`, `thresholds` and `scales` have one value for each.
        mean_centres: The mean position of the centres that serve each cell.
        centres, y: The cells with y above zero, and their y.
        temperature: The last of this level, and the first of the next.
    """

    points: Floats
    prices: Floats
    thresholds: Floats
    scales: Floats
    mean_centres: Floats
    centres: Ints
    y: Floats
    temperature: float

    def cells_of(self, problem: Problem) -> Ints:
        return KDTree(self.points).query(problem.points)[1]

    def prices_for(self, problem: Problem, cells: Ints) -> Floats:
        """A unit takes its cell's price, plus what it costs more than the cell to serve."""
        own, cell = (
            np.linalg.norm(points - self.mean_centres[cells], axis=1) ** problem.alpha
            for points in (problem.points, self.points[cells])
        )
        return self.prices[cells] + own - cell

    def interpolate(
        self, problem: Problem, candidates: Ints | None = None, reach: Floats | None = None
    ) -> tuple[Dual, Iterate]:
        """The dual of a finer problem, unpruned unless told otherwise, and where to start on it."""
        cells = self.cells_of(problem)
        dual = Dual(problem, self.scales[cells], candidates, reach)
        return dual, dual.start(
            self.prices_for(problem, cells), self.thresholds[cells], self.temperature
        )


@cached_stage
def solve_coarse(problem: Problem, control: Control) -> CoarseSolution:
    """Solve ever finer coarsenings. It ignores β and φ, so it is reused when they change."""
    cell_count = _CELLS_PER_DISTRICT * problem.k + _EXTRA_CELLS
    dual, start = _cold_start(coarsen(problem, cell_count).problem)
    coarse = coarse_solution(dual, maximise(dual, start, _COARSEST_TOLERANCE, control))
    while _LEAST_UNITS_PER_CELL * (cell_count := cell_count * _LEVEL_RATIO) < len(problem.points):
        dual, start = coarse.interpolate(coarsen(problem, cell_count).problem)
        # At the same temperature, y would spread over more fine cells than a shortlist holds.
        tolerance = max(
            _FINEST_TOLERANCE, _COARSEST_TOLERANCE * _CELLS_PER_DISTRICT * problem.k / cell_count
        )
        coarse = coarse_solution(dual, maximise(dual, start, tolerance, control))
    return coarse


def coarse_solution(dual: Dual, iterate: Iterate) -> CoarseSolution:
    points, x = dual.problem.points, dual.shares(iterate)
    served = x.sum(axis=0)[:, None] + EMPTY_WEIGHT
    mean_centres = (x.T @ points[iterate.active] + EMPTY_WEIGHT * points) / served
    prices, populated = dual.unit_prices(iterate), dual.problem.population > 0
    if not populated.all():
        prices = prices[populated][KDTree(points[populated]).query(points)[1]]
    return CoarseSolution(
        points,
        prices,
        iterate.thresholds,
        dual.candidates.scales,
        mean_centres,
        iterate.active,
        iterate.y,
        iterate.temperature,
    )


def _cold_start(problem: Problem) -> tuple[Dual, Iterate]:
    all_units = np.arange(len(problem.points))
    # The radius that holds one district. β must be below k, or the reach is infinite.
    local = reach_km(problem, all_units, min(1.0, 0.9 * problem.k)) ** problem.alpha / 2
    typical = float(np.average(local, weights=problem.population)) or 1.0
    # Local costs differ by thousands of times. Their geometric mean with the typical suits all.
    dual = Dual(problem, np.sqrt(np.maximum(local, _LEAST_SCALE * typical) * typical))
    prices = typical + 2 * np.minimum(local, _PRICE_CAP * typical)
    return dual, dual.start(prices, np.zeros(len(all_units)), _FIRST_TEMPERATURE)
