"""From centres to a locally best plan of whole units."""

import math
from dataclasses import dataclass

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.assign.moves import Moves, free_moves, make_moves
from districting.solver.assign.rounding import round_off
from districting.solver.centres import best_centres
from districting.solver.graph import Graph, bridge, grow, largest_pieces
from districting.solver.problem import Problem, arc_costs, district_loads, plan_cost, violation
from districting.solver.refine.alternate import ROUNDS, Layout, alternate
from districting.solver.refine.borders import border_moves
from districting.solver.refine.settle import shift_borders

_SETTLE_PATIENCE = 3  # Rounds without a gain. Moves are drawn at random, so one proves little.
_OPTIMISM = 6  # A descent is given up when this many times its recent gain would not be enough.


@dataclass(frozen=True, eq=False)
class Draft:
    """A plan of whole units, contiguous where there is a graph, but perhaps out of balance.

    `excess` is the number of people by which districts miss the band.
    """

    labels: Ints
    centres: Ints
    prices: Floats
    excess: float
    cost: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.excess, self.cost

    def beats(self, other: "Draft") -> bool:
        return (self.excess, self.cost * (1 + 1e-12)) < other.rank


@dataclass(frozen=True, eq=False)
class Terrain:
    """What the search works on: the whole problem, or a few districts' share of it."""

    problem: Problem
    graph: Graph | None
    penalty: float

    def draft(self, labels: Ints, prices: Floats) -> Draft:
        return self.measure(labels, best_centres(self.problem, labels, False), prices)

    def measure(self, labels: Ints, centres: Ints, prices: Floats) -> Draft:
        problem = self.problem
        loads = district_loads(problem.population, labels, problem.k)
        excess = violation(loads, problem.lower, problem.upper)
        return Draft(labels, centres, prices, excess, plan_cost(problem, labels, centres))


@dataclass(frozen=True, eq=False)
class Descent:
    """One attempt. Its methods return None once they cannot beat the cost `to_beat`.

    Attributes:
        patience: How many fruitless tries end the rounding to whole units.
        bridges: How many stray pieces are joined to their district. The rest go to a neighbour.
        shakes: Moves made at random before rounding, which cannot pass units round a cycle.
    """

    terrain: Terrain
    rng: np.random.Generator
    patience: int
    to_beat: float = math.inf
    bridges: int = 0
    shakes: int = 0

    def straight(self, centres: Ints, prices: Floats, rounds: int = ROUNDS) -> Draft | None:
        """Settle the centres by straight-line distance, then mend what that leaves in pieces."""
        terrain = self.terrain
        layout = alternate(terrain.problem, centres, prices, terrain.penalty, rounds, self.to_beat)
        return self.realise(layout)

    def grown(self, centres: Ints) -> Draft | None:
        """Grow districts from these centres along the graph.

        Across water, straight lines keep suggesting the same districts that cannot be had.
        """
        labels = np.full(len(self.terrain.problem.points), -1)
        labels[centres] = np.arange(len(centres))
        return self._complete(labels, centres, np.zeros(len(centres)))

    def realise(self, layout: Layout) -> Draft | None:
        """Make a split-unit layout whole and contiguous."""
        problem, graph = self.terrain.problem, self.terrain.graph
        if layout.cost >= self.to_beat:
            return None
        if graph is None:
            return self.balance(layout.labels, layout.centres, layout.prices)
        labels, bridges = layout.labels.copy(), self.bridges
        while True:
            cores = largest_pieces(graph, labels, problem.population, problem.k)
            strays = np.flatnonzero(cores < 0)
            if bridges == 0 or len(strays) == 0:
                return self._complete(cores, layout.centres, layout.prices)
            bridge(problem, graph, labels, layout.centres, layout.prices, self.rng.choice(strays))
            bridges -= 1

    def _complete(self, cores: Ints, centres: Ints, prices: Floats) -> Draft | None:
        """Spread connected cores over the units labelled -1, and settle."""
        problem, graph = self.terrain.problem, self.terrain.graph
        assert graph is not None
        grow(problem, graph, cores, centres, prices)
        if cores.min() < 0:
            return None
        if (cores[centres] != np.arange(problem.k)).any():
            centres = best_centres(problem, cores, False)
        return self.settle(cores, centres, prices)

    def settle(self, labels: Ints, centres: Ints, prices: Floats) -> Draft | None:
        """Shift the borders of contiguous districts until that gains no more, then balance."""
        problem, graph, penalty = self.terrain.problem, self.terrain.graph, self.terrain.penalty
        assert graph is not None
        labels, prices = labels.copy(), prices.copy()
        least_excess, least_cost, idle, recent = math.inf, math.inf, 0, [math.inf, math.inf]
        while idle < _SETTLE_PATIENCE:
            moves = border_moves(problem, graph, labels, centres, prices, self.rng)
            excess, cost = shift_borders(problem, moves, labels, centres, prices, penalty)
            centres, idle = best_centres(problem, labels, False), idle + 1
            cheaper = excess <= least_excess and cost < least_cost * (1 - 5e-5)
            if cheaper or excess < 0.995 * least_excess:
                least_excess, least_cost, idle = excess, cost, 0
            if least_excess == 0:
                if least_cost - _OPTIMISM * (recent[-2] - least_cost) > self.to_beat:
                    return None
                recent.append(least_cost)
        if least_cost >= self.to_beat or (least_excess > 0 and self.to_beat < math.inf):
            return None
        return self.balance(labels, centres, prices)

    def balance(self, labels: Ints, centres: Ints, prices: Floats) -> Draft:
        """Combine whole moves around these centres."""
        terrain, rng = self.terrain, self.rng
        problem, graph = terrain.problem, terrain.graph
        if graph is None:
            costs = arc_costs(problem, np.arange(len(labels)), centres)
            movable = problem.population.copy()
            movable[centres] = 0  # No district may vanish.

        def offer(labels: Ints) -> Moves:
            if graph is None:
                return free_moves(costs, movable, labels, prices, rng)
            return border_moves(problem, graph, labels, centres, prices, rng)

        if self.shakes:
            moves, labels = offer(labels), labels.copy()
            regrets = moves.people * np.abs(
                moves.changes - prices[moves.targets] + prices[moves.sources]
            )
            draws = regrets * rng.exponential(size=len(regrets)) ** 3
            make_moves(labels, moves, np.argsort(np.argsort(draws)) < self.shakes)
        whole = round_off(
            problem, labels, centres, prices, terrain.penalty, offer, rng, self.patience
        )
        return terrain.draft(whole, prices)
