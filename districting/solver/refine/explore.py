"""A wide search for good centres: on coarse cells, with split units and no contiguity."""

import math

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.centres import distinct_nearest
from districting.solver.problem import Problem, imbalance_penalty
from districting.solver.refine.alternate import ROUNDS, Layout, alternate
from districting.solver.refine.starts import draw_units, round_activations
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_map, parallel_random

_POOL = 12
_BROOD = 4  # Tasks per generation: fixed, so that the result is the same on any number of cores.
_TRIALS_PER_TASK = 6


def explore(
    problem: Problem,
    starts: list[Ints],
    lp_points: Floats,
    lp_y: Floats,
    trials: int,
    seed: int,
    control: Control,
) -> list[Layout]:
    """A pool of good, different layouts, best first.

    It begins with `starts` and roundings of the LP's activations. Each trial then changes a member,
    by moving a centre to another region or by taking one region's centres from another layout.
    """
    penalty, rng = imbalance_penalty(problem), np.random.default_rng(seed)

    def rounded(rng: np.random.Generator) -> Ints:
        return distinct_nearest(problem.points, round_activations(lp_points, lp_y, problem.k, rng))

    def begin(centres: Ints) -> Layout:
        control.quiet().tick()
        return alternate(problem, centres, np.zeros(problem.k), penalty, ROUNDS, math.inf)

    def vary(layout: Layout, rng: np.random.Generator) -> Layout:
        for _ in range(_TRIALS_PER_TASK):
            control.quiet().tick()
            draw = rng.random()
            if draw < 0.4:
                centres = _move_one(problem, layout, rng)
            else:
                donor = rounded(rng) if draw < 0.7 else pool[rng.integers(len(pool))].centres
                centres = _graft(problem, layout.centres, donor, rng)
            if not np.array_equal(np.sort(centres), np.sort(layout.centres)):
                prices = layout.prices[layout.labels[centres]]
                trial = alternate(problem, centres, prices, penalty, ROUNDS, layout.cost)
                layout = trial if trial.cost < layout.cost else layout
        return layout

    fresh = [rounded(rng) for _ in range(min(2 * _POOL, max(2, trials // 8)))]
    pool = _survivors(problem, parallel_map(begin, starts + fresh))
    generations = trials // (_BROOD * _TRIALS_PER_TASK)
    for generation in range(generations):
        control.tick(generation / generations)
        # The field narrows from the whole pool to its best few.
        width = max(1.0, len(pool) * (1 - generation / generations))
        parents = [pool[int(width * draw)] for draw in rng.random(_BROOD)]
        pool = _survivors(problem, pool + parallel_random(vary, parents, rng))
    return pool


def _move_one(problem: Problem, layout: Layout, rng: np.random.Generator) -> Ints:
    """Take a centre from where districts go begging for people, to where people queue for one."""
    centres, prices = layout.centres.copy(), layout.prices
    leaving = max(rng.integers(problem.k, size=rng.integers(1, 4)), key=lambda d: prices[d])
    others = np.delete(centres, leaving)
    arrivals = draw_units(
        problem, min(int(rng.integers(1, 4)), len(problem.points) - len(others)), others, rng
    )
    centres[leaving] = min(arrivals, key=lambda unit: prices[layout.labels[unit]])
    return centres


def _graft(problem: Problem, centres: Ints, donor: Ints, rng: np.random.Generator) -> Ints:
    """Replace the centres nearest some place by as many of the donor's."""
    points = problem.points
    place = points[rng.integers(len(points))]
    count = rng.integers(1, min(problem.k, 16) + 1)
    own, given = (np.argsort(((points[c] - place) ** 2).sum(axis=1)) for c in (centres, donor))
    kept = centres[own[count:]]
    offered = donor[given]
    return np.concatenate([kept, offered[~np.isin(offered, kept)][:count]])


def _survivors(problem: Problem, layouts: list[Layout]) -> list[Layout]:
    """The best layouts, without those that share out the people much as a better one does."""
    kept: list[Layout] = []
    for layout in sorted(layouts, key=lambda layout: layout.cost):
        if len(kept) < _POOL and not any(_alike(problem, layout, other) for other in kept):
            kept.append(layout)
    return kept


def _alike(problem: Problem, one: Layout, other: Layout) -> bool:
    k = problem.k
    overlap = np.bincount(one.labels * k + other.labels, problem.population, k * k).reshape(k, k)
    moved = problem.population.sum() - overlap.max(axis=1).sum()
    return bool(moved < 0.08 * k * problem.upper)
