"""Cutting a region in two connected sides, along the borders of groups where that balances.

One side grows over whole pieces. If no stop gives it the right population, the piece that takes it
past is opened at the next finer level, and so on down to units. So a cut splits one group at most.
"""

import math

import numpy as np

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.cost import Region, Weights, off_band, shape_cost
from districting.solver.problem import power
from districting.solver.rules.ordering import cuttable_order, grow_side
from districting.solver.rules.pieces import (
    AREA,
    BIAS,
    COLUMNS,
    FIRST,
    INNER,
    MASS,
    OUTER,
    PEOPLE,
    PULL,
    SECOND,
    SQUARES,
    UNDECIDED,
    Pieces,
    X,
    contract,
)
from districting.solver.runtime.compiled import strict_inner_kernel, strict_kernel

BROKEN_LOCK = 1e6
_TRACE = 1e-9  # Of a district: the mass of an empty unit.
# Per district's worth of people off the band. Flips mend a small miss, so it only has to rank cuts.
_IMBALANCE = 10.0
# Cuts differ at random on these scales. Halving or doubling any one changes the mean cost of
# congressional plans by under 0.5%. All but the first are in km of key for each km of border.
_GUIDED_SHARE = 0.6  # Of the cuts, those that keep near the present plan.
_STICKINESS = 0.6  # How near.
_PIECE_NOISE, _UNIT_NOISE = 1.4, 0.3  # Noise finds the sets of whole groups that balance.
_SMOOTHING, _FITTING = 1.0, 0.3  # See `grow_side`.
# Opening the piece that is split already is tried this often for each share of the people in it.
_RECUT_CHANCE = 3.0


@strict_kernel
def bisect(
    region: Region,
    weights: Weights,
    guide: Ints,
    first_count: int,
    tries: int,
    novel: bool,
    rng: np.random.Generator,
) -> Ints:
    """The best of some random cuts that give the first side `first_count` districts' people.

    `guide` is each unit's side in the present plan, or UNDECIDED. Some cuts keep close to it,
    but if `novel`, those that repeat it are mostly passed over.
    `region.home` must give sides, not districts.
    """
    n, last_level = len(guide), len(region.nesting) - 1
    totals = _unit_totals(region, weights, guide)
    sides, best, lowest = np.full(n, UNDECIDED), np.full(n, SECOND), np.inf
    # A literal 0 would compile `contract` a second time.
    coarsest = contract(region, totals, sides, np.arange(n), np.int64(0))  # type: ignore[arg-type]
    whole = np.zeros(COLUMNS)
    for piece in range(len(coarsest.totals)):
        for column in range(COLUMNS):
            whole[column] += coarsest.totals[piece, column]
    lower, upper = region.problem.lower, region.problem.upper
    second_count = region.problem.k - first_count
    least = max(first_count * lower, whole[PEOPLE] - second_count * upper)
    most = min(first_count * upper, whole[PEOPLE] - second_count * lower)
    least, most = min(least, most), max(least, most)

    guide_poles = _guide_poles(totals, guide)
    for _ in range(tries):
        guided = rng.random() < _GUIDED_SHARE
        poles, pulls = _draw_poles(region, guide_poles, whole, guided, rng)
        pieces, first, cost = coarsest, np.zeros(COLUMNS), 0.0
        for level in range(last_level + 1):
            stickiness = _STICKINESS * rng.exponential() if guided else 0.0
            noise = (_PIECE_NOISE if level < last_level else _UNIT_NOISE) * rng.random()
            keys = _keys(pieces, poles, pulls, stickiness, noise, rng)
            smoothing, fitting = _SMOOTHING * rng.random(), _FITTING * rng.exponential()
            held = first[PEOPLE]
            grown = grow_side(pieces, keys, smoothing, fitting, least - held, max(0.0, most - held))
            order, cuts = cuttable_order(pieces, keys, grown)
            start, end, score = _best_cut(
                region, weights, pieces, order, cuts, first, whole, first_count, least, most,
                level == last_level,
            )  # fmt: skip
            if novel and level == 0 and _novelty(pieces.totals, order, start, end) <= rng.random():
                break
            if level < len(weights.splits) and start < end:
                cost += weights.splits[level]
            if start == end and cost + score >= lowest:
                break
            undecided = _place(pieces, order, start, end, sides)
            if start == end:
                lowest = cost + score
                for unit in range(n):
                    best[unit] = sides[unit]
                break
            pieces = contract(region, totals, sides, undecided, level + 1)
    return best


