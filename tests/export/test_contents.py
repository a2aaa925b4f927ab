import io
import json
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from districting import InputError
from districting.export.saving import export_bytes
from tests.plans import as_points, grid, result_of

SUFFIXES = ["zip", "geojson", "gpkg"]
pytestmark = pytest.mark.filterwarnings("error")


def read_back(result, name, folder, **options):
    (folder / name).write_bytes(export_bytes(result, name, **options))
    return gpd.read_file(folder / name)


@pytest.fixture
def result():
    return result_of(grid(2, 2, ids=np.array(["01", "02", "Łódź", "04"])), [0, 0, 1, 1])


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_districts_keep_full_detail_and_an_integer_number(result, suffix, tmp_path):
    frame = read_back(result, f"districts.{suffix}", tmp_path)
    assert frame.crs.to_epsg() == 4326 and frame.DISTRICT.dtype.kind == "i"
    assert (frame.DISTRICT.tolist(), frame.POPULATION.tolist()) == ([1, 2], [200, 200])
    assert frame.geom_equals(result.districts).all()


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("form", [lambda units: units, as_points], ids=["polygons", "points"])
def test_units_keep_their_ids_and_districts(result, form, suffix, tmp_path):
    frame = read_back(result_of(form(result.units), [0, 0, 1, -1]), f"units.{suffix}", tmp_path)
    assert frame.GEOID.tolist() == ["01", "02", "Łódź", "04"]
    assert frame.DISTRICT.fillna(0).tolist() == [1, 1, 2, 0]


def test_a_shapefile_has_its_projection_and_encoding(result):
    archive = zipfile.ZipFile(io.BytesIO(export_bytes(result, "districts.zip")))
    assert archive.namelist() == [
        f"districts.{part}" for part in ("cpg", "dbf", "prj", "shp", "shx")
    ]
    assert archive.read("districts.cpg") == b"UTF-8"


def test_geojson_rings_run_anticlockwise_and_name_no_crs(result):
    collection = json.loads(export_bytes(result, "districts.geojson"))
    assert "crs" not in collection
    assert shapely.LinearRing(collection["features"][0]["geometry"]["coordinates"][0]).is_ccw


@pytest.mark.parametrize("layer", ["districts", "units"])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_awkward_column_names_lose_no_totals(layer, suffix, tmp_path):
    names = ["Voting age, total", "Voting age, Black", "district", "fid", "geometry", "人口"]
    extras = pd.DataFrame([range(1, 7)] * 2, columns=names)
    result = result_of(grid(2, 1, extras=extras), [0, 1])
    fields = read_back(result, f"{layer}.{suffix}", tmp_path, totals=names).drop(columns="geometry")
    assert fields.iloc[0, -6:].tolist() == [1, 2, 3, 4, 5, 6] and fields.DISTRICT.tolist() == [1, 2]
    assert suffix != "zip" or max(map(len, fields)) <= 10


def test_an_id_too_long_for_a_shapefile_is_refused_and_not_cut():
    with pytest.raises(InputError, match="254 bytes"):
        export_bytes(result_of(grid(1, 1, ids=np.array(["é" * 200])), [0]), "units.zip")


def test_the_assignment_is_plain_csv():
    content = export_bytes(result_of(grid(3, 1), [0, 1, -1]), "assignment.csv")
    assert content == b"GEOID,DISTRICT\nu0,1\nu1,2\nu2,\n"


def test_text_like_a_formula_stays_text_and_numbers_stay_numbers():
    ids = np.array(["=1+1", "+a", "-b", "@c", "'=d", "'e"])
    result = result_of(
        grid(6, 1, ids=ids, extras=pd.DataFrame({"=x": [1] * 6})), [0] * 5 + [1], names=["=A", "B"]
    )
    assignment = pd.read_csv(io.BytesIO(export_bytes(result, "assignment.csv")))
    assert assignment.GEOID.tolist() == ["'=1+1", "'+a", "'-b", "'@c", "''=d", "'e"]
    table = pd.read_csv(io.BytesIO(export_bytes(result, "districts.csv", totals="=x")))
    assert (table.DISTRICT[0], table.CENTRE[0], table.columns[-1]) == ("'=A", "'=1+1", "'=x")
    assert table.DEVIATION[1] < 0


@pytest.mark.parametrize(
    ("name", "cure"),
    [
        ("districts.zip", "Export units.zip"),
        ("plan.kml", "Choose from"),
        ("blocks.csv", "Census IDs"),
    ],
)
def test_an_impossible_export_names_the_cure(name, cure):
    with pytest.raises(InputError, match=cure):
        export_bytes(result_of(as_points(grid(2, 1)), [0, 1]), name)


def test_water_is_marked_among_the_units():
    units = grid(2, 1, population=np.array([5.0, 0]), water=np.array([False, True]))
    features = json.loads(export_bytes(result_of(units, [0, 0]), "units.geojson"))["features"]
    assert [feature["properties"]["WATER"] for feature in features] == [0, 1]
