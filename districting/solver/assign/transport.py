"""The assignment with split units: a min-cost flow, by successive shortest paths between districts.

There are few districts and many units, so paths run over districts alone. The step from d to e
moves the unit of d whose cost rises least. Each district sends its population to a last node, the
sink: at no cost within the band [L, U], and at a penalty per person outside it. A warm start from
good prices leaves only a few paths to find, so the search can solve thousands of these a second.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from districting.model.arrays import Floats, Ints
from districting.solver.runtime.compiled import allocating_inner_kernel, inner_kernel, kernel

_FLOW_TOLERANCE = 1e-9  # Of a district: a smaller flow is rounding error.
_PRICE_TOLERANCE = 1e-13  # Of the penalty: a smaller price is rounding error.
_EXCESS_TOLERANCES = 10  # Errors add up over paths, so a load may be this many tolerances off.
_RESIDUE = 1e-3  # Of the tolerance: a row with less left in a district has left it.
# In `movers`: that row has left. Its step is still a lower bound, and is updated when needed.
_STALE = -1


class Flow(NamedTuple):
    """(k, m) people sent, where most of each row went, the cost, and the people off the band."""

    amounts: Floats
    labels: Ints
    cost: float
    excess: float


class _Band(NamedTuple):
    lower: float
    upper: float
    penalty: float
    tolerance: float


class _Network(NamedTuple):
    """Each district's rows, and the cheapest of them to send to each other district."""

    costs: Floats
    amounts: Floats
    members: NDArray[np.int32]
    sizes: Ints
    steps: Floats
    movers: Ints


@kernel
def transport(
    costs: Floats,
    people: Floats,
    fixed_loads: Floats,
    lower: float,
    upper: float,
    penalty: float,
    prices: Floats,
) -> Flow:
    """Share m rows of people among k districts that already hold `fixed_loads`.

    `costs` is (m, k) per person, infinite where forbidden, with a finite entry in every row.
    `prices` goes in as a guess and comes out optimal: each row sits where cost − price is least.
    """
    m, k = costs.shape
    network = _Network(
        costs,
        np.zeros((k, m)),
        np.empty((k, m), np.int32),
        np.zeros(k, np.int64),
        np.full((k, k), np.inf),
        np.zeros((k, k), np.int64),
    )
    potentials, surplus, taken = np.zeros(k + 1), np.zeros(k + 1), np.empty(k)
    for d in range(k):
        potentials[d], surplus[d] = min(penalty, max(-penalty, prices[d])), fixed_loads[d]
    for row in range(m):
        if people[row] > 0:
            d = cheapest(costs[row], potentials)
            _add(network, d, row, people[row])
            surplus[d] += people[row]
    for d in range(k):
        least = upper if potentials[d] < 0 else lower
        most = lower if potentials[d] > 0 else upper
        taken[d] = min(most, max(least, surplus[d]))
        surplus[d] -= taken[d]
        surplus[k] -= surplus[d]
    _augment(
        network, potentials, surplus, taken, _Band(lower, upper, penalty, _FLOW_TOLERANCE * upper)
    )

    labels, largest = np.empty(m, np.int64), np.zeros(m)
    cost = excess = 0.0
    for d in range(k):
        prices[d] = potentials[d] - potentials[k]
        if abs(prices[d]) < _PRICE_TOLERANCE * penalty:
            prices[d] = 0.0
        off_band = max(lower - taken[d], taken[d] - upper)
        excess += off_band if off_band > _EXCESS_TOLERANCES * _FLOW_TOLERANCE * upper else 0.0
        for row in network.members[d, : network.sizes[d]]:
            amount = network.amounts[d, row]
            cost += amount * costs[row, d]
            if amount > largest[row]:
                labels[row], largest[row] = d, amount
    for row in range(m):
        if largest[row] == 0:
            labels[row] = cheapest(costs[row], prices)
    return Flow(network.amounts, labels, cost, excess)


@inner_kernel
def cheapest(costs: Floats, prices: Floats) -> int:
    best, least = 0, np.inf
    for d in range(len(costs)):
        if costs[d] - prices[d] < least:
            best, least = d, costs[d] - prices[d]
    return best


