"""Annealing single units across borders, which smooths the borders and mends the balance."""

import math

import numpy as np

from districting.model.arrays import Ints
from districting.solver.cost import (
    Region,
    Weights,
    district_totals,
    find_centres,
    off_band,
    shape_cost,
    shape_slope,
    squared_km,
)
from districting.solver.problem import power
from districting.solver.runtime.compiled import strict_inner_kernel, strict_kernel

_LONGEST_DETOUR = 150  # Units searched for a way round before a flip is given up.
_COOLING = 0.1  # The last temperature, as a share of the first.
_FIRST_PRICE = 0.3  # Of a typical flip's change, for a typical unit's people off the band.
_PRICE_FALL, _PRICE_RISE = 0.9, 1.3  # After each sweep. So about two in three meet a balanced plan.


@strict_kernel
def anneal_flips(
    region: Region,
    weights: Weights,
    labels: Ints,
    sweeps: int,
    heat: float,
    rng: np.random.Generator,
) -> Ints:
    """The best labels met: least out of balance, then cheapest. Districts stay connected.

    A sweep tries each unit on a border about once. Centres stay where they are. Districts may leave
    the band, at a price that rises while they are outside it and falls while they are inside.
    `heat` is the first temperature, as a share of what a typical flip changes.
    """
    problem, (starts, neighbours), lengths = region.problem, region.graph, region.lengths
    points, population, lower, upper = (
        problem.points,
        problem.population,
        problem.lower,
        problem.upper,
    )
    groups, home, split_weights, n = region.groups, region.home, weights.splits, len(labels)
    unit_areas, unit_perimeters, locked = region.areas, region.perimeters, region.locked
    labels, best = labels.copy(), labels.copy()
    people, areas, perimeters, counts, held = district_totals(region, labels)
    centres, shapes, excess = (
        find_centres(problem, labels, weights.own_centres),
        np.empty(problem.k),
        0.0,
    )
    for d in range(problem.k):
        shapes[d] = shape_cost(areas[d], perimeters[d], weights.shape)
        excess += off_band(people[d], lower, upper)

    border, listed, size, spread = np.empty(n, np.int64), np.zeros(n, np.bool_), 0, 0.0
    for unit in range(n):
        squared = squared_km(points, unit, centres, labels[unit])
        spread += population[unit] * power(squared, problem.alpha)
        for edge in range(starts[unit], starts[unit + 1]):
            d = labels[neighbours[edge]]
            if d != labels[unit] and not listed[unit]:
                # Opening a new split seldom pays, unless it is the only way to balance.
                group = groups[0, unit] if len(groups) > 0 and excess == 0 else -1
                if group < 0 or counts[group, d] > 0 or counts[group, labels[unit]] == 1:
                    listed[unit], border[size], size = True, unit, size + 1
    typical_people = upper * problem.k / n
    typical_change = (
        weights.distance * spread / n
        + shape_slope(weights.shape) / math.sqrt(n / problem.k)
        + weights.moved * typical_people
    )
    temperature = heat * typical_change + 1e-12
    price = (temperature + _FIRST_PRICE * typical_change) / typical_people
    cost, least_cost = 0.0, weights.imbalance * excess
    marks, queue, stamp = np.zeros(n, np.int64), np.empty(n, np.int64), 0

    for _ in range(sweeps):
        balanced = False
        for _ in range(size):
            if size == 0:
                break
            draw = rng.random() * size
            slot = int(draw)
            unit = border[slot]
            source, target = labels[unit], -1
            degree = starts[unit + 1] - starts[unit]
            offset = int((draw - slot) * degree)
            for step in range(degree):
                at = offset + step - degree * (offset + step >= degree)
                if labels[neighbours[starts[unit] + at]] != source:
                    target = labels[neighbours[starts[unit] + at]]
                    break
            if target < 0 or locked[unit]:
                size -= 1
                listed[unit], border[slot] = False, border[size]
                continue

            p = population[unit]
            excess_change = (
                off_band(people[source] - p, lower, upper)
                + off_band(people[target] + p, lower, upper)
                - off_band(people[source], lower, upper)
                - off_band(people[target], lower, upper)
            )
            farther = power(squared_km(points, unit, centres, target), problem.alpha)
            farther -= power(squared_km(points, unit, centres, source), problem.alpha)
            leaves_home = int(home[unit] == source) - int(home[unit] == target)
            change = p * (weights.distance * farther + weights.moved * leaves_home)
            for grouping in range(len(groups)):
                group = groups[grouping, unit]
                if group >= 0:
                    opened = int(counts[group, target] == 0) - int(counts[group, source] == 1)
                    change += split_weights[grouping] * opened
                    if grouping == 0 and weights.small_pieces > 0:
                        left, joined = max(held[group, source], p), abs(held[group, target])
                        roots = math.sqrt(left - p) - math.sqrt(left)
                        roots += math.sqrt(joined + p) - math.sqrt(joined)
                        change += weights.small_pieces * roots
            source_km = perimeters[source] - unit_perimeters[unit]
            target_km = perimeters[target] + unit_perimeters[unit]
            for edge in range(starts[unit], starts[unit + 1]):
                source_km += 2 * lengths[edge] * (labels[neighbours[edge]] == source)
                target_km -= 2 * lengths[edge] * (labels[neighbours[edge]] == target)
            source_shape = shape_cost(areas[source] - unit_areas[unit], source_km, weights.shape)
            target_shape = shape_cost(areas[target] + unit_areas[unit], target_km, weights.shape)
            change += source_shape + target_shape - shapes[source] - shapes[target]
            rise = change + min(price, weights.imbalance) * excess_change
            if rise > 0 and (rise > 12 * temperature or rise > temperature * rng.exponential()):
                continue
            stamp += 2
            if not stays_connected(starts, neighbours, labels, unit, marks, queue, stamp):
                continue

            labels[unit], cost, excess = target, cost + change, excess + excess_change
            people[source], people[target] = people[source] - p, people[target] + p
            areas[source] -= unit_areas[unit]
            areas[target] += unit_areas[unit]
            perimeters[source], perimeters[target] = source_km, target_km
            shapes[source], shapes[target] = source_shape, target_shape
            for grouping in range(len(groups)):
                group = groups[grouping, unit]
                if group >= 0:
                    counts[group, source] -= 1
                    counts[group, target] += 1
                    held[group, source] -= p
                    held[group, target] += p
            for edge in range(starts[unit], starts[unit + 1]):
                other = neighbours[edge]
                if not listed[other] and labels[other] == source:
                    listed[other], border[size], size = True, other, size + 1
            if excess < 1e-9 * upper:
                excess, balanced = 0.0, True
            if cost + weights.imbalance * excess < least_cost:
                least_cost = cost + weights.imbalance * excess
                for other in range(n):
                    best[other] = labels[other]
        price *= _PRICE_FALL if balanced or excess == 0 else _PRICE_RISE
        temperature *= _COOLING ** (1 / sweeps)
    return best


@strict_inner_kernel
def stays_connected(
    starts: Ints, neighbours: Ints, labels: Ints, unit: int, marks: Ints, queue: Ints, stamp: int
) -> bool:
    """Whether the unit's neighbours in its district are joined by a short way without it.

    `marks` and `queue` are scratch space, and `stamp` is at least 2 above the last one used.
    """
    own, unreached = labels[unit], 0
    for edge in range(starts[unit], starts[unit + 1]):
        if labels[neighbours[edge]] == own:
            queue[0], marks[neighbours[edge]], unreached = (
                neighbours[edge],
                stamp - 1,
                unreached + 1,
            )
    if unreached == 0:
        return False
    marks[unit] = marks[queue[0]] = stamp
    head, tail, unreached = 0, 1, unreached - 1
    while unreached > 0 and head < tail < _LONGEST_DETOUR:
        visited, head = queue[head], head + 1
        for edge in range(starts[visited], starts[visited + 1]):
            other = neighbours[edge]
            if labels[other] == own and marks[other] != stamp:
                unreached -= marks[other] == stamp - 1
                marks[other], queue[tail], tail = stamp, other, tail + 1
    return unreached == 0
