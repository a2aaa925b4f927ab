import pytest

from districting import InputError
from districting.data import load
from districting.data.groupings import find_groupings, grouping_names
from districting.model.grouping import NO_GROUP
from tests.data import bureau
from tests.data.builders import frame_of, grid


def groups(units, name):
    """Each unit's group by name, or None."""
    (grouping,) = find_groupings(units, [name])
    return [None if label == NO_GROUP else grouping.names[label] for label in grouping.labels]


def rhode_island(level):
    return load(state="RI", data="census2020", level=level)


@pytest.fixture(scope="module")
def wards():
    columns = {"County": [*"AABB", "", None], "Zone": [10, 10, 2, 2, None, 2], "Blank": ""}
    return load(frame_of(grid()).assign(**columns))


def test_counties_tracts_and_block_groups_come_from_ids(mirror):
    blocks = load(mirror.folder / bureau.shapes_file("block").path)
    found = find_groupings(blocks, ["Counties", "tract", "block group"])
    assert [len(grouping.codes) for grouping in found] == [2, 5, 9]
    assert found[0].names == ("Bristol County", "Kent County")
    assert [grouping.plural for grouping in found] == ["counties", "tracts", "block groups"]


def test_any_column_will_do_and_blanks_are_in_no_group(wards):
    assert groups(wards, "county") == [*"AABB", None, None]
    assert groups(wards, "ZONE") == ["10", "10", "2", "2", None, "2"]


def test_an_unknown_name_gets_the_choices(wards):
    with pytest.raises(InputError, match=r"no town to keep whole.*--keep-whole.*Zone"):
        find_groupings(wards, ["town"])


def test_precincts_are_not_taken_for_tracts(mirror):
    counts = bureau.merged(
        bureau.blocks().column, GEOID20="4400100000{}".format, VTDST20=str, POP=int
    )
    for units in (rhode_island("precinct"), load(counts)):
        assert grouping_names(units)[:3] == ["county", "town", "place"]


@pytest.mark.parametrize(
    ("absent", "names"),
    [
        ([], ["Alder town", "Birch town"]),
        ([bureau.TOWNS], ["Town 4400100100", "Town 4400100200"]),
        ([bureau.TOWNS, bureau.ASSIGNMENTS], ["Alder", "Birch"]),
    ],
)
def test_towns_come_from_whichever_source_can_be_had(mirror, absent, names):
    mirror.remove(*absent)
    alder, birch = names
    assert groups(rhode_island("precinct"), "town") == [alder, birch, birch] * 2
    assert groups(rhode_island("block"), "town") == [alder, birch, birch] * 4


@pytest.mark.parametrize("absent", [[], [bureau.PLACES]])
def test_a_unit_goes_where_most_of_it_is_and_that_is_said(mirror, absent):
    mirror.remove(*absent)
    (places,) = find_groupings(rhode_island("tract"), ["place"])
    assert list(places.labels) == [0, NO_GROUP, NO_GROUP, NO_GROUP]
    assert "runs through 1 unit with 60 people" in places.notes[-1]


def test_a_column_of_towns_needs_no_download(mirror):
    mirror.remove(bureau.TOWNS, bureau.ASSIGNMENTS, bureau.shapes_file("precinct"))
    with pytest.raises(InputError, match=r"towns of Rhode Island.*A column named town"):
        find_groupings(load(bureau.blocks()), ["town"])
    assert groups(load(bureau.blocks().assign(TOWN="Elm")), "town") == ["Elm"] * 12
