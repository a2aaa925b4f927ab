"""Improve a plan by redrawing a few neighbouring districts at a time."""

import math
from dataclasses import replace

import numpy as np

from districting.model.arrays import Bools, Ints
from districting.solver.graph import subgraph
from districting.solver.problem import arc_costs, district_loads
from districting.solver.refine.alternate import ROUNDS
from districting.solver.refine.descend import Descent, Draft, Terrain
from districting.solver.refine.starts import nudge, relocate
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_map, parallel_random

_LARGEST_PATCH = 9  # Districts redrawn together, unless balance needs more.
_DISTRICTS_PER_ZONE = 12
_PATIENCE = 2


def improve_in_zones(
    terrain: Terrain, draft: Draft, trials: int, rng: np.random.Generator, control: Control
) -> Draft:
    """Use several cores: zones side by side, or rival runs where there is only one zone."""
    k = terrain.problem.k
    if k < 1.5 * _DISTRICTS_PER_ZONE or draft.excess > 0:
        rivals = parallel_map(
            lambda own: improve_patches(terrain, draft, trials // 2, own, control), rng.spawn(2)
        )
        return min(rivals, key=lambda rival: rival.rank)
    zones = _zones(terrain, draft, np.arange(k), rng)

    def improve_zone(zone: Ints, rng: np.random.Generator) -> tuple[Ints, Draft]:
        units, local, current = _extract(terrain, draft, zone)
        return units, improve_patches(local, current, trials // len(zones), rng, control)

    parts = parallel_random(improve_zone, zones, rng)
    for zone, (units, part) in zip(zones, parts, strict=True):
        draft = _insert(terrain, draft, zone, units, part)
    return draft


def improve_patches(
    terrain: Terrain, draft: Draft, trials: int, rng: np.random.Generator, control: Control
) -> Draft:
    touching = _touching(terrain, draft)
    for _ in range(trials):
        control.tick()
        patch = _patch(terrain, draft, touching, rng)
        if len(patch) < 2:
            continue
        units, local, current = _extract(terrain, draft, patch)
        redrawn = _redraw(local, current, rng)
        if redrawn is not None and redrawn.beats(current):
            draft = _insert(terrain, draft, patch, units, redrawn)
            touching = _touching(terrain, draft)
    return draft


def _redraw(terrain: Terrain, draft: Draft, rng: np.random.Generator) -> Draft | None:
    """One try at a better plan: from the same centres, from nearby ones, or from new ones."""
    problem, graph = terrain.problem, terrain.graph
    bridges, shakes = (max(0, int(count)) for count in rng.integers(-2, (3, 4)))
    to_beat = math.inf if draft.excess > 0 else draft.cost
    descent = Descent(terrain, rng, _PATIENCE, to_beat, bridges, shakes)
    # A price near the penalty only says that a district was once cornered.
    prices = np.where(np.abs(draft.prices) < terrain.penalty / 4, draft.prices, 0.0)
    draw = rng.random()
    if draw < 0.2:
        return descent.balance(draft.labels, draft.centres, prices)
    if draw < 0.35:
        if graph is None:
            return descent.straight(draft.centres, prices, rounds=1)
        return descent.settle(draft.labels, draft.centres, prices)
    if draw < 0.6:
        centres = nudge(problem, draft.centres, rng)
    else:
        count = 1 if rng.random() < 0.5 else int(rng.integers(1, problem.k + 1))
        centres = relocate(problem, draft.centres, count, rng)
        if graph is not None and rng.random() < 0.25:
            return descent.grown(centres)
    # The best centres for whole units need not be where split units would take them.
    rounds = ROUNDS if rng.random() < 0.7 else 1
    return descent.straight(centres, prices, rounds)


def _patch(terrain: Terrain, draft: Draft, touching: Bools, rng: np.random.Generator) -> Ints:
    """A few districts that touch, round one that is out of balance or, likelier, a costly one."""
    problem, k = terrain.problem, terrain.problem.k
    size = int(rng.integers(2, min(k, _LARGEST_PATCH) + 1)) if k > 1 else 1
    if draft.excess > 0:
        loads = district_loads(problem.population, draft.labels, k)
        weights = np.maximum(0, np.maximum(problem.lower - loads, loads - problem.upper))
        if rng.random() < 0.2:
            size = int(rng.integers(size, k + 1))
    else:
        offsets = problem.points - problem.points[draft.centres[draft.labels]]
        weights = (
            np.bincount(draft.labels, problem.population * np.abs(offsets).sum(axis=1), k) + 1e-9
        )
    inside = np.zeros(k, bool)
    for _ in range(size):
        if not weights.any():
            break
        inside[np.argmax(weights / rng.exponential(size=k))] = True
        weights = touching[inside].sum(axis=0) ** 2 * ~inside
    return np.flatnonzero(inside)


def _touching(terrain: Terrain, draft: Draft) -> Bools:
    """(k, k): districts that share a border or, for points, are a unit's own and next nearest."""
    labels, k = draft.labels, terrain.problem.k
    touching = np.zeros((k, k), bool)
    if terrain.graph is None:
        everyone = np.arange(len(labels))
        costs = arc_costs(terrain.problem._replace(alpha=2.0), everyone, draft.centres)
        costs[everyone, labels] = np.inf
        touching[labels, costs.argmin(axis=1)] = True
    else:
        touching[
            np.repeat(labels, np.diff(terrain.graph.starts)), labels[terrain.graph.neighbours]
        ] = True
    return touching | touching.T


def _zones(terrain: Terrain, draft: Draft, districts: Ints, rng: np.random.Generator) -> list[Ints]:
    """Halve the districts along random directions until each zone is small."""
    if len(districts) < 1.5 * _DISTRICTS_PER_ZONE:
        return [np.sort(districts)]
    along = (terrain.problem.points[draft.centres[districts]] * rng.normal(size=3)).sum(axis=1)
    halves = np.array_split(districts[np.argsort(along)], 2)
    return [zone for half in halves for zone in _zones(terrain, draft, half, rng)]


def _extract(terrain: Terrain, draft: Draft, districts: Ints) -> tuple[Ints, Terrain, Draft]:
    """Some districts' units, as a problem of their own."""
    problem = terrain.problem
    renumber = np.full(problem.k, -1)
    renumber[districts] = np.arange(len(districts))
    labels = renumber[draft.labels]
    units = np.flatnonzero(labels >= 0)
    part = problem._replace(
        points=problem.points[units], population=problem.population[units], k=len(districts)
    )
    graph = None if terrain.graph is None else subgraph(terrain.graph, units)
    local = replace(terrain, problem=part, graph=graph)
    centres = np.searchsorted(units, draft.centres[districts])
    return units, local, local.measure(labels[units], centres, draft.prices[districts])


def _insert(terrain: Terrain, draft: Draft, districts: Ints, units: Ints, part: Draft) -> Draft:
    labels, centres, prices = draft.labels.copy(), draft.centres.copy(), draft.prices.copy()
    labels[units], centres[districts], prices[districts] = (
        districts[part.labels],
        units[part.centres],
        part.prices,
    )
    return terrain.measure(labels, centres, prices)
