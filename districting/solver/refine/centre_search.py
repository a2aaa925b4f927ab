"""An evolutionary search for centres: on coarse cells, with split units and no contiguity."""

import math

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.centres import distinct_nearest
from districting.solver.problem import Problem, imbalance_penalty
from districting.solver.refine.location_allocation import (
    MAX_ROUNDS,
    FractionalPlan,
    locate_allocate,
)
from districting.solver.refine.starts import draw_units, round_activations
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_map, parallel_random

_POOL_SIZE = 12  # Twice the plans that go on to the units.
_TASKS_PER_GENERATION = 4  # Fixed, so that the result is the same on any number of cores.
_TRIALS_PER_TASK = 6  # Enough work to be worth a thread.
_TRIALS_PER_LP_START = 8  # Most of the effort goes to changing plans, not to starting them.
# A trial relocates a centre below the first draw, crosses with a new rounding of the LP below the
# second, and otherwise crosses with a member of the pool.
_RELOCATION_BELOW, _LP_CROSSOVER_BELOW = 0.4, 0.7
_LARGEST_TOURNAMENT = 3  # Random choices among which the price picks: a mild bias.
_LARGEST_CROSSOVER = 16  # Centres. More would replace a plan, not a region of it.
_LEAST_DIFFERENCE = 0.08  # Of the people. Plans that differ by less lead to the same optimum.


def search_centres(
    problem: Problem,
    starts: list[Ints],
    lp_points: Floats,
    lp_y: Floats,
    trials: int,
    seed: int,
    control: Control,
) -> list[FractionalPlan]:
    """A pool of good, different plans, best first.

    It begins with `starts` and roundings of the LP's activations. Each trial then changes a member,
    by moving a centre to another region or by taking one region's centres from another plan.
    """
    penalty, rng = imbalance_penalty(problem), np.random.default_rng(seed)

    def rounded(rng: np.random.Generator) -> Ints:
        return distinct_nearest(problem.points, round_activations(lp_points, lp_y, problem.k, rng))

    def begin(centres: Ints) -> FractionalPlan:
        control.quiet().tick()
        return locate_allocate(problem, centres, np.zeros(problem.k), penalty, MAX_ROUNDS, math.inf)

    def mutate(plan: FractionalPlan, rng: np.random.Generator) -> FractionalPlan:
        for _ in range(_TRIALS_PER_TASK):
            control.quiet().tick()
            draw = rng.random()
            if draw < _RELOCATION_BELOW:
                centres = _relocate_one(problem, plan, rng)
            else:
                from_lp = draw < _LP_CROSSOVER_BELOW
                donor = rounded(rng) if from_lp else pool[rng.integers(len(pool))].centres
                centres = _crossover(problem, plan.centres, donor, rng)
            if not np.array_equal(np.sort(centres), np.sort(plan.centres)):
                prices = plan.prices[plan.labels[centres]]
                trial = locate_allocate(problem, centres, prices, penalty, MAX_ROUNDS, plan.cost)
                plan = trial if trial.cost < plan.cost else plan
        return plan

    fresh = [
        rounded(rng) for _ in range(min(2 * _POOL_SIZE, max(2, trials // _TRIALS_PER_LP_START)))
    ]
    pool = _survivors(problem, parallel_map(begin, starts + fresh))
    generations = trials // (_TASKS_PER_GENERATION * _TRIALS_PER_TASK)
    for generation in range(generations):
        control.tick(generation / generations)
        # Parents come from the whole pool at first, and from its best few at the end.
        width = max(1.0, len(pool) * (1 - generation / generations))
        parents = [pool[int(width * draw)] for draw in rng.random(_TASKS_PER_GENERATION)]
        pool = _survivors(problem, pool + parallel_random(mutate, parents, rng))
    return pool


def _relocate_one(problem: Problem, plan: FractionalPlan, rng: np.random.Generator) -> Ints:
    """Move a centre from a district short of people (high price) to one with a surplus."""
    centres, prices = plan.centres.copy(), plan.prices
    leaving = max(
        rng.integers(problem.k, size=rng.integers(1, _LARGEST_TOURNAMENT + 1)),
        key=lambda d: prices[d],
    )
    others = np.delete(centres, leaving)
    arrivals = draw_units(
        problem,
        min(int(rng.integers(1, _LARGEST_TOURNAMENT + 1)), len(problem.points) - len(others)),
        others,
        rng,
    )
    centres[leaving] = min(arrivals, key=lambda unit: prices[plan.labels[unit]])
    return centres


def _crossover(problem: Problem, centres: Ints, donor: Ints, rng: np.random.Generator) -> Ints:
    """Replace the centres nearest a random place by as many of the donor's."""
    points = problem.points
    place = points[rng.integers(len(points))]
    count = rng.integers(1, min(problem.k, _LARGEST_CROSSOVER) + 1)
    own, given = (np.argsort(((points[c] - place) ** 2).sum(axis=1)) for c in (centres, donor))
    kept = centres[own[count:]]
    offered = donor[given]
    return np.concatenate([kept, offered[~np.isin(offered, kept)][:count]])


def _survivors(problem: Problem, plans: list[FractionalPlan]) -> list[FractionalPlan]:
    """The best plans, without those that group the people nearly as a better one does."""
    kept: list[FractionalPlan] = []
    for plan in sorted(plans, key=lambda plan: plan.cost):
        if len(kept) < _POOL_SIZE and not any(_alike(problem, plan, other) for other in kept):
            kept.append(plan)
    return kept


def _alike(problem: Problem, one: FractionalPlan, other: FractionalPlan) -> bool:
    k = problem.k
    overlap = np.bincount(one.labels * k + other.labels, problem.population, k * k).reshape(k, k)
    moved = problem.population.sum() - overlap.max(axis=1).sum()
    return bool(moved < _LEAST_DIFFERENCE * k * problem.upper)
