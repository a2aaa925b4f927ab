"""Which units are neighbours."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array

from districting.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Adjacency:
    """Borders and island links, which together join all the units.

    Attributes:
        borders: (m, 2) pairs of unit positions that share a border, each once, smaller first.
        links: (l, 2) pairs that join island groups to the rest by their shortest crossing.
        crossings: (l, 2, 2) longitude and latitude of both ends of each link, for display.
        lengths: (m,) each border's length in km. None for a graph with no shapes.
    """

    borders: Ints
    links: Ints
    crossings: Floats
    lengths: Floats | None = None

    @property
    def edges(self) -> Ints:
        return np.concatenate([self.borders, self.links])

    def matrix(self, unit_count: int) -> csr_array:
        return symmetric_matrix(self.edges, unit_count)


def symmetric_matrix(edges: Ints, size: int) -> csr_array:
    """The undirected graph of (m, 2) edges."""
    both = np.concatenate([edges, edges[:, ::-1]])
    return coo_array((np.ones(len(both), bool), (both[:, 0], both[:, 1])), (size, size)).tocsr()
