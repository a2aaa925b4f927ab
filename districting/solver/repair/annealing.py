"""Simulated annealing on border units, to fit whole units into the band at the least cost.

A step moves one to three units, each across a border of a district that the step has touched. The
band is a penalty a person, which rises for as long as a district stays outside it.
"""

import math
from collections.abc import Iterator

import numpy as np

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.repair.moves import bundle_of
from districting.solver.repair.problem import BORDER_COST, UNIT_COST, RepairProblem
from districting.solver.runtime.compiled import strict_kernel

_SWEEPS = 40
_COLDEST = 0.004  # In mean units: below the cost of an empty unit, so that those go home.
_STEPS_PER_ARC = 12
_FEWEST_STEPS, _MOST_STEPS = 2_000, 100_000  # In a sweep.
_LONGEST_CHAIN = 3
_PENALTY_GROWTH = 1.2


def anneal(
    problem: RepairProblem, labels: Ints, penalties: Floats, heat: float, rng: np.random.Generator
) -> Iterator[Ints]:
    """The plan after each sweep, from `heat` mean units down.

    `penalties` is (k, 2): the first cost of a person under, and over, each district's band.
    """
    labels, penalties, k = labels.copy(), penalties.copy(), problem.k
    for temperature in np.geomspace(heat, _COLDEST, _SWEEPS) * problem.unit_people:
        loads = problem.loads(labels)
        outside = np.column_stack([loads < problem.lower, loads > problem.upper])
        arcs = _arcs_in_play(problem, labels, problem.excess(labels) > 0)
        if not len(arcs):
            return
        # Each arc is listed under both of its districts, so that a chain can go either way.
        districts = labels[np.concatenate([problem.tails[arcs], problem.heads[arcs]])]
        order = np.argsort(districts, kind="stable")
        listed, firsts = np.tile(arcs, 2)[order], np.searchsorted(districts[order], range(k + 1))
        steps = int(np.clip(_STEPS_PER_ARC * len(arcs), _FEWEST_STEPS, _MOST_STEPS))
        draws = rng.random((steps, _LONGEST_CHAIN + 2))
        _sweep(problem, labels, loads, penalties, listed, firsts, temperature, draws)
        yield labels
        penalties[outside] *= _PENALTY_GROWTH


def _arcs_in_play(problem: RepairProblem, labels: Ints, unbalanced: Bools) -> Ints:
    """The open arcs round the districts that have changed or must."""
    active, away = unbalanced.copy(), labels != problem.home
    active[labels[away]] = True
    active[problem.home[away & (problem.home >= 0)]] = True
    arcs = problem.open_arcs(labels)
    return arcs[active[labels[problem.tails[arcs]]] | active[labels[problem.heads[arcs]]]]


@strict_kernel
def _sweep(
    problem: RepairProblem,
    labels: Ints,
    loads: Floats,
    penalties: Floats,
    arcs: Ints,
    firsts: Ints,
    temperature: float,
    draws: Floats,
) -> None:
    """One step for each row of `draws`. District d's arcs are arcs[firsts[d]:firsts[d + 1]]."""
    n, tails, heads, population = len(labels), problem.tails, problem.heads, problem.population
    home, starts, lengths = problem.home, problem.starts, problem.lengths
    lower, upper, unit_people = problem.lower, problem.upper, problem.unit_people
    seen, bundle = np.full(n, -1), np.empty(n, np.int64)
    undo = np.empty((_LONGEST_CHAIN * n, 2), np.int64)
    for step in range(len(draws)):
        allowance = -temperature * math.log(1 - draws[step, -1])
        # Most steps fail on their cost, so contiguity is only checked on a second pass.
        for checking in range(2):
            change, made, first, last, possible = 0.0, 0, 0, len(arcs), True
            for link in range(1 + int(draws[step, -2] * _LONGEST_CHAIN)):
                place = first + draws[step, link] * (last - first)
                arc = arcs[int(place)]
                source, target = labels[tails[arc]], labels[heads[arc]]
                bundle[0], size = tails[arc], int(source != target)
                if size and checking:
                    size = bundle_of(problem, labels, tails[arc], seen, bundle)
                people = 0.0
                for position in range(size):
                    unit = bundle[position]
                    leaves = int(home[unit] == source) - int(home[unit] == target)
                    change += leaves * (population[unit] + UNIT_COST * unit_people)
                    for border in range(starts[unit], starts[unit + 1]):
                        other = heads[border]
                        if home[other] == home[unit] or min(home[other], home[unit]) < 0:
                            parted = int(labels[other] == source) - int(labels[other] == target)
                            change += parted * lengths[border] * BORDER_COST * unit_people
                    undo[made, 0], undo[made, 1], labels[unit] = unit, source, target
                    made, people = made + 1, people + population[unit]
                for district, gain in ((source, -people), (target, people)):
                    before, after = loads[district], loads[district] + gain
                    under = max(lower - after, 0.0) - max(lower - before, 0.0)
                    over = max(after - upper, 0.0) - max(before - upper, 0.0)
                    change += under * penalties[district, 0] + over * penalties[district, 1]
                    loads[district] = after
                onward = source if place % 1 < 0.5 else target
                first, last = firsts[onward], firsts[onward + 1]
                possible = size > 0
                if not possible or first == last:
                    break
            accepted = possible and change <= allowance
            if not (accepted and checking):
                for position in range(made - 1, -1, -1):
                    unit, source = undo[position, 0], undo[position, 1]
                    loads[labels[unit]] -= population[unit]
                    loads[source] += population[unit]
                    labels[unit] = source
            if not accepted:
                break
