"""What the search works on, and how it is cut down to some districts or to larger units."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.graph import Graph
from districting.solver.problem import EMPTY_WEIGHT, Problem, people_off_band
from districting.solver.runtime.compiled import strict_kernel
from districting.solver.search.terms import GROUPS, PEOPLE, PERIMETER, SHARE, TOTAL, Term

NOWHERE = -1  # In `groups`, `home`, `locks` and labels.


class Instance(NamedTuple):
    """The paper's problem, with a graph, locks and further terms. Its band is for one seat.

    Attributes:
        tails, lengths: For each entry of `graph.neighbours`, its unit and its km of border.
        columns: (n, columns) what each unit adds to a district's totals. See `terms`.
        groups: (groupings, n) each unit's group, numbered through all the groupings.
        home: (n,) each unit's district in the starting plan, where leaving it costs.
        locks: (n,) the district that each unit must be in.
        seats: (k,) each district's share of the people, in ideal districts.
        terms, weights: A table of `Term`, and (k, terms) their weight in each district.
        contiguous: False for points, whose graph only says which are near each other.
        callback: The address of the function behind a CUSTOM term, or 0.
        sites: (k, 3) each district's fixed centre, or none.
    """

    problem: Problem
    graph: Graph
    tails: Ints
    lengths: Floats
    columns: Floats
    groups: Ints
    home: Ints
    locks: Ints
    seats: Floats
    terms: NDArray[Any]
    weights: Floats
    contiguous: bool = True
    callback: int = 0
    sites: Floats = np.empty((0, 3))

    @property
    def k(self) -> int:
        return self.problem.k

    @property
    def n(self) -> int:
        return len(self.locks)

    @property
    def ideal(self) -> float:
        return (self.problem.lower + self.problem.upper) / 2

    @property
    def band(self) -> tuple[Floats, Floats]:
        return self.seats * self.problem.lower, self.seats * self.problem.upper

    @property
    def counts_groups(self) -> Bools:
        """(terms,) those that are a cost on the groups that a district touches."""
        column = self.terms["column"] - GROUPS
        return (self.terms["kind"] == TOTAL) & (column >= 0) & (column < len(self.groups))

    @property
    def first_splits(self) -> Ints:
        """The position of the first of those terms, if there is one."""
        return np.flatnonzero(self.counts_groups)[:1]

    @property
    def counts_shares(self) -> Bools:
        """(terms,) those that reward a district for meeting a share."""
        return self.terms["kind"] == SHARE

    def loads(self, labels: Ints) -> Floats:
        return np.bincount(labels, self.problem.population, self.k).astype(np.float64)

    def excess(self, labels: Ints) -> Floats:
        """(k,) the people by which each district misses its band."""
        return people_off_band(self.loads(labels), *self.band)

    def matrix(self, weights: Floats | Bools) -> csr_array:
        """The arcs whose weight is not zero."""
        kept = np.flatnonzero(weights)
        starts = np.searchsorted(kept, self.graph.starts).astype(np.int32)
        heads = self.graph.neighbours[kept].astype(np.int32)
        return csr_array((weights[kept], heads, starts), (self.n, self.n))

    def parts(self, *keys: Ints) -> Ints:
        """(n,) numbers from 0, equal for units that are joined through units with the same keys."""
        alike = np.ones(len(self.tails), bool)
        for key in keys:
            alike &= key[self.tails] == key[self.graph.neighbours]
        return connected_components(self.matrix(alike), directed=False)[1].astype(np.int64)

    def sharing(self, labels: Ints, key: Ints) -> Ints:
        """(k,) numbers from 0, equal for districts that are joined through keys that they share."""
        table = np.zeros((self.k, key.max() + 2), bool)
        table[labels, key] = True
        shares = csr_array(table)
        return connected_components(shares @ shares.T, directed=False)[1].astype(np.int64)

    def with_groups(self, groups: Ints) -> "Instance":
        """Before any `with_column`, as each grouping has a column of its own."""
        return self._replace(
            groups=groups, columns=np.pad(self.columns, ((0, 0), (0, len(groups))))
        )

    def with_column(self, values: Floats | Bools) -> tuple["Instance", int]:
        return self._replace(columns=np.column_stack([self.columns, values])), self.columns.shape[1]

    def with_terms(self, terms: list[Term]) -> "Instance":
        table = np.array(terms, list(Term.__annotations__.items()))
        return self._replace(terms=table, weights=np.tile(table["weight"], (self.k, 1)))

    def without(self, terms: Bools) -> "Instance":
        return self._replace(weights=self.weights * ~terms)

    def with_seats(self, seats: Floats, weights: Floats) -> "Instance":
        """For other districts, which all have these weights."""
        problem, each = self.problem._replace(k=len(seats)), np.tile(weights, (len(seats), 1))
        return self._replace(problem=problem, seats=seats, weights=each)

    def with_band(self, lower: float, upper: float) -> "Instance":
        return self._replace(problem=self.problem._replace(lower=lower, upper=upper))

    def with_districts(self, districts: Ints) -> "Instance":
        """For these districts alone. Any other, as a home, stays one that no unit can be in."""
        renumbered = np.append(np.full(self.k + 1, len(districts)), NOWHERE)
        renumbered[districts] = np.arange(len(districts))
        return self._replace(
            problem=self.problem._replace(k=len(districts)),
            home=renumbered[self.home],
            locks=renumbered[self.locks],
            seats=self.seats[districts],
            weights=self.weights[districts],
            sites=self.sites[districts] if len(self.sites) else self.sites,
        )

    def restrict(self, labels: Ints, districts: Ints) -> tuple[Ints, "Instance", Ints]:
        """These districts' units, those as an instance of their own, and their labels in it."""
        renumbered = np.full(self.k, NOWHERE)
        renumbered[districts] = np.arange(len(districts))
        own = renumbered[labels]
        units, inside = np.flatnonzero(own >= 0), own >= 0
        positions, heads = np.cumsum(inside) - 1, self.graph.neighbours
        arcs = np.flatnonzero(inside[self.tails] & inside[heads])
        part = self._of_units(units, positions[self.tails[arcs]], positions[heads[arcs]])
        part = part._replace(lengths=self.lengths[arcs])
        return units, part.with_districts(districts), own[units]

    def contract(self, cells: Ints) -> tuple["Instance", Ints]:
        """With each cell as one unit, and one unit of each. They must share groups and locks."""
        members = np.empty(cells.max() + 1, np.int64)
        members[cells] = np.arange(self.n)
        points, columns = (np.zeros((len(members), width)) for width in (3, self.columns.shape[1]))
        (tails, heads), lengths = np.empty((2, len(self.tails)), np.int64), 0 * self.lengths
        given = self.graph, self.lengths, self.problem.points, self.columns
        by_cell = np.argsort(cells, kind="stable")
        end = _merge(*given, cells, by_cell, (points, columns, tails, heads, lengths))
        merged = self._of_units(members, tails[:end], heads[:end])
        problem = self.problem._replace(points=points, population=columns[:, PEOPLE].copy())
        return merged._replace(problem=problem, lengths=lengths[:end], columns=columns), members

    def _of_units(self, units: Ints, tails: Ints, heads: Ints) -> "Instance":
        problem = self.problem
        return self._replace(
            problem=problem._replace(
                points=problem.points[units], population=problem.population[units]
            ),
            graph=Graph(np.searchsorted(tails, np.arange(len(units) + 1)), heads),
            tails=tails,
            columns=self.columns[units],
            groups=self.groups.take(units, axis=1),
            home=self.home[units],
            locks=self.locks[units],
        )


