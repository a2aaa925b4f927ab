"""A valid plan, as good as can be found in a fixed number of steps.

    explore (coarse cells) → make the best layouts whole and contiguous → race them → improve

Only the start from the paper's centres depends on β and φ, so the rest is reused when they move.
"""

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.coarsen import coarsen
from districting.solver.refine.alternate import ROUNDS, Layout, alternate
from districting.solver.refine.descend import Descent, Draft, Terrain
from districting.solver.refine.effort import effort_for
from districting.solver.refine.explore import explore
from districting.solver.refine.improve import improve_in_zones, improve_patches
from districting.solver.refine.starts import draw_units, relocate
from districting.solver.relax.levels import coarse_guess
from districting.solver.runtime.cache import remembered
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_random

_PATIENCE = 5
_EPOCHS, _IDLE_EPOCHS, _IDLE_EPOCHS_TO_BALANCE = 6, 2, 8
_DEAR_CONTIGUITY = 0.004  # Where contiguity costs more than this, water is in the way.
_WORTHWHILE = 1e-4  # An epoch that gains less than this share of the cost counts as idle.


def refine(terrain: Terrain, start: Ints | None, seed: int, control: Control) -> Draft:
    """The best plan found, from the centres in `start` and others. It may be out of balance."""
    if terrain.problem.k == 1:
        return terrain.draft(np.zeros(len(terrain.problem.points), np.int64), np.zeros(1))
    best, obstructed = _search(terrain, seed, control.part(0, 0.6))
    if start is not None:
        own = descend_from(terrain, start, np.zeros(len(start)), np.random.default_rng(seed))
        best = own if own.beats(best) else best
    return _finish(terrain, best, obstructed, seed, control.part(0.6, 1))


def descend_from(
    terrain: Terrain, centres: Ints, prices: Floats, rng: np.random.Generator
) -> Draft:
    draft = Descent(terrain, rng, _PATIENCE).straight(centres, prices)
    assert draft is not None, "the graph is connected, and there is nothing to beat"
    return draft


@remembered
def _search(terrain: Terrain, seed: int, control: Control) -> tuple[Draft, bool]:
    """The best of many starts, and whether contiguity was much in their way."""
    problem, rng, quiet = terrain.problem, np.random.default_rng([seed, 1]), control.quiet()
    effort = effort_for(problem)
    coarse, guess = coarsen(problem, effort.cells), coarse_guess(problem, quiet)
    nobody = np.empty(0, np.int64)
    starts = [
        draw_units(coarse.problem, problem.k, nobody, rng) for _ in range(effort.random_starts)
    ]
    activations = guess.points[guess.centres], guess.y
    pool = explore(
        coarse.problem, starts, *activations, effort.layout_trials, seed, control.part(0, 0.6)
    )

    def straight(layout: Layout, rng: np.random.Generator) -> tuple[float, Draft | None]:
        quiet.tick()
        centres = coarse.seats[layout.centres]
        layout = alternate(problem, centres, layout.prices, terrain.penalty, ROUNDS, np.inf)
        return layout.cost, Descent(terrain, rng, _PATIENCE).realise(layout)

    def roundabout(number: int, rng: np.random.Generator) -> Draft | None:
        quiet.tick()
        layout = pool[number // 2 % len(pool)]
        centres, moved = coarse.seats[layout.centres], int(rng.integers(problem.k // 2 + 1))
        descent = Descent(terrain, rng, _PATIENCE, bridges=int(rng.integers(1, 4)))
        if number % 2:
            return descent.grown(relocate(problem, centres, moved, rng))
        return descent.straight(centres, layout.prices)

    realised = parallel_random(straight, pool[: effort.finalists], rng)
    field = [draft for _, draft in realised if draft]
    affordable = (1 + _DEAR_CONTIGUITY) * min(split_cost for split_cost, _ in realised)
    obstructed = terrain.graph is not None and min(draft.rank for draft in field) > (0, affordable)
    control.tick(0.7)
    if obstructed:
        field += filter(None, parallel_random(roundabout, range(effort.roundabout_starts), rng))
    return _race(terrain, field, effort.heat_trials, rng, control.part(0.8, 1)), obstructed


def _race(
    terrain: Terrain, field: list[Draft], trials: int, rng: np.random.Generator, control: Control
) -> Draft:
    """Improve the better half, and again, as a start's first cost says only so much."""
    people, entered = terrain.problem.population.sum(), len(field)

    def run(draft: Draft, rng: np.random.Generator) -> Draft:
        return improve_patches(terrain, draft, trials // len(field), rng, control.quiet())

    while len(field) > 2:
        control.tick(1 - len(field) / entered)
        # A few people off the band are soon mended, and should not rule out a good start.
        field.sort(key=lambda draft: draft.cost * (1 + 10 * draft.excess / people))
        field = field[: max(2, len(field) // 3)]
        field = parallel_random(run, field, rng)
    return min(field, key=lambda draft: draft.rank)


@remembered
def _finish(terrain: Terrain, draft: Draft, obstructed: bool, seed: int, control: Control) -> Draft:
    trials, rng = effort_for(terrain.problem).epoch_trials, np.random.default_rng([seed, 2])
    idle = 0
    while draft.excess > 0 and idle < _IDLE_EPOCHS_TO_BALANCE:
        control.tick(0)
        before, draft = draft, improve_in_zones(terrain, draft, trials, rng, control.quiet())
        idle = 0 if draft.excess < 0.95 * before.excess else idle + 1
    idle = 0
    for epoch in range(_EPOCHS if draft.excess == 0 else 0):
        control.tick(epoch / _EPOCHS)
        before, draft = draft, improve_in_zones(terrain, draft, trials, rng, control.quiet())
        idle = 0 if draft.cost < (1 - _WORTHWHILE) * before.cost else idle + 1
        if idle == _IDLE_EPOCHS * (1 + obstructed):
            break
    return draft
