"""Linking an island to its own county, or other group, rather than to the nearest shore."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from districting.geometry.islands import land_masses, spanning_choice
from districting.model.arrays import Floats, Ints
from districting.model.grouping import NO_GROUP
from districting.model.units import Units


def with_group_links(units: Units, groups: Ints) -> Units:
    """The same units, with links within a group wherever one can take another link's place.

    The links still form a tree, so no district can use an island as a bridge between two of its
    parts on one land mass. Where no link changes, the units themselves are returned.
    """
    adjacency = units.adjacency
    if adjacency is None or len(adjacency.links) == 0:
        return units
    mass, links = land_masses(adjacency.borders, len(units)), adjacency.links
    within = (groups[links[:, 0]] == groups[links[:, 1]]) & (groups[links[:, 0]] != NO_GROUP)
    nearest = _nearest_within_groups(units.points, groups, mass)
    pairs = np.concatenate([links[within], nearest, links[~within]])
    crossings = np.concatenate(
        [adjacency.crossings[within], units.lonlat[nearest], adjacency.crossings[~within]]
    )
    chosen = spanning_choice(pairs, mass)
    if not ((chosen >= within.sum()) & (chosen < within.sum() + len(nearest))).any():
        return units
    return replace(
        units, adjacency=replace(adjacency, links=pairs[chosen], crossings=crossings[chosen])
    )


def _nearest_within_groups(points: Floats, groups: Ints, mass: Ints) -> Ints:
    """(m, 2) shortest first: from a group's units on each land mass to those on later ones."""
    parts = np.unique(np.column_stack([groups, mass])[groups != NO_GROUP], axis=0)
    pairs = []
    for group, own_mass in parts[:-1][parts[:-1, 0] == parts[1:, 0]]:
        here = np.flatnonzero((groups == group) & (mass == own_mass))
        beyond = np.flatnonzero((groups == group) & (mass > own_mass))
        km, nearest = KDTree(points[beyond]).query(points[here])
        pairs.append((km.min(), *sorted((here[km.argmin()], beyond[nearest[km.argmin()]]))))
    return np.array([pair[1:] for pair in sorted(pairs)], np.int64).reshape(-1, 2)
