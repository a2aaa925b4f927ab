"""Simulated annealing whose moves redraw or smooth a patch of a few neighbouring districts."""

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.cost import (
    COST,
    EXCESS,
    GROUPS,
    Region,
    Weights,
    district_costs,
    restrict,
    shape_slope,
)
from districting.solver.rules.flips import anneal_flips
from districting.solver.rules.redraw import redraw
from districting.solver.runtime.compiled import strict_inner_kernel, strict_kernel

_PATCH_GROWTH = 0.4  # The chance of one more district. Large patches are dear, and seldom gain.
_LARGE_PATCH_GROWTH = 0.7  # With too many splits: one goes only if a whole cycle is redrawn.
_CUTS = 5  # Compared in each bisection. They share its set-up, so more cost little.
_SWEEPS, _HEAT = 40, 0.4  # Of a step that only flips units.
_MENDING_SWEEPS, _MENDING_HEAT = 15, 0.07  # Of the flips after a redraw that nearly succeeds.
_SMOOTHING_GAIN = 0.08  # What those can be hoped to take off −log(Polsby-Popper), for each cut.


@strict_kernel
def anneal(
    region: Region,
    weights: Weights,
    labels: Ints,
    allowance: float,
    steps: int,
    temperature: float,
    flip_share: float,
    rng: np.random.Generator,
) -> tuple[Ints, Ints]:
    """The labels after these steps, and the best met.

    The districts may touch `allowance` groups of the first grouping in all, at no extra cost.
    `flip_share` of the steps flip units, and the others redraw.
    """
    k, labels, best = region.problem.k, labels.copy(), labels.copy()
    table, contacts = district_costs(region, weights, labels), _contacts(region, labels)
    cost = least_cost = total_cost(table, weights, allowance)
    for _ in range(steps):
        size, crowded = 2, table[GROUPS].sum() > allowance
        while size < k and rng.random() < (_LARGE_PATCH_GROWTH if crowded else _PATCH_GROWTH):
            size += 1
        patch = _patch(contacts, table[EXCESS], size, rng)
        if len(patch) < 2:
            continue
        units, part, own = restrict(region, labels, patch)
        allowed, trial = cost + temperature * rng.exponential(), table.copy()
        if rng.random() < flip_share:
            own = anneal_flips(part, weights, own, _SWEEPS, _HEAT * rng.random(), rng)
        else:
            own = redraw(part, weights, own, _CUTS, rng)
            if len(own) == 0:
                continue
            new_excess = _update(trial, patch, district_costs(part, weights, own))
            unit_people = region.problem.upper * len(patch) / len(own)
            hope = _SMOOTHING_GAIN * shape_slope(weights.shape) * (len(patch) - 1)
            hope += weights.imbalance * min(new_excess, 2 * unit_people)
            if total_cost(trial, weights, allowance) - hope > allowed:
                continue
            own = anneal_flips(part, weights, own, _MENDING_SWEEPS, _MENDING_HEAT, rng)
        _update(trial, patch, district_costs(part, weights, own))
        trial_cost = total_cost(trial, weights, allowance)
        if trial_cost > allowed or trial_cost == cost:
            continue
        for i in range(len(units)):
            labels[units[i]] = patch[own[i]]
        table, cost, contacts = trial, trial_cost, _contacts(region, labels)
        if cost < least_cost:
            least_cost, best = cost, labels.copy()
    return labels, best


@strict_kernel
def total_cost(table: Floats, weights: Weights, allowance: float) -> float:
    """The total of `district_costs`, with the penalties."""
    cost = excess = groups = 0.0
    for d in range(table.shape[1]):
        cost, excess, groups = (
            cost + table[COST, d],
            excess + table[EXCESS, d],
            groups + table[GROUPS, d],
        )
    return cost + weights.imbalance * excess + weights.extra_splits * max(0.0, groups - allowance)


@strict_inner_kernel
def _update(table: Floats, patch: Ints, part: Floats) -> float:
    """Put the patch's costs in the table. Returns its people off the band."""
    excess = 0.0
    for i in range(len(patch)):
        excess += part[EXCESS, i]
        for row in range(len(table)):
            table[row, patch[i]] = part[row, i]
    return excess


@strict_kernel
def _contacts(region: Region, labels: Ints) -> Floats:
    """(k, k) 1 for districts that touch, and more if they do so within a group."""
    (starts, neighbours), nesting, k = region.graph, region.nesting[0], region.problem.k
    contacts = np.zeros((k, k))
    for unit in range(len(labels)):
        for edge in range(starts[unit], starts[unit + 1]):
            other = neighbours[edge]
            a, b = labels[unit], labels[other]
            if a != b:
                contacts[a, b] = max(
                    contacts[a, b], 2.0 if nesting[unit] == nesting[other] else 1.0
                )
    return contacts


@strict_kernel
def _patch(contacts: Floats, excess: Floats, size: int, rng: np.random.Generator) -> Ints:
    """Up to `size` connected districts, most often round one that is out of balance."""
    k = len(excess)
    patch, chances, inside = np.empty(size, np.int64), np.empty(k), np.zeros(k, np.bool_)
    for d in range(k):
        chances[d] = k if excess[d] > 0 else 1.0
    for position in range(size):
        draw, chosen = rng.random() * chances.sum(), -1
        for d in range(k):
            if chances[d] > 0 and draw >= 0:
                chosen, draw = d, draw - chances[d]
        if chosen < 0:
            return patch[:position]
        patch[position], inside[chosen] = chosen, True
        for d in range(k):
            earlier = chances[d] if position > 0 else 0.0
            chances[d] = 0.0 if inside[d] else earlier + contacts[chosen, d]
    return patch
