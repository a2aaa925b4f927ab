"""Knapsacks of every candidate over every unit, with distances computed on the fly."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from districting.model.arrays import Floats, Ints
from districting.solver.problem import Problem, raise_to
from districting.solver.relax.knapsack import knapsack_bound, solve_knapsack
from districting.solver.runtime.compiled import allocating_inner_kernel, inner_kernel, kernel
from districting.solver.tiles import TILE_SIZE, Tiles, squared_box_distances

_OUT_OF_REACH = 1e100  # A reduced cost that no threshold meets, yet finite for the arithmetic.
# Tiles are gathered this share of the cost scale beyond the last threshold, to let it move.
_MARGIN = 0.02
_MARGIN_GROWTH = 4  # If it moves further, they are gathered again with this many times the margin.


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
    tiles: Tiles,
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
    top_prices = _tile_maxima(prices)
    floors, taken = np.empty(len(top_prices)), np.empty(len(top_prices), np.int64)
    reduced, people = np.empty(len(prices)), np.empty(len(prices))
    lower, upper = problem.lower, problem.upper
    for i in range(count):
        point, reach = problem.points[candidates.units[i]], candidates.squared_reach[i]
        width, threshold = smoothing * candidates.scales[i], thresholds[i]
        _least_reduced_costs(tiles, point, reach, problem.alpha, top_prices, floors)
        margin = width + _MARGIN * candidates.scales[i]
        while True:
            cap = threshold + margin
            size = _gather(
                tiles, point, reach, problem.alpha, prices, floors, cap, taken, reduced, people
            )
            value, found = solve_knapsack(
                reduced[:size], people[:size], threshold, width, lower, upper, cutoffs[i], cap
            )
            if found + width / 2 < cap or margin > _OUT_OF_REACH:
                break
            threshold, margin = min(found, cap), _MARGIN_GROWTH * margin
        values[i], thresholds[i] = value, found
        bounds[i] = value  # Smoothing only ever lowers v.
        if value <= cutoffs[i]:
            bounds[i] = knapsack_bound(reduced[:size], people[:size], found, lower, upper)
    return values, bounds


@kernel
def shortlist(
    problem: Problem, tiles: Tiles, candidates: Candidates, prices: Floats, caps: Floats
) -> Columns:
    """For each candidate, the slots whose reduced cost is below its cap."""
    count = len(candidates.units)
    top_prices = _tile_maxima(prices)
    floors, taken = np.empty(len(top_prices)), np.empty(len(top_prices), np.int64)
    reduced, people = np.empty(len(prices)), np.empty(len(prices))
    starts = np.zeros(count + 1, np.int64)
    capacity = (2 * count // problem.k + 2) * len(prices)
    slots, costs, weights = np.empty(capacity, np.uint32), np.empty(capacity), np.empty(capacity)
    end = 0
    for i in range(count):
        point, reach = problem.points[candidates.units[i]], candidates.squared_reach[i]
        cap = caps[i]
        _least_reduced_costs(tiles, point, reach, problem.alpha, top_prices, floors)
        size = _gather(
            tiles, point, reach, problem.alpha, prices, floors, cap, taken, reduced, people
        )
        if end + size >= len(slots):
            slots = np.concatenate((slots, slots))
            costs, weights = np.concatenate((costs, costs)), np.concatenate((weights, weights))
        for item in range(size):
            slot = taken[item // TILE_SIZE] * TILE_SIZE + item % TILE_SIZE
            slots[end], costs[end], weights[end] = slot, reduced[item] + prices[slot], people[item]
            end += (reduced[item] < cap) & (people[item] > 0)
        starts[i + 1] = end
    return Columns(starts, slots[:end], costs[:end], weights[:end])


@allocating_inner_kernel
def _tile_maxima(prices: Floats) -> Floats:
    maxima = np.full(len(prices) // TILE_SIZE, -np.inf)
    for slot in range(len(prices)):
        maxima[slot // TILE_SIZE] = max(maxima[slot // TILE_SIZE], prices[slot])
    return maxima


@inner_kernel
def _least_reduced_costs(
    tiles: Tiles, point: Floats, reach: float, alpha: float, top_prices: Floats, floors: Floats
) -> None:
    """Fill `floors` with a lower bound on the reduced costs in each tile."""
    squared_box_distances(tiles, point, floors)
    for tile in range(len(floors)):
        floors[tile] = floors[tile] if floors[tile] <= reach else np.inf
    raise_to(floors, alpha)
    for tile in range(len(floors)):
        floors[tile] -= top_prices[tile]


@inner_kernel
def _gather(
    tiles: Tiles,
    point: Floats,
    reach: float,
    alpha: float,
    prices: Floats,
    floors: Floats,
    cap: float,
    taken: Ints,
    reduced: Floats,
    people: Floats,
) -> int:
    """Copy out the tiles whose floor is below the cap. Returns the number of slots."""
    count = 0
    for tile in range(len(floors)):
        taken[count] = tile
        count += floors[tile] < cap
    axes, all_people = tiles.axes, tiles.people
    x, y, z = point[0], point[1], point[2]
    # Unsigned indices spare the checks for negative ones, which would stop vectorisation.
    for position in range(count):
        source, target = np.uint64(taken[position] * TILE_SIZE), np.uint64(position * TILE_SIZE)
        for lane in range(np.uint64(TILE_SIZE)):
            slot = source + lane
            squared = (axes[0, slot] - x) ** 2 + (axes[1, slot] - y) ** 2 + (axes[2, slot] - z) ** 2
            reduced[target + lane] = squared
            people[target + lane] = all_people[slot] if squared <= reach else 0.0
    raise_to(reduced[: count * TILE_SIZE], alpha)
    for position in range(count):
        source, target = np.uint64(taken[position] * TILE_SIZE), np.uint64(position * TILE_SIZE)
        for lane in range(np.uint64(TILE_SIZE)):
            reduced[target + lane] -= prices[source + lane]
    return count * TILE_SIZE
