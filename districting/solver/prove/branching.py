"""Strong branching: several regions are tried on coarse cells, and the best on units."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.coarsen import coarsen
from districting.solver.problem import Problem
from districting.solver.prove.history import History
from districting.solver.prove.regions import Disc, add_different, is_fractional, propose_regions
from districting.solver.relax.ascent import MAX_ROUNDS, ascent_rounds, maximise
from districting.solver.relax.dual import Dual, Iterate, Limit
from districting.solver.relax.multilevel import coarse_solution, solve_coarse
from districting.solver.relax.native import TOLERANCE, unpruned_root
from districting.solver.runtime.control import Control

# With fewer cells trials are quicker, but show gains that the units do not have.
_CELLS_PER_DISTRICT, _EXTRA_CELLS = 32, 100
_REGIONS, _KNOWN_REGIONS = 12, 3  # A good region saves far more nodes than it costs to find.
_LEAST_GAIN = 1e-5  # Of the bound. Ranks the regions that raise only one child.
_TRIAL_MARGIN = 1.5  # Gains on cells are estimates, so a trial runs past what would close a node.
_KEPT_PROMISE = 0.3  # With less of the cells' gain, the ascent on the units is only slow to begin.
_RESCALINGS = 20  # Each branch's rescaling disturbs the others', less with every pass.
_RESTART_TEMPERATURE = 3e-3  # High enough for y to move to the other side of a new branch.


class _Ascent(NamedTuple):
    """As for `ascent_rounds`. It also ends once `patience` rounds gain under `stalled` of the room.

    The room is what the parent has left to prove.
    """

    tolerance: float
    rounds: int
    least_gain: float = 0.0
    patience: int = MAX_ROUNDS
    stalled: float = 0.0


# A node's bound is true after any round, and more nodes gain more than exact ones.
_TRIAL, _ON_CELLS = _Ascent(1e-3, 8), _Ascent(1e-3, 8, patience=4, stalled=0.01)
_ON_UNITS = _Ascent(5e-4, 14, least_gain=0.02, patience=3, stalled=0.01)
_FULL = _Ascent(TOLERANCE, MAX_ROUNDS)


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
    """

    branches: tuple[Branch, ...]
    bound: float
    centres: Ints
    y: Floats
    offsets: Floats
    coarse: Iterate
    converged: bool


