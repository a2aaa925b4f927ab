"""The loop: many short runs on zones of a few districts, each kept only if it gains.

One long run ends in a layout that is as much a matter of chance as a short run's. The best of many
short runs is better, and zones let each part of a large state have its own best.

A good plan has most districts at one edge of the band, so a zone has few people to spare. A small
excess is therefore tolerated, at a rising price, until other zones have passed it on. So is a term
above its limit. The best plan that needs no such tolerance is kept apart.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_random
from districting.solver.search import run
from districting.solver.search.balance import follow_flow
from districting.solver.search.cells import enclosures
from districting.solver.search.instance import Instance
from districting.solver.search.plan import Scored, scored
from districting.solver.search.starts.given import Enclosed, LocksApart, connected
from districting.solver.search.zones import Zone, contacts, cycle_zones, random_zones, zones_round

# The most districts in a zone. Large ones change the layout, and small ones gain more often.
_ZONE_SIZES, _ZONE_SHRINKING = (6, 12), 0.6
# In typical flips, for a district's worth of people off the band: in the first round and the last.
_IMBALANCE = (300.0, 3000.0)
_FIRMNESS = (3.0, 50.0, 1000.0)  # Times that, in turn, so that a new split is the last resort.
# Shares of the rounds: before the first most extra splits go by themselves, and from the second a
# balanced plan is sought in earnest.
_LENIENT_UNTIL, _FIRM_FROM = 0.2, 0.7
_STRICT = 1e3  # For a person off the band, which no gain is then worth.
_SURCHARGE_RISE, _HIGHEST_SURCHARGE = 0.3, 60.0  # In each round that starts above a limit.
_FIRST_REWARD = 4.0  # For a share. The search then raises it as it does any surcharge.
_FIRST_SPLIT_SHARE = 0.6  # Of their weight, so that the splits that are cheapest to lose go first.
_CYCLE_CHANCE = 0.3, 0.7  # Of zones round cycles: as a rule, and with too many or dear splits.
_NEAR_CLUSTER = 0.01  # Of a district. A cluster that is off by less may yet swap small groups.
_STUCK, _TRIES_TO_FIT = 20, 4  # A district is stuck if it misses the band by a unit over the first.
_LUMPY = 40  # With fewer units to a district, only another layout may balance.
_HOPELESS = 0.3  # In typical flips a district. Borders do not make up for a layout so much worse.
_IDLE_ROUNDS = 12  # Further ones that do nothing for the balance or the limits end the search.
_POLISHES = 5  # Of a plan whose borders alone are searched. Exact balance leaves them rough.


class Effort(NamedTuple):
    """
    Attributes:
        rounds: Each makes a run on every district. More follow while the plan is not acceptable.
        pool: The plans that are searched side by side at first.
        layout: Whether districts may move far. If not, only their borders are searched.
        strict: Whether no excess is tolerated at all.
    """

    rounds: int
    pool: int = 1
    layout: bool = True
    strict: bool = False


@dataclass(frozen=True, eq=False)
class _Round:
    """
    Attributes:
        done: The share of the rounds that are over. Above 1 in the further ones.
        least_imbalance: Enough that no district gains by having too many people, or too few.
        surcharges: (terms,) on each unit by which one is above its limit.
    """

    instance: Instance
    scale: run.Scale
    least_imbalance: float
    done: float
    layout: bool
    surcharges: Floats
    control: Control

    @property
    def is_lumpy(self) -> bool:
        return self.instance.n < _LUMPY * self.instance.k

    @property
    def imbalance(self) -> float:
        """What a person off the band costs."""
        instance, (first, last) = self.instance, _IMBALANCE
        split = instance.weights[:, instance.counts_groups].max(initial=0) / run.USUAL_SPLIT
        # A heavy split counts late, so that clusters have time to balance within themselves.
        steps = max(
            split * min(1.0, 0.05 + self.done**2), self.scale.layout, self.surcharges.max() / first
        )
        rising = steps * first * (last / first) ** min(self.done, 2) / instance.ideal
        return self.least_imbalance + rising

    def cost(self, plan: Scored) -> float:
        """A cluster that is off the band is charged the split that will mend it."""
        instance = self.instance
        near = _NEAR_CLUSTER * 0.1**self.done * instance.ideal
        owed = np.minimum(plan.cluster_excess(instance) / near, 1).sum()
        cost = owed * (instance.weights[0] + self.surcharges)[instance.first_splits].sum()
        cost += plan.over_limits(instance, near_misses=True) @ self.surcharges
        return float(cost) + plan.cost(instance) + self.imbalance * plan.excess(instance)

    def pressed(self, plan: Scored) -> Instance:
        """With the surcharges as weights, where this plan needs them."""
        extra = self.surcharges * plan.needs_surcharge(self.instance)
        return self.instance._replace(weights=self.instance.weights + extra)


def search(
    instance: Instance,
    starts: list[Ints],
    effort: Effort,
    rng: np.random.Generator,
    control: Control,
) -> Ints:
    """Labels that rank no worse than any start's. Connected districts stay so."""
    cells = enclosures(instance, starts)
    instance, members = instance.contract(cells)
    rank = partial(Scored.rank, instance=instance)
    pool = [scored(instance, labels[members]) for labels in starts]
    best, pool = min(pool, key=rank), (pool * effort.pool)[: max(effort.pool, len(pool))]
    scale = run.scale_of(instance, best.labels, rng)
    least = _STRICT if effort.strict else 2 * float(np.ptp(run.prices_of(instance, best.labels)))
    surcharges: Floats = np.where(instance.counts_shares, _FIRST_REWARD, 0.0)
    size, idle, number, halfway = len(pool), 0, 0, best
    while number < effort.rounds or (any(rank(best)[:-1]) and idle < _IDLE_ROUNDS):
        done = number / effort.rounds
        control.tick(min(done, 1.0))
        if done > _LENIENT_UNTIL:
            surcharges = _raised(instance, surcharges, pool[0])
        # Where borders alone get nowhere, other shapes may fit the band or the limits.
        layout = effort.layout or idle > _IDLE_ROUNDS // 3
        lighter = _lightened(instance, done)
        now = _Round(lighter, scale, least, done, layout, surcharges, control.quiet())
        pool = sorted(pool, key=now.cost)[: max(1, int(np.ceil(size * (1 - 2 * done))))]
        pool, balanced = _round(now, pool, rng)
        before, best = rank(best), min(best, *pool, *balanced, key=rank)
        gained = rank(best)[:-1] < (0.9 * before[0], *before[1:-1])
        halfway = best if done <= 0.5 else halfway
        number, idle = number + 1, 0 if gained or done < 1 else idle + 1
    if best is halfway and pool[0].excess(instance) > best.excess(instance) and not effort.strict:
        # The better plans never came back into balance, so this one has yet to be improved.
        again = effort._replace(pool=1, strict=True)
        return search(instance, [best.labels], again, rng, control.quiet())[cells]
    for _ in range(0 if effort.layout else _POLISHES):
        control.tick()
        held, firm = now.pressed(best), _FIRMNESS[-1] * now.imbalance
        other = run.exchanged(held, best, run.prices_of(held, best.labels), firm, 4, rng)
        best = min(best, run.settled(held, other, firm, rng), key=rank)
    control.tick()
    return best.labels[cells]


