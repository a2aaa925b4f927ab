import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

from districting import load
from districting.dashboard.maps import patches
from districting.dashboard.maps.canvas import canvas_of
from districting.geometry.frame import Frame, frame_around


def test_land_across_the_180th_meridian_stays_in_one_piece(squares):
    canvas = canvas_of(squares([(178, 52), (179, 52), (-180, 52), (-179, 52)]))
    assert canvas.frame.east - canvas.frame.west == 4
    assert shapely.union_all(canvas.patches.shapes).geom_type == "Polygon"


@pytest.mark.parametrize(("west", "framed_west"), [(-30, 0), (-1, -1)])
def test_only_far_specks_are_left_off_the_first_view(west, framed_west):
    boxes = np.array([[0, 0, 10, 10], [west, 5, west + 0.1, 5.1]])
    assert frame_around(boxes, np.array([1, 1e-5])) == Frame(framed_west, 0, 10, 10)


def test_the_view_fits_the_frame_inside_its_margins():
    assert Frame(-90, -1, 90, 1).view(512 + 36, 400) == pytest.approx((0, 0, 1))


def test_borders_run_between_groups_and_numbers_lie_inside(squares):
    canvas = canvas_of(squares([(0, 0), (1, 0), (2, 0)]))
    partition = canvas.partition(np.array([0, 0, 1]), 3)
    assert partition.borders.equals(shapely.LineString([(2, 0), (2, 1)]))
    assert shapely.box(2, 0, 3, 1).contains(shapely.Point(partition.anchors[1]))
    assert np.isnan(partition.anchors[2]).all()


def test_neighbours_differ_in_tone(squares):
    canvas = canvas_of(squares([(x, y) for x in range(5) for y in range(5)]))
    assert np.diff(canvas.tones(canvas.patches)[canvas.neighbours]).all()


@pytest.mark.slow
def test_simplifying_opens_no_slivers_and_loses_no_unit(shared, monkeypatch):
    monkeypatch.setenv("DISTRICTING_CENSUS_URL", str(shared / "census"))
    units = load(state="MD", data="census2020")
    canvas = canvas_of(units)
    corners = [shapely.get_num_coordinates(each.shapes).sum() for each in (canvas.patches, units)]
    assert corners[0] < corners[1]
    assert shapely.coverage_is_valid(canvas.patches.shapes)
    assert shapely.area(canvas.patches.shapes).all()
    titles = [f["properties"]["t"] for f in json.loads(canvas.features(canvas.patches).content)]
    assert [title.split(" · ")[1] for title in titles] == list(units.ids)
    assert titles[0].startswith("Allegany County")


def test_water_has_no_outline_no_number_and_no_place_in_the_frame(squares):
    units = squares([(x, 0) for x in range(4)], people=[100, 100, 0, 0])
    canvas = canvas_of(replace(units, water=np.array([False, False, True, True])))
    partition = canvas.partition(np.array([0, 1, 1, 1]), 2)
    assert partition.outlines[1].bounds == (1, 0, 2, 1)
    assert partition.anchors[1, 0] < 2 == canvas.frame.east


def test_many_units_are_drawn_merged_and_yet_show_a_plan_exactly(squares, monkeypatch):
    monkeypatch.setattr(patches, "MOST_PATCHES", 10)
    monkeypatch.setattr(patches, "MOST_BLOCK_PATCHES", 4)
    corners = [(x, y) for x in range(6) for y in range(6)]
    canvas, labels = canvas_of(squares(corners)), np.array([x > 0 for x, _ in corners], int)
    cut = canvas.patches_for(labels)
    assert (len(canvas.patches), len(cut)) == (4, 6)
    assert np.bincount(labels[cut.units], shapely.area(cut.shapes)).tolist() == [6, 30]
    assert canvas.partition(labels, 2).borders.equals(shapely.LineString([(1, 0), (1, 6)]))
