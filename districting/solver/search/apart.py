"""Further plans, to which the search is led by dividing some of the earlier plans' districts.

A reward for every person moved would be earned most cheaply by swapping names, or by ragged
borders. A cost on holding most of an earlier district is blind to names, and one line meets it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy  # Its `optimize` is slow to import, and loads on first use.

from districting.model.arrays import Floats, Ints
from districting.solver.runtime.control import Control
from districting.solver.search.balance import follow_flow
from districting.solver.search.cells import even_cells
from districting.solver.search.instance import NOWHERE, Instance, combinations
from districting.solver.search.loop import Effort, search
from districting.solver.search.plan import scored
from districting.solver.search.terms import MOVED, SHAPE, SURPLUS, TOTAL, Term

_MOST_TERMS = 8  # Each slows every flip, so districts that are far apart share one.
_CELLS, _MANY_UNITS = 80, 300  # To a district. With more units, layouts are tried on cells.
_NARROWEST_BAND = 0.25  # Of a cell's people, on either side.
_TRIES = 2  # For each plan. Whatever they meet on the way may serve for a later one.
_PUSHES = 6  # In each try. Each divides more districts, at a higher cost on keeping them.
_WEIGHT, _WEIGHT_RISE = 1.5, 1.5
_KEPT = 0.6, 0.75  # The most of a divided district that stays together. Tries vary between these.
_MARGIN = 1.05  # On the difference, since the last borders undo a little of it.
_BORDER_ROUNDS = 2
# The least weights on shape. For distance alone, interlocking fingers are the cheapest division.
_SHAPE, _BORDER_SHAPE = 0.3, 0.8


class _Candidate(NamedTuple):
    """A plan of the cells, and the arguments of `dividing` that led to it."""

    labels: Ints
    rank: tuple[float, ...]
    parts: tuple[Ints, ...] = ()
    kept: float = 1.0
    weight: float = 0.0


class Finder:
    """Plans that each place a share `differ` of the people otherwise than all that were kept.

    Layouts are tried on the larger units `parents` and in the wider `band`, where there are any.
    """

    def __init__(
        self,
        instance: Instance,
        first: Ints,
        parents: Ints | None,
        band: tuple[float, float] | None,
        differ: float,
        rounds: int,
        rng: np.random.Generator,
    ) -> None:
        self.effort, self.rng, self.failures = Effort(rounds), rng, 0
        lower, upper = band or (instance.problem.lower, instance.problem.upper)
        if parents is None and instance.n > _MANY_UNITS * instance.seats.sum():
            keys = combinations(
                [first, *instance.groups, instance.home, instance.locks], instance.n
            )
            parents = even_cells(instance, keys, instance.ideal / _CELLS)
            reach = _NARROWEST_BAND * instance.ideal / _CELLS
            lower, upper = min(lower, instance.ideal - reach), max(upper, instance.ideal + reach)
        self.is_rough = parents is not None or band is not None
        self.cells = self.members = np.arange(instance.n)
        if parents is not None:
            self.cells, (instance, self.members) = parents, instance.contract(parents)
        self.instance = instance.with_band(lower, upper)
        self.differ = differ * (_MARGIN if self.is_rough else 1)
        self.earlier, self.pool = [first[self.members]], list[_Candidate]()

    def next_plan(self, borders: Instance, control: Control) -> Ints:
        """The best that is found, with its last borders drawn for `borders`. It may fall short."""
        for _ in range(_TRIES):
            self._try(control)
        if not self.pool:
            return self.earlier[0][self.cells]
        best = min(self.pool, key=lambda each: (self._shortfalls(each.labels).max(), each.rank))
        self.pool = [each for each in self.pool if each is not best]
        labels = best.labels[self.cells]
        if not self.is_rough:
            return labels
        parts = [np.flatnonzero(np.isin(self.cells, part)) for part in best.parts]
        borders = dividing(_smoothed(borders, _BORDER_SHAPE), parts, best.kept, best.weight)
        starts = [follow_flow(borders, labels, control)]
        return search(borders, starts, Effort(_BORDER_ROUNDS, layout=False), self.rng, control)

    def tell(self, labels: Ints, is_kept: bool) -> None:
        """After a plan that was not kept, it pushes harder."""
        self.failures = 0 if is_kept else self.failures + 1
        self.earlier += [labels[self.members]] * is_kept

    def _try(self, control: Control) -> None:
        instance, k, rng, labels = self.instance, self.instance.k, self.rng, self.earlier[0]
        kept = max(min(rng.uniform(*_KEPT), 1 - _MARGIN * self.differ), 1 / k)
        # It must outweigh the splits, and the people who are to stay.
        moved = (instance.terms["kind"] == TOTAL) & (instance.terms["column"] == MOVED)
        rivals = instance.weights[0] @ (instance.counts_groups + 2 * instance.ideal * moved)
        locked = np.where(instance.locks == NOWHERE, 0, instance.problem.population)
        free = [
            np.bincount(each, locked, k) <= kept * instance.loads(each) for each in self.earlier
        ]
        parts: list[Ints] = []
        for push in range(_PUSHES):
            shortfalls = self._shortfalls(labels)
            if not shortfalls.any():
                return
            for other, is_free, short in zip(self.earlier, free, shortfalls, strict=True):
                shared = self._shared(other, labels)
                whole = is_free * shared.max(axis=1) / np.maximum(shared.sum(axis=1), 1e-12)
                # Others must make room for a divided district, so about three times as many move.
                count = math.ceil(short * k / (3 * (1 - kept)))
                chosen = np.argsort(-whole * rng.uniform(0.7, 1, k), kind="stable")[:count]
                for district in chosen[whole[chosen] > kept]:
                    is_free[district] = False
                    parts.append(np.flatnonzero(other == district))
            if not parts:
                return
            weight = _WEIGHT * (1 + rivals) * _WEIGHT_RISE ** (push + 2 * self.failures)
            pushed = dividing(_smoothed(instance, _SHAPE), parts, kept, weight)
            labels = search(pushed, [labels], self.effort, rng, control)
            rank = scored(instance, labels).rank(instance)
            self.pool.append(_Candidate(labels, rank, tuple(parts), kept, weight))

    def _shortfalls(self, labels: Ints) -> Floats:
        """For each earlier plan, the further share of the people that must be placed otherwise."""
        tables = np.array([self._shared(other, labels) for other in self.earlier])
        same = [t[scipy.optimize.linear_sum_assignment(t, maximize=True)].sum() for t in tables]
        wanted = self.differ * _MARGIN**self.failures
        return np.maximum(wanted - 1 + np.array(same) / (tables[0].sum() or 1), 0)

    def _shared(self, old: Ints, new: Ints) -> Floats:
        k, people = self.instance.k, self.instance.problem.population
        return np.bincount(old * k + new, people, k * k).astype(np.float64).reshape(k, k)


def _smoothed(instance: Instance, least: float) -> Instance:
    terms = [Term(*row) for row in instance.terms.tolist()]
    weight = max([least, *(term.weight for term in terms if term.kind == SHAPE)])
    return instance.with_terms([*(t for t in terms if t.kind != SHAPE), Term(SHAPE, weight)])


def dividing(instance: Instance, parts: Sequence[Ints], kept: float, weight: float) -> Instance:
    """With a cost on any district that holds more than the share `kept` of one of these `parts`.

    Each part is the positions of its units, and has people.
    """
    people, points = instance.problem.population, instance.problem.points
    columns: Floats = np.zeros((min(len(parts), _MOST_TERMS), instance.n))
    middles = np.array([np.average(points[part], 0, people[part]) for part in parts])
    places = np.arange(len(parts))
    for at, part in enumerate(parts):
        if at >= len(columns):
            nearest = np.full(len(columns), np.inf)
            np.minimum.at(nearest, places[:at], np.linalg.norm(middles[:at] - middles[at], axis=1))
            places[at] = nearest.argmax()
        columns[places[at], part] += people[part] / (kept * people[part].sum())
    terms = [Term(*row) for row in instance.terms.tolist()]
    for values in columns:
        instance, column = instance.with_column(values)
        terms.append(Term(SURPLUS, weight, column))
    return instance.with_terms(terms)