def _raised(instance: Instance, surcharges: Floats, plan: Scored) -> Floats:
    """Splits wait their turn, as their limit is an aim and the others are requirements."""
    over, splits = plan.over_limits(instance) > 0, instance.counts_groups
    over &= ~(splits & over[~splits].any())
    weights = instance.weights.max(axis=0)
    raised = surcharges + over * _SURCHARGE_RISE * (surcharges + weights)
    return np.minimum(raised, _HIGHEST_SURCHARGE * np.maximum(weights, 1))


def _lightened(instance: Instance, done: float) -> Instance:
    light = instance.counts_groups & (instance.weights[0] < _FIRST_SPLIT_SHARE)
    shares = np.where(light, min(1.0, _FIRST_SPLIT_SHARE + done), 1.0)
    return instance._replace(weights=instance.weights * shares)


def _round(
    now: _Round, pool: list[Scored], rng: np.random.Generator
) -> tuple[list[Scored], list[Scored]]:
    """The plans to go on from, and the same as near balance as they could be brought."""
    tasks = [(at, zone) for at, plan in enumerate(pool) for zone in _zones(now, plan, rng)]
    # The largest go first, so that cores finish together. A lone zone is run twice, on two.
    tasks = sorted(tasks, key=lambda task: -len(task[1].districts)) * (1 + (len(tasks) == 1))
    pool, runs = list(pool), [(pool[at], zone) for at, zone in tasks]
    serial = bool(now.instance.callback)  # Threads would only wait for each other to call Python.
    parts = parallel_random(partial(_run, now), runs, rng, serial)
    for (at, _), part in zip(tasks, parts, strict=True):
        if part:
            pool[at] = min(pool[at], pool[at].with_part(*part), key=now.cost)
    balanced = parallel_random(partial(_balanced, now), pool, rng, serial)
    return [min(pair, key=now.cost) for pair in zip(pool, balanced, strict=True)], balanced


