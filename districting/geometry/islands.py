"""Joining island groups by their shortest crossings."""

import numpy as np
import scipy  # Its `cluster` is slow to import, and loads on first use.
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay

from districting.geometry.shapes import local_projection, project
from districting.model.adjacency import Adjacency, symmetric_matrix
from districting.model.arrays import Floats, Ints
from districting.model.units import earth_centred


def land_masses(borders: Ints, unit_count: int) -> Ints:
    """(n,) the number of the group of joined units that each unit is in."""
    return connected_components(symmetric_matrix(borders, unit_count), directed=False)[1]


def spanning_choice(pairs: Ints, mass: Ints) -> Ints:
    """Kruskal's rule: the positions of the pairs, best first, that each join two more masses."""
    _, first = np.unique(np.sort(mass[pairs], axis=1), axis=0, return_index=True)
    joined = scipy.cluster.hierarchy.DisjointSet(range(mass.max() + 1))
    return np.array([at for at in np.sort(first) if joined.merge(*mass[pairs[at]])], np.int64)


def link_islands(borders: Ints, unit_count: int, shore: Floats, owner: Ints) -> Adjacency:
    """Add a minimum spanning tree of crossings between the land masses.

    Args:
        shore: (m, 2) degrees: where a crossing may end, with a point or more on each land mass.
        owner: (m,) the unit of each of those points.
    """
    mass = land_masses(borders, unit_count)
    if mass.max() == 0:
        return Adjacency(borders, np.empty((0, 2), np.int64), np.empty((0, 2, 2)))
    ends = _delaunay_edges(shore)
    ends = ends[mass[owner[ends[:, 0]]] != mass[owner[ends[:, 1]]]]
    ends = np.take_along_axis(ends, np.argsort(owner[ends], axis=1), axis=1)
    km = np.linalg.norm(earth_centred(shore[ends[:, 0]]) - earth_centred(shore[ends[:, 1]]), axis=1)
    # Lengths are rounded to a millimetre, so that ties go by unit and not by rounding error.
    ends = ends[np.lexsort((*owner[ends].T[::-1], km.round(6)))]
    ends = ends[spanning_choice(owner[ends], mass)]
    return Adjacency(borders, owner[ends].astype(np.int64), shore[ends])


def _delaunay_edges(lonlat: Floats) -> Ints:
    """Pairs of points among which is the shortest one across any division of the points.

    The stereographic projection keeps circles round, so this holds on the globe too.
    """
    points = project(local_projection("stere", lonlat), lonlat)
    points -= points.mean(axis=0)
    # A distant frame lets Qhull take two points, or points in a line.
    frame = 4 * (np.abs(points).max() + 1) * np.array([[-1, -1], [1, -1.1], [1.2, 1], [-1, 1.3]])
    mesh = Delaunay(np.concatenate([points, frame]))
    sides = mesh.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    repeated_points = mesh.coplanar[:, [0, 2]]
    edges = np.concatenate([sides, repeated_points])
    return edges[(edges < len(points)).all(axis=1)].astype(np.int64)
