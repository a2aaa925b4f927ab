"""A start with few splits: find many clusters, then divide each into its districts.

A cluster is a connected set of whole groups that holds a whole number of districts. One of s
districts can nearly always be drawn with s − 1 splits, so c clusters need k − c (Shahmizad and
Buchanan, *Political districting to minimize county splits*). To the annealer, a cluster is a
district with several seats.
"""

from typing import NamedTuple

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_random
from districting.solver.search.anneal import Schedule, anneal
from districting.solver.search.instance import NOWHERE, Instance
from districting.solver.search.run import scale_of
from districting.solver.search.starts.division import divided
from districting.solver.search.state import state_of
from districting.solver.search.terms import GROUPS, SPREAD, SURPLUS, TOTAL, Term
from districting.solver.search.zones import contacts

# A run cools through these temperatures, in districts' worth of people off the band: from where
# small counties change clusters freely, to under the width of a congressional band.
_TEMPERATURES = np.geomspace(0.04, 0.003, 600)
_RECOMBINING, _MOST_NEIGHBOURS = 0.012, 4
# Of the runs, those that try for one more cluster. The others only find different ones, from
# which that may be easier.
_ADDING_SHARE = 0.6
_MOST_UNGROUPED = 0.2  # Each such unit is a piece of its own, and many make clusters useless.
_CHAINS = 2  # Fixed, so that the plan is the same on any number of cores.
_RUNS_BETWEEN_COMPARISONS = 5
# While looking for the most clusters, compactness is only a nudge. It differs from run to run.
_NUDGES = (0.0, 0.0, 0.1, 0.3)
_DETOUR = 0.7  # Of a cluster's worth: what different clusters may cost on the way to one more.
_COMPACTING_WEIGHTS, _COMPACTING_RUNS = (1.0, 2.0, 4.0, 8.0), 15  # At most, for each district.
_PARTED_GROUP = 3.0  # In temperatures, for a group whose pieces are in two clusters.


class Clusters(NamedTuple):
    """Each piece's cluster, each cluster's districts, their estimated cost and the splits saved."""

    labels: Ints
    seats: Floats
    spread: float
    saved: float


