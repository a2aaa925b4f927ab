"""Strong branching: several regions are tried on coarse cells, and the best on units."""

import math
from dataclasses import dataclass, replace

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.coarsen import coarsen
from districting.solver.problem import Problem
from districting.solver.prove.regions import Disc, is_fractional, propose_regions
from districting.solver.relax.ascent import MAX_ROUNDS, ascent_rounds, maximise
from districting.solver.relax.dual import Dual, Iterate, Limit
from districting.solver.relax.multilevel import coarse_solution, solve_coarse
from districting.solver.relax.native import TOLERANCE, unpruned_root
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_map

_CELLS_PER_DISTRICT, _EXTRA_CELLS = 25, 100  # Few, as each region is tried twice.
_NEW_REGIONS, _INHERITED_REGIONS = 4, 2  # A good region saves far more nodes than it costs to find.
_LEAST_GAIN = 1e-5  # Of the bound. Ranks the regions that raise only one child.
_TRIAL_MARGIN = 1.5  # Gains on cells are estimates, so a trial runs past what would close a node.
_RESCALINGS = 20  # Each branch's rescaling disturbs the others', less with every pass.
_RESTART_TEMPERATURE = 3e-3  # High enough for y to move to the other side of a new branch.
# A node's bound is true after any round, and more nodes gain more than exact ones.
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
        offsets: From each of those centres to the middle of the people that it serves.
        coarse: Its dual on the cells, from which the children start. It proves nothing.
        converged: Whether its dual was maximised to the full tolerance, not just for a few rounds.
        runners_up: The next best regions of the parent, to be tried again on this node.
    """

    branches: tuple[Branch, ...]
    bound: float
    centres: Ints
    y: Floats
    offsets: Floats
    coarse: Iterate
    converged: bool
    runners_up: tuple[Disc, ...] = ()


class Brancher:
    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem, self._stop = problem, control.stop
        solution = solve_coarse(problem, control)
        coarsening = coarsen(problem, _CELLS_PER_DISTRICT * problem.k + _EXTRA_CELLS)
        self._cells, self._fine = coarsening.cells, solution.interpolate(problem)[0]
        self._coarse, start = solution.interpolate(coarsening.problem)
        fine = unpruned_root(problem, control)
        coarse_best = maximise(self._coarse, start, _COARSE_TOLERANCE, control)
        self.root = self._node((), fine, coarse_best, converged=True)

    def split(self, parent: Node, target: float, rng: np.random.Generator) -> list[Node]:
        """Two children. Where y is whole: the node converged, or nothing if it has been.

        A bound of `target` ends the work on a child.
        """
        points = self._problem.points
        places = points[parent.centres]
        discs = [
            *parent.runners_up,
            *propose_regions(points, places, parent.y, parent.offsets, _NEW_REGIONS, rng),
        ]
        pairs = [
            [Branch(disc, math.floor(count), above) for above in (False, True)]
            for disc in discs
            if is_fractional(count := parent.y[disc.contains(places)].sum())
        ]
        if not pairs:
            return [] if parent.converged else [self._converge(parent, target)]
        room, base = max(target - parent.bound, 0), parent.coarse.bound
        trials = parallel_map(
            lambda pair: [
                self._try_on_cells(parent, branch, base + _TRIAL_MARGIN * room) for branch in pair
            ],
            pairs,
        )
        scores = [
            math.prod(min(side.bound - base, room) + _LEAST_GAIN * base for side in sides)
            for sides in trials
        ]
        best, *others = np.argsort(scores)[::-1]
        runners_up = tuple(pairs[other][0].disc for other in others[:_INHERITED_REGIONS])
        return parallel_map(
            lambda side: replace(self._child(parent, *side, target), runners_up=runners_up),
            zip(pairs[best], trials[best], strict=True),
        )

    def _try_on_cells(self, parent: Node, branch: Branch, target: float) -> Iterate:
        start = replace(
            parent.coarse,
            prices=np.append(parent.coarse.prices, 0.0),
            temperature=_RESTART_TEMPERATURE,
        )
        branches = (*parent.branches, branch)
        return self._maximise(
            self._coarse, start, branches, _COARSE_TOLERANCE, _COARSE_ROUNDS, target
        )

    def _child(self, parent: Node, branch: Branch, coarse: Iterate, target: float) -> Node:
        branches = (*parent.branches, branch)
        start = self._interpolate(coarse, len(branches), parent.bound)
        fine = self._maximise(self._fine, start, branches, _FINE_TOLERANCE, _FINE_ROUNDS, target)
        return self._node(branches, fine, coarse, converged=False)

    def _converge(self, node: Node, target: float) -> Node:
        start = self._interpolate(node.coarse, len(node.branches), node.bound)
        fine = self._maximise(self._fine, start, node.branches, TOLERANCE, MAX_ROUNDS, target)
        return self._node(node.branches, fine, node.coarse, converged=True)

    def _node(
        self, branches: tuple[Branch, ...], fine: Iterate, coarse: Iterate, *, converged: bool
    ) -> Node:
        points, served = self._problem.points, self._fine.shares(fine) * self._problem.population
        offsets = (served @ points) / (served.sum(axis=1)[:, None] + 1e-12) - points[fine.active]
        y = _within_limits(fine.y, points[fine.active], branches)
        return Node(branches, fine.bound, fine.active, y, offsets, coarse, converged)

    def _interpolate(self, coarse: Iterate, depth: int, bound: float) -> Iterate:
        solution = coarse_solution(self._coarse, coarse)
        prices = solution.prices_for(self._problem, self._cells)
        start = self._fine.start(prices, solution.thresholds[self._cells], _RESTART_TEMPERATURE)
        return replace(start, prices=np.append(start.prices, coarse.prices[-depth:]), bound=bound)

    def _maximise(
        self,
        dual: Dual,
        start: Iterate,
        branches: tuple[Branch, ...],
        tolerance: float,
        rounds: int,
        target: float,
    ) -> Iterate:
        limits = tuple(branch.limit(dual.problem) for branch in branches)
        for iterate in ascent_rounds(dual, start, tolerance, limits, rounds):
            if iterate.bound >= target or self._stop.is_set():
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
