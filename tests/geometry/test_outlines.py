from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod
from pytest import approx
from shapely import box

from districting.geometry import segments
from districting.geometry.aggregate import aggregate_units
from districting.geometry.borders import with_borders
from districting.geometry.colouring import colour_graph
from districting.geometry.display import without_slivers
from districting.geometry.dissolve import merge_groups
from districting.geometry.outlines import outlines_of
from tests.plans import as_points, grid, units_of


def lengths(units):
    return dict(
        zip(map(tuple, units.adjacency.borders.tolist()), units.adjacency.lengths, strict=True)
    )


def test_a_border_has_its_length_whether_or_not_its_corners_match():
    units = with_borders(units_of([box(0, 0, 1, 3), box(1, 0, 3, 1), box(1, 1, 3, 3)]))
    assert lengths(units) == approx({(0, 1): 1, (0, 2): 2, (1, 2): 2}, rel=1e-5)
    assert [*units.areas, *units.perimeters] == approx([3, 2, 4, 8, 6, 8], rel=1e-5)


@pytest.mark.parametrize("latitude", [-45, 0, 70])
def test_areas_and_perimeters_are_the_ellipsoids(latitude):
    shape = shapely.orient_polygons(shapely.Point(10, latitude).buffer(0.5))
    units = with_borders(replace(grid(1, 1), shapes=np.array([shape])))
    area, perimeter = Geod(ellps="WGS84").geometry_area_perimeter(shape)
    assert (units.areas[0], units.perimeters[0]) == approx((area / 1e6, perimeter / 1e3), rel=1e-4)


def test_the_size_of_a_batch_changes_nothing(monkeypatch):
    points = shapely.multipoints(np.random.default_rng(0).uniform(0, 9, (60, 2)))
    cells = shapely.get_parts(shapely.voronoi_polygons(points))
    units = units_of([*cells, cells[7]])
    at_once = with_borders(units)
    monkeypatch.setattr(segments, "CORNERS_AT_ONCE", 20)
    swept = with_borders(units)
    assert swept.adjacency.edges.tolist() == at_once.adjacency.edges.tolist()
    assert lengths(swept) == approx(lengths(at_once))


def test_a_graph_keeps_its_own_edges():
    given = np.array([[0, 1], [0, 2]])
    assert lengths(with_borders(grid(3, 1), given)) == approx({(0, 1): 1, (0, 2): 0}, abs=1e-4)
    graph = with_borders(as_points(grid(3, 1)), given)
    assert graph.adjacency.lengths is graph.areas is outlines_of(graph) is None


def test_aggregated_units_measure_as_their_merged_polygons_do():
    units = grid(4, 2, population=np.arange(8.0), extras=pd.DataFrame({"votes": [*range(7), None]}))
    larger = aggregate_units(units, np.array([0, 0, 1, 2, 0, 1, 1, 2]), list("abc"), shapes=True)
    merged = with_borders(larger)
    assert lengths(larger) == approx(lengths(merged))
    assert [*larger.areas, *larger.perimeters] == approx([*merged.areas, *merged.perimeters])
    assert larger.population.tolist() == [5, 13, 10]
    assert larger.extras.votes.tolist() == approx([5, 13, np.nan], nan_ok=True)
    assert larger.lonlat[2] == approx(0.3 * units.lonlat[3] + 0.7 * units.lonlat[7])


def test_aggregating_keeps_islands_linked_and_crosses_the_180th_meridian():
    shapes = [box(x, 0, x + 1, 1) for x in (0, 3, 6)]
    units = units_of(shapes, links=[(0, 1), (1, 2)], west=179.98)
    larger = aggregate_units(units, np.array([1, 1, 0]), ["a", "b"])
    assert larger.adjacency.links.tolist() == [[0, 1]]
    assert larger.lonlat[1, 0] == approx(179.998, abs=1e-3)


def test_groups_are_merged_even_where_polygons_overlap():
    polygons = np.array([box(0, 0, 2, 1), box(1, 0, 3, 1), box(5, 0, 6, 1), box(7, 0, 8, 1)])
    assert shapely.area(merge_groups(polygons, np.array([2, 2, -1, 0]), 3)).tolist() == [1, 0, 3]


@pytest.mark.parametrize("density", [0, 0.1, 1])
def test_neighbours_never_share_a_colour(density):
    pairs = np.argwhere(np.triu(np.random.default_rng(0).random((70, 70)) < density, 1))
    colours = colour_graph(pairs, 70, 5)
    assert (colours[pairs[:, 0]] != colours[pairs[:, 1]]).all()
    assert set(colours) == set(range(70 if density == 1 else 5))


def test_a_colouring_that_works_is_kept():
    assert colour_graph(np.array([[0, 1], [1, 2]]), 3, 7, np.array([4, 2, 4])).tolist() == [4, 2, 4]


def test_one_clash_of_colours_recolours_one_node():
    path = np.array([[0, 1], [1, 2], [2, 3]])
    assert colour_graph(path, 4, 7, np.array([5, 4, 4, 0])).tolist() == [5, 4, 1, 0]


def test_a_picture_keeps_lakes_and_loses_slivers():
    holed = box(0, 0, 9, 9) - box(1, 1, 3, 3) - box(5, 1, 5.01, 9)
    regions = np.array([shapely.MultiPolygon(), holed, box(9, 0, 9.01, 1)])
    assert shapely.area(without_slivers(regions, 0.1)) == approx([0, 77, 0.01])
