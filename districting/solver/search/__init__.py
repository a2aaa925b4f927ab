"""The one search, which every criterion, lock, start and level of unit goes through.

starts → zones → anneal (flip, recombine) → exchange → balance → keep what gains
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from districting.model.arrays import Ints
from districting.solver.runtime.cache import cached_stage
from districting.solver.runtime.control import Control
from districting.solver.search.balance import follow_flow
from districting.solver.search.instance import Instance
from districting.solver.search.loop import Effort, search
from districting.solver.search.plan import scored
from districting.solver.search.starts.clusters import by_clusters
from districting.solver.search.starts.given import Enclosed, LocksApart, connected, renamed

_ROUNDS, _ROUNDS_FOR_CLUSTERS, _ROUNDS_FOR_SHARES = 24, 40, 220
_POOL, _FEW_DISTRICTS = 3, 20  # With few districts the first layout decides, so several are tried.
_BORDER_ROUNDS, _TRACTS_PER_DISTRICT = (5, 20), 1000  # More rounds where units are fewer than this.
_CLUSTERS_FROM = 0.6  # The weight of a split from which a plan drawn by clusters is a good start.
_CLUSTER_WORTH = 5.0  # In splits. The search that follows regains much of what a cluster costs.
# The runs allowed for finding each further cluster: the more, the dearer a split is.
_PATIENCE, _PATIENCE_PER_WEIGHT, _LONGEST_PATIENCE = 20, 80, 700
_LAST_SPLIT = 0.09  # Added to the weight of a plan's only split: some states' law allows none.

Band = tuple[float, float]


def search_layout(
    instance: Instance,
    labels: Ints,
    band: Band | None,
    least_splits: int,
    seed: int,
    control: Control,
) -> Ints:
    """A plan that ranks no worse than this one, in the instance's band or else in a wider `band`.

    No plan has fewer than `least_splits` of the first grouping.
    """
    return _cached(_layout, instance)(instance, labels, band, least_splits, seed, control)


def search_borders(instance: Instance, labels: Ints, seed: int, control: Control) -> Ints:
    """The plan in balance if that can be found, with each district about where it is."""
    return _cached(_borders, instance)(instance, labels, seed, control)


def _cached(stage: Callable[..., Ints], instance: Instance) -> Callable[..., Ints]:
    """A function in Python may give other costs next time."""
    return stage if instance.callback else cached_stage(stage)


def _layout(
    exact: Instance, labels: Ints, band: Band | None, least_splits: int, seed: int, control: Control
) -> Ints:
    instance, rng = exact.with_band(*band) if band else exact, np.random.default_rng([seed, 3])
    k, starts, first = instance.k, [labels], instance.first_splits
    weight, shares = instance.weights[0, first].sum(), instance.counts_shares

    def clustered(worth: float, control: Control) -> list[Ints]:
        patience = int(min(_PATIENCE + _PATIENCE_PER_WEIGHT * weight, _LONGEST_PATIENCE))
        plans = by_clusters(
            exact, labels, int(exact.seats.sum()) - least_splits, worth, patience, rng, control
        )
        return _with_locks(instance, plans, control)

    rounds = _ROUNDS
    if weight >= _CLUSTERS_FROM:
        starts += clustered(_CLUSTER_WORTH * weight, control.part(0, 0.5))
        control, rounds = control.part(0.5, 1), _ROUNDS_FOR_CLUSTERS * (1 + (k > _FEW_DISTRICTS))
    effort = Effort(
        _ROUNDS_FOR_SHARES if shares.any() else rounds, _POOL if k <= _FEW_DISTRICTS else 1
    )
    labels = search(instance, starts, effort, rng, control)

    plan, again = scored(instance, labels), effort._replace(rounds=effort.rounds // 2, pool=2)
    if plan.over_limits(instance)[shares].any():  # The districts that fell short are drawn freely.
        return search(
            plan.with_shares_held(instance), [labels], again._replace(pool=1), rng, control.quiet()
        )
    spare = (instance.terms["limit"] - plan.values.sum(axis=0))[first]
    if ((spare < 0) | ((spare == k - 2) & (least_splits == 0))).any() and weight < _CLUSTERS_FROM:
        # With too many splits or just one, whole groups may yet fit together in another way.
        heavier = instance._replace(weights=instance.weights + _LAST_SPLIT * instance.counts_groups)
        starts = [labels, *clustered(np.inf, control.quiet())]
        return search(heavier, starts, again, rng, control.quiet())
    return labels


def _with_locks(instance: Instance, plans: list[Ints], control: Control) -> list[Ints]:
    """Plans that were drawn with no names, made to keep the locks where a way is found."""
    kept = []
    for labels in plans:
        with suppress(LocksApart, Enclosed):
            named = connected(instance, renamed(instance, labels, instance.home), instance.parts())
            kept.append(follow_flow(instance, named, control.quiet()))
    return kept


def _borders(instance: Instance, labels: Ints, seed: int, control: Control) -> Ints:
    instance = scored(instance, labels).with_shares_held(instance)
    coarseness = _TRACTS_PER_DISTRICT * instance.k / instance.n
    effort = Effort(int(np.clip(_BORDER_ROUNDS[0] * coarseness, *_BORDER_ROUNDS)), layout=False)
    labels = follow_flow(instance, labels, control.quiet())
    return search(instance, [labels], effort, np.random.default_rng([seed, 4]), control)
