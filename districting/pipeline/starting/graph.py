"""Which units count as neighbours when a plan is repaired."""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.spatial import Delaunay, KDTree

from districting.geometry.islands import land_masses
from districting.model.arrays import Floats, Ints
from districting.model.units import Units

_SHORTEST_BORDER_KM = 0.001  # Also the length of a link between islands.


def island_links(units: Units, labels: Ints) -> Ints:
    """(l, 2) links from a district's islands to its main piece, where the units' own do not serve.

    Someone else's plan may put an island with any district, and a repair should leave it there.
    """
    links = np.empty((0, 2), np.int64)
    if units.adjacency is None or not len(units.adjacency.links):
        return links
    edges, points = units.adjacency.edges, units.points
    masses = land_masses(units.adjacency.borders, len(units))
    pieces = land_masses(edges[labels[edges[:, 0]] == labels[edges[:, 1]]], len(units))
    sizes = np.bincount(pieces, units.population)
    for district in np.unique(labels[labels >= 0]):
        own = np.unique(pieces[labels == district])
        main, *others = (np.flatnonzero(pieces == p) for p in own[np.argsort(-sizes[own])])
        reached = masses[main]
        for piece in others:
            if not np.isin(masses[piece], reached).any():
                km, nearest = KDTree(points[main]).query(points[piece])
                links = np.vstack([links, [piece[km.argmin()], main[nearest[km.argmin()]]]])
                reached = np.append(reached, masses[piece])
    return links


def border_matrix(units: Units, links: Ints) -> csr_array:
    """Each border's length, both ways. Points have none, and take their Delaunay neighbours."""
    adjacency = units.adjacency
    edges = np.vstack(
        [_delaunay_edges(units.points) if adjacency is None else adjacency.edges, links]
    )
    lengths = np.full(len(edges), _SHORTEST_BORDER_KM)
    if adjacency is not None and adjacency.lengths is not None:
        lengths[: len(adjacency.lengths)] += adjacency.lengths
    one_way = coo_array((lengths, tuple(edges.T)), (len(units), len(units)))
    return csr_array(one_way + one_way.T)


def _delaunay_edges(points: Floats) -> Ints:
    if len(points) < 4:
        return np.column_stack(np.triu_indices(len(points), 1))
    offsets = points - points.mean(axis=0)
    plane = offsets @ np.linalg.eigh(offsets.T @ offsets)[1][:, 1:]
    # QJ jiggles the points, so that those in a line or on one spot get neighbours too.
    triangles = Delaunay(plane, qhull_options="QJ").simplices.astype(np.int64)
    sides = np.vstack([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]])
    return np.unique(np.sort(sides, axis=1), axis=0)
