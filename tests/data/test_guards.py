"""No upload unpacks without limit, or makes us read another file or a URL."""

import gzip
import json
import sqlite3
import stat
import zipfile
from contextlib import closing

import openpyxl
import pyarrow.parquet
import pytest

from districting import InputError
from districting.data import load
from districting.data.files import archives, limits
from districting.data.files.reading import read_table
from districting.data.plans.block_lists import read_block_ids
from districting.data.plans.reading import read_plan
from tests.data.builders import csv_text, note, shapefile_parts, tracts, write, write_zip

FRAME = tracts(with_population=True)


@pytest.fixture
def private(tmp_path):
    """A file that would load, if an upload could point to it."""
    (tmp_path / "private").mkdir()
    FRAME.to_file(tmp_path / "private" / "private.geojson")
    return tmp_path / "private" / "private.geojson"


def vrt(target):
    return (
        f'<OGRVRTDataSource><OGRVRTLayer name="private"><SrcDataSource>{target}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(
    "name",
    [
        "a.vrt",
        "a.geojson",
        "a.gpkg",
        "a.csv",
        "a.parquet",
        "tracts.shp",
        "a.kml",
        "a.fgb",
        "a.dbf",
        "a.xls",
    ],
)
def test_a_vrt_is_not_followed_under_any_name(tmp_path, private, server, name, zipped):
    for target in (private, f"/vsicurl/{server.url}/private.geojson"):
        others = shapefile_parts(FRAME, tmp_path / "upload") if name.endswith("shp") else {}
        path = write(tmp_path / "upload" / name, vrt(target))
        if zipped:
            path = write_zip(tmp_path / "a.zip", others | {name: vrt(target)})
        for read in (load, read_block_ids, lambda path: read_plan(path, load(FRAME))):
            with pytest.raises(InputError, match=r"XML|not really a shapefile|holds no"):
                read(path)
    assert not server.requests


def test_a_gdal_pipeline_is_not_run(tmp_path, private):
    pipeline = {
        "type": "gdal_streamed_alg",
        "command_line": f"gdal vector pipeline ! read {private}",
    }
    with pytest.raises(InputError, match="not a well-formed GeoJSON"):
        load(write(tmp_path / "a.gdalg.json", json.dumps(pipeline)))


def test_a_geojson_crs_link_is_not_followed(tmp_path, server):
    crs = {"type": "link", "properties": {"href": f"{server.url}/crs", "type": "proj4"}}
    path = write(tmp_path / "a.geojson", json.dumps(FRAME.to_geo_dict() | {"crs": crs}))
    with pytest.raises(InputError, match="link, which is not followed"):
        load(path)
    assert not server.requests


@pytest.mark.parametrize("parameter", ["+init={}:1", "+proj=longlat +nadgrids={}"])
def test_a_crs_that_names_a_file_is_refused(tmp_path, private, parameter):
    definition = parameter.format(private)
    shapefile_parts(FRAME, tmp_path)
    write(tmp_path / "tracts.prj", definition)
    FRAME.to_parquet(tmp_path / "a.parquet")
    table = pyarrow.parquet.read_table(tmp_path / "a.parquet")
    geo = json.loads(table.schema.metadata[b"geo"])
    geo["columns"]["geometry"]["crs"] = definition
    table = table.replace_schema_metadata({"geo": json.dumps(geo)})
    pyarrow.parquet.write_table(table, tmp_path / "a.parquet")
    for name in ("tracts.shp", "a.parquet"):
        with pytest.raises(InputError, match="refers to another file"):
            load(tmp_path / name)


@pytest.mark.parametrize(
    ("kind", "definition"),
    [
        ("view", "CREATE VIEW layer AS SELECT * FROM kept"),
        ("table", "CREATE VIRTUAL TABLE layer USING VirtualOGR('{}')"),
    ],
)
def test_a_geopackages_views_and_virtual_tables_are_not_run(tmp_path, private, kind, definition):
    FRAME.to_file(tmp_path / "a.gpkg", layer="kept")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        row = (kind, definition.format(private))
        database.execute("INSERT INTO sqlite_master VALUES (?, 'layer', 'layer', 0, ?)", row)
        database.execute("UPDATE gpkg_geometry_columns SET table_name = 'layer'")
    with pytest.raises(InputError, match="Views and virtual tables are not read"):
        load(tmp_path / "a.gpkg")


@pytest.mark.parametrize("form", ["{url}/a.zip", "/vsicurl/{url}/a.zip", "zip://{url}/a.zip"])
def test_a_url_is_not_a_path(server, form):
    with pytest.raises(InputError, match="not a local file"):
        load(form.format(url=server.url))
    assert not server.requests


@pytest.mark.parametrize("name", ["../out.csv", "a/../../out.csv", "..\\out.csv", "{}/out.csv"])
def test_an_archive_that_points_outside_its_folder_is_refused(tmp_path, name):
    path = write_zip(tmp_path / "upload" / "a.zip", {name.format(tmp_path): csv_text()})
    with pytest.raises(InputError, match="outside the archive's folder"):
        load(path)
    assert not list(tmp_path.rglob("out.csv"))


