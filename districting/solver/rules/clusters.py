"""Clusters: connected sets of whole groups that each hold a whole number of districts.

A cluster of s districts can nearly always be drawn with s − 1 splits, so c clusters need k − c
(Shahmizad and Buchanan, *Political districting to minimize county splits*). This anneals a fixed
number of clusters towards balance, on the graph of the groups' pieces.
"""

import math
from typing import NamedTuple

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.cost import Region, off_band
from districting.solver.problem import power
from districting.solver.rules.flips import stays_connected
from districting.solver.runtime.compiled import strict_inner_kernel, strict_kernel

_PEOPLE, _MASS, _X, _SQUARES, _COLUMNS = 0, 1, 2, 5, 6
# A group in two clusters counts as this share of a district's people off the band.
_PARTED_GROUP = 0.02
_FLIP_SHARE, _RELOCATION_SHARE = 0.75, 0.03  # Of the moves. The rest cut two clusters anew.


class Clusters(NamedTuple):
    """Each piece's cluster, and each cluster's number of districts."""

    labels: Ints
    sizes: Ints


@strict_kernel
def anneal_clusters(
    region: Region,
    start: Clusters,
    distance: float,
    imbalance: float,
    temperature: float,
    work: int,
    until_balanced: bool,
    rng: np.random.Generator,
) -> tuple[Clusters, Clusters, float]:
    """The last clusters, the most compact balanced ones met, and their cost or else infinity.

    The cost is `distance` times the districts' estimated Σ p·d^α, plus `imbalance` a person off the
    band. Clusters of size 0 are first cut from others. `work` counts the pieces visited.
    """
    problem, (starts, neighbours), n = region.problem, region.graph, len(start.labels)
    model = (problem.lower, problem.upper, problem.alpha, distance, imbalance)
    labels, sizes, count = start.labels.copy(), start.sizes.copy(), len(start.sizes)
    pieces, twins = _piece_totals(region), _twins(region.groups[0])
    totals, saved_totals = np.zeros((count, _COLUMNS)), np.empty((3, _COLUMNS))
    for piece in range(n):
        _shift(totals, labels[piece], pieces, piece, 1.0)
    best, lowest, cost, excess = start, np.inf, np.inf, np.inf
    # The pieces that a move has changed, and their clusters before it.
    moved, former = np.empty(3 * n + 1, np.int64), np.empty(3 * n + 1, np.int64)
    touched, saved_sizes = np.empty(3, np.int64), np.empty(3, np.int64)
    marks, stamp, subtrees = np.zeros(n, np.int64), 0, np.empty((n + 1, _COLUMNS))
    tree, frontier = np.empty((2, n), np.int64), np.empty((2, len(neighbours) + 1), np.int64)
    costs, excesses = np.zeros(count), np.zeros(count)
    for c in range(count):
        if sizes[c] > 0:
            costs[c], excesses[c] = _cluster_cost(totals, c, sizes[c], model)
    parted, unborn = _parted(twins, labels), int(sizes[count - 1] == 0)

    while work > 0:
        work, stamp, piece = work - 1, stamp + 2, int(rng.random() * n)
        for _ in range(3):  # Favours the clusters that are out of balance.
            if excesses[labels[piece]] == 0 and excess > 0:
                piece = int(rng.random() * n)
        draw, degree = rng.random(), starts[piece + 1] - starts[piece]
        other = neighbours[starts[piece] + int(rng.random() * degree)]
        a, b, root, changed = labels[piece], labels[other], piece, 0
        if unborn:
            a, b = labels[piece], count - 1
        elif a == b:
            continue
        third = a
        if not unborn and draw > 1 - _RELOCATION_SHARE:
            root = int(rng.random() * n)
            third = labels[root]
            if third in (a, b) or sizes[third] < 2:
                continue
        touched[0], touched[1], touched[2] = a, b, third
        for slot in range(3):
            saved_sizes[slot] = sizes[touched[slot]]
            for column in range(_COLUMNS):
                saved_totals[slot, column] = totals[touched[slot], column]

        possible = True
        if not unborn and draw < _FLIP_SHARE:
            if rng.random() < 0.5:
                piece, a, b = other, b, a
            _shift(totals, a, pieces, piece, -1.0)
            _shift(totals, b, pieces, piece, 1.0)
            moved[0], former[0], labels[piece], changed = piece, a, b, 1
        else:
            if third != a:  # b joins a, and its name goes to a part of the third.
                for piece in range(n):
                    if labels[piece] == b:
                        moved[changed], former[changed], labels[piece] = piece, b, a
                        changed += 1
                _shift(totals, a, totals, b, 1.0)
                sizes[a], sizes[b] = sizes[a] + sizes[b], 0
            size = _random_tree(
                starts, neighbours, labels, root, third, b, tree, frontier, marks, stamp, rng
            )
            districts, work = sizes[third] + sizes[b], work - 2 * size
            cut, share = _best_subtree(
                pieces, tree, size, districts, model, temperature, subtrees, rng
            )
            possible = cut > 0
            if possible:
                for position in range(size):
                    piece, parent = tree[0, position], tree[0, tree[1, position]]
                    moved[changed], former[changed], changed = piece, labels[piece], changed + 1
                    below = position == cut or (position > cut and labels[parent] == b)
                    labels[piece] = b if below else third
                for column in range(_COLUMNS):
                    totals[b, column] = subtrees[cut, column]
                    totals[third, column] = subtrees[0, column] - subtrees[cut, column]
                sizes[b], sizes[third] = share, districts - share

        now_parted = _parted(twins, labels)
        rise = imbalance * _PARTED_GROUP * problem.upper * (now_parted - parted)
        for slot in range(2 + (touched[2] != touched[0])):
            c = touched[slot]
            rise += _cluster_cost(totals, c, max(1, sizes[c]), model)[0] - costs[c]
        accepted = possible and (unborn or rise < 0 or rise < temperature * rng.exponential())
        if accepted and changed == 1:
            labels[piece], work = a, work - 4
            accepted = stays_connected(starts, neighbours, labels, piece, marks, tree[0], stamp)
            labels[piece] = b
        if not accepted:
            for slot in range(changed - 1, -1, -1):
                labels[moved[slot]] = former[slot]
            for slot in range(3):
                sizes[touched[slot]] = saved_sizes[slot]
                for column in range(_COLUMNS):
                    totals[touched[slot], column] = saved_totals[slot, column]
            continue

        for slot in range(3):
            c = touched[slot]
            costs[c], excesses[c] = _cluster_cost(totals, c, sizes[c], model)
        parted, unborn, cost, excess = now_parted, 0, costs.sum(), excesses.sum() + now_parted
        if excess == 0 and cost < lowest:
            best, lowest = Clusters(labels.copy(), sizes.copy()), cost
            if until_balanced:
                break
    return Clusters(labels, sizes), best, lowest