def _zones(now: _Round, plan: Scored, rng: np.random.Generator) -> list[Zone]:
    instance, zones, done = now.instance, [], min(now.done, 1)
    touching, free = contacts(instance, plan.labels), np.ones(instance.k, bool)
    first = instance.first_splits
    over = plan.over_limits(instance)[first].any() and (done > _LENIENT_UNTIL or not now.layout)
    dear = over or (instance.weights[0, first] > 1).any()
    if len(first) and rng.random() < _CYCLE_CHANCE[bool(dear)]:
        zones = cycle_zones(instance, plan.labels, touching, rng)
    for zone in zones:
        free[zone.districts] = False
    # Where a few large units must fit together, that takes many tries on a small zone.
    stuck = np.flatnonzero(instance.excess(plan.labels) > now.scale.unit / _STUCK)
    if now.layout and done > _LENIENT_UNTIL and now.is_lumpy and instance.k > _ZONE_SIZES[1]:
        zones += zones_round(stuck, touching, free, rng) * _TRIES_TO_FIT
    largest = rng.uniform(*_ZONE_SIZES) * _ZONE_SHRINKING**done
    return zones + random_zones(touching, free, largest, rng)


def _run(
    now: _Round, task: tuple[Scored, Zone], rng: np.random.Generator
) -> tuple[Ints, Ints, Scored] | None:
    """A zone's units and districts, and a new plan of them. Later rounds begin cooler."""
    now.control.tick()
    plan, (districts, piece, taker) = task
    units, zone, labels = now.pressed(plan).restrict(plan.labels, districts)
    prices, begin = run.prices_of(zone, labels), rng.random() * min(now.done, 1) * 4 / 3
    if now.is_lumpy and zone.excess(labels).any():
        begin = rng.random()
    if len(piece):
        labels[np.searchsorted(units, piece)] = np.searchsorted(districts, taker)
        try:
            labels = follow_flow(zone, connected(zone, labels, zone.parts()), now.control)
        except (LocksApart, Enclosed):
            return None
        begin = 0.5 + rng.random()
    # A city's flips cost far less than a desert's. A share's reward would leave borders too hot.
    hot = scale = run.scale_of(zone.without(zone.counts_shares), labels, rng)
    if now.layout and begin < 1:
        if plan.over_limits(now.instance)[zone.counts_shares].any():
            hot = run.scale_of(zone, labels, rng)
        labels = run.anneal_layout(zone, labels, prices, hot, begin, rng)[0]
        rise = scored(zone, labels).cost(zone) - (zone.weights * plan.values[districts]).sum()
        if rise > _HOPELESS * hot.layout * zone.k and plan.excess(now.instance) < scale.unit:
            return None
    return units, districts, run.anneal_borders(zone, labels, prices, scale, now.imbalance, rng)


def _balanced(now: _Round, plan: Scored, rng: np.random.Generator) -> Scored:
    instance, firm = now.pressed(plan), now.done > _FIRM_FROM
    if not plan.excess(instance):
        return plan
    if plan.excess(instance) > 2 * now.scale.unit and (firm or not now.layout):
        plan = scored(instance, follow_flow(instance, plan.labels, now.control))
    prices = run.prices_of(instance, plan.labels)
    for factor in _FIRMNESS if firm else _FIRMNESS[:1]:
        if plan.excess(instance):
            plan = run.exchanged(instance, plan, prices, factor * now.imbalance, 1 + 2 * firm, rng)
    return plan
