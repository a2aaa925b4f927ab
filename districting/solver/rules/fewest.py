"""The fewest splits: find as many clusters as possible, then draw the districts within each."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from districting.model.arrays import Ints
from districting.solver.cost import Region, restrict
from districting.solver.rules.cells import merge_cells
from districting.solver.rules.clusters import Clusters, anneal_clusters
from districting.solver.rules.evaluator import Evaluator
from districting.solver.rules.redraw import redraw
from districting.solver.rules.search import improve
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_random

_CHAINS = 2  # Fixed, so that the plan is the same on any number of cores.
# A cycle cools through these temperatures, in districts' worth of people off the band: from where
# small counties change clusters freely, to under the width of a congressional band.
_CYCLE = np.geomspace(0.04, 0.003, 20)
_WORK_PER_PIECE = 300  # At each of them.
# While looking for more clusters, compactness is only a nudge. It differs from cycle to cycle.
_NUDGES = (0.0, 0.1, 0.3, 1.0)
_COMPACTING_WEIGHTS = (1.0, 2.0, 4.0, 8.0)
_COMPACTING_SHARE = 0.4  # Of the cycles allowed for one more cluster.
_RESTART_SHARE = 0.3  # Of those, the cycles that go back to the most compact clusters.
_REDRAWS, _CUTS, _ROUNDS, _RETRIES = 8, 12, (1, 1, 1), 4  # To draw one cluster's districts.
_FIRST_IMBALANCE = 100.0  # Ranks those redraws, for a district's worth of people off the band.


def draw_by_clusters(
    evaluator: Evaluator, least_splits: int, cycles: int, rng: np.random.Generator, control: Control
) -> list[Ints]:
    """Plans with as many clusters as were found. Each cluster is contiguous and mostly balanced."""
    region, k = evaluator.region, evaluator.region.problem.k
    piece_of = _pieces(region)
    pieces = merge_cells(region, piece_of, piece_of)[0]
    distance = evaluator.weights.distance
    most = min(k - least_splits, int(piece_of.max()) + 1)
    clusters = _most_clusters(pieces, most, distance, cycles, rng, control.part(0, 0.7))

    def draw(_: int, rng: np.random.Generator) -> Ints:
        count = int(_COMPACTING_SHARE * cycles) * (len(clusters.sizes) > 1)
        labels, sizes = _compacted(pieces, clusters, distance, count, rng, control.quiet())
        return _districts(evaluator, Clusters(labels[piece_of], sizes), rng, control.quiet())

    return [plan for plan in parallel_random(draw, range(_CHAINS), rng) if len(plan)]


def _pieces(region: Region) -> Ints:
    """Each unit's connected part of its group."""
    (starts, heads), nesting, n = region.graph, region.nesting[0], len(region.locked)
    tails = np.repeat(np.arange(n), np.diff(starts))
    same = nesting[tails] == nesting[heads]
    within = coo_array((np.ones(same.sum()), (tails[same], heads[same])), (n, n))
    return connected_components(within, directed=False)[1].astype(np.int64)


def _most_clusters(
    pieces: Region,
    most: int,
    distance: float,
    cycles: int,
    rng: np.random.Generator,
    control: Control,
) -> Clusters:
    """From one cluster, cut off one more and balance them all, for as long as that succeeds."""
    found = Clusters(np.zeros(len(pieces.locked), np.int64), np.array([pieces.problem.k]))

    def cycle(state: Clusters, rng: np.random.Generator) -> tuple[Clusters, Clusters, float]:
        return _cycle(pieces, state, distance * rng.choice(_NUDGES), True, rng)

    while len(found.sizes) < most:
        states = [Clusters(found.labels, np.append(found.sizes, 0))] * _CHAINS
        for _ in range(cycles):
            control.tick(len(found.sizes) / most)
            outcomes = parallel_random(cycle, states, rng)
            states = [last for last, _, _ in outcomes]
            if balanced := [best for _, best, cost in outcomes if cost < np.inf]:
                found = balanced[0]
                break
        else:
            break
    return found


def _compacted(
    pieces: Region,
    found: Clusters,
    distance: float,
    cycles: int,
    rng: np.random.Generator,
    control: Control,
) -> Clusters:
    """As many clusters, as compact as can be found."""
    state, lowest = found, np.inf
    for _ in range(cycles):
        control.tick()
        weight = rng.choice(_COMPACTING_WEIGHTS)
        state = found if rng.random() < _RESTART_SHARE else state
        state, best, cost = _cycle(pieces, state, distance * weight, False, rng)
        if cost / weight < lowest:
            found, lowest = best, cost / weight
    return found


def _cycle(
    pieces: Region, state: Clusters, distance: float, until_balanced: bool, rng: np.random.Generator
) -> tuple[Clusters, Clusters, float]:
    """`anneal_clusters` at each temperature in turn."""
    best, lowest, work = state, np.inf, _WORK_PER_PIECE * len(pieces.locked)
    for temperature in _CYCLE * pieces.problem.upper:
        state, met, cost = anneal_clusters(
            pieces, state, distance, 1 / temperature, 1.0, work, until_balanced, rng
        )
        if cost < lowest:
            best, lowest = met, cost
            if until_balanced:
                break
    return state, best, lowest


def _districts(
    evaluator: Evaluator, clusters: Clusters, rng: np.random.Generator, control: Control
) -> Ints:
    """`clusters` labels the units."""
    firsts = np.cumsum(clusters.sizes) - clusters.sizes
    labels = firsts[clusters.labels]
    for first, size in zip(firsts, clusters.sizes, strict=True):
        if size > 1:
            units, part, _ = restrict(evaluator.region, labels, np.arange(first, first + size))
            allowance = len(np.unique(part.groups[0][part.groups[0] >= 0])) + size - 1.0
            own = _divide(Evaluator(part, evaluator.weights, allowance), rng, control)
            if own is None:
                return labels[:0]
            labels[units] += own
    return labels


def _divide(evaluator: Evaluator, rng: np.random.Generator, control: Control) -> Ints | None:
    """One cluster's districts, with one split fewer than there are of them if that is found."""
    region, plans = evaluator.region, []
    lenient = evaluator.reweighted(
        imbalance=_FIRST_IMBALANCE / region.problem.upper, extra_splits=0.0
    )
    for _ in range(_RETRIES):
        guides = [rng.integers(region.problem.k, size=len(region.locked)) for _ in range(_REDRAWS)]
        drawn = [redraw(region, evaluator.weights, guide, _CUTS, rng) for guide in guides]
        if drawn := [labels for labels in drawn if len(labels)]:
            plans.append(improve(evaluator, [min(drawn, key=lenient.cost)], _ROUNDS, rng, control))
            if evaluator.is_balanced(plans[-1]) and not evaluator.has_extra_splits(plans[-1]):
                break
    return min(plans, key=evaluator.cost, default=None)
