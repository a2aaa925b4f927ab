"""The Census Bureau's own files, and files as people really have them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.spatial.distance import pdist

from districting import InputError
from districting.data import enacted_districts, load
from districting.data.errors import PartialCoverage
from districting.data.plans.reading import read_plan
from districting.geometry.islands import land_masses
from tests.data.builders import note

CENTRES = "../census/geo/docs/reference/cenpop2020"
COOK = "tl_2020_17031_tract20.zip"


@pytest.fixture(autouse=True)
def mirror(census_url, monkeypatch, tmp_path_factory):
    monkeypatch.setenv("DISTRICTING_CENSUS_URL", census_url)
    monkeypatch.setenv("DISTRICTING_CACHE", str(tmp_path_factory.getbasetemp() / "real-files"))


@pytest.fixture
def load_pair(shared):
    def load_from_shared(units, population=None, **options):
        folder = shared / "user-files"
        return load(folder / units, population=population and folder / population, **options)

    return load_from_shared


@pytest.mark.parametrize(
    ("units", "population", "total"),
    [
        ("tl_2010_02_tract10.zip", "CenPop2010_Mean_TR02.txt", 710_231),
        ("tl_2010_19_tract10.zip", "CenPop2010_Mean_TR19.txt", 3_046_355),
        ("tl_2010_44_tract10.zip", "CenPop2010_Mean_TR44.txt", 1_052_567),
        ("cb_2014_12_tract_500k.zip", "api_acs2014_B01003_tract_12.json", 19_361_792),
        (COOK, "chicago_metro_ACSDT5Y2020.B01003-Data.csv", 5_169_517),
        (COOK, "illinois_2020_pl94171_tracts.csv", 5_275_541),
        ("tl_2020_17031_bg20.zip", f"{CENTRES}/blkgrp/CenPop2020_Mean_BG17.txt", 5_275_541),
        ("tl_2023_44_tract", f"{CENTRES}/tract/CenPop2020_Mean_TR44.txt", 1_097_379),
        ("ri_2020_block_points.csv", None, 1_097_379),
        ("gerrychain_graph_44.json", None, 1_052_567),
        ("../reference/paper_tracts/19.csv", None, 3_118_102),
        (
            "../census/geo/tiger/GENZ2017/shp/cb_2017_36_tract_500k.zip",
            "../census-api/acs5_2017_B01003_tract_36.json",
            19_798_228,
        ),
    ],
)
@pytest.mark.slow
def test_each_pair_loads_with_the_right_total(load_pair, units, population, total):
    loaded = load_pair(units, population)
    assert (loaded.total_population, loaded.report.warnings) == (total, ())


@pytest.mark.parametrize(
    ("units", "population", "cause"),
    [
        ("tl_2023_44_tract", "CenPop2010_Mean_TR44.txt", "different decades"),
        (COOK, f"{CENTRES}/blkgrp/CenPop2020_Mean_BG17.txt", "table of block groups"),
        ("tl_2020_17031_bg20.zip", "twin_cities_ACS_17_5YR_B01003_with_ann.csv", "Minnesota"),
    ],
)
def test_files_that_do_not_belong_together_are_recognised(load_pair, units, population, cause):
    with pytest.raises(InputError, match=cause):
        load_pair(units, population)


def test_franklin_countys_table_is_refused_for_ohio_but_serves_the_county(load_pair):
    ohio = "../census/geo/tiger/GENZ2020/shp/cb_2020_39_tract_500k.zip"
    table = "franklin_ohio_ACSDT5Y2023.B01003-Data.csv"
    with pytest.raises(PartialCoverage, match=r"only one county.*Franklin.*--county 39049"):
        load_pair(ohio, table)
    assert load_pair(ohio, table, county="franklin").total_population == 1_321_635


def test_alaskas_centroids_are_in_alaska(load_pair):
    boundaries = "../census/geo/tiger/GENZ2017/shp/cb_2017_02_tract_500k.zip"
    units = load_pair(boundaries, "../census-api/acs5_2017_B01003_tract_02.json")
    longitude, latitude = units.lonlat.T
    assert ((longitude < -129) | (longitude > 172)).all()
    assert ((latitude > 51) & (latitude < 72)).all()
    assert 2500 < pdist(units.points).max() < 3500


def test_new_york_keeps_suffolks_missing_people():
    units = load(state="NY")
    (spread,) = units.report.warnings
    assert (units.total_population, units.default_k) == (20_201_249, 26)
    assert len(spread.ids) == 14
    assert "Suffolk County" in spread.message


@pytest.mark.parametrize(("data", "counties"), [("census2020", 8), ("acs2024", 9)])
def test_connecticut_loads_with_either_set_of_counties(data, counties):
    units = load(state="CT", data=data)
    assert (units.total_population, len(set(units.counties))) == (3_605_944, counties)


def test_tiger_boundaries_keep_their_water_tracts():
    tiger = load(state="DE", data="census2020", boundaries="tiger")
    shore = load(state="DE", data="census2020")
    assert tiger.total_population == shore.total_population == 989_948
    assert set(tiger.ids) - set(shore.ids) == set(note(shore, "empty-rows").ids)


@pytest.mark.parametrize("fips", ["02", "15", "26", "44"])
@pytest.mark.slow
def test_edges_are_exact_borders_and_a_tree_between_land_masses(shared, fips):
    units = load(state=fips, data="census2020")
    frame = gpd.read_file(shared / f"census/geo/tiger/GENZ2020/shp/cb_2020_{fips}_tract_500k.zip")
    shapes = frame.set_index("GEOID").loc[units.ids].make_valid().to_numpy()
    pairs = shapely.STRtree(shapes).query(shapes, "intersects").T
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    borders = pairs[shapely.length(shapely.intersection(*shapes[pairs.T])) > 0]
    assert units.adjacency.borders.tolist() == sorted(borders.tolist())
    assert len(units.adjacency.links) == land_masses(borders, len(units)).max()
    assert not land_masses(units.adjacency.edges, len(units)).any()


@pytest.mark.slow
def test_iowas_enacted_districts_are_whole_and_equal():
    units = load(state="IA", data="census2020")
    labels, names, report = read_plan(enacted_districts("IA"), units)
    assert (names, report.warnings) == (("1", "2", "3", "4"), ())
    assert np.bincount(labels, units.population) == pytest.approx([3_190_369 / 4] * 4, rel=1e-4)


def test_a_plan_of_real_blocks_assigns_their_tracts(shared):
    blocks = pd.read_csv(shared / "user-files/ri_2020_block_points.csv", dtype={"GEOID": str})
    units = load(state="RI", data="census2020")
    labels, _, _ = read_plan(blocks.assign(DISTRICT=blocks.GEOID.str[:5] == "44007"), units)
    assert list(labels) == list(units.counties == "44007")