@strict_inner_kernel
def _novelty(totals: Floats, order: Ints, start: int, end: int) -> float:
    """The chance of going on with this cut: 1 if it moves a whole piece from the guide's side."""
    crossing = opened = mass = 0.0
    for position in range(len(order)):
        piece = order[position]
        mass += totals[piece, MASS]
        if start <= position < end:
            opened += totals[piece, MASS]
        else:
            crossing += totals[piece, MASS] + (1 if position < start else -1) * totals[piece, PULL]
    return 1.0 if crossing > 1e-12 * mass else _RECUT_CHANCE * opened / mass


@strict_kernel
def _unit_totals(region: Region, weights: Weights, guide: Ints) -> Floats:
    problem, starts = region.problem, region.graph.starts
    totals = np.zeros((len(guide), COLUMNS))
    for unit in range(len(guide)):
        people = problem.population[unit]
        mass, outer = people + _TRACE * problem.upper, region.perimeters[unit]
        for edge in range(starts[unit], starts[unit + 1]):
            outer -= region.lengths[edge]
        for axis in range(3):
            totals[unit, X + axis] = mass * problem.points[unit, axis]
            totals[unit, SQUARES] += mass * problem.points[unit, axis] ** 2
        totals[unit, PEOPLE], totals[unit, MASS] = people, mass
        totals[unit, AREA], totals[unit, OUTER] = region.areas[unit], outer
        if guide[unit] != UNDECIDED:
            sign = 2 * guide[unit] - 1
            totals[unit, PULL] = sign * mass
            totals[unit, BIAS] = sign * BROKEN_LOCK * region.locked[unit]
        if region.home[unit] >= 0:
            totals[unit, BIAS] += (2 * region.home[unit] - 1) * weights.moved * people
    return totals


@strict_kernel
def _guide_poles(totals: Floats, guide: Ints) -> Floats:
    """(2, 3) the centre of population of each side of the guide, or NaN where it has no unit."""
    poles, masses = np.zeros((3, 3)), np.zeros(3)
    for unit in range(len(guide)):
        masses[guide[unit]] += totals[unit, MASS]
        for axis in range(3):
            poles[guide[unit], axis] += totals[unit, X + axis]
    for side in range(2):
        for axis in range(3):
            poles[side, axis] /= masses[side]
    return poles[:2]


