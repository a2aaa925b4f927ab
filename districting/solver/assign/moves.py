"""Moves of units between districts, any combination of which may be made."""

from typing import NamedTuple

import numpy as np

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.runtime.compiled import kernel

# The least chance that a unit is sent to its second choice, so that repeated tries differ.
_SECOND_CHOICE_CHANCE = 0.15


class Moves(NamedTuple):
    """Move i sends units[starts[i]:starts[i + 1]] from sources[i] to targets[i].

    `changes` is what that does to the cost per person moved.
    """

    starts: Ints
    units: Ints
    sources: Ints
    targets: Ints
    people: Floats
    changes: Floats


@kernel
def free_moves(
    costs: Floats, population: Floats, labels: Ints, prices: Floats, rng: np.random.Generator
) -> Moves:
    """Without contiguity: each unit to its best other district or, at times, the next best."""
    n, k = costs.shape
    units, sources, targets = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    people, changes = np.empty(n), np.empty(n)
    count = 0
    for unit in range(n):
        own = labels[unit]
        first = second = -1
        least = next_least = np.inf
        for d in range(k):
            reduced = costs[unit, d] - prices[d]
            if d != own and reduced < next_least:
                second, next_least = d, reduced
                if next_least < least:
                    first, second, least, next_least = second, first, next_least, least
        if first < 0 or population[unit] == 0:
            continue
        here = costs[unit, own] - prices[own]
        draw = rng.random()
        if second >= 0 and (
            draw < _SECOND_CHOICE_CHANCE or 2 * draw * (next_least - here) < least - here
        ):
            first = second
        units[count], sources[count], targets[count] = unit, own, first
        people[count], changes[count] = population[unit], costs[unit, first] - costs[unit, own]
        count += 1
    return Moves(
        np.arange(count + 1),
        units[:count],
        sources[:count],
        targets[:count],
        people[:count],
        changes[:count],
    )


@kernel
def make_moves(labels: Ints, moves: Moves, chosen: Bools) -> None:
    for move in range(len(chosen)):
        if chosen[move]:
            for unit in moves.units[moves.starts[move] : moves.starts[move + 1]]:
                labels[unit] = moves.targets[move]
