"""Drawing a region's districts anew by recursive bisection: m districts get m − 1 cuts."""

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.cost import NO_HOME, Region, Weights, restrict
from districting.solver.problem import Problem, squared_distance
from districting.solver.rules.bisection import bisect
from districting.solver.rules.pieces import FIRST, SECOND, UNDECIDED
from districting.solver.runtime.compiled import strict_inner_kernel, strict_kernel


@strict_kernel
def redraw(
    region: Region, weights: Weights, labels: Ints, tries: int, rng: np.random.Generator
) -> Ints:
    """New labels, contiguous but perhaps out of balance; or none, if a cut or a lock fails.

    Each district is drawn roughly where `labels` has it. `tries` cuts are compared each time.
    """
    problem, k, n = region.problem, region.problem.k, len(labels)
    places = np.zeros((k, 3))
    sizes = np.full(k, 1e-9)
    for unit in range(n):
        sizes[labels[unit]] += 1
        for axis in range(3):
            places[labels[unit], axis] += problem.points[unit, axis]
    for d in range(k):
        for axis in range(3):
            places[d, axis] /= sizes[d]

    # A part is names[start:end], and its units carry the label `start` until it is one district.
    names, parts, pending = np.arange(k), np.zeros(n, np.int64), [(0, k)]
    while pending:
        start, end = pending.pop()
        if end - start < 2:
            continue
        first_count = _divide(places, names[start:end], rng)
        side_of = np.full(k, UNDECIDED)
        for position in range(start, end):
            side_of[names[position]] = FIRST if position < start + first_count else SECOND
        units, part = np.arange(n), region
        if end - start < k:
            units, part, _ = restrict(region, parts, np.full(1, start))
        guide, home = np.empty(len(units), np.int64), np.full(len(units), NO_HOME)
        for i in range(len(units)):
            guide[i] = side_of[labels[units[i]]]
            if region.home[units[i]] >= 0 and side_of[region.home[units[i]]] != UNDECIDED:
                home[i] = side_of[region.home[units[i]]]
        own = Problem(
            part.problem.points,
            part.problem.population,
            end - start,
            problem.lower,
            problem.upper,
            problem.alpha,
        )
        part = Region(
            own, part.graph, part.lengths, part.areas, part.perimeters, part.groups, part.nesting,
            home, part.locked,
        )  # fmt: skip
        sides = bisect(part, weights, guide, first_count, tries, end - start == k, rng)
        second_size = 0
        for i in range(len(units)):
            if part.locked[i] and sides[i] != guide[i]:
                return parts[:0]
            parts[units[i]] += first_count * sides[i]
            second_size += sides[i]
        if len(units) - second_size < first_count or second_size < end - start - first_count:
            return parts[:0]
        pending.append((start, start + first_count))
        pending.append((start + first_count, end))
    for unit in range(n):
        parts[unit] = names[parts[unit]]
    return parts


@strict_inner_kernel
def _divide(places: Floats, names: Ints, rng: np.random.Generator) -> int:
    """Sort the districts by distance from one at the edge, and say how many form the first side."""
    count = len(names)
    edge = anchor = names[int(rng.random() * count)]
    for d in names:
        if squared_distance(places, anchor, d) * (0.3 + rng.random()) > squared_distance(
            places, anchor, edge
        ):
            edge = d
    for position in range(1, count):
        d, km = names[position], squared_distance(places, edge, names[position])
        while position > 0 and squared_distance(places, edge, names[position - 1]) > km:
            names[position], position = names[position - 1], position - 1
        names[position] = d
    return 1 + int(rng.random() * (count // 2))
