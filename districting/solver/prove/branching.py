"""Splitting a node in two: several regions are tried on coarse cells, and the best on units."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.coarsen import coarsen
from districting.solver.problem import Problem
from districting.solver.prove.regions import Disc, is_fractional, propose_regions
from districting.solver.relax.ascent import MAX_ROUNDS, climb, summit
from districting.solver.relax.dual import Dual, Iterate, Limit
from districting.solver.relax.levels import coarse_guess, guess_from
from districting.solver.relax.native import TOLERANCE, unpruned_root
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_map

_CELLS_PER_DISTRICT = 25
_NEW_REGIONS, _INHERITED_REGIONS = 4, 2  # A good region saves far more nodes than it costs to find.
_LEAST_GAIN = 1e-5  # Of the bound. Ranks the regions that raise only one child.
_RESCALINGS = 20
_REHEAT = 3e-3
_COARSE_TOLERANCE, _COARSE_ROUNDS = 1e-3, 8
_FINE_TOLERANCE, _FINE_ROUNDS = 5e-4, 20


@dataclass(frozen=True, eq=False)
class Branch:
    """At most `floor` centres in the disc or, if `above`, more than that."""

    disc: Disc
    floor: int
    above: bool

    def limit(self, problem: Problem) -> Limit:
        least, most = (self.floor + 1, problem.k) if self.above else (0, self.floor)
        return Limit(self.disc.contains(problem.points), least, most)


@dataclass(frozen=True, eq=False)
class Node:
    """The plans that follow these branches. None of them costs less than `bound`.

    Attributes:
        centres, y: The relaxation's activations.
        leans: From each of those centres to the middle of the people that it serves.
        coarse: Its dual on the cells, from which the children start. It proves nothing.
        thorough: Whether its dual was climbed to the top, not just for a few rounds.
        runners_up: Regions that nearly split the parent, and may split this node.
    """

    branches: tuple[Branch, ...]
    bound: float
    centres: Ints
    y: Floats
    leans: Floats
    coarse: Iterate
    thorough: bool
    runners_up: tuple[Disc, ...] = ()


class Brancher:
    def __init__(self, problem: Problem, control: Control, halted: Callable[[], bool]) -> None:
        self._problem, self._halted = problem, halted
        guess = coarse_guess(problem, control)
        coarsening = coarsen(problem, _CELLS_PER_DISTRICT * problem.k + 100)
        self._cells, self._fine = coarsening.cells, guess.carry_over(problem)[0]
        self._coarse, start = guess.carry_over(coarsening.problem)
        top = unpruned_root(problem, control)
        coarse_top = summit(self._coarse, start, _COARSE_TOLERANCE, control)
        self.root = self._node((), top, coarse_top, thorough=True)

    def split(self, parent: Node, enough: float, rng: np.random.Generator) -> list[Node]:
        """Two children. Where y is whole: the node solved to the end, or nothing if it has been.

        A bound of `enough` ends the work on a child.
        """
        points = self._problem.points
        places = points[parent.centres]
        discs = [
            *parent.runners_up,
            *propose_regions(points, places, parent.y, parent.leans, _NEW_REGIONS, rng),
        ]
        pairs = [
            [Branch(disc, math.floor(count), above) for above in (False, True)]
            for disc in discs
            if is_fractional(count := parent.y[disc.contains(places)].sum())
        ]
        if not pairs:
            return [] if parent.thorough else [self._solve_to_the_end(parent, enough)]
        room, base = max(enough - parent.bound, 0), parent.coarse.bound
        rehearsals = parallel_map(
            lambda pair: [self._rehearse(parent, branch, base + 1.5 * room) for branch in pair],
            pairs,
        )
        merits = [
            math.prod(min(side.bound - base, room) + _LEAST_GAIN * base for side in sides)
            for sides in rehearsals
        ]
        best, *others = np.argsort(merits)[::-1]
        runners_up = tuple(pairs[other][0].disc for other in others[:_INHERITED_REGIONS])
        return parallel_map(
            lambda side: replace(self._bear(parent, *side, enough), runners_up=runners_up),
            zip(pairs[best], rehearsals[best], strict=True),
        )

    def _rehearse(self, parent: Node, branch: Branch, enough: float) -> Iterate:
        start = replace(
            parent.coarse, prices=np.append(parent.coarse.prices, 0.0), temperature=_REHEAT
        )
        branches = (*parent.branches, branch)
        return self._climb(self._coarse, start, branches, _COARSE_TOLERANCE, _COARSE_ROUNDS, enough)

    def _bear(self, parent: Node, branch: Branch, coarse: Iterate, enough: float) -> Node:
        branches = (*parent.branches, branch)
        start = self._carry_over(coarse, len(branches), parent.bound)
        top = self._climb(self._fine, start, branches, _FINE_TOLERANCE, _FINE_ROUNDS, enough)
        return self._node(branches, top, coarse, thorough=False)

    def _solve_to_the_end(self, node: Node, enough: float) -> Node:
        start = self._carry_over(node.coarse, len(node.branches), node.bound)
        top = self._climb(self._fine, start, node.branches, TOLERANCE, MAX_ROUNDS, enough)
        return self._node(node.branches, top, node.coarse, thorough=True)

    def _node(
        self, branches: tuple[Branch, ...], top: Iterate, coarse: Iterate, *, thorough: bool
    ) -> Node:
        points, served = self._problem.points, self._fine.shares(top) * self._problem.population
        leans = (served @ points) / (served.sum(axis=1)[:, None] + 1e-12) - points[top.live]
        y = _within_limits(top.y, points[top.live], branches)
        return Node(branches, top.bound, top.live, y, leans, coarse, thorough)

    def _carry_over(self, coarse: Iterate, depth: int, bound: float) -> Iterate:
        guess = guess_from(self._coarse, coarse)
        prices = guess.prices_for(self._problem, self._cells)
        start = self._fine.start(prices, guess.thresholds[self._cells], _REHEAT)
        return replace(start, prices=np.append(start.prices, coarse.prices[-depth:]), bound=bound)

    def _climb(
        self,
        dual: Dual,
        start: Iterate,
        branches: tuple[Branch, ...],
        tolerance: float,
        rounds: int,
        enough: float,
    ) -> Iterate:
        limits = tuple(branch.limit(dual.problem) for branch in branches)
        for iterate in climb(dual, start, tolerance, limits, rounds):
            if iterate.bound >= enough or self._halted():
                break
        return iterate


def _within_limits(y: Floats, places: Floats, branches: tuple[Branch, ...]) -> Floats:
    """Rescale y until it follows the branches.

    It misses them by a few hundredths of a centre, which would look like something to branch on.
    """
    y, total = y.copy(), y.sum()
    insides = [branch.disc.contains(places) for branch in branches]
    for _ in range(_RESCALINGS):
        for branch, inside in zip(branches, insides, strict=True):
            count = y[inside].sum()
            wanted = max(count, branch.floor + 1) if branch.above else min(count, branch.floor)
            if wanted != count and 0 < count < total - 1e-9:
                y *= np.where(inside, wanted / count, max(total - wanted, 0) / (total - count))
    return y
