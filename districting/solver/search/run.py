"""One run on one zone: anneal the layout on large cells, then the borders on ever smaller ones.

Temperatures are in units of what a flip typically costs, so they suit any terms and any units. The
figures were chosen by regression on random settings. Halving or doubling any one changes the mean
cost of congressional plans by under 0.7%.
"""

from dataclasses import dataclass

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.runtime.threads import serial_libraries
from districting.solver.search.anneal import Schedule, anneal
from districting.solver.search.cells import random_cells
from districting.solver.search.instance import NOWHERE, Instance, combinations
from districting.solver.search.moves.exchange import border_flips, exchange
from districting.solver.search.plan import Scored, scored
from districting.solver.search.state import State, state_of
from districting.solver.search.terms import MOVED, PERIMETER, SPREAD

_SWEEPS = 100  # In each stage of the layout, and at each level of the borders.
_PRICE_STEP = 0.08  # Any faster, and prices overshoot before the borders have moved.
_MARGIN = 0.1  # Of the band's width. Aiming inside it leaves room for other districts' excess.
# The layout: cells to a district in each stage, and the first and last temperature and stiffness.
_CELLS = (10, 14, 21, 30)
_LAYOUT_HEAT, _LAYOUT_STIFFNESS = (0.6, 0.13), (80.0, 5000.0)
_VARIETY = 1.5  # Runs differ in both by up to this factor, either way.
_RECOMBINING, _RECOMBINING_TO_DIVIDE = 0.004, 0.1  # One costs as much as a hundred flips.
USUAL_SPLIT = 2.0  # In typical flips. A heavier split makes the balance stiffer,
_HEAVIEST_SPLIT = 3.0  # up to this many times. A run that weighs it more cannot leave its layout.
# The borders: how much smaller cells are at each level, and likewise the temperature and stiffness.
_FINER = 5.0
_BORDER_HEAT, _BORDER_STIFFNESS = (0.1, 0.02), (0.015, 5.0)
_TRACT_CELLS, _MOST_SWEEPS = 200, 3  # With more cells to a district, up to so many times as many.


@dataclass(frozen=True)
class Scale:
    """What a flip typically costs.

    Attributes:
        layout: For a cell of the size at which layouts change.
        borders: The people in a cell and its cost, for each finer level down to the units.
    """

    layout: float
    borders: list[tuple[float, float]]

    @property
    def unit(self) -> float:
        return self.borders[-1][0]


def scale_of(instance: Instance, labels: Ints, rng: np.random.Generator) -> Scale:
    """Splits are left out: few flips change them, and those by far more."""
    coarse = instance.without(instance.counts_groups)
    population, smallest = instance.problem.population, instance.ideal / _CELLS[-1]
    unit = float(population.sum() / max(np.count_nonzero(population), 1)) or smallest
    sizes, costs = [min(unit, smallest / _FINER)], []
    while sizes[-1] * _FINER**1.5 < smallest:
        sizes.append(sizes[-1] * _FINER)
    for people in (*sizes, 2 * smallest):
        if people > unit:
            coarse, members = coarse.contract(random_cells(coarse, labels, people, rng))
            labels = labels[members]
        changes = np.abs(border_flips(coarse, state_of(coarse, labels))[2])
        costs.append(float(np.quantile(np.append(changes, 0), 0.6)) * min(1, people / unit) + 1e-9)
    return Scale(costs[-1], list(zip(sizes, costs, strict=False))[::-1])


def prices_of(instance: Instance, labels: Ints) -> Floats:
    """(k,) what one more person is worth to each district, fitted to where its borders lie.

    Where a border rests, a flip costs the difference in price. Least squares joins the borders up.
    Only distance and people moved count, as the other terms do not grow with a unit's people.
    """
    linear = (instance.terms["kind"] == SPREAD) | (instance.terms["column"] == MOVED)
    instance, k = instance.without(~linear), instance.k
    units, targets, changes = border_flips(instance, state_of(instance, labels))
    pairs, people = labels[units] * k + targets, instance.problem.population[units]
    sums, masses = (np.bincount(pairs, each, k * k).reshape(k, k) for each in (changes, people))
    means, links = sums / (masses + 1e-9), np.minimum(masses, masses.T)
    laplacian = np.diag(links.sum(axis=1) * (1 + 1e-6) + 1e-9) - links
    with serial_libraries():
        prices = np.linalg.solve(laplacian, (links * (means - means.T) / 2).sum(axis=1))
    return prices - np.median(prices)


