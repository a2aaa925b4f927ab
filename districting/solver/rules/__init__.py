"""The rules' stage: fewer splits and shorter borders, starting from the refined plan."""

from dataclasses import dataclass

import numpy as np

from districting.model.arrays import Ints
from districting.model.parameters import Splits
from districting.solver.cost import COST, NO_HOME, Region, Weights, district_costs, restrict
from districting.solver.problem import Problem
from districting.solver.rules.evaluator import Evaluator, group_count
from districting.solver.rules.fewest import draw_by_clusters
from districting.solver.rules.search import improve
from districting.solver.rules.warm_ups import cluster_kernels, flip_kernels, redraw_kernels
from districting.solver.runtime.control import Control
from districting.solver.runtime.precompile import load_kernels

# Weights are in units of an average district's Σ p·d^α.
# A split under `few`, at ε = 0.5%. It is a smaller share of a plan with more districts, so it
# weighs more there. It also weighs more with a wider ε, since the law allows a wide
# tolerance in order to keep subdivisions whole.
_SPLIT_WEIGHT, _SPLIT_WEIGHT_PER_DISTRICT, _NARROW_EPSILON = 0.07, 0.007, 0.005
_WIDENING, _HEAVIEST_SPLIT = 0.9, 4.5
_LAST_SPLIT_WEIGHT = 0.065  # Added for a plan's only split: some states' law allows none.
_FEWEST_SPLIT_WEIGHT = 2.0  # For each district: more than any change of layout gains.
_CLUSTERS_FROM = 0.6  # The split weight from which a plan drawn by clusters is a good start.
_CLUSTER_WORTH = 3.0  # In splits. The search that follows regains much of what a cluster costs.
_NEXT_GROUPING = 0.4  # Each further grouping's weight, as a share of the one before.
_SHAPE_WEIGHTS = (0.3, 1.5)  # Times smooth², as most of the gain comes from a small weight.
_MOVED_WEIGHT = 12.0  # For a district's worth of people: a split is worth moving about 1% of one.
_IMBALANCE_WEIGHT = 1e9  # Likewise. No gain is worth a person off the band.
_EXTRA_SPLIT_WEIGHT = 100.0  # For each split beyond k − 1.
# The chains in each round. With few districts the first layout decides, so several are tried.
_FEW_DISTRICTS, _SEVERAL_CHAINS, _ONE_CHAIN = 20, (4,) * 3 + (2,) * 4 + (1,) * 6, (1,) * 22
_FIRST_OF_TWO_STARTS, _LAST_SPLIT_CHAINS = (2,) * 4 + (1,) * 12, (2,) * 6
# The runs allowed for finding each further cluster: under `few`, the more the dearer a split is.
_SHORT_PATIENCE, _PATIENCE_PER_WEIGHT = 30, 40
_PATIENCE_PER_DISTRICT, _LONGEST_PATIENCE = 18, 700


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
    evaluator = Evaluator(part, _weights(region, labels, rules), _allowance(region, labels, free))
    own = _search(evaluator, own, rules, np.random.default_rng([seed, 3]), control)
    labels = labels.copy()
    labels[units] = free[own]
    return labels


def _search(
    evaluator: Evaluator, labels: Ints, rules: Rules, rng: np.random.Generator, control: Control
) -> Ints:
    region, k, splits = evaluator.region, evaluator.region.problem.k, evaluator.weights.splits
    chains: tuple[int, ...] = _SEVERAL_CHAINS if k <= _FEW_DISTRICTS else _ONE_CHAIN
    # Clusters take no account of locks, or of where people were.
    from_scratch = len(splits) > 0 and not region.locked.any() and (region.home == NO_HOME).all()

    def by_clusters(patience: int, control: Control) -> list[Ints]:
        load_kernels([cluster_kernels], control.quiet())
        worth = np.inf if rules.splits == "fewest" else _CLUSTER_WORTH * splits[0]
        return draw_by_clusters(evaluator, rules.least_splits, worth, patience, rng, control)

    starts, clustered = [labels], []
    if from_scratch and rules.splits == "fewest":
        patience = min(_PATIENCE_PER_DISTRICT * k, _LONGEST_PATIENCE)
        plans = by_clusters(patience, control.part(0, 0.7))
        starts, control = [min([labels, *plans], key=evaluator.cost)], control.part(0.7, 1)
    elif from_scratch and splits[0] >= _CLUSTERS_FROM:
        plans = by_clusters(int(_PATIENCE_PER_WEIGHT * splits[0]), control.part(0, 0.3))
        clustered = sorted(plans, key=evaluator.cost)[:1]
        chains, control = _FIRST_OF_TWO_STARTS, control.part(0.3, 1)
    labels = improve(evaluator, starts, chains, rng, control, clustered)

    stuck = from_scratch and evaluator.has_extra_splits(labels)
    if stuck and (plans := by_clusters(_SHORT_PATIENCE, control.quiet())):
        other = improve(evaluator, plans, _FIRST_OF_TWO_STARTS, rng, control.quiet())
        labels = min(labels, other, key=evaluator.cost)
    if rules.splits == "few" and rules.least_splits == 0 and evaluator.split_count(labels) == 1:
        keener = evaluator.reweighted(splits=splits + _LAST_SPLIT_WEIGHT * np.eye(len(splits))[0])
        labels = improve(keener, [labels], _LAST_SPLIT_CHAINS, rng, control.quiet())
    return labels


def _weights(region: Region, labels: Ints, rules: Rules) -> Weights:
    k, upper, groupings = region.problem.k, region.problem.upper, len(region.groups)
    plain = Weights(1.0, np.zeros(groupings), (0.0, 0.0), 0.0, 0.0, 0.0, 0.0, True)
    objective = district_costs(region, plain, labels)[COST].sum()
    split = (
        _FEWEST_SPLIT_WEIGHT * k if rules.splits == "fewest" else _few_split_weight(region.problem)
    )
    return Weights(
        distance=k / objective if objective > 0 else 0.0,
        splits=split * _NEXT_GROUPING ** np.arange(groupings),
        shape=(_SHAPE_WEIGHTS[0] * rules.smooth**2, _SHAPE_WEIGHTS[1] * rules.smooth**2),
        moved=_MOVED_WEIGHT / upper,
        imbalance=_IMBALANCE_WEIGHT / upper,
        extra_splits=_EXTRA_SPLIT_WEIGHT + split,
        small_pieces=0.0,
        own_centres=True,
    )


def _few_split_weight(problem: Problem) -> float:
    epsilon = (problem.upper - problem.lower) / (problem.upper + problem.lower)
    widening = 1 + _WIDENING * max(0.0, epsilon / _NARROW_EPSILON - 1)
    return min((_SPLIT_WEIGHT + _SPLIT_WEIGHT_PER_DISTRICT * problem.k) * widening, _HEAVIEST_SPLIT)


def _allowance(region: Region, labels: Ints, free: Ints) -> float:
    """How many groups the free districts may touch in all, for k − 1 splits."""
    if len(region.groups) == 0:
        return np.inf
    k, groups = region.problem.k, region.groups[0]
    fixed = (groups >= 0) & ~np.isin(labels, free)
    return float(group_count(region) + k - 1 - len(np.unique((groups * k + labels)[fixed])))