def by_clusters(
    instance: Instance,
    labels: Ints,
    most: int,
    worth: float,
    patience: int,
    rng: np.random.Generator,
    control: Control,
) -> list[Ints]:
    """Plans with up to `most` clusters. It ends when `patience` runs in a row add none.

    `worth` is the most that a further cluster may add to the cost of distance.
    """
    scattered = (instance.groups[0] == NOWHERE).mean() > _MOST_UNGROUPED
    if scattered or len(instance.sites) or (instance.seats % 1).any():
        return []
    groups, scale = instance.groups[0], scale_of(instance, labels, rng)
    piece_of = instance.parts(np.where(groups == NOWHERE, -1 - np.arange(instance.n), groups))
    pieces, members = instance.contract(piece_of)
    pieces = _for_clusters(pieces)
    # Where locked districts or the like divide the map, each part keeps the seats that it has.
    k, first = instance.k, instance.sharing(labels, instance.parts())
    found = _scored(
        pieces, first[labels[members]], np.bincount(first, instance.seats).astype(float)
    )
    found = _most_clusters(pieces, found, min(most, pieces.n), worth, patience, rng, control)

    def drawn(_: int, rng: np.random.Generator) -> Ints:
        best, count = found, len(found.seats)
        runs = 2 * count + min(patience // 2, _COMPACTING_RUNS * k)
        for _ in range(runs * (count > 1)):
            control.tick()
            other = _redrawn(pieces, best, 0, rng.choice(_COMPACTING_WEIGHTS), rng)
            best = min(best, other, key=lambda clusters: (-clusters.saved, clusters.spread))
        return divided(instance, best.labels[piece_of], best.seats, scale, rng, control.quiet())

    return [plan for plan in parallel_random(drawn, range(_CHAINS), rng) if len(plan)]


def _for_clusters(pieces: Instance) -> Instance:
    """With terms for distance, for groups in two clusters, and for what must be kept apart."""
    kinds, nowhere = pieces.terms["kind"], np.full(pieces.n, NOWHERE)
    terms = [
        Term(SPREAD, pieces.weights[0, kinds == SPREAD].sum(), low=1),
        Term(TOTAL, _PARTED_GROUP, GROUPS),
    ]
    terms += [
        Term(SURPLUS, _PARTED_GROUP, column, low=1)
        for column in pieces.terms["column"][kinds == SURPLUS]
    ]
    # With no lengths, trees do not favour short cuts. Round water, clusters can be long and thin.
    pieces = pieces._replace(lengths=0 * pieces.lengths, groups=pieces.groups[:1])
    return pieces.with_terms(terms)._replace(home=nowhere, locks=nowhere)


def _scored(pieces: Instance, labels: Ints, seats: Floats) -> Clusters:
    state = state_of(pieces.with_seats(seats, pieces.terms["weight"]), labels, centred=False)
    values = state.values[: len(seats)].sum(axis=0)
    groups = len(np.setdiff1d(pieces.groups, NOWHERE))
    return Clusters(
        labels, seats, values[0] * pieces.terms["weight"][0], len(seats) + groups - values[1:].sum()
    )


def _most_clusters(
    pieces: Instance,
    best: Clusters,
    most: int,
    worth: float,
    patience: int,
    rng: np.random.Generator,
    control: Control,
) -> Clusters:
    def runs(found: Clusters, rng: np.random.Generator) -> Clusters:
        for _ in range(_RUNS_BETWEEN_COMPARISONS):
            if found.saved < most:
                more, nudge = int(rng.random() < _ADDING_SHARE), rng.choice(_NUDGES)
                other = _redrawn(pieces, found, more, nudge, rng, stop_early=True)
                gain = other.saved - best.saved or _DETOUR
                affordable = other.spread - best.spread < worth * gain
                found = other if other.saved >= found.saved and affordable else found
        return found

    chains, failures = [best] * _CHAINS, 0
    while best.saved < most and failures < patience:
        control.tick(best.saved / most)
        chains, failures = parallel_random(runs, chains, rng), failures + _RUNS_BETWEEN_COMPARISONS
        if (ahead := max(chains, key=lambda chain: chain.saved)).saved > best.saved:
            best, chains, failures = ahead, [ahead] * _CHAINS, 0
    return best


def _redrawn(
    pieces: Instance,
    found: Clusters,
    more: int,
    nudge: float,
    rng: np.random.Generator,
    stop_early: bool = False,
) -> Clusters:
    """With a few neighbours annealed into `more` clusters more, or unchanged if none balance.

    All the clusters of a run must balance at once, which is far likelier for a few than for all.
    """
    weights = pieces.terms["weight"] * np.where(pieces.terms["kind"] == SPREAD, nudge, 1)
    seats = np.append(found.seats, np.zeros(more))
    whole = pieces.with_seats(seats, weights)
    chosen = np.append(_neighbours(whole, found, rng), np.arange(len(found.seats), len(seats)))
    inside, part, own = whole.restrict(found.labels, chosen)
    if not 2 <= len(chosen) <= min(seats[chosen].sum(), len(inside)):
        return found
    state, knee = state_of(part, own, centred=False), 1e-9 * pieces.ideal
    slopes = 1 / _TEMPERATURES / pieces.ideal
    # With none to add, the first quarter only leaves the present clusters behind.
    for quarter, sweeps in enumerate(np.array_split(slopes / knee, 4)):
        schedule = Schedule(
            np.ones(len(sweeps)), sweeps, _RECOMBINING, 1 / knee, knee=knee, share_seats=True
        )
        best = anneal(part, state, np.zeros(len(chosen)), schedule, rng)
        balanced = (
            best.seats.all() and not part._replace(seats=best.seats).excess(best.labels).any()
        )
        if balanced and stop_early and (more or quarter):
            break
    if not balanced:
        return found
    labels = found.labels.copy()
    labels[inside], seats[chosen] = chosen[best.labels], best.seats
    return _scored(pieces, labels, seats)


def _neighbours(pieces: Instance, found: Clusters, rng: np.random.Generator) -> Ints:
    """A few connected clusters. The first is likelier the more districts it has to divide."""
    tails, heads, _ = contacts(pieces, found.labels)
    chances = np.sqrt(found.seats - 0.99)
    chosen = np.arange(len(chances)) == rng.choice(len(chances), p=chances / chances.sum())
    for _ in range(rng.integers(1, _MOST_NEIGHBOURS + 1)):
        if len(beside := heads[chosen[tails] & ~chosen[heads]]):
            chosen[rng.choice(beside)] = True
    return np.flatnonzero(chosen)
