"""Raise the lower bound by branching, and improve the plan with what the branches suggest."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from districting.model.arrays import Ints
from districting.solver.centres import distinct_nearest
from districting.solver.prove.branching import Brancher, Node
from districting.solver.prove.tree import Tree
from districting.solver.refine.descend import Descent, Draft, Terrain
from districting.solver.refine.effort import effort_for
from districting.solver.refine.improve import improve_in_zones, improve_patches
from districting.solver.refine.starts import round_activations
from districting.solver.relax.native import unpruned_root
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_random, thread_count

_PLAN_SHARE = 0.15  # Of the time. The plan is usually near the best already, and the bound is not.
_PATCHES = 40
_PROMISING = 0.004  # A rounding this near the best plan is worth improving.
_IDLE_TURNS = 12  # Once the bound can rise no more, so many turns without a better plan end it.


@dataclass(frozen=True, eq=False)
class Step:
    bound: float
    objective: float
    labels: Ints | None
    nodes: int


def close_gap(
    terrain: Terrain,
    labels: Ints | None,
    objective: float,
    target_gap: float,
    halted: Callable[[], bool],
) -> Iterator[Step]:
    """Yield the best so far until the gap is met or stuck. Improves `labels`, if they are given."""
    problem, rng = terrain.problem, np.random.default_rng()
    if not 1 < problem.k < np.count_nonzero(problem.population):
        return  # The bound is exact.
    if unpruned_root(problem, Control()).bound * (1 + target_gap) >= objective:
        return
    tree = Tree(Brancher(problem, Control(), halted), rng)
    draft = None if labels is None else terrain.draft(labels, np.zeros(problem.k))
    began, planning, idle = time.perf_counter(), 0.0, 0
    while not halted() and tree.bound < objective / (1 + target_gap):
        turn = time.perf_counter()
        if tree.can_rise and (draft is None or planning >= _PLAN_SHARE * (turn - began)):
            tree.grow(objective / (1 + target_gap))
        elif draft is not None and (tree.can_rise or idle < _IDLE_TURNS):
            draft = _better_plan(terrain, draft, tree.lowest(thread_count()), rng, halted)
            idle = idle + 1 if draft.cost >= objective and not tree.can_rise else 0
            objective, labels = min(objective, draft.cost), draft.labels
            planning += time.perf_counter() - turn
        else:
            return
        yield Step(tree.bound, objective, labels, tree.nodes)


def _better_plan(
    terrain: Terrain,
    best: Draft,
    nodes: list[Node],
    rng: np.random.Generator,
    halted: Callable[[], bool],
) -> Draft:
    """Round these nodes' activations into plans, and redraw patches of the best plan."""
    problem = terrain.problem
    trials = min(_PATCHES, effort_for(problem).epoch_trials)

    def rounded(node: Node, rng: np.random.Generator) -> Draft:
        places = round_activations(problem.points[node.centres], node.y, problem.k, rng)
        descent = Descent(terrain, rng, patience=4, to_beat=best.cost * (1 + _PROMISING))
        draft = descent.straight(distinct_nearest(problem.points, places), np.zeros(problem.k))
        if draft is None or halted():
            return best
        return improve_patches(terrain, draft, trials // 2, rng, Control())

    drafts = parallel_random(rounded, nodes, rng)
    best = min([best, *drafts], key=lambda draft: draft.rank)
    return best if halted() else improve_in_zones(terrain, best, trials, rng, Control())
