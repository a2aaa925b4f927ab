"""Knapsacks of every candidate over every unit, with distances computed on the fly."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from districting.model.arrays import Floats, Ints
from districting.solver.problem import Problem, power
from districting.solver.relax.knapsack import knapsack_bound, solve_knapsack
from districting.solver.runtime.compiled import kernel
from districting.solver.tiles import BLOCK, Blocks, squared_gaps

_OUT_OF_REACH = 1e100  # A reduced cost that no threshold meets, yet finite for the arithmetic.


class Candidates(NamedTuple):
    """Possible centres: their units, squared reach, and the typical cost per person near each."""

    units: Ints
    squared_reach: Floats
    scales: Floats


class Columns(NamedTuple):
    """For a few centres, the slots that each might take, as compressed rows."""

    starts: Ints
    slots: NDArray[np.uint32]
    costs: Floats
    people: Floats


@kernel
def price(
    problem: Problem,
    blocks: Blocks,
    candidates: Candidates,
    prices: Floats,
    smoothing: float,
    thresholds: Floats,
    cutoffs: Floats,
) -> tuple[Floats, Floats]:
    """Each candidate's smoothed v, and a true lower bound on its v. Updates `thresholds`.

    Above its cutoff, a candidate's v is only bounded from below.
    """
    count = len(candidates.units)
    values, bounds = np.empty(count), np.empty(count)
    dearest = _block_maxima(prices)
    gaps, taken = np.empty(len(dearest)), np.empty(len(dearest), np.int64)
    reduced, people = np.empty(len(prices)), np.empty(len(prices))
    lower, upper = problem.lower, problem.upper
    for i in range(count):
        point, reach = problem.points[candidates.units[i]], candidates.squared_reach[i]
        width, threshold = smoothing * candidates.scales[i], thresholds[i]
        _least_reduced_costs(blocks, point, reach, problem.alpha, dearest, gaps)
        margin = width + 0.02 * candidates.scales[i]
        while True:
            horizon = threshold + margin
            size = _gather(
                blocks, point, reach, problem.alpha, prices, gaps, horizon, taken, reduced, people
            )
            value, found = solve_knapsack(
                reduced[:size], people[:size], threshold, width, lower, upper, cutoffs[i], horizon
            )
            if found + width / 2 < horizon or margin > _OUT_OF_REACH:
                break
            threshold, margin = min(found, horizon), 4 * margin
        values[i], thresholds[i] = value, found
        bounds[i] = value  # Smoothing only ever lowers v.
        if value <= cutoffs[i]:
            bounds[i] = knapsack_bound(reduced[:size], people[:size], found, lower, upper)
    return values, bounds


@kernel
def shortlist(
    problem: Problem, blocks: Blocks, candidates: Candidates, prices: Floats, horizons: Floats
) -> Columns:
    """For each candidate, the slots whose reduced cost is below its horizon."""
    count = len(candidates.units)
    dearest = _block_maxima(prices)
    gaps, taken = np.empty(len(dearest)), np.empty(len(dearest), np.int64)
    reduced, people = np.empty(len(prices)), np.empty(len(prices))
    starts = np.zeros(count + 1, np.int64)
    capacity = (2 * count // problem.k + 2) * len(prices)
    slots, costs, weights = np.empty(capacity, np.uint32), np.empty(capacity), np.empty(capacity)
    end = 0
    for i in range(count):
        point, reach = problem.points[candidates.units[i]], candidates.squared_reach[i]
        horizon = horizons[i]
        _least_reduced_costs(blocks, point, reach, problem.alpha, dearest, gaps)
        size = _gather(
            blocks, point, reach, problem.alpha, prices, gaps, horizon, taken, reduced, people
        )
        if end + size >= len(slots):
            slots = np.concatenate((slots, slots))
            costs, weights = np.concatenate((costs, costs)), np.concatenate((weights, weights))
        for item in range(size):
            slot = taken[item // BLOCK] * BLOCK + item % BLOCK
            slots[end], costs[end], weights[end] = slot, reduced[item] + prices[slot], people[item]
            end += (reduced[item] < horizon) & (people[item] > 0)
        starts[i + 1] = end
    return Columns(starts, slots[:end], costs[:end], weights[:end])


@kernel
def _block_maxima(prices: Floats) -> Floats:
    maxima = np.full(len(prices) // BLOCK, -np.inf)
    for slot in range(len(prices)):
        maxima[slot // BLOCK] = max(maxima[slot // BLOCK], prices[slot])
    return maxima


@kernel
def _least_reduced_costs(
    blocks: Blocks, point: Floats, reach: float, alpha: float, dearest: Floats, gaps: Floats
) -> None:
    """Fill `gaps` with a floor under the reduced costs in each block."""
    squared_gaps(blocks, point, gaps)
    for block in range(len(gaps)):
        gaps[block] = gaps[block] if gaps[block] <= reach else np.inf
    _raise_to(gaps, alpha)
    for block in range(len(gaps)):
        gaps[block] -= dearest[block]


@kernel
def _gather(
    blocks: Blocks,
    point: Floats,
    reach: float,
    alpha: float,
    prices: Floats,
    floors: Floats,
    horizon: float,
    taken: Ints,
    reduced: Floats,
    people: Floats,
) -> int:
    """Lay the blocks that start below the horizon end to end. Returns the number of slots."""
    count = 0
    for block in range(len(floors)):
        taken[count] = block
        count += floors[block] < horizon
    axes, all_people = blocks.axes, blocks.people
    x, y, z = point[0], point[1], point[2]
    # Unsigned indices spare the checks for negative ones, which would stop vectorisation.
    for position in range(count):
        source, target = np.uint64(taken[position] * BLOCK), np.uint64(position * BLOCK)
        for lane in range(np.uint64(BLOCK)):
            slot = source + lane
            squared = (axes[0, slot] - x) ** 2 + (axes[1, slot] - y) ** 2 + (axes[2, slot] - z) ** 2
            reduced[target + lane] = squared
            people[target + lane] = all_people[slot] if squared <= reach else 0.0
    _raise_to(reduced[: count * BLOCK], alpha)
    for position in range(count):
        source, target = np.uint64(taken[position] * BLOCK), np.uint64(position * BLOCK)
        for lane in range(np.uint64(BLOCK)):
            reduced[target + lane] -= prices[source + lane]
    return count * BLOCK


@kernel
def _raise_to(squared: Floats, alpha: float) -> None:
    """d² to d^α in place. A constant exponent lets each loop vectorise."""
    if alpha == 1.0:
        for item in range(len(squared)):
            squared[item] = power(squared[item], 1.0)
    elif alpha == 1.5:
        for item in range(len(squared)):
            squared[item] = power(squared[item], 1.5)
    elif alpha != 2.0:
        for item in range(len(squared)):
            squared[item] = power(squared[item], alpha)