@allocating_inner_kernel
def _augment(
    network: _Network, potentials: Floats, surplus: Floats, taken: Floats, band: _Band
) -> None:
    """Send every node's surplus along shortest paths to the nodes that are short."""
    sink, tolerance = len(taken), band.tolerance
    distances, previous = np.empty(sink + 1), np.empty(sink + 1, np.int64)
    finished, rows = np.empty(sink + 1, np.int64), np.empty(sink + 1, np.int64)
    scratch = np.empty((2, sink + 1))
    for source in range(sink + 1):
        while surplus[source] > tolerance:
            target, count = _shortest_path(
                network,
                potentials,
                surplus,
                taken,
                band,
                source,
                distances,
                previous,
                finished,
                scratch,
            )
            if target < 0:
                break
            for node in finished[:count]:
                potentials[node] += distances[node] - distances[target]
            node, amount = target, min(surplus[source], -surplus[target])
            while node != source:
                before = previous[node]
                if sink in (before, node):
                    room = _band_step(taken, band, before, node)[1]
                else:
                    rows[node] = network.movers[before, node]
                    room = network.amounts[before, rows[node]]
                node, amount = before, min(amount, room)
            surplus[source] -= amount
            surplus[target] += amount
            node = target
            while node != source:
                before = previous[node]
                if before == sink:
                    taken[node] -= amount
                elif node == sink:
                    taken[before] += amount
                else:
                    _add(network, node, rows[node], amount)
                    _remove(network, before, rows[node], amount, tolerance * _RESIDUE)
                node = before


@inner_kernel
def _shortest_path(
    network: _Network,
    potentials: Floats,
    surplus: Floats,
    taken: Floats,
    band: _Band,
    source: int,
    distances: Floats,
    previous: Ints,
    finished: Ints,
    scratch: Floats,
) -> tuple[int, int]:
    """Dijkstra to the nearest node that is short. Returns it, or -1, and how many were finished."""
    sink, steps, movers = len(taken), network.steps, network.movers
    # A finished node's offset is infinite, so that the inner loop needs no branch to skip it.
    tentative, offsets = scratch[0], scratch[1]
    for node in range(sink + 1):
        tentative[node], offsets[node] = np.inf, -potentials[node]
    node, count, distances[source] = source, 0, 0.0
    while surplus[node] >= -band.tolerance / (sink + 1):
        finished[count], tentative[node], offsets[node] = node, np.inf, np.inf
        count, base = count + 1, distances[node] + potentials[node]
        if node < sink:
            for other in range(sink):
                length = base + steps[node, other] + offsets[other]
                if length < tentative[other]:
                    tentative[other], previous[other] = length, node
        for other in range(sink) if node == sink else range(sink, sink + 1):
            length = base + _band_step(taken, band, node, other)[0] + offsets[other]
            if length < tentative[other]:
                tentative[other], previous[other] = length, node
        while True:
            node, nearest = -1, np.inf
            for other in range(sink + 1):
                if tentative[other] < nearest:
                    node, nearest = other, tentative[other]
            if node < 0:
                return -1, count
            if sink in (node, previous[node]) or movers[previous[node], node] != _STALE:
                break
            _refresh(network, previous[node], node)
            tentative[node] = np.inf
            for before in finished[:count]:
                step = (
                    _band_step(taken, band, sink, node)[0]
                    if before == sink
                    else steps[before, node]
                )
                length = distances[before] + potentials[before] + step + offsets[node]
                if length < tentative[node]:
                    tentative[node], previous[node] = length, before
        distances[node] = nearest
    return node, count


@inner_kernel
def _band_step(taken: Floats, band: _Band, start: int, end: int) -> tuple[float, float]:
    """The cost per person of a step to or from the sink, and for how many people it holds."""
    if end == len(taken):
        load, near, far = taken[start], band.lower, band.upper
    else:
        load, near, far = -taken[end], -band.upper, -band.lower
    if load < near - band.tolerance:
        return -band.penalty, near - load
    if load < far - band.tolerance:
        return 0.0, far - load
    return band.penalty, np.inf


@inner_kernel
def _add(network: _Network, d: int, row: int, amount: float) -> None:
    if network.amounts[d, row] == 0:
        network.members[d, network.sizes[d]] = row
        network.sizes[d] += 1
        costs, steps, movers = network.costs, network.steps, network.movers
        own = costs[row, d]
        for e in range(len(steps)):
            step = costs[row, e] - own
            if step < steps[d, e]:
                steps[d, e], movers[d, e] = step, row
    network.amounts[d, row] += amount


@inner_kernel
def _remove(network: _Network, d: int, row: int, amount: float, residue: float) -> None:
    _, amounts, members, sizes, _, movers = network
    amounts[d, row] -= amount
    if amounts[d, row] > residue:
        return
    amounts[d, row] = 0.0
    sizes[d] -= 1
    for position in range(sizes[d]):
        if members[d, position] == row:
            members[d, position] = members[d, sizes[d]]
            break
    for e in range(len(sizes)):
        if movers[d, e] == row:
            movers[d, e] = _STALE


@inner_kernel
def _refresh(network: _Network, d: int, e: int) -> None:
    costs, least, mover = network.costs, np.inf, 0
    for member in network.members[d, : network.sizes[d]]:
        step = costs[member, e] - costs[member, d]
        if step < least:
            least, mover = step, member
    network.steps[d, e], network.movers[d, e] = least, mover
