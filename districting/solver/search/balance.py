"""Balancing a plan: a least-cost flow of people between its districts, followed by whole units.

People cross borders inside the groups that two districts share already. Where those do not join
the districts up, the flow opens more. It has no cycle, so a plan whose splits have none ends with
k − 1 at most.
"""

from collections.abc import Iterable

import numpy as np

from districting.model.arrays import Ints
from districting.solver.assign.transport import transport
from districting.solver.runtime.compiled import strict_kernel
from districting.solver.runtime.control import Control
from districting.solver.runtime.references import by_reference
from districting.solver.search.instance import NOWHERE, Instance, combinations
from districting.solver.search.state import State, may_leave, move, state_of

_IDLE_ROUNDS = 3  # Flows in a row that gain nothing and block nothing, after which it ends.
_GIVEN_SHARE = 0.8  # Of a piece's people, in one flow. The borders move, so it is solved again.
# Over the root of a border's length in units. People sent over a short one form a lobe.
_SHORT_BORDER_COST = 0.5
_NEXT_GROUPING = 0.25  # What opening a group costs, as a share of one of the grouping before.
_DEPTH_RANK = 0.05  # Each layer of units behind the border ranks this much later: no finger grows.


def follow_flow(instance: Instance, labels: Ints, control: Control) -> Ints:
    """Labels within about a unit of the band, if a way is found."""
    areas, state = combinations(instance.groups, instance.n), state_of(instance, labels)
    least, idle, blocked = instance.excess(labels).sum(), 0, [NOWHERE]
    while least > 0 and idle < _IDLE_ROUNDS:
        control.tick()
        # A piece is a district's units in one area, that are all at home or all away.
        pieces = (areas * 2 + (instance.home == state.labels)) * instance.k + state.labels
        idle += 1
        for route, people in _flow(instance, state, pieces, blocked):
            piece, target = divmod(route, instance.k)
            units = np.flatnonzero((pieces == piece) & (state.labels == piece % instance.k))
            if len(units) and not _transfer(instance, state, units, target, people):
                blocked, idle = [*blocked, route], 0
        if (excess := instance.excess(state.labels).sum()) < least:
            labels, least, idle = state.labels.copy(), excess, idle * (excess > 0.99 * least)
    return labels


def _flow(
    instance: Instance, state: State, piece_of: Ints, blocked: list[int]
) -> Iterable[tuple[int, float]]:
    """The routes that are used, upstream first, as piece · k + target, and their people."""
    k, labels, free = instance.k, state.labels, instance.locks == NOWHERE
    across = labels[instance.graph.neighbours]
    arcs = np.flatnonzero((labels[instance.tails] != across) & free[instance.tails])
    keys = piece_of[instance.tails[arcs]] * k + across[arcs]
    routes, firsts, widths = np.unique(keys, return_index=True, return_counts=True)
    usable = ~np.isin(routes, blocked)
    routes, units, widths = routes[usable], instance.tails[arcs[firsts[usable]]], widths[usable]
    pieces, rows = np.unique(routes // k, return_inverse=True)
    targets, groups = routes % k, instance.groups[:, units]
    opened = (groups != NOWHERE) & (state.counts[groups, targets] == 0)
    away = (instance.home[units] != labels[units]) & (instance.home != NOWHERE).any()
    short = _SHORT_BORDER_COST / np.sqrt(widths)
    costs = np.full((len(pieces), k), np.inf)
    costs[np.arange(len(pieces)), pieces % k] = 0
    costs[rows, targets] = ~away + short
    costs[rows, targets] += k * (1 + short) * (_NEXT_GROUPING ** np.arange(len(groups)) @ opened)

    people = _GIVEN_SHARE * np.bincount(piece_of, instance.problem.population * free)[pieces]
    # The flow has one band. So each district's load is shifted until that lies within its own.
    loads, (lower, upper) = instance.loads(labels), instance.band
    width = (upper - lower).min()
    shifts = np.clip(loads - width / 2, lower, upper - width) - lower.min()
    fixed, prices = loads - shifts - np.bincount(pieces % k, people, k), np.zeros(k)
    band = lower.min(), lower.min() + width
    flow = transport(costs, people.astype(np.float64), fixed, *band, 8.0 * k * k, prices)
    sent = flow.amounts[targets, rows]
    used = np.flatnonzero(sent > 0)
    used = used[np.argsort(prices[targets[used]], kind="stable")]
    return zip(routes[used].tolist(), sent[used].tolist(), strict=True)


@strict_kernel
def _transfer(given: Instance, plan: State, piece: Ints, target: int, people: float) -> bool:
    """Move about so many of a piece's people, first the units that most shorten the border.

    Returns False if nobody could move, though there were units that were small enough.
    """
    instance, state = by_reference(given), by_reference(plan)
    (starts, neighbours), labels, source = given.graph, plan.labels, plan.labels[piece[0]]
    ranks, depths = np.full(len(piece), np.inf), np.zeros(len(piece))
    changed, frontier, listed = np.arange(len(piece)), np.arange(len(piece)), len(piece)
    count, size, left, too_large = len(piece), 0, people, False
    while left > 0:
        for place in changed[:count]:
            towards = behind = total = 0.0
            for arc in range(starts[piece[place]], starts[piece[place] + 1]):
                km, district = given.lengths[arc] + 1e-9, labels[neighbours[arc]]
                towards += km * (district == target)
                behind += km * (district == source)
                total += km
            if towards > 0:
                frontier[size], size = place, size + (ranks[place] == np.inf)
                ranks[place] = (behind - towards) / total + _DEPTH_RANK * depths[place]
        if size == 0:
            break
        best = 0
        for slot in range(size):
            best = slot if ranks[frontier[slot]] < ranks[frontier[best]] else best
        place, count, size = frontier[best], 0, size - 1
        unit, frontier[best], ranks[place] = piece[place], frontier[size], np.inf
        if not may_leave(instance, state, unit):
            continue
        if given.problem.population[unit] > 2 * left:
            too_large = too_large or left == people
            continue
        move(instance, state, unit, target)
        left -= given.problem.population[unit]
        for arc in range(starts[unit], starts[unit + 1]):
            other = min(np.searchsorted(piece, neighbours[arc]), listed - 1)
            if piece[other] == neighbours[arc] and labels[piece[other]] == source:
                depths[other] = depths[other] or depths[place] + 1
                changed[count], count = other, count + 1
    return left < people or too_large