class Brancher:
    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem, self._stop, self._history = problem, control.stop, History()
        solution = solve_coarse(problem, control)
        self._coarsening = coarsen(problem, _CELLS_PER_DISTRICT * problem.k + _EXTRA_CELLS)
        self._fine = solution.interpolate(problem)[0]
        self._coarse, start = solution.interpolate(self._coarsening.problem)
        fine = unpruned_root(problem, control)
        coarse_best = maximise(self._coarse, start, _ON_CELLS.tolerance, control)
        self.root = self._node((), fine, coarse_best, converged=True)

    def split(self, parent: Node, target: float, rng: np.random.Generator) -> list[Node]:
        """Two children. Where y is whole: the node converged, or nothing if it has been.

        A bound of `target` ends the work on a child.
        """
        if sides := self._best_branches(parent, max(target - parent.bound, 0), rng):
            return [self._child(parent, branch, coarse, target) for branch, coarse in sides]
        return [] if parent.converged else [self._converge(parent, target)]

    def _best_branches(
        self, parent: Node, room: float, rng: np.random.Generator
    ) -> list[tuple[Branch, Iterate]]:
        """The pair whose gains on the cells have the largest product, with their duals there."""
        places, y, base = self._problem.points[parent.centres], parent.y, parent.coarse.bound
        known = add_different([], self._history.best_first(places, y), _KNOWN_REGIONS, places, y)
        new = propose_regions(self._problem.points, places, y, parent.offsets, rng)
        best, best_score, least = [], 0.0, _LEAST_GAIN * base
        for disc in add_different(known, new, _REGIONS, places, y):
            if not is_fractional(count := y[disc.contains(places)].sum()):
                continue
            sides: list[tuple[Branch, Iterate]] = []
            score = 1.0
            # The nearer whole number gains less, and may show that the region cannot be the best.
            for above in (True, False) if count % 1 > 0.5 else (False, True):
                if sides and score * (room + least) < best_score:
                    score = 0.0
                    break
                branch = Branch(disc, math.floor(count), above)
                sides.append((branch, self._try_on_cells(parent, branch, room)))
                score *= min(sides[-1][1].bound - base, room) + least
            self._history.add(disc, count, score)
            if score >= best_score:
                best, best_score = sides, score
        return best

    def _try_on_cells(self, parent: Node, branch: Branch, room: float) -> Iterate:
        prices = np.append(parent.coarse.prices, 0.0)
        start = replace(parent.coarse, prices=prices, temperature=_RESTART_TEMPERATURE)
        target = start.bound + _TRIAL_MARGIN * room
        return self._maximise(self._coarse, start, (*parent.branches, branch), _TRIAL, target)

    def _child(self, parent: Node, branch: Branch, coarse: Iterate, target: float) -> Node:
        branches, room = (*parent.branches, branch), max(target - parent.bound, 0)
        enough = parent.coarse.bound + _TRIAL_MARGIN * room
        coarse = self._maximise(self._coarse, coarse, branches, _ON_CELLS, enough, room)
        expected = parent.bound + _KEPT_PROMISE * min(coarse.bound - parent.coarse.bound, room)
        start = self._interpolate(coarse, len(branches))
        fine = self._maximise(self._fine, start, branches, _ON_UNITS, target, room, expected)
        fine = replace(fine, bound=max(fine.bound, parent.bound))
        return self._node(branches, fine, coarse, converged=False)

    def _converge(self, node: Node, target: float) -> Node:
        start = replace(self._interpolate(node.coarse, len(node.branches)), bound=node.bound)
        fine = self._maximise(self._fine, start, node.branches, _FULL, target)
        return self._node(node.branches, fine, node.coarse, converged=True)

    def _node(
        self, branches: tuple[Branch, ...], fine: Iterate, coarse: Iterate, *, converged: bool
    ) -> Node:
        points, served = self._problem.points, self._fine.shares(fine) * self._problem.population
        offsets = (served @ points) / (served.sum(axis=1)[:, None] + 1e-12) - points[fine.active]
        y = _within_limits(fine.y, points[fine.active], branches)
        return Node(branches, fine.bound, fine.active, y, offsets, coarse, converged)

    def _interpolate(self, coarse: Iterate, depth: int) -> Iterate:
        solution, cells = coarse_solution(self._coarse, coarse), self._coarsening.cells
        prices = solution.prices_for(self._problem, cells)
        start = self._fine.start(prices, solution.thresholds[cells], _RESTART_TEMPERATURE)
        # Without the cells' centres on them, the first shortlists leave regions unserved.
        active = self._coarsening.representatives[coarse.active]
        prices = np.append(start.prices, coarse.prices[-depth:])
        return replace(start, prices=prices, active=active, y=coarse.y)

    def _maximise(
        self,
        dual: Dual,
        start: Iterate,
        branches: tuple[Branch, ...],
        ascent: _Ascent,
        target: float,
        room: float = 0.0,
        expected: float = 0.0,
    ) -> Iterate:
        """Until the bound is `target`, or is past `expected` and has stalled."""
        limits = tuple(branch.limit(dual.problem) for branch in branches)
        bounds, (tolerance, rounds, least_gain, patience, stalled) = [], ascent
        for iterate in ascent_rounds(dual, start, tolerance, limits, rounds, least_gain):
            bounds.append(iterate.bound)
            gain = iterate.bound - bounds[-1 - patience] if len(bounds) > patience else math.inf
            enough = target if gain >= stalled * room else min(target, expected)
            if iterate.bound >= enough or self._stop.is_set():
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