def instance_from(
    problem: Problem, edges: Ints, lengths: Floats, areas: Floats, perimeters: Floats
) -> Instance:
    """With one seat a district, and no groups, locks or terms."""
    n, people, points = len(areas), problem.population, problem.points
    tails, heads = np.concatenate([edges, edges[:, ::-1]]).astype(np.int64).T
    order, nowhere = np.argsort(tails, kind="stable"), np.full(n, NOWHERE)
    graph = Graph(np.searchsorted(tails[order], np.arange(n + 1)), heads[order])
    moments = people[:, None] * np.column_stack([points, (points**2).sum(axis=1)])
    columns = np.column_stack(
        [people, moments, areas, perimeters, np.zeros((n, GROUPS - PERIMETER - 1))]
    )
    arcs, groups = (tails[order], np.tile(lengths, 2)[order]), np.empty((0, n), np.int64)
    districts = np.ones(problem.k), np.empty(0), np.empty(0)
    bare = Instance(problem, graph, *arcs, columns, groups, nowhere, nowhere, *districts)
    return bare.with_terms([])


def combinations(keys: Iterable[Ints], size: int) -> Ints:
    """(size,) numbers from 0, equal where all the keys are. Keys are -1 or more."""
    numbers = np.zeros(size, np.int64)
    for key in keys:
        numbers = np.unique(numbers * (key.max() + 2) + key + 1, return_inverse=True)[1]
    return numbers


@strict_kernel
def _merge(
    graph: Graph,
    lengths: Floats,
    points: Floats,
    columns: Floats,
    cells: Ints,
    by_cell: Ints,
    merged: tuple[Floats, Floats, Ints, Ints, Floats],
) -> int:
    """Fill in the cells' points and columns, and their arcs' ends and lengths. Returns the arcs."""
    (starts, neighbours), (centres, sums, tails, heads, km) = graph, merged
    slots, masses, end = np.full(len(sums), -1), np.zeros(len(sums)), 0
    for unit in by_cell:
        cell, mass = cells[unit], columns[unit, PEOPLE] + EMPTY_WEIGHT
        masses[cell] += mass
        for axis in range(3):
            centres[cell, axis] += (points[unit, axis] - centres[cell, axis]) * mass / masses[cell]
        for column in range(columns.shape[1]):
            sums[cell, column] += columns[unit, column]
        for arc in range(starts[unit], starts[unit + 1]):
            other = cells[neighbours[arc]]
            if other == cell:
                sums[cell, PERIMETER] -= lengths[arc]
                continue
            if slots[other] < 0 or tails[slots[other]] != cell:
                slots[other], tails[end], heads[end], end = end, cell, other, end + 1
            km[slots[other]] += lengths[arc]
    return end