def anneal_layout(
    zone: Instance,
    labels: Ints,
    prices: Floats,
    scale: Scale,
    begin: float,
    rng: np.random.Generator,
    share_seats: bool = False,
) -> tuple[Ints, Floats]:
    """Labels and seats, nearly in balance. From `begin` = 0 it is hot enough to forget the plan."""
    keys, margin = _keys(zone), _MARGIN * (zone.problem.upper - zone.problem.lower)
    split = zone.weights[:, zone.counts_groups].max(initial=1e-9) / (USUAL_SPLIT * scale.layout)
    lighter = np.where(zone.counts_groups, min(1.0, _HEAVIEST_SPLIT / split), 1.0)
    zone = zone._replace(weights=zone.weights * lighter)
    hot, stiff = scale.layout * _VARIETY ** rng.uniform(-1, 1, 2)
    stiff *= np.clip(split, 1, _HEAVIEST_SPLIT) / zone.ideal**2
    recombining = _RECOMBINING_TO_DIVIDE if share_seats else _RECOMBINING
    for stage in range(int(begin * len(_CELLS)), len(_CELLS)):
        cells = random_cells(zone, keys + labels, zone.ideal / _CELLS[stage], rng)
        coarse, members = zone.contract(cells)
        state = state_of(coarse, labels[members], centred=False)
        done = (stage + np.arange(_SWEEPS) / _SWEEPS) / len(_CELLS)
        heats = hot * _between(_LAYOUT_HEAT, done)
        stiffnesses = stiff * _between(_LAYOUT_STIFFNESS, done)
        imbalance = stiffnesses[-1] * zone.ideal / _CELLS[-1] / 2
        schedule = Schedule(heats, stiffnesses, recombining, imbalance, margin, _PRICE_STEP)
        best = anneal(coarse, state, prices, schedule._replace(share_seats=share_seats), rng)
        last = best if stage == len(_CELLS) - 1 else state
        labels, zone = last.labels[cells], zone._replace(seats=last.seats)
    return labels, zone.seats


def anneal_borders(
    zone: Instance,
    labels: Ints,
    prices: Floats,
    scale: Scale,
    imbalance: float,
    rng: np.random.Generator,
) -> Scored:
    """The best plan met, at `imbalance` a person off the band. Updates the prices."""
    keys, width = _keys(zone), zone.problem.upper - zone.problem.lower
    for people, typical in scale.borders:
        coarse, cells, own = zone, np.arange(zone.n), labels
        if people > scale.unit:
            coarse, members = zone.contract(cells := random_cells(zone, keys + labels, people, rng))
            own = labels[members]
        state = _with_heats(coarse, state_of(coarse, own))
        longer = np.clip(np.sqrt(zone.ideal / people / _TRACT_CELLS), 1, _MOST_SWEEPS)
        # A band that is narrower than a cell is left to finer levels and to the exchange.
        off_band = min(imbalance, typical / people) if width < people else imbalance
        margin = min(_MARGIN * width, people / 4)
        # A stiff penalty makes prices jump with every unit, so the later ones are not kept.
        for done in np.array_split(np.linspace(0, 1, int(_SWEEPS * longer)), 2):
            stiffnesses = typical / people**2 * _between(_BORDER_STIFFNESS, done**1.5)
            heats = typical * _between(_BORDER_HEAT, done)
            own_prices = prices.copy() if done[0] else prices
            schedule = Schedule(heats, stiffnesses, 0.0, off_band, margin, _PRICE_STEP)
            labels = anneal(coarse, state, own_prices, schedule, rng).labels[cells]
    return exchanged(zone, scored(zone, labels), prices, imbalance, 1, rng)


def exchanged(
    instance: Instance,
    plan: Scored,
    prices: Floats,
    imbalance: float,
    patience: int,
    rng: np.random.Generator,
) -> Scored:
    """After exchanges, until so many in a row do little for the balance."""
    idle = 0
    while idle < patience:
        labels = exchange(instance, plan.labels, prices, imbalance, rng)
        other = plan if (labels == plan.labels).all() else scored(instance, labels)
        idle = 0 if other.excess(instance) < 0.9 * plan.excess(instance) else idle + 1
        plan = min(plan, other, key=lambda p: p.cost(instance) + imbalance * p.excess(instance))
    return plan


def settled(instance: Instance, plan: Scored, imbalance: float, rng: np.random.Generator) -> Scored:
    """After the flips that gain at no cost to the balance, as those of empty units do."""
    schedule = Schedule(np.zeros(_SWEEPS // 10), np.full(_SWEEPS // 10, imbalance), 0.0, imbalance)
    best = anneal(instance, state_of(instance, plan.labels), np.zeros(instance.k), schedule, rng)
    return scored(instance, best.labels)


def _keys(zone: Instance) -> Ints:
    """What units must share to be in one cell, once their labels are added."""
    keys, columns = [*zone.groups, zone.home, zone.locks], zone.columns
    for term in zone.terms[zone.counts_shares]:
        edge = np.clip([term["low"], term["high"]], 0, 1)[int(term["low"] < 0)]
        keys.append(
            (columns[:, term["column"]] > edge * columns[:, term["other"]]).astype(np.int64)
        )
    return combinations(keys, zone.n) * zone.k


def _with_heats(instance: Instance, state: State) -> State:
    """Units differ widely in size, and a large one's flip changes a district's shape more."""
    labels, tails = state.labels, instance.tails
    sizes = instance.columns[:, PERIMETER] / (state.totals[labels, PERIMETER] + 1e-12) + 1e-12
    if len(border := tails[labels[tails] != labels[instance.graph.neighbours]]):
        state.heats[:] = (sizes / np.median(sizes[border])) ** 0.7
    if (instance.home != NOWHERE).any():  # Leaving home costs an empty unit little.
        leaving = np.abs(instance.columns[:, MOVED]) * (instance.home != NOWHERE)
        state.heats[:] *= np.minimum(1, leaving / (leaving.mean() + 1e-12))
    return state


def _between(ends: tuple[float, float], done: Floats) -> Floats:
    return ends[0] * (ends[1] / ends[0]) ** done
