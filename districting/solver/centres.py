"""Choosing units as centres. A district's best is the unit of its own with the least Σ p·d^α."""

import numpy as np
from scipy.spatial import KDTree

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.problem import Problem, power
from districting.solver.runtime.compiled import allocating_inner_kernel, inner_kernel, kernel

_TINY = 1e-200  # Keeps a division by a weight or a distance of zero finite.


def distinct_nearest(points: Floats, places: Floats) -> Ints:
    """For each place, the nearest point that no earlier place took."""
    nearest = KDTree(points).query(places)[1].astype(np.int64)
    taken = np.zeros(len(points), bool)
    for position, place in enumerate(places):
        if taken[nearest[position]]:
            nearest[position] = np.where(
                taken, np.inf, ((points - place) ** 2).sum(axis=1)
            ).argmin()
        taken[nearest[position]] = True
    return nearest


@kernel
def best_centres(problem: Problem, labels: Ints, exact: bool) -> Ints:
    """One per district; none may be empty. Below α = 1 only `exact` is sure to find the best."""
    k, n = problem.k, len(labels)
    ends = np.zeros(k + 1, np.int64)
    for unit in range(n):
        ends[labels[unit] + 1] += 1
    for d in range(k):
        ends[d + 1] += ends[d]
    members, weights = np.empty(n, np.int64), np.empty(n)
    for unit in range(n):
        at = ends[labels[unit]]
        members[at], weights[at] = unit, problem.population[unit]
        ends[labels[unit]] += 1
    centres, start = np.empty(k, np.int64), 0
    for d in range(k):
        own, eligible = members[start : ends[d]], np.ones(ends[d] - start, np.bool_)
        centres[d] = best_centre(problem, own, weights[start : ends[d]], eligible, exact)
        start = ends[d]
    return centres


@allocating_inner_kernel
def best_centre(
    problem: Problem, members: Ints, weights: Floats, eligible: Bools, exact: bool
) -> int:
    """The best of the eligible members. Overwrites `eligible`.

    At α = 2 it is the one nearest the centre of population. Otherwise the cost is convex, so the
    gradient at each unit tried rules out about half of those left.
    """
    count, alpha = len(members), problem.alpha
    xs, ys, zs = np.empty(count), np.empty(count), np.empty(count)
    x = y = z = total = 0.0
    for i in range(count):
        unit = members[i]
        xs[i], ys[i], zs[i] = (
            problem.points[unit, 0],
            problem.points[unit, 1],
            problem.points[unit, 2],
        )
        weight = weights[i] + _TINY
        x, y, z, total = x + weight * xs[i], y + weight * ys[i], z + weight * zs[i], total + weight
    best, least = 0, np.inf
    while total > 0:
        x, y, z = x / total, y / total, z / total
        tried, nearest = 0, np.inf
        for i in range(count):
            squared = (xs[i] - x) ** 2 + (ys[i] - y) ** 2 + (zs[i] - z) ** 2
            if eligible[i] and squared < nearest:
                tried, nearest = i, squared
        if alpha == 2.0:
            return members[tried]
        cost, gx, gy, gz = _cost_and_gradient(xs, ys, zs, weights, tried, alpha)
        if cost < least:
            best, least = tried, cost
        eligible[tried] = False
        x = y = z = total = 0.0
        for i in range(count):
            if eligible[i]:
                rise = (
                    gx * (xs[i] - xs[tried]) + gy * (ys[i] - ys[tried]) + gz * (zs[i] - zs[tried])
                )
                if cost + rise < least or (exact and alpha < 1):
                    x, y, z, total = x + xs[i], y + ys[i], z + zs[i], total + 1
                else:
                    eligible[i] = False
    return members[best]


@inner_kernel
def _cost_and_gradient(
    xs: Floats, ys: Floats, zs: Floats, weights: Floats, at: int, alpha: float
) -> tuple[float, float, float, float]:
    cost = gx = gy = gz = 0.0
    x, y, z = xs[at], ys[at], zs[at]
    for i in range(len(xs)):
        dx, dy, dz = x - xs[i], y - ys[i], z - zs[i]
        squared = dx * dx + dy * dy + dz * dz
        term = weights[i] * power(squared, alpha)
        slope = alpha * term / (squared + _TINY)
        cost, gx, gy, gz = cost + term, gx + slope * dx, gy + slope * dy, gz + slope * dz
    return cost, gx, gy, gz
