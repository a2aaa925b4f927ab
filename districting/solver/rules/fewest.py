"""The fewest splits: find as many clusters as possible, then draw the districts within each."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from districting.model.arrays import Ints
from districting.solver.cost import Region, restrict
from districting.solver.rules.cells import merge_cells
from districting.solver.rules.cluster_search import CHAINS, compacted, most_clusters
from districting.solver.rules.clusters import Clusters
from districting.solver.rules.evaluator import Evaluator, group_count
from districting.solver.rules.redraw import redraw
from districting.solver.rules.search import improve
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_random

# The runs that make the clusters compact: a share of the patience, and some for each cluster.
_COMPACTING_SHARE, _COMPACTING_RUNS = 0.4, 2
_REDRAWS, _CUTS, _ROUNDS, _RETRIES = 8, 12, (1, 1, 1), 4  # To draw one cluster's districts.
_PARTNERS = 4  # The neighbours that an unbalanced cluster may join. Each costs a split.
_FIRST_IMBALANCE = 100.0  # Ranks those redraws, for a district's worth of people off the band.


def draw_by_clusters(
    evaluator: Evaluator,
    least_splits: int,
    worth: float,
    patience: int,
    rng: np.random.Generator,
    control: Control,
) -> list[Ints]:
    """Plans with as many clusters as were found. Each cluster is contiguous and mostly balanced."""
    region, k = evaluator.region, evaluator.region.problem.k
    piece_of = _pieces(region)
    pieces = merge_cells(region, piece_of, piece_of)[0]
    distance = evaluator.weights.distance
    most = min(k - least_splits, int(piece_of.max()) + 1)
    clusters = most_clusters(pieces, most, distance, worth, patience, rng, control.part(0, 0.7))

    def draw(_: int, rng: np.random.Generator) -> Ints:
        count = int(_COMPACTING_SHARE * patience) + _COMPACTING_RUNS * len(clusters.sizes)
        labels, sizes = compacted(pieces, clusters, distance, count, rng, control.quiet())
        return _districts(evaluator, Clusters(labels[piece_of], sizes), rng, control.quiet())

    return [plan for plan in parallel_random(draw, range(CHAINS), rng) if len(plan)]


def _pieces(region: Region) -> Ints:
    """Each unit's connected part of its group."""
    (starts, heads), nesting, n = region.graph, region.nesting[0], len(region.locked)
    tails = np.repeat(np.arange(n), np.diff(starts))
    same = nesting[tails] == nesting[heads]
    within = coo_array((np.ones(same.sum()), (tails[same], heads[same])), (n, n))
    return connected_components(within, directed=False)[1].astype(np.int64)


def _districts(
    evaluator: Evaluator, clusters: Clusters, rng: np.random.Generator, control: Control
) -> Ints:
    """`clusters` labels the units. One whose units are too large to balance joins a neighbour."""
    region, count = evaluator.region, len(clusters.sizes)
    cluster_of = np.repeat(np.arange(count), clusters.sizes)  # By district.
    labels = (np.cumsum(clusters.sizes) - clusters.sizes)[clusters.labels]

    def divided(joined: list[int]) -> tuple[Ints | None, bool]:
        """The plan with these clusters drawn as one, and whether they are balanced."""
        districts = np.flatnonzero(np.isin(cluster_of, joined))
        units, part, _ = restrict(region, labels, districts)
        within = Evaluator(part, evaluator.weights, group_count(part) + len(districts) - 1.0)
        if (own := _divide(within, rng, control)) is None:
            return None, False
        plan = labels.copy()
        plan[units] = districts[own]
        return plan, within.is_balanced(own)

    unbalanced = set()
    for cluster in np.flatnonzero(clusters.sizes > 1).tolist():
        plan, balanced = divided([cluster])
        labels = labels if plan is None else plan
        if not balanced:
            unbalanced.add(cluster)
    while unbalanced:
        for joined in _unions(region, cluster_of, labels, unbalanced.pop()):
            plan, balanced = divided(joined)
            if plan is not None and balanced:
                labels, unbalanced = plan, unbalanced.difference(joined)
                cluster_of[np.isin(cluster_of, joined)] = joined[0]
                break
        else:
            break  # The plan will not be balanced, whatever becomes of the others.
    return labels if len(np.unique(labels)) == region.problem.k else labels[:0]


def _unions(region: Region, cluster_of: Ints, labels: Ints, cluster: int) -> list[list[int]]:
    """The cluster with one neighbour, the smallest first, and then with several."""
    (starts, heads), own = region.graph, cluster_of[labels]
    beside = np.setdiff1d(own[heads[np.repeat(own == cluster, np.diff(starts))]], cluster)
    beside = beside[np.argsort(np.bincount(cluster_of)[beside], kind="stable")][:_PARTNERS].tolist()
    several = [beside[:count] for count in range(2, len(beside) + 1)]
    return [[cluster, *others] for others in [[other] for other in beside] + several]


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
