from math import pi

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pytest import approx
from shapely import box

from districting.model.units import Units
from tests.plans import as_points, grid, result_of, units_of

SQUARE = (pi / 4, 2 / pi)
TWO_BY_ONE = (8 * pi / 36, 8 / (5 * pi))


def compactness(units, labels=None):
    """Polsby-Popper and Reock of the first district."""
    table = result_of(units, [0] * len(units) if labels is None else labels).scores.by_district
    return table.POLSBY[0], table.REOCK[0]


@pytest.mark.parametrize(
    ("shapes", "expected"),
    [
        ([box(0, 0, 1, 1)], SQUARE),
        ([box(0, 0, 1, 1, ccw=False), box(1, 0, 2, 1)], TWO_BY_ONE),
        ([shapely.Point(0, 0).buffer(5, quad_segs=200)], (1, 1)),
        ([box(0, 0, 3, 3) - box(1, 1, 2, 2)], (pi / 8, 16 / (9 * pi))),
        ([box(0, 0, 3, 3) - box(1, 1, 2, 2), box(1, 1, 2, 2)], SQUARE),
        ([box(0, 0, 1, 1) | box(2, 0, 3, 1)], (pi / 8, 0.8 / pi)),
        ([box(0, 0, 1, 2), box(1, 0, 2, 1), box(1, 1, 2, 2)], SQUARE),
    ],
    ids=["square", "oblong", "disc", "hole", "enclave", "islands", "T-junction"],
)
def test_compactness_of_known_shapes(shapes, expected):
    assert compactness(units_of(shapes)) == approx(expected, rel=1e-4)


@pytest.mark.parametrize("shift", [0.004, -0.004], ids=["gap", "overlap"])
def test_a_sliver_between_neighbours_is_not_perimeter(shift):
    units = units_of([box(0, 0, 1, 1), box(1 + shift, 0, 2 + shift, 1)], borders=[(0, 1)])
    assert compactness(units) == approx(TWO_BY_ONE, rel=0.01)


def test_a_river_between_units_that_are_not_neighbours_is_perimeter():
    units = units_of([box(0, 0, 1, 1), box(1.01, 0, 2.01, 1)], links=[(0, 1)])
    assert compactness(units)[0] == approx(pi / 8, rel=1e-4)


def test_polygons_that_were_each_drawn_apart_score_like_a_clean_map():
    random = np.random.default_rng(0)
    cells = [
        box(x, y, x + 1, y + 1).segmentize(random.uniform(0.1, 0.5))
        for y in range(5)
        for x in range(5)
    ]
    shaken = [
        shapely.Polygon(
            (xy := np.array(c.exterior.coords[:-1])) + random.normal(0, 0.002, xy.shape)
        )
        for c in cells
    ]
    units = units_of(shaken, borders=grid(5, 5).adjacency.borders)
    assert compactness(units) == approx(SQUARE, rel=0.04)


def test_the_180th_meridian_changes_nothing():
    east, west = box(179.99, 52, 180, 52.01), box(-180, 52, -179.99, 52.01)
    across = Units(
        "Across", np.array(["a"]), np.ones(1), np.array([[180.0, 52]]), np.array([east | west])
    )
    away = Units(
        "Away",
        np.array(["a"]),
        np.ones(1),
        np.array([[0.0, 52]]),
        np.array([box(-0.01, 52, 0.01, 52.01)]),
    )
    assert compactness(across) == approx(compactness(away), rel=1e-4)


def test_a_square_in_the_far_north_is_a_square():
    square = gpd.GeoSeries([box(0, 0, 2e4, 2e4)], crs="+proj=laea +lat_0=70 +lon_0=-150").to_crs(
        4326
    )
    units = Units("North", np.array(["a"]), np.ones(1), np.array([[-150.0, 70]]), square.to_numpy())
    assert compactness(units) == approx(SQUARE, rel=1e-4)


def test_unassigned_units_are_outside_every_district():
    units = grid(3, 1, counties=np.array(["a", "b", "b"]))
    scores = result_of(units, [0, 1, -1]).scores
    assert scores.by_district.POPULATION.tolist() == [100, 100]
    assert scores.by_district.POLSBY.tolist() == approx([pi / 4] * 2, rel=1e-4)
    assert (scores.cut_edges, scores.counties_split, scores.mean_distance_km) == (1, 0, 0)
    assert scores.max_deviation == approx(1 / 3)


def test_deviation_is_given_as_the_largest_and_as_the_range():
    scores = result_of(grid(3, 1, population=np.array([103.0, 99, 98])), [0, 1, 2]).scores
    assert scores.by_district.DEVIATION.tolist() == approx([0.03, -0.01, -0.02])
    assert (scores.max_deviation, scores.deviation_range) == approx((0.03, 0.05))


def test_distance_is_a_mean_over_people():
    scores = result_of(grid(4, 1, population=np.array([30.0, 0, 10, 60])), [0, 0, 0, 1]).scores
    assert scores.by_district.MEAN_KM.tolist() == approx([0.5, 0], rel=1e-5)
    assert scores.mean_distance_km == approx(0.2, rel=1e-5)
    assert scores.by_district.CENTRE.tolist() == ["u0", "u3"]


def test_cut_edges_are_borders_and_not_island_links():
    assert result_of(grid(4, 3), [0, 0, 1, 1] * 3).scores.cut_edges == 3
    islands = units_of([box(0, 0, 1, 1), box(5, 0, 6, 1)], links=[(0, 1)])
    assert result_of(islands, [0, 1]).scores.cut_edges == 0


def test_a_county_in_three_districts_is_one_split_county():
    scores = result_of(grid(5, 1, counties=np.array(list("aaabb"))), [0, 1, 2, 2, 2]).scores
    assert scores.counties_split == 1
    assert scores.by_district.COUNTIES.tolist() == [1, 1, 2]


def test_points_have_no_shape_scores():
    scores = result_of(as_points(grid(2, 1)), [0, 1]).scores
    assert {scores.mean_polsby_popper, scores.mean_reock, scores.cut_edges} == {None}
    assert "POLSBY" not in scores.by_district


@pytest.mark.slow
@pytest.mark.parametrize("state", ["02", "19"])
def test_real_districts_score_as_their_projected_unions_do(shared, state):
    tracts = gpd.read_file(next(shared.glob(f"census/**/cb_2020_{state}_tract_500k.zip"))).to_crs(
        4326
    )
    shapes = tracts.make_valid(method="structure", keep_collapsed=False)
    lonlat = shapes.representative_point().get_coordinates().to_numpy()
    labels = (lonlat[:, 1] > np.median(lonlat[:, 1])).astype(int)
    units = Units(
        state, tracts.GEOID.to_numpy(str), np.ones(len(tracts)), lonlat, shapes.to_numpy()
    )
    x, y = np.median(lonlat[labels == 0], axis=0)
    union = shapes[labels == 0].to_crs(f"+proj=laea +lon_0={x} +lat_0={y}").make_valid().union_all()
    circle = pi * shapely.minimum_bounding_radius(union) ** 2
    expected = 4 * pi * union.area / union.length**2, union.area / circle
    assert compactness(units, labels) == approx(expected, rel=0.01)
