import json
import runpy

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

from districting import InputError
from districting.data import load
from districting.data.errors import AmbiguousColumn
from districting.data.samples import SAMPLES
from districting.model.bundled import bundled_path
from tests.data.builders import PEOPLE, TRACTS, csv_text, frame_of, grid, note, tracts, write


@pytest.mark.parametrize(
    ("name", "size", "people"), [("new-york-8", 281, 1_057_673), ("boston", 506, 2_702_002)]
)
def test_real_samples_load_whole(name, size, people):
    units = load(sample=name)
    assert (len(units), units.total_population) == (size, people)
    assert units.default_k == SAMPLES[name].default_k
    assert shapely.is_valid(units.shapes).all()


def test_the_synthetic_sample_is_what_its_generator_makes():
    made = runpy.run_path(bundled_path("sample_data") / "make_synthetic.py")["make_state"]()
    units = load(sample="synthetic")
    assert (len(units), units.default_k) == (1250, 8)
    assert units.population == pytest.approx(made.POPULATION.to_numpy(), abs=1)


def test_the_invalid_polygons_of_new_york_are_named():
    assert len(note(load(sample="new-york-8"), "repaired").ids) == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "exactly one"),
        ({"state": "IA", "sample": "boston"}, "exactly one"),
        ({"sample": "atlantis"}, "synthetic, new-york-8, boston"),
        ({"sample": "boston", "data": "acs2017"}, "go with --state"),
        ({"sample": "boston", "county": "001"}, "name no county"),
        ({"state": "IA", "level": "street"}, "county, tract, block-group, precinct, block"),
        ({"units": "absent.zip"}, "no file"),
        ({"units": 7}, "path or a data frame"),
    ],
)
def test_a_bad_request_is_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        load(**arguments)


def test_the_source_loads_the_same_units_again(tmp_path):
    tracts().to_file(tmp_path / "tracts.gpkg")
    table = write(tmp_path / "people.csv", csv_text())
    units = load(tmp_path / "tracts.gpkg", population=table, county=3)
    assert list(units.ids) == TRACTS[3:]
    assert load(**json.loads(json.dumps(units.source))).fingerprint == units.fingerprint


def test_the_order_of_rows_does_not_matter():
    table = pd.DataFrame({"GEOID": TRACTS, "POP": PEOPLE})
    forwards = load(tracts(), population=table)
    assert load(tracts()[::-1], population=table[::-1]).fingerprint == forwards.fingerprint


def test_a_frame_is_left_as_it_was():
    frame = tracts(with_population=True).to_crs(3857)
    before = frame.copy()
    load(frame)
    assert frame.equals(before)


def test_a_frames_index_serves_as_its_ids():
    frame = frame_of(grid()).drop(columns="id").set_axis([5, 10, 15, 20, 25, 30])
    assert list(load(frame).ids) == ["5", "10", "15", "20", "25", "30"]


def test_the_tables_point_is_used_and_the_centroid_where_it_gives_none(join_text):
    text = csv_text("GEOID,POP,LATITUDE,LONGITUDE", "{id},{people},+42.001,-092.999")
    units = join_text(text.replace(",0,+42.001,-092.999", ",0,+.,-."))
    assert units.lonlat[0].tolist() == [-92.999, 42.001]
    assert units.lonlat[4] == pytest.approx([-92.985, 42.015], abs=1e-5)


def test_coordinates_far_from_the_units_are_not_used(join_text):
    units = join_text(csv_text("GEOID,POP,X,Y", "{id},{people},3,4"))
    assert units.lonlat[0] == pytest.approx([-92.995, 42.005], abs=1e-5)
    assert note(units, "points").level == "warning"


def test_a_centroid_is_the_centre_of_area_not_of_degrees():
    strip = shapely.box(0, 50, 1, 80).segmentize(0.1)
    latitude = load(frame_of([strip])).lonlat[0, 1]
    middles = np.arange(50.05, 80, 0.1)
    bands = [shapely.box(0, middle - 0.05, 1, middle + 0.05) for middle in middles]
    areas = [Geod(ellps="WGS84").geometry_area_perimeter(band)[0] for band in bands]
    assert latitude == pytest.approx(np.average(middles, weights=areas), abs=0.05)


def test_counties_and_extra_figures_are_kept(join_text):
    units = join_text(csv_text("GEOID,NAME,POP,votes,code", "{id},x,{people},7,007"))
    assert list(units.counties) == ["01001"] * 3 + ["01003"] * 3
    assert units.extras.to_dict("list") == {"votes": [7] * 6}


def test_foreign_codes_are_not_taken_for_census_ids():
    sydney = tracts(with_population=True)
    assert load(sydney.set_geometry(sydney.translate(244, -76))).counties is None


def test_a_table_of_points_has_no_borders_and_no_default_k(tmp_path):
    units = load(write(tmp_path / "a.csv", "name,lon,lat,people\nb,1.5,2,30\na,1,2.25,20\n"))
    assert list(units.ids) == ["a", "b"]
    assert units.lonlat.tolist() == [[1, 2.25], [1.5, 2]]
    assert (units.shapes, units.adjacency, units.default_k) == (None, None, None)


def test_projected_points_need_their_crs(tmp_path):
    path = write(tmp_path / "a.csv", "id,x,y,pop\n1,500000,0,5\n2,500000,1000,6\n")
    with pytest.raises(InputError, match="--crs"):
        load(path)
    assert load(path, crs=32615).lonlat[0] == pytest.approx([-93, 0])


def test_people_with_no_point_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"6 people in 1 row with no shape or point: b"):
        load(write(tmp_path / "a.csv", "id,x,y,pop\na,1,1,5\nb,,,6\n"))


def test_boundaries_without_population_ask_for_a_table():
    with pytest.raises(AmbiguousColumn, match="--population"):
        load(tracts().assign(ALAND=5))
