"""What the search minimises: a term for each criterion of a request.

Weights are in units of an average district's Σ p·d^α, and are the same on units of any size.
"""

from collections.abc import Sequence

import numpy as np

from districting.model.arrays import Ints
from districting.model.grouping import NO_GROUP, Grouping, county_grouping
from districting.pipeline.evaluate import centres_and_objective
from districting.pipeline.run import Run
from districting.solver.search.instance import NOWHERE, Instance
from districting.solver.search.terms import (
    CUSTOM,
    DEVIATION,
    GROUPS,
    MOVED,
    SHAPE,
    SHARE,
    SPREAD,
    SURPLUS,
    TOTAL,
    Term,
)

# A split under `few`, at ε = 0.5%. It is a smaller share of a plan with more districts, so it
# weighs more there. It also weighs more with a wider ε, since the law allows a wide
# tolerance in order to keep subdivisions whole.
_SPLIT, _SPLIT_PER_DISTRICT, _NARROW_EPSILON = 0.06, 0.01, 0.005
_WIDENING, _HEAVIEST_SPLIT = 1.3, 7.0
_FEWEST_SPLIT = 2.0  # For each district: more than any change of layout gains.
_NEXT_GROUPING = 0.4  # Each further grouping's weight, as a share of the one before.
_SHAPE = 1.9  # Times smooth², as most of the gain comes from a small weight.
_SHAPE_UNDER_SHARES = 5.3  # Times that. A share's reward would otherwise bend districts at will.
_RULE_SHAPE = 0.08  # At least, with `splits`: the way round a county's line can be ragged.
_HEAVIEST_SPLIT_UNDER_SHARES = 1.3  # Whole counties leave such districts few shapes to choose from.
_MOVED = 12.0  # For a district's worth of people: a split is worth moving about 1% of one.
_EMPTY_UNIT = 0.05  # Of a typical unit's people, added to each that moves, so empty ones stay.
# Distance and shape only choose among plans that move about as many people.
_TIE_BREAK, _TIDY_SHAPE = 0.25, 0.15
# Borders that are drawn for distance alone are ragged on blocks, and stray over county lines.
_BLOCK_SHAPE, _BLOCK_SPLIT = 0.8, 0.01
_SITE_SHAPE = 0.1  # A site cannot follow its zone, so a rounder one costs more distance.

_PAIRING = 0.3  # Beyond a split or a district moved. Like the next, it rises until it is met.
_DEVIATION = 0.02  # For a district at the mean that is allowed.
_REACH, _REACHES = 1.2, (0.05, 0.4)  # Times the spread of the units' shares, within these limits.
_ROUNDING = 1e-9