@strict_inner_kernel
def _random_tree(
    starts: Ints,
    neighbours: Ints,
    labels: Ints,
    root: int,
    a: int,
    b: int,
    tree: Ints,
    frontier: Ints,
    marks: Ints,
    stamp: int,
    rng: np.random.Generator,
) -> int:
    """Fill `tree` with two clusters' pieces and their parents' positions. Returns how many."""
    frontier[0, 0], frontier[1, 0], waiting, size = root, 0, 1, 0
    depth_first = rng.random() ** 2  # Deeper trees have more cuts near the middle.
    while waiting > 0:
        draw = rng.random()
        slot = (
            waiting - 1 - int(draw * (min(waiting, 3) if rng.random() < depth_first else waiting))
        )
        piece, parent, waiting = frontier[0, slot], frontier[1, slot], waiting - 1
        frontier[0, slot], frontier[1, slot] = frontier[0, waiting], frontier[1, waiting]
        if marks[piece] == stamp:
            continue
        marks[piece], tree[0, size], tree[1, size] = stamp, piece, parent
        for edge in range(starts[piece], starts[piece + 1]):
            other = neighbours[edge]
            if marks[other] != stamp and (labels[other] == a or labels[other] == b):
                frontier[0, waiting], frontier[1, waiting], waiting = other, size, waiting + 1
        size += 1
    return size


