"""What a whole plan costs under the rules, with the penalties for imbalance and extra splits."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from districting.model.arrays import Floats, Ints
from districting.solver.cost import EXCESS, GROUPS, Region, Weights, district_costs
from districting.solver.rules.annealing import total_cost

# In splits, for a district's worth of people off the band that only another split could move.
_CLUSTER_IMBALANCE = 10_000.0


@dataclass(frozen=True, eq=False)
class Evaluator:
    """`allowance` is the number of the first grouping's groups that districts may touch in all."""

    region: Region
    weights: Weights
    allowance: float

    def reweighted(self, **changes: Any) -> "Evaluator":
        return replace(self, weights=self.weights._replace(**changes))

    def table(self, labels: Ints) -> Floats:
        return district_costs(self.region, self.weights, labels)

    def cost(self, labels: Ints, table: Floats | None = None) -> float:
        table = self.table(labels) if table is None else table
        cost = total_cost(table, self.weights, self.allowance)
        if table[EXCESS].any():
            excess = cluster_excess(self.region, labels)
            split = self.weights.splits.max(initial=0.0)
            cost += _CLUSTER_IMBALANCE * split * excess / self.region.problem.upper
        return cost

    def is_balanced(self, labels: Ints) -> bool:
        return not self.table(labels)[EXCESS].any()

    def split_count(self, labels: Ints) -> int:
        """Of the first grouping, within the region."""
        return int(self.table(labels)[GROUPS].sum()) - group_count(self.region)

    def has_extra_splits(self, labels: Ints) -> bool:
        return bool(self.table(labels)[GROUPS].sum() > self.allowance)


def group_count(region: Region) -> int:
    """Of the first grouping."""
    groups = region.groups[:1]
    return len(np.unique(groups[groups >= 0]))


def cluster_excess(region: Region, labels: Ints) -> float:
    """The people off the band that districts cannot pass on through the groups that they share."""
    problem, k = region.problem, region.problem.k
    if len(region.groups) == 0:
        return 0.0
    groups = k + 1 + region.groups[0]  # The units in no group count as one: any may move.
    shared = coo_array((np.ones(len(labels)), (labels, groups)), (groups.max() + 1,) * 2)
    clusters = connected_components(shared, directed=False)[1][:k]
    sizes, people = np.bincount(clusters), np.bincount(clusters[labels], problem.population)
    return float(np.abs(people - people.clip(sizes * problem.lower, sizes * problem.upper)).sum())
