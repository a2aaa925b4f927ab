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
    move_cost,
    rates_at,
    stays_connected,
)
from districting.solver.runtime.compiled import strict_kernel
from districting.solver.runtime.control import Control

T = {
    "steps": 20,
    "sweeps": 30,
    "h0": 0.15,
    "h1": 0.01,
    "s0": 0.001,
    "s1": 0.3,
    "eta": 0.1,
    "ghost": 0.03,
}


class Penalty(NamedTuple):
    """District d costs stiffness[d] · (people by which loads[d] + shifts[d] misses the band)²."""

    loads: Floats
    shifts: Floats
    stiffness: Floats
    lower: float
    upper: float
    least_people: float


def anneal(
    blocks: Blocks, labels: Ints, permitted: Bools, rng: np.random.Generator, control: Control
) -> None:
    """Updates `labels`. Blocks go only to the districts that are `permitted` in their cells."""
    problem, k = blocks.problem, blocks.problem.k
    typical = np.mean(problem.population[problem.population > 0])
    margin = min(typical, (problem.upper - problem.lower) / 8) / 2
    lower, upper = problem.lower + margin, problem.upper - margin
    loads, prices = np.bincount(labels, problem.population, k), np.zeros(k)
    awake, boost = ~blocks.locked, np.ones(k)
    heats = np.geomspace(T["h0"], T["h1"], T["steps"])
    for step, firmness in enumerate(np.geomspace(T["s0"], T["s1"], T["steps"])):
        control.tick(step / T["steps"])
        rates = rates_at(blocks, labels)
        scale = firmness * _typical_cost(blocks, rates, labels, typical) / typical**2
        for _ in range(T["sweeps"]):
            stiffness = scale * boost
            penalty = Penalty(
                loads, prices / stiffness, stiffness, lower, upper, T["ghost"] * typical
            )
            _sweep(blocks, rates, penalty, permitted, labels, awake, heats[step], rng)
            shifted = loads + penalty.shifts
            prices += T["eta"] * (stiffness * (shifted - shifted.clip(lower, upper)) - prices)


def place_empty_blocks(
    blocks: Blocks, labels: Ints, permitted: Bools, rng: np.random.Generator
) -> None:
    """Move blocks with no people wherever that shortens the borders. Updates `labels`."""
    empty = blocks._replace(locked=blocks.locked | (blocks.problem.population > 0))
    free = Penalty(*np.zeros((3, blocks.problem.k)), 0.0, 0.0, 0.0)
    rates, awake = rates_at(blocks, labels), ~empty.locked
    for _ in range(T["sweeps"]):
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


@strict_kernel
def _penalty_change(penalty: Penalty, district: int, gain: float) -> float:
    load = penalty.loads[district] + penalty.shifts[district]
    before = max(0.0, penalty.lower - load, load - penalty.upper)
    after = max(0.0, penalty.lower - load - gain, load + gain - penalty.upper)
    return penalty.stiffness[district] * (after * after - before * before)
