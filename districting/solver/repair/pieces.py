"""From a plan with gaps and pieces to k contiguous districts that hold their locked units."""

import itertools

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.repair.problem import RepairProblem
from districting.solver.runtime.control import Control

# What a corridor pays for each unit beside its people, in mean units, so that it stays short.
_STEP_TOLL = 0.25
# A corridor through the inside of a district may cut it in two, and one along its edge is longer.
# Both are tried: tolls inside a district are multiplied by each of these.
_DIRECT, _ALONG_EDGES = 1.0, 3.0
# Two corridors that cross take a unit from each other in turn, each time at this factor more.
_CONTESTED_TOLL = 2.0
_ROUTINGS_PER_DISTRICT = 30


class LocksApart(Exception):
    """No way was found to join these locked units to the rest of their district."""

    def __init__(self, units: Ints) -> None:
        self.units = units


class Enclosed(Exception):
    """No district can reach these units, because locked districts surround them."""

    def __init__(self, units: Ints) -> None:
        self.units = units


def make_contiguous(problem: RepairProblem, points: Floats, control: Control) -> Ints:
    labels = _cores(problem, points, control) if problem.contiguous else problem.home.copy()
    return _seed_empty_districts(problem, points, _fill(problem, points, labels))


def _cores(problem: RepairProblem, points: Floats, control: Control) -> Ints:
    """One piece for each district, and -1 for the units that are left over."""
    plans, apart, variants = [], None, [problem]
    if problem.locked.any():
        variants.insert(0, problem._replace(locked=problem.locked | _anchors(problem, points)))
    for variant, inside_toll in itertools.product(variants, (_ALONG_EDGES, _DIRECT)):
        labels = problem.home.copy()
        tolls = _tolls(problem, labels, inside_toll)
        try:
            _join_locked_pieces(variant, labels, tolls.copy(), control)
        except LocksApart as failure:
            apart = failure
            continue
        _join_large_pieces(problem, labels, tolls, control)
        labels[_strays(problem, labels)[0]] = -1
        plans.append(labels)
    if apart and not plans:
        raise apart
    return min(plans, key=problem.moved)


def _anchors(problem: RepairProblem, points: Floats) -> Bools:
    """The middle of the most populous piece of each district that has locks.

    Locked too, it makes the routing join a distant lock to the body of its district.
    """
    home, anchors = problem.home, np.zeros(len(points), bool)
    strays = _strays(problem._replace(locked=np.zeros(len(points), bool)), home)[0]
    for district in np.unique(home[problem.locked]):
        members = np.setdiff1d(np.flatnonzero(home == district), strays)
        offsets = points[members] - points[members].mean(axis=0)
        anchors[members[np.linalg.norm(offsets, axis=1).argmin()]] = True
    return anchors


def _strays(problem: RepairProblem, labels: Ints) -> tuple[Ints, Ints]:
    """The units outside their district's main piece, and each unit's piece.

    The main piece is the one with the most people, among those with locks if any has them.
    """
    pieces = _pieces(problem, labels)
    people, locks = np.bincount(pieces, problem.population), np.bincount(pieces, problem.locked)
    order = np.lexsort((np.bincount(pieces), people, locks > 0))
    district = np.empty(len(order), np.int64)
    district[pieces] = labels
    rank, best = np.argsort(order), np.full(problem.k + 1, -1)
    np.maximum.at(best, district, rank)
    return np.flatnonzero((labels >= 0) & (rank[pieces] != best[labels])), pieces


def _pieces(problem: RepairProblem, labels: Ints) -> Ints:
    inside = problem.graph(labels[problem.tails] == labels[problem.heads])
    return connected_components(inside, directed=False)[1].astype(np.int64)


def _join_locked_pieces(
    problem: RepairProblem, labels: Ints, tolls: Floats, control: Control
) -> None:
    """Route corridors until each district's locked units are in one piece."""
    for _ in range(_ROUTINGS_PER_DISTRICT * problem.k + int(problem.locked.sum())):
        control.tick()
        strays, pieces = _strays(problem, labels)
        apart = strays[problem.locked[strays]]
        if not len(apart):
            return
        district, piece = labels[apart[0]], pieces == pieces[apart[0]]
        goals = np.flatnonzero((labels == district) & problem.locked & ~piece)
        corridor = _corridor(problem, labels, tolls, apart[0], goals, np.inf)
        if corridor is None:
            break
        tolls[corridor[labels[corridor] != district]] *= _CONTESTED_TOLL
        labels[corridor] = district
    raise LocksApart(np.flatnonzero(problem.locked & (labels == district)))


