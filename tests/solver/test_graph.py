import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from districting.solver.graph import bridge, grow, largest_pieces, subgraph
from tests.maps import grid_graph, grid_problem, pieces_of

GRAPH, NEIGHBOURS = grid_graph(6, 7)
PROBLEM = grid_problem(np.random.default_rng(0).uniform(1, 9, (6, 7)), 3, 0.1)


def test_a_subgraph_keeps_the_edges_among_its_units():
    units = np.random.default_rng(0).permutation(42)[:20]
    part = subgraph(GRAPH, units)
    for i, row in enumerate(NEIGHBOURS[np.ix_(units, units)]):
        own = part.neighbours[part.starts[i] : part.starts[i + 1]]
        assert sorted(own) == list(np.flatnonzero(row))


@pytest.mark.parametrize("seed", range(4))
def test_each_district_keeps_its_most_populous_piece(seed):
    labels = np.random.default_rng(seed).integers(3, size=42)
    pieces = connected_components(NEIGHBOURS & (labels[:, None] == labels))[1]
    people = np.bincount(pieces, PROBLEM.population)[pieces]
    most = np.array([people[labels == d].max() for d in range(3)])
    found = largest_pieces(GRAPH, labels, PROBLEM.population, 3)
    assert (found == np.where(people == most[labels], labels, -1)).all()


def test_grown_districts_are_contiguous_and_a_higher_price_draws_more_units():
    centres, sizes = np.array([0, 20, 38]), []
    for price in (0.0, 12.0):
        labels = np.full(42, -1)
        labels[centres] = range(3)
        grow(PROBLEM, GRAPH, labels, centres, np.array([price, 0, 0]))
        assert labels.min() == 0 and pieces_of(NEIGHBOURS, labels) == 3
        sizes.append((labels == 0).sum())
    assert sizes[0] < sizes[1]


def test_a_bridge_joins_a_stray_unit_and_goes_round_other_centres():
    labels, centres = np.tile([0, 0, 1, 1, 1, 2, 2], 6), np.array([14, 17, 20])
    labels[18] = 0
    bridge(PROBLEM, GRAPH, labels, centres, np.zeros(3), 18)
    own = labels == 0
    assert connected_components(NEIGHBOURS[own][:, own])[0] == 1
    assert own[18] and list(labels[centres]) == [0, 1, 2]
