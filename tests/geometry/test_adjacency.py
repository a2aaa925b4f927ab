import itertools

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree
from shapely.affinity import translate

from districting.data import load
from districting.model.units import earth_centred
from tests.data.builders import SIDE, frame_of, grid, square


def adjacency(shapes):
    return load(frame_of(shapes)).adjacency


def pairs(edges):
    return set(map(tuple, edges.tolist()))


def rook_pairs(columns, rows):
    cells = list(enumerate(itertools.product(range(rows), range(columns))))
    return {
        (one, other)
        for (one, (a, b)), (other, (c, d)) in itertools.combinations(cells, 2)
        if abs(a - c) + abs(b - d) == 1
    }


def jitter(shape, rng):
    points = shapely.get_coordinates(shape.segmentize(SIDE / 8))[:-1]
    return shapely.Polygon(points + rng.normal(0, SIDE / 400, points.shape))


DRAWINGS = {
    "exact": lambda shape, rng: shape,
    "clockwise": lambda shape, rng: shape.reverse(),
    "other vertices": lambda shape, rng: shape.segmentize(SIDE / rng.integers(1, 9)),
    "rounding errors": lambda shape, rng: translate(shape, *rng.normal(0, 1e-9, 2)),
    "hairline gaps": lambda shape, rng: shape.buffer(-1e-6, join_style="mitre"),
    "wide gaps": lambda shape, rng: shape.buffer(-SIDE / 50),
    "overlaps": lambda shape, rng: shape.buffer(SIDE / 100, join_style="mitre"),
    "wide overlaps": lambda shape, rng: shape.buffer(SIDE / 10, join_style="mitre"),
    "shifted": lambda shape, rng: translate(shape, *rng.normal(0, SIDE / 300, 2)),
    "slivers": jitter,
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("drawing", DRAWINGS)
def test_a_grid_has_its_sides_and_no_corners_however_it_is_drawn(drawing, seed):
    rng = np.random.default_rng(seed)
    found = adjacency([DRAWINGS[drawing](shape, rng) for shape in grid(6, 5)])
    assert pairs(found.borders) == rook_pairs(6, 5)
    assert not len(found.links)


@pytest.mark.parametrize("change", [-1e-5, -1e-4, 1e-4])
def test_one_badly_drawn_unit_keeps_its_neighbours(change):
    shapes = grid(9, 9)
    shapes[40] = shapes[40].buffer(change, join_style="mitre")
    assert pairs(adjacency(shapes).borders) == rook_pairs(9, 9)


@pytest.mark.slow
def test_real_tracts_simplified_one_by_one_keep_their_neighbours():
    units = load(sample="boston")
    found = pairs(adjacency(shapely.buffer(shapely.simplify(units.shapes, 2e-4), -2e-5)).borders)
    true = pairs(units.adjacency.borders)
    assert len(found ^ true) < 0.03 * len(true)


def test_a_river_in_a_well_drawn_file_is_crossed_once():
    far_bank = [translate(shape, 4.08 * SIDE) for shape in grid(4, 3)]
    found = adjacency(grid(4, 3) + far_bank)
    assert (len(found.borders), len(found.links)) == (2 * len(rook_pairs(4, 3)), 1)


@pytest.mark.parametrize("has_hole", [True, False])
def test_an_enclosed_unit_borders_the_one_around_it(has_hole):
    inner = square(0, 0).buffer(-SIDE / 3)
    outer = square(0, 0).difference(inner) if has_hole else square(0, 0)
    assert pairs(adjacency([outer, inner, square(1, 0)]).borders) == {(0, 1), (0, 2)}


def test_a_multipart_unit_borders_the_neighbours_of_each_part():
    found = adjacency([square(0, 0).union(square(5, 0)), square(1, 0), square(6, 0)])
    assert pairs(found.edges) == {(0, 1), (0, 2)}


def test_units_that_meet_at_a_corner_are_linked_not_bordering():
    found = adjacency([square(0, 0), square(1, 1)])
    assert (pairs(found.borders), pairs(found.links)) == (set(), {(0, 1)})


def test_a_single_unit_and_stacked_units_need_no_special_care():
    assert adjacency([square(0, 0)]).edges.shape == (0, 2)
    assert len(adjacency([square(0, 0), square(0, 0), square(3, 0), square(3, 0)]).links) == 1


@pytest.mark.slow
def test_a_crossing_runs_between_the_nearest_shores_not_the_nearest_centres():
    long_unit = shapely.box(-93, 42, -92, 42.01)
    found = adjacency([long_unit, square(0, 1), square(10, 2)])
    assert pairs(found.links) == {(0, 2)}
    assert found.crossings[0, :, 1] == pytest.approx([42.01, 42.02])


@pytest.mark.parametrize("seed", range(3))
def test_links_are_a_minimum_spanning_tree(seed):
    places = np.random.default_rng(seed).uniform((-1, -1), (1, 1), (30, 2))
    islands = shapely.buffer(shapely.points(places), 0.005, quad_segs=2)
    km = shapely.distance(islands[:, None].copy(), islands) * 111
    found = adjacency(islands)
    ends = [earth_centred(found.crossings[:, end]) for end in (0, 1)]
    assert len(found.links) == 29
    total = np.linalg.norm(ends[0] - ends[1], axis=1).sum()
    assert total == pytest.approx(minimum_spanning_tree(km).sum(), rel=0.005)


def test_borders_and_crossings_run_across_the_180th_meridian():
    wests = (179, -180, 170, -178)
    found = adjacency([shapely.box(west, 51, west + 1, 52) for west in wests])
    assert (pairs(found.borders), pairs(found.links)) == ({(0, 1)}, {(0, 2), (1, 3)})
    assert np.abs(found.crossings[..., 0]).max() <= 180
