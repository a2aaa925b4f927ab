"""Zones: sets of a few districts that are redrawn together, apart from the others."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from districting.model.arrays import Floats, Ints
from districting.solver.cost import Region

_WITHIN_DISTRICT = 0.01  # A step between its own pieces brings no further district into a cycle.
_NOT_TOUCHING = 5.0  # So a cycle goes through the districts between two pieces, if there are any.
_PIECES_TRIED = 40


def random_zones(
    centres: Floats, districts: Ints, largest: float, rng: np.random.Generator
) -> list[Ints]:
    """Halve the districts along random directions until each zone is small."""
    if len(districts) <= largest:
        return [np.sort(districts)] if len(districts) > 1 else []
    along = (centres[districts] * rng.normal(size=3)).sum(axis=1)
    halves = np.array_split(districts[np.argsort(along)], 2)
    return [zone for half in halves for zone in random_zones(centres, half, largest, rng)]


def cycle_zones(
    region: Region, labels: Ints, centres: Floats, spare: int, rng: np.random.Generator
) -> list[Ints]:
    """Zones that each hold a cycle of districts and the groups that they share, and `spare` more.

    A plan with over k − 1 splits has such a cycle, and shifting people round it removes a split.
    Cycles through small pieces come first, as they shift the fewest. No two zones overlap.
    """
    groups, districts, people, steps = _piece_graph(region, labels)
    shared = (np.bincount(groups)[groups] > 1) & (np.bincount(districts)[districts] > 1)
    order = np.argsort((people + 1) * rng.exponential(size=len(people)))
    free, zones = np.ones(region.problem.k, bool), []
    tails, heads = steps.coords
    for piece in order[shared[order]][:_PIECES_TRIED]:
        if not free[districts[piece]]:
            continue
        own = districts == districts[piece]
        usable = free[districts[heads]] & ~(own[tails] & own[heads])
        graph = coo_array((steps.data[usable], (tails[usable], heads[usable])), steps.shape)
        lengths, previous = dijkstra(graph.tocsr(), indices=piece, return_predecessors=True)
        lengths[piece] = lengths[~own] = np.inf
        if lengths.min() == np.inf:
            continue
        path = [int(lengths.argmin())]
        while path[-1] != piece:
            path.append(previous[path[-1]])
        zone = np.unique(districts[path])
        free[zone] = False
        others = np.flatnonzero(free)
        km = np.linalg.norm(centres[others, None] - centres[zone], axis=2).sum(axis=1)
        nearby = others[np.argsort(km * rng.uniform(1, 1.5, len(km)))[:spare]]
        free[nearby] = False
        zones.append(np.union1d(zone, nearby))
    return zones


def _piece_graph(region: Region, labels: Ints) -> tuple[Ints, Ints, Floats, coo_array]:
    """The group, district and people of each piece that the two share, and the steps between."""
    (starts, neighbours), k, grouped = region.graph, region.problem.k, region.groups[0] >= 0
    keys, piece_of = np.unique(np.where(grouped, region.groups[0] * k + labels, -1), False, True)
    people = np.bincount(piece_of, region.problem.population)
    touching = np.zeros((len(keys), len(keys)), bool)
    touching[np.repeat(piece_of, np.diff(starts)), piece_of[neighbours]] = True
    real = keys >= 0
    groups, districts = np.divmod(keys[real], k)
    lengths = np.where(touching[real][:, real], 1.0, _NOT_TOUCHING) * (groups[:, None] == groups)
    lengths[districts[:, None] == districts] = _WITHIN_DISTRICT
    return groups, districts, people[real].astype(np.float64), coo_array(lengths)
