"""Counties, precincts and blocks, and the blocks that other units are made of."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

from districting import InputError
from districting.data import fetch, load
from districting.data.census.blocks import blocks_of
from districting.data.census.cities import larger_cities
from districting.data.census.counties import county_names
from districting.data.census.datasets import LEVELS
from districting.data.census.levels import level_of
from districting.data.census.recoding import locate_blocks
from tests.data import bureau
from tests.data.builders import tracts
from tests.plans import grid

PEOPLE = {
    "county": [210, 450],
    "tract": [60, 150, 240, 210],
    "precinct": [50, 70, 90, 170, 190, 90],
    "block": [*range(10, 120, 10), 0],
}


def rhode_island(level, **options):
    return load(state="RI", data="census2020", level=level, **options)


@pytest.mark.parametrize("level", PEOPLE)
def test_each_level_has_its_people_and_counties_and_loads_again_offline(mirror, level, tmp_path):
    fetch("RI", "census2020", level=level)
    mirror.folder.rename(tmp_path / "gone")
    units = rhode_island(level)
    assert list(units.population) == PEOPLE[level]
    assert units.county_names == {"44001": "Bristol County", "44003": "Kent County"}
    assert len(units.adjacency.lengths) and not len(units.adjacency.links)
    assert load(**units.source).fingerprint == units.fingerprint


@pytest.mark.parametrize("level", PEOPLE)
def test_each_level_can_be_cut_to_a_county_by_name(mirror, level):
    units = rhode_island(level, county="kent")
    assert (units.total_population, units.default_k, units.report.warnings) == (450, None, ())
    assert "Kent County" in units.name


@pytest.mark.parametrize("level", PEOPLE)
def test_each_level_takes_the_users_table(mirror, level):
    ids = rhode_island(level).ids
    units = rhode_island(level, population=pd.DataFrame({"GEOID": ids, "POP": 7}))
    assert list(units.population) == [7] * len(ids)


@pytest.mark.parametrize("level", ["precinct", "block"])
def test_precincts_and_blocks_imply_the_counts(mirror, level):
    assert load(state="RI", level=LEVELS[level]).source["data"] == "census2020"
    with pytest.raises(InputError, match="Leave out --data"):
        load(state="RI", level=level, data="acs2024")


def test_a_state_without_precincts_is_told_so():
    with pytest.raises(InputError, match="no precincts for Oregon"):
        load(state="OR", level="precinct")


@pytest.mark.parametrize("level", ["county", "precinct"])
def test_added_up_units_sit_at_their_centre_of_population(mirror, level):
    parts, units = rhode_island("tract" if level == "county" else "block"), rhode_island(level)
    assert units.population @ units.lonlat == pytest.approx(parts.population @ parts.lonlat, 1e-8)


def test_blocks_sit_at_their_internal_points_and_know_the_water(mirror):
    units, expected = rhode_island("block"), bureau.blocks()
    assert list(units.ids) == list(expected.GEOID20)
    assert np.array_equal(units.lonlat, expected[["INTPTLON20", "INTPTLAT20"]].astype(float))
    assert shapely.equals(units.shapes, expected.geometry).all()
    assert list(units.ids[units.water]) == ["440039901002002"]


def test_a_block_file_of_the_first_edition_takes_its_people_from_pl_94_171(mirror):
    mirror.add(bureau.shapes_file("block"), bureau.blocks().drop(columns="POP20"))
    with pytest.raises(InputError, match=r"P\.L\. 94-171"):
        rhode_island("block")
    mirror.add(bureau.REDISTRICTING, bureau.redistricting_members())
    assert list(rhode_island("block").population) == PEOPLE["block"]


def test_precincts_need_no_block_shapes_where_there_is_pl_94_171(mirror):
    mirror.add(bureau.REDISTRICTING, bureau.redistricting_members())
    mirror.remove(bureau.shapes_file("block"))
    assert list(rhode_island("precinct").population) == PEOPLE["precinct"]


def test_a_level_describes_the_users_file_and_never_changes_it(mirror):
    path = mirror.folder / bureau.shapes_file("block").path
    assert load(path, level="block").source["level"] == "block"
    with pytest.raises(InputError, match="These units are blocks"):
        load(path, level="county")
    with pytest.raises(InputError, match="These units are tracts"):
        load(tracts(with_population=True), level="block")


@pytest.mark.parametrize("level", PEOPLE)
def test_every_block_has_a_unit_water_included(mirror, level):
    positions = blocks_of(rhode_island(level))
    blocks = bureau.blocks().set_index("GEOID20")
    assert list(positions.index) == list(blocks.index) and positions.min() == 0
    assert list(blocks.POP20.groupby(positions).sum()) == PEOPLE[level]


@pytest.mark.parametrize("level", ["tract", "precinct"])
def test_the_blocks_of_other_counties_have_no_unit(mirror, level):
    positions = blocks_of(rhode_island(level, county="001"))
    assert list(positions >= 0) == list(positions.index.str.startswith("44001"))


@pytest.mark.parametrize(
    ("block", "units", "position"),
    [
        ("090034001011000", ["09190010101", "09110400101"], 1),
        ("090034001011000", ["091104001012", "091104001011"], 1),
        ("090019900000001", ["09120990000", "09190990000"], -1),
        ("461139405001000", ["46102940500"], 0),
        ("022700001001000", ["02013", "02158"], 1),
        ("515150501001000", ["51019050100"], 0),
        ("360539401011000", ["36053030101"], 0),
        ("190019601001000", ["19003960100"], -1),
    ],
)
def test_blocks_find_areas_that_were_recoded(block, units, position):
    assert list(locate_blocks([block], units)) == [position]


@pytest.mark.parametrize("level", PEOPLE)
def test_demographics_are_added_up_and_leave_the_fingerprint_alone(mirror, level):
    mirror.add(bureau.REDISTRICTING, bureau.redistricting_members())
    plain, units = rhode_island(level), rhode_island(level, demographics=True)
    added = [list(units.extras[name]) for name in units.extras if name not in plain.extras]
    assert [people / 2 for people in PEOPLE[level]] in added
    assert [people / 10 for people in PEOPLE[level]] in added
    assert units.fingerprint == plain.fingerprint
    assert load(**units.source).extras.equals(units.extras)


def test_demographics_are_refused_for_units_that_are_not_made_of_2020_blocks(mirror):
    mirror.add(bureau.REDISTRICTING, bureau.redistricting_members())
    with pytest.raises(InputError, match="Only Census units"):
        load(sample="boston", demographics=True)
    renumbered = tracts(with_population=True).assign(GEOID=lambda rows: "44" + rows.GEOID.str[2:])
    with pytest.raises(InputError, match="No 2020 block lies in"):
        load(renumbered, demographics=True)


def test_counties_of_every_year_have_names():
    names = county_names(["46113", "46102", "09110", "35013", "00000"])
    assert list(names.values()) == [
        "Capitol Planning Region",
        "Doña Ana County",
        "Oglala Lakota County",
        "Shannon County",
    ]


def test_the_cities_are_those_in_the_units_largest_first():
    assert larger_cities(load(sample="new-york-8")).name[0] == "Syracuse"
    assert larger_cities(load(sample="synthetic")).empty


@pytest.mark.slow
def test_rhode_islands_precincts_have_their_published_populations(shared, monkeypatch):
    monkeypatch.setenv("DISTRICTING_CENSUS_URL", str(shared / "census"))
    units = load(state="RI", level="precinct")
    published = pd.read_csv(shared / "user-files/alarm_ri_2020_vtd.csv", index_col="GEOID20")
    assert list(units.population) == list(published["pop"][units.ids])


@pytest.mark.parametrize(
    ("codes", "level"),
    [
        (("000100", "950102"), "tract"),
        (("000000", "000100"), "tract"),  # Open water, in 2000.
        (("000001", "000515"), "precinct"),
        (("00001B", "000515"), "precinct"),
    ],
)
def test_precincts_are_told_from_tracts_by_their_codes(codes, level):
    ids = np.array([f"55001{code}" for code in codes])
    assert level_of(replace(grid(1, 2), ids=ids, counties=ids.astype("U5"))) == level