def _join_large_pieces(
    problem: RepairProblem, labels: Ints, tolls: Floats, control: Control
) -> None:
    """Join a stray piece to its district where that moves fewer people than giving it away."""
    population = problem.population
    strays, pieces = _strays(problem, labels)
    people = np.bincount(pieces[strays], population[strays], len(labels))
    for piece in np.argsort(-people, kind="stable")[: 2 * problem.k]:
        control.tick()
        unit = int(np.argmax(pieces == piece))
        if people[piece] <= problem.unit_people or unit not in strays:
            continue
        main = np.setdiff1d(np.flatnonzero(labels == labels[unit]), strays)
        corridor = _corridor(problem, labels, tolls, unit, main, _ALONG_EDGES * people[piece])
        if corridor is None:
            continue
        joined = labels.copy()
        joined[corridor] = labels[unit]
        left = _strays(problem, joined)[0]
        moved = np.union1d(left, np.flatnonzero((joined != labels) & (labels >= 0)))
        cheaper = population[moved].sum() < population[strays].sum()
        if (
            cheaper
            and not problem.locked[left].any()
            and np.isin(labels[corridor], [*np.unique(joined), -1]).all()
        ):
            labels[:], strays = joined, left


def _tolls(problem: RepairProblem, labels: Ints, inside_toll: float) -> Floats:
    """(n,) what a corridor pays to take each unit from its district."""
    inside = np.ones(len(labels), bool)
    inside[problem.tails[labels[problem.tails] != labels[problem.heads]]] = False
    tolls = problem.population + _STEP_TOLL * problem.unit_people
    return np.where(inside & (labels >= 0), inside_toll * tolls, tolls)


def _corridor(
    problem: RepairProblem, labels: Ints, tolls: Floats, unit: int, goals: Ints, limit: float
) -> Ints | None:
    """The cheapest path from a unit to any of the goals, round other districts' locks."""
    own = labels == labels[unit]
    entry = np.where(own, 1e-9 * problem.unit_people, np.where(problem.locked, 0, tolls))
    costs, previous = dijkstra(
        problem.graph(entry[problem.heads]), indices=unit, return_predecessors=True, limit=limit
    )
    path = [goals[costs[goals].argmin()]]
    if np.isinf(costs[path[0]]):
        return None
    while path[-1] != unit:
        path.append(previous[path[-1]])
    return np.array(path)


def _fill(problem: RepairProblem, points: Floats, labels: Ints) -> Ints:
    """Give each unit that has no district to the nearest one along the graph, where one reaches."""
    sources = np.flatnonzero((labels >= 0) & ~problem.closed[labels])
    if labels.min() >= 0 or not len(sources):
        return labels
    km = np.linalg.norm(points[problem.tails] - points[problem.heads], axis=1) + 1e-9
    passable = (labels[problem.heads] < 0) | (not problem.contiguous)
    *_, nearest = dijkstra(
        problem.graph(km * passable), indices=sources, min_only=True, return_predecessors=True
    )
    return np.where((labels < 0) & (nearest >= 0), labels[np.maximum(nearest, 0)], labels)


def _seed_empty_districts(problem: RepairProblem, points: Floats, labels: Ints) -> Ints:
    """Start each district that has no units from one unit, where there are people to spare."""
    ideal, seeds = problem.population.sum() / problem.k, np.empty(0, np.int64)
    promised = np.zeros(problem.k)
    for district in np.setdiff1d(np.arange(problem.k), labels):
        if labels.min() < 0:
            unit = int(labels.argmin())
        else:
            donors = np.bincount(labels, ~problem.locked, problem.k) > 0
            donors &= np.bincount(labels, minlength=problem.k) > 1
            donor = int(np.where(donors, problem.loads(labels) - promised, -np.inf).argmax())
            promised[donor] += ideal
            unit = _seed_in(problem, points, labels, donor, seeds)
        labels[unit], seeds = district, np.append(seeds, unit)
        if problem.contiguous:
            labels[_strays(problem, labels)[0]] = -1
        labels = _fill(problem, points, labels)
    if labels.min() < 0:
        raise Enclosed(np.flatnonzero(labels < 0))
    return labels


def _seed_in(problem: RepairProblem, points: Floats, labels: Ints, donor: int, seeds: Ints) -> int:
    """A unit that had no district if there is one, or else one where several districts meet."""
    members = np.flatnonzero(labels == donor)
    free = members[~problem.locked[members]]
    arcs = problem.open_arcs(labels)
    pairs = np.unique(problem.tails[arcs] * problem.k + labels[problem.heads[arcs]])
    meeting = np.bincount(pairs // problem.k, minlength=len(labels))[free]
    homeless = problem.home[free] < 0
    settled = members[(problem.home[members] >= 0) | problem.locked[members]]
    taken = np.vstack([points[settled if len(settled) else members].mean(axis=0), points[seeds]])
    room = np.linalg.norm(points[free, None] - taken, axis=2).min(axis=1)
    for unit in free[np.lexsort((room, meeting * ~homeless, homeless))[::-1]]:
        seeded = np.where(np.arange(len(labels)) == unit, -1, labels)
        if not (problem.contiguous and problem.locked[_strays(problem, seeded)[0]].any()):
            return int(unit)
    raise LocksApart(members[problem.locked[members]])