def with_criteria(instance: Instance, run: Run, *, block_borders: bool = False) -> Instance:
    """With the terms of this request, scaled by its latest plan."""
    assert run.labels is not None
    parameters, population = run.parameters, instance.problem.population
    objective = centres_and_objective(run.units, parameters, run.labels)[1]
    distance = instance.k / objective if objective > 0 else 0.0
    shape = _SHAPE * parameters.smooth**2 * (_SHAPE_UNDER_SHARES if parameters.share else 1)
    groupings, weight = run.kept_whole, split_weight(instance, parameters.splits)
    if parameters.share and parameters.splits == "few":
        weight = min(weight, _HEAVIEST_SPLIT_UNDER_SHARES)
    if groupings:
        shape = max(shape, _RULE_SHAPE)
    if parameters.least_change:
        distance, shape = _TIE_BREAK * distance, max(shape, _TIDY_SHAPE)
    elif block_borders:
        shape = max(shape, _SITE_SHAPE if parameters.has_sites else _BLOCK_SHAPE)
        if not groupings and (counties := county_grouping(run.units)):
            groupings, weight = (counties,), _BLOCK_SPLIT

    instance = instance.with_groups(_numbered_through(groupings, instance.n))
    instance, required = _required(
        instance, run, weight * bool(groupings) + _MOVED * parameters.least_change
    )
    terms = [Term(SPREAD, distance), *required]
    if shape:
        terms.append(Term(SHAPE, shape))
    names, within = [grouping.name for grouping in groupings], parameters.within
    parents, count = (within.of(run.units), len(within.names)) if within else (0, 1)
    for row, grouping in enumerate(groupings):
        # The layers of overlapping polygons share a rank, and k − 1 is no natural limit for them.
        rank, is_layer = (
            list(dict.fromkeys(names)).index(grouping.name),
            names.count(grouping.name) > 1,
        )
        # A group's splits are the districts that touch it, less one. Each parent is as a state.
        pieces = np.unique((grouping.labels * count + parents)[grouping.labels != NO_GROUP])
        touched = len(pieces) + instance.k - count
        limit = touched if rank == 0 and run.kept_whole and not is_layer else np.inf
        terms.append(Term(TOTAL, weight * _NEXT_GROUPING**rank, GROUPS + row, limit=limit))
    if parameters.least_change:
        people = population + _EMPTY_UNIT * population[population > 0].mean()
        instance.columns[:, MOVED] = people * (instance.home != NOWHERE)
        terms.append(Term(TOTAL, _MOVED / instance.ideal, MOVED))
    if run.start and groupings:
        # Clusters have no names, so this is how they learn that locked districts need a seat each.
        firsts = np.unique(instance.locks, return_index=True)[1]
        instance, column = instance.with_column(
            np.isin(np.arange(instance.n), firsts) & run.start.locked
        )
        terms.append(Term(SURPLUS, 0.0, column))
    if run.cost:
        instance = run.cost.attached_to(instance)
        terms.append(Term(CUSTOM, 1.0))
    return instance.with_terms(terms)


def _required(instance: Instance, run: Run, rival: float) -> tuple[Instance, list[Term]]:
    """Terms for the hard requirements. Their limits come before that on splits."""
    parameters, terms = run.parameters, []
    if homes := parameters.keep_apart:
        housed = np.bincount(homes.positions(run.units), minlength=instance.n)
        instance, column = instance.with_column(housed / run.homes_each)
        terms.append(Term(SURPLUS, _PAIRING + rival, column, limit=_ROUNDING))
    if (mean := parameters.mean_deviation) is not None:
        ideal, weight = parameters.ideal(run.units.total_population), _DEVIATION / max(mean, 1e-4)
        terms.append(Term(DEVIATION, weight, low=ideal, limit=instance.k * mean))
    for share in parameters.shares:
        part, whole = share.columns(run.units)
        instance, column = instance.with_column(part)
        instance, other = instance.with_column(whole)
        # A near miss earns a part of the reward: one within about the spread of the units' shares.
        each = part[whole > 0] / whole[whole > 0]
        spread = np.sqrt(np.cov(each, aweights=whole[whole > 0], ddof=0))
        inside, count = _ROUNDING if share.strict else 0.0, share.required(instance.k)
        bounds = share.low + inside, share.high - inside
        limit, reach = (
            -(instance.k if count is None else count),
            float(np.clip(_REACH * spread, *_REACHES)),
        )
        terms.append(Term(SHARE, 0.0, column, other, *bounds, limit, reach))
    return instance, terms


def split_weight(instance: Instance, splits: str) -> float:
    if splits == "fewest":
        return _FEWEST_SPLIT * instance.k
    epsilon = instance.problem.upper / instance.ideal - 1
    widening = 1 + _WIDENING * max(0.0, epsilon / _NARROW_EPSILON - 1)
    return min((_SPLIT + _SPLIT_PER_DISTRICT * instance.k) * widening, _HEAVIEST_SPLIT)


def _numbered_through(groupings: Sequence[Grouping], n: int) -> Ints:
    groups, first = np.empty((len(groupings), n), np.int64), 0
    for row, grouping in zip(groups, groupings, strict=True):
        row[:] = np.where(grouping.labels == NO_GROUP, NOWHERE, grouping.labels + first)
        first += len(grouping.codes)
    return groups
