"""The Lagrangian dual of the LP.

    bound(μ) = Σ p·μ + the sum of the k smallest vᵢ(μ)

holds for any prices μ, and its maximum is the LP's value.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csr_array

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.coarsen import coarsen
from districting.solver.problem import Problem
from districting.solver.relax.pricing import Candidates, price, shortlist
from districting.solver.relax.smoothed import Restricted, activate, dot
from districting.solver.runtime.threads import parallel_chunks
from districting.solver.tiles import make_tiles

# Cells of about a twelfth of a district, over which new shortlist entries are spread.
_CELLS_PER_DISTRICT, _EXTRA_CELLS = 12, 20
# Room for the several centres that share each district's y, and for new ones.
_SHORTLIST_PER_DISTRICT, _SHORTLIST_EXTRA = 8, 40
_SHORTLIST_MARGIN = 0.25  # Of the local cost scale: how far a price may rise within a round.
_CUTOFF = 30.0  # Temperatures above θ, beyond which a knapsack need not be finished.
_METRIC_DAMPING = 0.2  # Of the mean population. Stops nearly empty units from taking huge steps.
_ROUNDING = 1e-12  # The relative error allowed for in the large sums that cancel in the bound.
# The knapsacks' ramp biases the bound less than the sigmoids do, so it narrows more slowly.
_RAMP_FACTOR, _RAMP_EXPONENT = 3, 0.7


@dataclass(frozen=True, eq=False)
class Limit:
    """Between `least` and `most` centres among the candidates in `region`. One side is slack."""

    region: Bools
    least: int
    most: int


@dataclass(frozen=True, eq=False)
class Iterate:
    """A point of the dual, with what is known there.

    Attributes:
        prices: μ by slot, followed by one λ per limit.
        thresholds: Each candidate's knapsack threshold.
        active, y: The candidates with y above zero, and their y.
        bound: The best true lower bound of this and the earlier iterates.
    """

    prices: Floats
    thresholds: Floats
    temperature: float
    theta: float = np.inf
    active: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    y: Floats = field(default_factory=lambda: np.empty(0))
    bound: float = 0.0


class Dual:
    """The dual of one problem with one set of candidates. Safe to share between threads."""

    def __init__(
        self,
        problem: Problem,
        scales: Floats,
        units: Ints | None = None,
        reach_km: Floats | None = None,
    ) -> None:
        """`scales` is the typical cost per person near each unit. By default nothing is pruned."""
        units = np.arange(len(scales)) if units is None else units
        reach_km = np.full(len(units), np.inf) if reach_km is None else reach_km
        cells = coarsen(problem, _CELLS_PER_DISTRICT * problem.k + _EXTRA_CELLS).cells
        self._cells = cells[units]
        self.problem = problem
        self.tiles = make_tiles(problem)
        self.candidates = Candidates(units, reach_km**2, scales[units])
        self._district_scales = scales[units] * problem.population.sum() / problem.k
        people = self.tiles.people
        self._metric = scales[self.tiles.units] / (people + _METRIC_DAMPING * people.mean())

    def start(self, prices: Floats, thresholds: Floats, temperature: float) -> Iterate:
        """From one price and one threshold per unit."""
        return Iterate(prices[self.tiles.units], thresholds[self.candidates.units], temperature)

    def metric(self, limits: tuple[Limit, ...]) -> Floats:
        """An estimate of the inverse curvature of the dual in each price."""
        return np.append(self._metric, [np.median(self._district_scales)] * len(limits))

    def scale(self, iterate: Iterate) -> float:
        """The size of cost that temperatures are fractions of."""
        return dot(iterate.y, self._district_scales[iterate.active])

    def unit_prices(self, iterate: Iterate) -> Floats:
        """μ by unit, zero for the empty ones."""
        prices, real = np.zeros(len(self.problem.points)), self.tiles.people > 0
        prices[self.tiles.units[real]] = iterate.prices[: len(real)][real]
        return prices

    def shares(self, iterate: Iterate) -> csr_array:
        """x: (active centres, units)."""
        active = iterate.active
        thresholds, widths = iterate.thresholds[active], self._widths(iterate, active)
        prices = iterate.prices[: len(self.tiles.people)]
        columns = shortlist(
            self.problem, self.tiles, self._some(active), prices, thresholds + widths / 2
        )
        rows = np.repeat(np.arange(len(active)), np.diff(columns.starts))
        z = 0.5 + (thresholds[rows] - columns.costs + prices[columns.slots]) / widths[rows]
        return csr_array(
            (iterate.y[rows] * z.clip(0, 1), self.tiles.units[columns.slots], columns.starts),
            shape=(len(active), len(self.problem.points)),
        )

    def price_all(self, iterate: Iterate, limits: tuple[Limit, ...]) -> tuple[Iterate, Floats]:
        """All candidates' smoothed values, and the iterate with its true bound."""
        people, k = self.tiles.people, self.problem.k
        prices, multipliers = iterate.prices[: len(people)], iterate.prices[len(people) :]
        shifts = self._shifts(multipliers, limits)
        cutoffs = iterate.theta + shifts + _CUTOFF * iterate.temperature * self._district_scales
        thresholds, smoothing = iterate.thresholds.copy(), _smoothing(iterate.temperature)
        parts = parallel_chunks(
            lambda part: price(
                self.problem,
                self.tiles,
                self._some(part),
                prices,
                smoothing,
                thresholds[part],
                cutoffs[part],
            ),
            len(thresholds),
        )
        values, floors = (np.concatenate(column) for column in zip(*parts, strict=True))
        # Smoothing leaves a slack limit's λ a little on the wrong side of zero.
        signed = np.array(
            [
                max(m, 0) if limit.least else min(m, 0)
                for m, limit in zip(multipliers, limits, strict=True)
            ]
        )
        smallest = np.partition(floors - self._shifts(signed, limits), k - 1)[:k]
        bound = dot(people, prices) + smallest.sum() + _limit_terms(signed, limits)
        bound -= _ROUNDING * (dot(people, np.abs(prices)) + np.abs(smallest).sum())
        best = float(bound) if iterate.bound < bound < np.inf else iterate.bound
        return replace(iterate, thresholds=thresholds, bound=best), values - shifts

    def smoothed(
        self, iterate: Iterate, values: Floats, limits: tuple[Limit, ...]
    ) -> tuple[float, float, Floats]:
        """The smoothed dual over all candidates, θ, and each v's temperatures above θ."""
        people, k = self.tiles.people, self.problem.k
        temperatures = iterate.temperature * self._district_scales
        guess = float(np.partition(values, k - 1)[k - 1])
        total, theta = activate(values, temperatures, k, guess, np.empty(len(values)))
        total += dot(people, iterate.prices[: len(people)])
        total += _limit_terms(iterate.prices[len(people) :], limits)
        return total, theta, (values - theta) / temperatures

    def extend_shortlist(self, listed: Ints, excess: Floats) -> Ints:
        """Add the best candidates. They lie close together, so also add the best of each cell."""
        room = _SHORTLIST_PER_DISTRICT * self.problem.k + _SHORTLIST_EXTRA
        order = np.argsort(excess, kind="stable")
        order = order[~np.isin(order, listed, kind="table")]
        leaders = order[np.sort(np.unique(self._cells[order], return_index=True)[1])]
        room = max(room - len(listed), room // 2)
        return np.unique(np.concatenate([listed, leaders[: room // 2], order[: room // 2]]))

    def restrict(self, iterate: Iterate, listed: Ints, limits: tuple[Limit, ...]) -> Restricted:
        chosen, people = self._some(listed), self.tiles.people
        thresholds, widths = iterate.thresholds[listed], self._widths(iterate, listed)
        caps = thresholds + widths / 2 + _SHORTLIST_MARGIN * chosen.scales
        return Restricted(
            shortlist(self.problem, self.tiles, chosen, iterate.prices[: len(people)], caps),
            people,
            widths,
            iterate.temperature * self._district_scales[listed],
            np.array([limit.region[listed] for limit in limits], float).reshape(-1, len(listed)),
            np.array([(limit.least, limit.most) for limit in limits], float).reshape(-1, 2),
            thresholds,
            np.empty(len(listed)),
        )

    def _some(self, which: Ints | slice) -> Candidates:
        units, squared_reach, scales = self.candidates
        return Candidates(units[which], squared_reach[which], scales[which])

    def _widths(self, iterate: Iterate, which: Ints) -> Floats:
        return _smoothing(iterate.temperature) * self.candidates.scales[which]

    def _shifts(self, multipliers: Floats, limits: tuple[Limit, ...]) -> Floats:
        shifts = np.zeros(len(self.candidates.units))
        for multiplier, limit in zip(multipliers, limits, strict=True):
            shifts += multiplier * limit.region
        return shifts


def _smoothing(temperature: float) -> float:
    """The knapsacks' ramp, in local cost scales."""
    return _RAMP_FACTOR * temperature**_RAMP_EXPONENT


def _limit_terms(multipliers: Floats, limits: tuple[Limit, ...]) -> float:
    return sum(
        m * (limit.least or limit.most) for m, limit in zip(multipliers, limits, strict=True)
    )
