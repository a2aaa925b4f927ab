"""Finding many clusters, and compact ones, by annealing a few neighbouring clusters at a time.

All the clusters of a run must balance at once, which is far likelier for a few than for a state's.
"""

import numpy as np

from districting.model.arrays import Ints
from districting.solver.cost import Region, restrict
from districting.solver.rules.clusters import Clusters, anneal_clusters
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_random

CHAINS = 2  # Fixed, so that the plan is the same on any number of cores.
_RUNS_BETWEEN_COMPARISONS = 5
# A run cools through these temperatures, in districts' worth of people off the band: from where
# small counties change clusters freely, to under the width of a congressional band.
_TEMPERATURES = np.geomspace(0.04, 0.003, 20)
_WORK_PER_PIECE = 300  # At each of them.
_MOST_NEIGHBOURS = 4
# Of the runs, those that try for one more cluster. The others only find different ones, from
# which that may be easier, and must first pass some temperatures so as not to find the same.
_ADDING_SHARE, _MIXING_TEMPERATURES = 0.6, 6
# While looking for the most clusters, compactness is only a nudge. It differs from run to run.
_NUDGES, _FIRMER_NUDGES = (0.0, 0.1, 0.3, 1.0), (0.1, 0.3, 1.0, 2.0)
_DETOUR = 0.7  # Of a cluster's worth: what different clusters may cost on the way to one more.
_COMPACTING_WEIGHTS = (1.0, 2.0, 4.0, 8.0)


def most_clusters(
    pieces: Region,
    most: int,
    distance: float,
    worth: float,
    patience: int,
    rng: np.random.Generator,
    control: Control,
) -> Clusters:
    """From one cluster, add more until there are `most`, or `patience` runs a chain add none.

    `worth` is the most that a further cluster may add to `distance` times the estimated Σ p·d^α.
    """
    nudges = _NUDGES if worth == np.inf else _FIRMER_NUDGES

    def runs(found: Clusters, rng: np.random.Generator) -> Clusters:
        for _ in range(_RUNS_BETWEEN_COMPARISONS):
            if len(found.sizes) < most:
                nudge, more = distance * rng.choice(nudges), int(rng.random() < _ADDING_SHARE)
                other = _redrawn(pieces, found, more, nudge, True, rng)
                rise = distance * (_spread(pieces, other) - _spread(pieces, best))
                gained = len(other.sizes) - len(best.sizes) or _DETOUR
                found = other if worth == np.inf or rise < worth * gained else found
        return found

    best = Clusters(np.zeros(len(pieces.locked), np.int64), np.array([pieces.problem.k]))
    chains, failures = [best] * CHAINS, 0
    while len(best.sizes) < most and failures < patience:
        control.tick(len(best.sizes) / most)
        chains = parallel_random(runs, chains, rng)
        failures += _RUNS_BETWEEN_COMPARISONS
        if len((ahead := max(chains, key=lambda chain: len(chain.sizes))).sizes) > len(best.sizes):
            best, chains, failures = ahead, [ahead] * CHAINS, 0
    return best


def compacted(
    pieces: Region,
    found: Clusters,
    distance: float,
    runs: int,
    rng: np.random.Generator,
    control: Control,
) -> Clusters:
    """As many clusters, as compact as can be found."""
    for _ in range(runs * (len(found.sizes) > 1)):
        control.tick()
        other = _redrawn(pieces, found, 0, distance * rng.choice(_COMPACTING_WEIGHTS), False, rng)
        found = min(found, other, key=lambda clusters: _spread(pieces, clusters))
    return found


def _redrawn(
    pieces: Region,
    found: Clusters,
    more: int,
    distance: float,
    until_balanced: bool,
    rng: np.random.Generator,
) -> Clusters:
    """With a few neighbours annealed into `more` clusters more, or unchanged if none balance."""
    chosen = _neighbours(pieces, found, rng)
    inside, part, own = restrict(pieces, found.labels, chosen)
    if len(inside) <= len(chosen) or not 2 <= len(chosen) + more <= found.sizes[chosen].sum():
        return found
    sizes = np.pad(found.sizes, (0, more))
    chosen = np.append(chosen, np.arange(len(found.sizes), len(sizes)))
    state, best, lowest = Clusters(own, sizes[chosen]), None, np.inf
    for step, temperature in enumerate(_TEMPERATURES * pieces.problem.upper):
        mixing = until_balanced and not more and step < _MIXING_TEMPERATURES
        work, stops = _WORK_PER_PIECE * len(inside), until_balanced and not mixing
        state, met, cost = anneal_clusters(
            part, state, distance, 1 / temperature, 1.0, work, stops, rng
        )
        if cost < lowest and not mixing:
            best, lowest = met, cost
            if stops:
                break
    if best is None:
        return found
    labels = found.labels.copy()
    labels[inside], sizes[chosen] = chosen[best.labels], best.sizes
    return Clusters(labels, sizes)


def _neighbours(pieces: Region, found: Clusters, rng: np.random.Generator) -> Ints:
    """A few connected clusters. The first is likelier the more districts it has to divide."""
    starts, neighbours = pieces.graph
    tails, heads = np.repeat(found.labels, np.diff(starts)), found.labels[neighbours]
    chances = np.sqrt(found.sizes - 0.99)
    chosen = np.arange(len(chances)) == rng.choice(len(chances), p=chances / chances.sum())
    for _ in range(rng.integers(1, _MOST_NEIGHBOURS + 1)):
        if len(beside := np.unique(heads[chosen[tails] & ~chosen[heads]])):
            chosen[rng.choice(beside)] = True
    return np.flatnonzero(chosen)


def _spread(pieces: Region, clusters: Clusters) -> float:
    """The districts' Σ p·d^α, as `anneal_clusters` estimates it."""
    points, people, (labels, sizes) = pieces.problem.points, pieces.problem.population, clusters
    totals = np.bincount(labels, people)
    centres = np.column_stack([np.bincount(labels, people * axis) / totals for axis in points.T])
    squared_radii = np.bincount(labels, people * ((points - centres[labels]) ** 2).sum(axis=1))
    return float((totals * (squared_radii / totals / sizes) ** (pieces.problem.alpha / 2)).sum())
