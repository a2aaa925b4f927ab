"""Iterated annealing: many short runs on zones of a few districts, each kept only if it gains.

One long run ends in a layout that is as much a matter of chance as a short run's. The best of many
short runs is better, and zones let each part of a large state have its own best.

A good plan has most districts at one edge of the band, so a zone has almost no people to spare, and
few runs end exactly balanced. A small excess is therefore tolerated, at a rising price, until other
zones have passed it on. The best balanced plan is kept apart.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.cost import GROUPS, find_centres, restrict
from districting.solver.rules.evaluator import Evaluator
from districting.solver.rules.runs import (
    HEAVIEST_EXTRA_SPLIT,
    USUAL_SPLIT,
    polish,
    rearrange,
    rebalance,
)
from districting.solver.rules.zones import cycle_zones, random_zones
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_random

# The most districts in a zone. Large ones change the layout, and small ones gain more often.
_ZONE_SIZES, _ZONE_SHRINKING = (6, 13), 0.6
_CYCLE_SHARE = 0.3  # Of the rounds, those with zones round cycles although k − 1 is kept.
_MOST_SPARE_DISTRICTS = 3  # In the zone of a cycle.
# For a district's worth of people off the band: in the first round, the last, and to rebalance.
_FIRST_IMBALANCE, _LAST_IMBALANCE, _REBALANCING = 30.0, 300.0, 1000.0
# Shares of the rounds. Before the first, extra splits cost no more than others, and most go by
# themselves. From the second, rounds end with a polish. From the third, they must balance.
_LENIENT_UNTIL, _POLISHED_FROM, _BALANCED_FROM = 0.2, 0.75, 0.85
# What an extra split costs, in splits. It rises in each round that starts with one.
_FIRST_STRICTNESS, _STRICTNESS_RISE, _GREATEST_STRICTNESS = 0.5, 1.5, 30.0
# Splits weigh only this share at first, so that those which are cheapest to remove go first.
_FIRST_SPLIT_SHARE = 0.4
_EXTRA_ROUNDS = 30  # Only while the plan has extra splits or is out of balance.

_Run = Callable[[Evaluator, Ints, np.random.Generator], Ints]


class _Chain(NamedTuple):
    labels: Ints
    best: Ints
    strictness: float
    first_split_share: float


def improve(
    evaluator: Evaluator,
    starts: Sequence[Ints],
    chain_counts: Sequence[int],
    rng: np.random.Generator,
    control: Control,
    clustered: Sequence[Ints] = (),
) -> Ints:
    """A plan that costs no more than any start. Each round runs so many of the best chains.

    `clustered` starts weigh splits in full from the first round: a cluster lost is seldom regained.
    """
    rounds, labels = len(chain_counts), min([*starts, *clustered], key=evaluator.cost)
    chains = [_Chain(start, start, 0.0, _FIRST_SPLIT_SHARE) for start in starts]
    chains += [_Chain(start, start, 0.0, 1.0) for start in clustered]
    chains = list(islice(cycle(chains), chain_counts[0]))
    for number, count in enumerate([*chain_counts, *[1] * min(2 * rounds, _EXTRA_ROUNDS)]):
        done = min(1.0, number / rounds)
        if done == 1 and evaluator.is_balanced(labels) and not evaluator.has_extra_splits(labels):
            break
        control.tick(done)
        if count < len(chains):
            share = max(chain.first_split_share for chain in chains)
            tolerant = _tolerant(evaluator, done, share, max(chain.strictness for chain in chains))
            costs = [tolerant.cost(chain.labels) for chain in chains]
            chains = [chains[i] for i in np.argsort(costs, kind="stable")[:count]]
        chains = parallel_random(partial(_round, evaluator, done, control.quiet()), chains, rng)
        labels = min(labels, *(chain.best for chain in chains), key=evaluator.cost)
    return _in_zones(evaluator, labels, _zones(evaluator, labels, _ZONE_SIZES[1], rng), polish, rng)


def _round(
    evaluator: Evaluator, done: float, control: Control, chain: _Chain, rng: np.random.Generator
) -> _Chain:
    control.tick()
    labels, best, strictness, share = chain
    pressing = done >= _LENIENT_UNTIL and evaluator.has_extra_splits(labels)
    if pressing:
        strictness = min(
            max(strictness * _STRICTNESS_RISE, _FIRST_STRICTNESS), _GREATEST_STRICTNESS
        )
    tolerant = _tolerant(evaluator, done, share, strictness, pressing)
    largest = _ZONE_SIZES[1] if done == 0 else rng.uniform(*_ZONE_SIZES) * _ZONE_SHRINKING**done
    if pressing and strictness > HEAVIEST_EXTRA_SPLIT:
        largest /= _ZONE_SHRINKING
    zones = _zones(evaluator, labels, largest, rng, pressing or rng.random() < _CYCLE_SHARE * done)
    # A lone zone is run twice, which uses a second core.
    labels = _in_zones(
        tolerant, labels, zones * (1 + (len(zones) == 1 and done > 0.5)), rearrange, rng
    )
    if done >= _POLISHED_FROM:
        zones = _zones(evaluator, labels, _ZONE_SIZES[1], rng)
        labels = _in_zones(tolerant, labels, zones, polish, rng)
    if not evaluator.is_balanced(labels):
        price = _REBALANCING / evaluator.region.problem.upper
        firm = evaluator if done >= _BALANCED_FROM else evaluator.reweighted(imbalance=price)
        zones = _zones(evaluator, labels, 2 * _ZONE_SIZES[1], rng)
        rebalanced = _in_zones(firm, labels, zones, rebalance, rng)
        labels = min(labels, rebalanced, key=tolerant.cost)
        best = min(best, rebalanced, key=evaluator.cost)
    return _Chain(labels, min(best, labels, key=evaluator.cost), strictness, share)


def _tolerant(
    evaluator: Evaluator,
    done: float,
    first_split_share: float,
    strictness: float,
    pressing: bool = False,
) -> Evaluator:
    """The costs when `done` of the rounds are over. `pressing` is to remove extra splits."""
    split, people = (
        evaluator.weights.splits.max(initial=USUAL_SPLIT),
        evaluator.region.problem.upper,
    )
    imbalance = _FIRST_IMBALANCE * (_LAST_IMBALANCE / _FIRST_IMBALANCE) ** done / people
    return evaluator.reweighted(
        splits=evaluator.weights.splits * min(1.0, first_split_share + done),
        imbalance=imbalance if pressing or done < _BALANCED_FROM else evaluator.weights.imbalance,
        extra_splits=strictness * split,
        small_pieces=pressing * min(strictness, HEAVIEST_EXTRA_SPLIT) * split / people**0.5,
    )


def _zones(
    evaluator: Evaluator,
    labels: Ints,
    largest: float,
    rng: np.random.Generator,
    cycles: bool = False,
) -> list[Ints]:
    region, zones = evaluator.region, []
    centres, others = find_centres(region.problem, labels, False), np.arange(region.problem.k)
    if cycles and len(region.groups) and len(others) > largest:
        spare = int(rng.integers(_MOST_SPARE_DISTRICTS + 1))
        zones = cycle_zones(region, labels, centres, spare, rng)
        others = np.setdiff1d(others, np.concatenate([others[:0], *zones]))
    return zones + random_zones(centres, others, largest, rng)


def _in_zones(
    evaluator: Evaluator, labels: Ints, zones: list[Ints], run: _Run, rng: np.random.Generator
) -> Ints:
    """Make a run on each zone, and take those outcomes that lower the plan's cost."""
    table = evaluator.table(labels)

    def outcome(districts: Ints, rng: np.random.Generator) -> tuple[Ints, Ints, Floats]:
        units, part, own = restrict(evaluator.region, labels, districts)
        elsewhere = table[GROUPS].sum() - table[GROUPS, districts].sum()
        zone = Evaluator(part, evaluator.weights, evaluator.allowance - elsewhere)
        own = run(zone, own, rng)
        return units, districts[own], zone.table(own)

    outcomes, cost = parallel_random(outcome, zones, rng), evaluator.cost(labels, table)
    for districts, (units, own, costs) in zip(zones, outcomes, strict=True):
        trial, trial_table = labels.copy(), table.copy()
        trial[units], trial_table[:, districts] = own, costs
        if (trial_cost := evaluator.cost(trial, trial_table)) < cost:
            labels, table, cost = trial, trial_table, trial_cost
    return labels