@strict_kernel
def _draw_poles(
    region: Region, guide_poles: Floats, whole: Floats, guided: bool, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """A place for each side, and how strongly it draws: a cut is a line or a circle round one."""
    points, poles, pulls = region.problem.points, np.empty((2, 3)), np.ones(2)
    radius = math.sqrt(_inertia(whole) / whole[MASS])
    jitter = radius * 0.5 * rng.random() ** 2
    for side in range(2):
        unit = int(rng.random() * len(points))
        near_guide = guided and not math.isnan(guide_poles[side, 0])
        for axis in range(3):
            place = guide_poles[side, axis] if near_guide else points[unit, axis]
            poles[side, axis] = place + jitter * (4 * rng.random() - 2)
    if rng.random() < 0.5:
        pulls[int(2 * rng.random())] = 0.0
    return poles, pulls


@strict_kernel
def _keys(
    pieces: Pieces,
    poles: Floats,
    pulls: Floats,
    stickiness: float,
    noise: float,
    rng: np.random.Generator,
) -> Floats:
    """In km, low for the pieces that belong on the first side."""
    totals = pieces.totals
    keys = np.empty(len(totals))
    for piece in range(len(keys)):
        to_first = to_second = 0.0
        for axis in range(3):
            place = totals[piece, X + axis] / totals[piece, MASS]
            to_first += (place - poles[FIRST, axis]) ** 2
            to_second += (place - poles[SECOND, axis]) ** 2
        shift = stickiness * totals[piece, PULL] / totals[piece, MASS] + noise * (
            rng.random() - 0.5
        )
        keys[piece] = pulls[FIRST] * math.sqrt(to_first) - pulls[SECOND] * math.sqrt(to_second)
        keys[piece] += shift * totals[piece, INNER]
        if abs(totals[piece, BIAS]) > BROKEN_LOCK / 2:
            keys[piece] += totals[piece, BIAS]
    return keys


@strict_kernel
def _best_cut(
    region: Region,
    weights: Weights,
    pieces: Pieces,
    order: Ints,
    cuts: Bools,
    first: Floats,
    whole: Floats,
    first_count: int,
    least: float,
    most: float,
    final: bool,
) -> tuple[int, int, float]:
    """The cheapest balanced cut twice, with its cost; or the cuts on either side of the balance.

    In that case `first`, the totals of the first side, moves on to the earlier of them. Its INNER
    is the length of the cut. If `final`, an unbalanced cut will do.
    """
    starts, neighbours, lengths = pieces.starts, pieces.neighbours, pieces.lengths
    totals, problem = pieces.totals, region.problem
    running, second, inside = first.copy(), np.empty(COLUMNS), np.zeros(len(order), np.bool_)
    before, after, best, lowest = 0, len(order), -1, np.inf
    for position in range(len(order) + 1):
        if cuts[position]:
            people = running[PEOPLE]
            miss = off_band(people, least, most)
            last_short = position < len(order) and people + totals[order[position], PEOPLE] >= least
            if miss == 0 or (final and (people > most or last_short)):
                for column in range(COLUMNS):
                    second[column] = whole[column] - running[column]
                cost = running[BIAS] + min(_IMBALANCE / problem.upper, weights.imbalance) * miss
                for side, count in ((running, first_count), (second, problem.k - first_count)):
                    cost += _estimate(
                        side, running[INNER], count, weights.distance, weights.shape, problem.alpha
                    )
                if cost < lowest:
                    best, lowest = position, cost
            if people > most:
                after = position
                break
            if people < least and position < len(order):
                before = position
                for column in range(COLUMNS):
                    first[column] = running[column]
        if position < len(order):
            piece = order[position]
            shared, inside[piece] = pieces.beside[piece, FIRST], True
            for edge in range(starts[piece], starts[piece + 1]):
                shared += lengths[edge] * inside[neighbours[edge]]
            for column in range(COLUMNS):
                running[column] += totals[piece, column]
            running[INNER] -= 2 * shared
    if best >= 0 or final:
        return max(best, 0), max(best, 0), lowest
    return before, after, lowest


@strict_inner_kernel
def _estimate(
    side: Floats,
    cut_km: float,
    count: int,
    distance: float,
    shape: tuple[float, float],
    alpha: float,
) -> float:
    """About what a side will cost as `count` districts, each with 1/count of its squared radius."""
    if side[PEOPLE] <= 0:
        return np.inf
    spread = side[MASS] * power(_inertia(side) / side[MASS] / count, alpha)
    return distance * spread + math.sqrt(count) * shape_cost(
        side[AREA], side[OUTER] + cut_km, shape
    )


@strict_inner_kernel
def _inertia(totals: Floats) -> float:
    moment = totals[X] ** 2 + totals[X + 1] ** 2 + totals[X + 2] ** 2
    return max(0.0, totals[SQUARES] - moment / totals[MASS])


@strict_kernel
def _place(pieces: Pieces, order: Ints, start: int, end: int, sides: Ints) -> Ints:
    """Put the pieces before `start` and from `end` on their sides. Returns the units between."""
    units, firsts = pieces.units, pieces.firsts
    undecided, count = np.empty(len(units), np.int64), 0
    for position in range(len(order)):
        side = FIRST if position < start else SECOND if position >= end else UNDECIDED
        for slot in range(firsts[order[position]], firsts[order[position] + 1]):
            sides[units[slot]], undecided[count] = side, units[slot]
            count += side == UNDECIDED
    return undecided[:count]