def test_a_link_in_an_archive_is_refused(tmp_path, private):
    link = zipfile.ZipInfo("a.geojson")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    with pytest.raises(InputError, match="is a link"):
        load(write_zip(tmp_path / "a.zip", {link: str(private)}))


@pytest.mark.parametrize("member", ["a.csv", "xl/workbook.xml"])
def test_an_archive_that_unpacks_beyond_the_limit_is_refused_unopened(
    tmp_path, monkeypatch, member
):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(member, "small")
        archive.infolist()[0].file_size = limits.LARGEST_FILE + 1
    monkeypatch.setattr(zipfile.ZipFile, "open", lambda *_: pytest.fail("it was unpacked"))
    with pytest.raises(InputError, match="beyond the limit of 2 GB"):
        load(tmp_path / "a.zip")


def test_an_archive_that_understates_its_size_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "0" * 1_000_000)
        archive.infolist()[0].file_size = 10
    with pytest.raises(InputError, match="damaged"):
        load(tmp_path / "a.zip")


def test_control_characters_from_a_file_do_not_reach_the_terminal(join_text):
    with pytest.raises(InputError) as raised:
        join_text(csv_text("GEOID,a\x1b[2J,b", "{id},1,2"))
    assert "\x1b" not in str(raised.value)


@pytest.mark.parametrize("start", [b"fgb\x03fgb\x01", b"fgb\x03fgb\x01\x01\x01\x01\x00", b"\x03"])
@pytest.mark.parametrize("name", ["a.fgb", "a.dbf", "a.gdb/a00000001.gdbtable"])
def test_a_vrt_behind_another_formats_first_bytes_is_not_followed(tmp_path, private, name, start):
    write(tmp_path / name, start + vrt(private).encode())
    with pytest.raises(InputError):
        load(tmp_path / name.partition("/")[0])


def test_a_kml_reaches_no_link_and_no_entity(tmp_path, private, server):
    link = f"<kml><NetworkLink><Link><href>{server.url}/a.kml</href></Link></NetworkLink></kml>"
    with pytest.raises(InputError, match="Links to other files are not followed"):
        load(write(tmp_path / "a.kml", link))
    entity = f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{private.as_uri()}">]>'
    with pytest.raises(InputError, match="damaged"):
        load(
            write(tmp_path / "a.kml", entity + "<kml><Placemark><name>&e;</name></Placemark></kml>")
        )
    assert not server.requests


def test_topojson_and_esri_json_reach_no_url(tmp_path, server):
    crs = {"type": "link", "properties": {"href": f"{server.url}/crs"}}
    point = {"type": "Point", "coordinates": [1, 2], "crs": crs}
    topology = {"type": "Topology", "crs": crs, "arcs": [], "objects": {"a": point}}
    with pytest.raises(InputError, match="link, which is not followed"):
        load(write(tmp_path / "a.json", json.dumps(topology)))
    system = {"wkt": f"{server.url}/crs"}
    feature = {"attributes": {"pop": 1}, "geometry": {"x": 1, "y": 2, "spatialReference": system}}
    assert note(load(write(tmp_path / "a.json", json.dumps({"features": [feature]}))), "crs")
    assert not server.requests


def test_archives_nest_two_deep_at_most(tmp_path):
    content = gzip.compress(gzip.compress(csv_text().encode()))
    assert len(read_table(write(tmp_path / "a.gz", content)).rows) == 6
    with pytest.raises(InputError, match="nested more than 2 deep"):
        read_table(write_zip(tmp_path / "a.zip", {"a.gz": content}))


def test_a_gzip_file_stops_unpacking_at_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "LARGEST_FILE", 1000)
    with pytest.raises(InputError, match="too large"):
        load(write(tmp_path / "a.gz", gzip.compress(b"0" * 1001)))


def test_a_workbook_with_a_cell_in_its_far_corner_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "GEOID", 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="too many cells"):
        load(tmp_path / "a.xlsx")


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "fgb", "gdb", "kml", "geojson"])
def test_a_map_of_too_many_units_is_refused(tmp_path, suffix):
    FRAME.to_file(tmp_path / f"a.{suffix}")
    with pytest.raises(InputError, match="more rows than the limit of 5"):
        read_table(tmp_path / f"a.{suffix}", most_rows=5)


@pytest.mark.parametrize(
    "text", ["id,x\n" + "1,2\n" * 9000 + "\0x", "[" + "[1]," * 9000], ids=["csv", "json"]
)
def test_too_many_rows_are_refused_before_the_damaged_end_is_parsed(tmp_path, text):
    with pytest.raises(InputError, match="more rows than the limit"):
        read_table(write(tmp_path / "a.txt", text), most_rows=5)


def test_a_quotation_mark_that_is_never_closed_loses_no_rows_silently(join_text):
    with pytest.raises(InputError, match="never closed"):
        join_text(csv_text("GEOID,POP,NAME", "{id},{people},x").replace("950,x", '950,"x'))
