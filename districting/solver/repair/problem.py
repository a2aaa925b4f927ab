"""The least-change problem: a valid plan that keeps the locks and moves the fewest people.

cost = Σ over units away from home (people + UNIT_COST·u) + BORDER_COST·u · new border

where u is the mean population of a unit, and new border is what the starting plan did not have.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.problem import people_off_band

# Both are small, so that they choose among plans that move about as many people.
UNIT_COST = 0.02  # Keeps empty units at home.
BORDER_COST = 0.06  # For each pair of neighbours that is newly parted.


class RepairProblem(NamedTuple):
    """Arc a runs from unit tails[a] to its neighbour heads[a]. Each border is two arcs.

    Attributes:
        home: (n,) each unit's starting district, or -1 for a unit that is free to go anywhere.
        locked: (n,) the units that never leave home.
        closed: (k,) the districts that gain no unit.
        starts: (n + 1,) unit u's arcs are starts[u]:starts[u + 1].
        lengths: Each arc's border, on a scale where a usual one is 1.
        contiguous: False for points, whose arcs only say which units are near each other.
    """

    population: Floats
    home: Ints
    locked: Bools
    closed: Bools
    starts: Ints
    tails: Ints
    heads: Ints
    lengths: Floats
    lower: float
    upper: float
    unit_people: float
    contiguous: bool

    @property
    def k(self) -> int:
        return len(self.closed)

    def loads(self, labels: Ints) -> Floats:
        return np.bincount(labels, self.population, self.k).astype(np.float64)

    def excess(self, labels: Ints) -> Floats:
        """(k,) the people by which each district misses the band."""
        return people_off_band(self.loads(labels), self.lower, self.upper)

    def moved(self, labels: Ints) -> float:
        return float(self.population[(labels != self.home) & (self.home >= 0)].sum())

    def costs(self, labels: Ints) -> Floats:
        """(k,) the cost, shared among the districts."""
        away = (labels != self.home) & (self.home >= 0)
        moved = away * (self.population + UNIT_COST * self.unit_people)
        cut = np.flatnonzero(labels[self.tails] != labels[self.heads])
        one, other = self.home[self.tails[cut]], self.home[self.heads[cut]]
        new = cut[(one == other) | (np.minimum(one, other) < 0)]
        border = np.bincount(labels[self.tails[new]], self.lengths[new], self.k) / 2
        return np.bincount(labels, moved, self.k) + BORDER_COST * self.unit_people * border

    def open_arcs(self, labels: Ints) -> Ints:
        """The arcs whose tail may join the district of their head."""
        arcs = np.flatnonzero(labels[self.tails] != labels[self.heads])
        return arcs[~self.locked[self.tails[arcs]] & ~self.closed[labels[self.heads[arcs]]]]

    def graph(self, weights: Floats | Bools) -> csr_array:
        """The arcs whose weight is not zero."""
        n, kept = len(self.population), np.flatnonzero(weights)
        starts = np.searchsorted(kept, self.starts).astype(np.int32)
        return csr_array((weights[kept], self.heads[kept].astype(np.int32), starts), (n, n))


def repair_problem(
    population: Floats,
    borders: csr_array,
    home: Ints,
    locked: Bools,
    closed: Bools,
    band: tuple[float, float],
    *,
    contiguous: bool,
) -> RepairProblem:
    """`borders` is symmetric, and holds each border's length in any unit."""
    starts, heads = borders.indptr.astype(np.int64), borders.indices.astype(np.int64)
    tails = np.repeat(np.arange(len(population)), np.diff(starts))
    # Relative to the two units' other borders, so that a city's shapes count as the country's do.
    usual = np.bincount(tails, borders.data, len(population)) / np.maximum(np.diff(starts), 1)
    lengths = 2 * borders.data / (usual[tails] + usual[heads])
    people = np.array(population, np.float64)
    arrays = people, np.array(home, np.int64), locked.copy(), closed, starts, tails, heads, lengths
    return RepairProblem(*arrays, *band, float(people[people > 0].mean()), contiguous)
