"""The rules' stage: fewer splits and shorter borders, starting from the refined plan."""

from dataclasses import dataclass

import numpy as np

from districting.model.arrays import Ints
from districting.model.parameters import Splits
from districting.solver.cost import COST, NO_HOME, Region, Weights, district_costs, restrict
from districting.solver.rules.fewest import draw_by_clusters
from districting.solver.rules.search import Search
from districting.solver.rules.warm_ups import cluster_kernels, flip_kernels, redraw_kernels
from districting.solver.runtime.control import Control
from districting.solver.runtime.precompile import load_kernels

# What a split costs, where an average district's Σ p·d^α costs 1.
_SPLIT_WEIGHTS = {"any": 0.0, "few": 0.17, "fewest": 3.0}
_NEXT_GROUPING = 0.4  # Each further grouping's weight, as a share of the one before.
_MOVED_WEIGHT = 12.0  # For a district's worth of people: a split is worth moving about 1.4% of one.
_IMBALANCE_WEIGHT = 1e9  # Likewise. No gain is worth a person off the band.
_EXTRA_SPLIT_WEIGHT = 100.0  # For each split beyond k − 1.
_ROUNDS = 20


@dataclass(frozen=True)
class Rules:
    """`least_splits` is a lower bound on the first grouping's splits, at which the search stops."""

    splits: Splits
    smooth: float
    least_splits: int = 0


def follow_rules(region: Region, labels: Ints, rules: Rules, seed: int, control: Control) -> Ints:
    """A contiguous plan that costs no more than `labels`, and is no further out of balance."""
    k = region.problem.k
    free = np.flatnonzero(np.bincount(labels[~region.locked], minlength=k))
    if len(free) < 2:
        return labels
    load_kernels([flip_kernels, redraw_kernels], control.quiet())
    units, part, own = restrict(region, labels, free)
    search = Search(part, _weights(region, labels, rules), _allowance(region, labels, free))
    rng = np.random.default_rng([seed, 3])
    if rules.splits == "fewest" and not part.locked.any() and (part.home == NO_HOME).all():
        load_kernels([cluster_kernels], control.quiet())
        plans = draw_by_clusters(search, rules.least_splits, rng, control.part(0, 0.7))
        own, control = min([own, *plans], key=search.cost), control.part(0.7, 1)
    own = search.improve(own, _ROUNDS, rng, control)
    labels = labels.copy()
    labels[units] = free[own]
    return labels


def _weights(region: Region, labels: Ints, rules: Rules) -> Weights:
    k, upper, groupings = region.problem.k, region.problem.upper, len(region.groups)
    plain = Weights(1.0, np.zeros(groupings), (0.0, 0.0), 0.0, 0.0, 0.0, 0.0, True)
    objective = district_costs(region, plain, labels)[COST].sum()
    return Weights(
        distance=k / objective if objective > 0 else 0.0,
        splits=_SPLIT_WEIGHTS[rules.splits] * _NEXT_GROUPING ** np.arange(groupings),
        shape=(0.3 * rules.smooth + 1.2 * rules.smooth**3, 0.0),
        moved=_MOVED_WEIGHT / upper,
        imbalance=_IMBALANCE_WEIGHT / upper,
        extra_splits=_EXTRA_SPLIT_WEIGHT,
        small_pieces=0.0,
        own_centres=True,
    )


def _allowance(region: Region, labels: Ints, free: Ints) -> float:
    """How many groups the free districts may touch in all, for k − 1 splits."""
    if len(region.groups) == 0:
        return np.inf
    k, groups = region.problem.k, region.groups[0]
    fixed = (groups >= 0) & ~np.isin(labels, free)
    used = len(np.unique((groups * k + labels)[fixed]))
    return float(len(np.unique(groups[groups >= 0])) + k - 1 - used)