@strict_inner_kernel
def _best_subtree(
    pieces: Floats,
    tree: Ints,
    size: int,
    districts: int,
    model: tuple[float, float, float, float, float],
    temperature: float,
    subtrees: Floats,
    rng: np.random.Generator,
) -> tuple[int, int]:
    """The position of the subtree that is cheapest to cut off, or 0, and its districts."""
    for position in range(size):
        for column in range(_COLUMNS):
            subtrees[position, column] = pieces[tree[0, position], column]
    for position in range(size - 1, 0, -1):
        _shift(subtrees, tree[1, position], subtrees, position, 1.0)
    best, best_share, lowest = 0, 0, np.inf
    for position in range(1, size if districts > 1 else 0):
        fair = districts * subtrees[position, _PEOPLE] / subtrees[0, _PEOPLE]
        share = min(max(int(fair + 0.5), 1), districts - 1)
        if best > 0 and abs(fair - share) > 0.2:
            continue
        for column in range(_COLUMNS):
            subtrees[size, column] = subtrees[0, column] - subtrees[position, column]
        cost = _cluster_cost(subtrees, position, share, model)[0]
        cost += _cluster_cost(subtrees, size, districts - share, model)[0]
        cost += temperature * rng.random()
        if cost < lowest:
            best, best_share, lowest = position, share, cost
    return best, best_share


@strict_inner_kernel
def _cluster_cost(
    totals: Floats, row: int, size: int, model: tuple[float, float, float, float, float]
) -> tuple[float, float]:
    """Its cost, and its people off the band. Each district has 1/size of the squared radius."""
    lower, upper, alpha, distance, imbalance = model
    excess, mass = off_band(totals[row, _PEOPLE], size * lower, size * upper), totals[row, _MASS]
    moment = totals[row, _X] ** 2 + totals[row, _X + 1] ** 2 + totals[row, _X + 2] ** 2
    squared_radius = max(0.0, totals[row, _SQUARES] / mass - moment / mass**2)
    spread = mass * power(squared_radius / size, alpha) if mass > 0 else math.inf
    return distance * spread + imbalance * excess, excess


@strict_inner_kernel
def _shift(totals: Floats, row: int, others: Floats, other: int, sign: float) -> None:
    for column in range(_COLUMNS):
        totals[row, column] += sign * others[other, column]


@strict_kernel
def _piece_totals(region: Region) -> Floats:
    problem = region.problem
    totals = np.zeros((len(problem.points), _COLUMNS))
    for piece in range(len(totals)):
        mass = problem.population[piece] + 1e-9 * problem.upper
        totals[piece, _PEOPLE], totals[piece, _MASS] = problem.population[piece], mass
        for axis in range(3):
            totals[piece, _X + axis] = mass * problem.points[piece, axis]
            totals[piece, _SQUARES] += mass * problem.points[piece, axis] ** 2
    return totals


@strict_kernel
def _twins(groups: Ints) -> Ints:
    """(m, 2) each later piece of a group, and the group's first."""
    firsts, twins, count = np.full(groups.max() + 1, -1), np.empty((len(groups), 2), np.int64), 0
    for piece in range(len(groups)):
        if groups[piece] >= 0 and firsts[groups[piece]] < 0:
            firsts[groups[piece]] = piece
        elif groups[piece] >= 0:
            twins[count, 0], twins[count, 1], count = piece, firsts[groups[piece]], count + 1
    return twins[:count]


@strict_inner_kernel
def _parted(twins: Ints, labels: Ints) -> int:
    count = 0
    for twin in range(len(twins)):
        count += labels[twins[twin, 0]] != labels[twins[twin, 1]]
    return count
