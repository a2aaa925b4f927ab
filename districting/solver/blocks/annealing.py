"""Annealing blocks across borders, to shorten the borders and bring districts near the band.

Balance is held by an augmented Lagrangian. Each district has a price on people, which rises while
it has too many, so people flow on through districts that are balanced already.
"""

from typing import NamedTuple

import numpy as np

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.blocks.moves import (
    Blocks,
    Rates,
    cut_edges,
    loads_of,
    move_cost,
    rates_at,
)
from districting.solver.rules.flips import stays_connected
from districting.solver.runtime.compiled import strict_inner_kernel, strict_kernel
from districting.solver.runtime.control import Control

_STEPS, _SWEEPS = 20, 40  # Centres and rates are renewed at each step, and prices at each sweep.
# Hot enough at first to straighten the bends of a tract's border, which span many blocks.
_HEATS = np.geomspace(0.3, 0.03, _STEPS)
# What missing the band by one typical block costs, in typical moves.
_FIRMNESS = np.geomspace(0.003, 10, _STEPS)
_PRICE_STEP = 0.05  # Any faster, and prices overshoot before the borders have moved.
# An empty block counts as this much of a typical one, so a price can push a border through desert.
_EMPTY_SHARE = 0.02


class Penalty(NamedTuple):
    """District d costs stiffness · (people by which loads[d] + shifts[d] misses the band)².

    A block that moves is taken to have `least_people` or more.
    """

    loads: Floats
    shifts: Floats
    stiffness: float
    lower: float
    upper: float
    least_people: float


def anneal(
    blocks: Blocks, labels: Ints, permitted: Bools, rng: np.random.Generator, control: Control
) -> None:
    """Updates `labels`. Blocks go only to the districts that are `permitted` in their cells."""
    problem = blocks.problem
    typical = float(problem.population[problem.population > 0].mean())
    # Aiming inside the band leaves most districts within it, and with room for the others' excess.
    margin = min(typical, (problem.upper - problem.lower) / 8) / 2
    band = problem.lower + margin, problem.upper - margin
    loads, prices, awake = loads_of(problem, labels), np.zeros(problem.k), ~blocks.locked
    for step, (heat, firmness) in enumerate(zip(_HEATS, _FIRMNESS, strict=True)):
        control.tick(step / _STEPS)
        rates = rates_at(blocks, labels)
        stiffness = firmness * _typical_cost(blocks, rates, labels, typical) / typical**2
        for _ in range(_SWEEPS):
            penalty = Penalty(loads, prices / stiffness, stiffness, *band, _EMPTY_SHARE * typical)
            _sweep(blocks, rates, penalty, permitted, labels, awake, heat, rng)
            shifted = loads + penalty.shifts
            prices += _PRICE_STEP * (stiffness * (shifted - shifted.clip(*band)) - prices)


def place_empty_blocks(
    blocks: Blocks, labels: Ints, permitted: Bools, rng: np.random.Generator
) -> None:
    """Move blocks with no people wherever that shortens the borders. Updates `labels`."""
    empty = blocks._replace(locked=blocks.locked | (blocks.problem.population > 0))
    free = Penalty(np.zeros(blocks.problem.k), np.zeros(blocks.problem.k), 0.0, 0.0, 0.0, 0.0)
    rates, awake = rates_at(blocks, labels), ~empty.locked
    for _ in range(_SWEEPS):
        _sweep(empty, rates, free, permitted, labels, awake, 0.0, rng)


def _typical_cost(blocks: Blocks, rates: Rates, labels: Ints, people: float) -> float:
    """About what it costs to move a block of this many people."""
    units, _ = cut_edges(blocks, labels)
    border = np.median(rates.perimeter[labels[units]] * blocks.perimeters[units])
    per_person = 1 / blocks.problem.upper + rates.moved * (blocks.home[units] >= 0).mean()
    return float(border + people * per_person)


@strict_kernel
def _sweep(
    blocks: Blocks,
    rates: Rates,
    penalty: Penalty,
    permitted: Bools,
    labels: Ints,
    awake: Bools,
    heat: float,
    rng: np.random.Generator,
) -> None:
    """Offer each block on a border to a random district beside it. `awake` holds all such blocks.

    A block's temperature is `heat` times the cost of its own perimeter, as sizes differ widely.
    """
    (starts, neighbours), n = blocks.graph, len(labels)
    population, locked, cells = blocks.problem.population, blocks.locked, blocks.cells
    marks, queue = np.zeros(n, np.int64), np.empty(n, np.int64)
    for unit in range(n):
        if not awake[unit]:
            continue
        source, target, offers = labels[unit], -1, 0
        for edge in range(starts[unit], starts[unit + 1]):
            district = labels[neighbours[edge]]
            if district != source and district != target and permitted[cells[unit], district]:
                offers += 1
                if offers == 1 or rng.random() * offers < 1:
                    target = district
        if target < 0 or locked[unit]:
            awake[unit] = False
            continue
        people = population[unit]
        change = move_cost(blocks, rates, labels, unit, target)
        change += _penalty_change(penalty, source, -max(people, penalty.least_people))
        change += _penalty_change(penalty, target, max(people, penalty.least_people))
        per_km = (rates.perimeter[source] + rates.perimeter[target]) / 2
        if change >= heat * per_km * blocks.perimeters[unit] * rng.standard_exponential():
            continue
        if stays_connected(starts, neighbours, labels, unit, marks, queue, 2 * unit + 2):
            labels[unit] = target
            penalty.loads[source] -= people
            penalty.loads[target] += people
            for edge in range(starts[unit], starts[unit + 1]):
                awake[neighbours[edge]] = True


@strict_inner_kernel
def _penalty_change(penalty: Penalty, district: int, gain: float) -> float:
    load = penalty.loads[district] + penalty.shifts[district]
    before = max(0.0, penalty.lower - load, load - penalty.upper)
    after = max(0.0, penalty.lower - load - gain, load + gain - penalty.upper)
    return penalty.stiffness * (after * after - before * before)
