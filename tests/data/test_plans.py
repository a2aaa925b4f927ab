import geopandas as gpd
import pandas as pd
import pytest
import shapely

from districting import InputError
from districting.data import load
from districting.data.errors import AmbiguousColumn
from districting.data.plans.block_lists import read_block_ids
from districting.data.plans.reading import read_plan
from districting.model.plan import UNASSIGNED
from tests.data.builders import TRACTS, csv_text, frame_of, grid, note, tracts, write

DISTRICTS = [10, 10, 2, 10, 2, 2]
LABELS = [1, 1, 0, 1, 0, 0]


@pytest.fixture(scope="module")
def units():
    return load(tracts(with_population=True))


def plan_text(header="GEOID,DISTRICT", row="{id},{people}"):
    return csv_text(header, row, people=DISTRICTS)


def district_polygons(frame):
    return frame.assign(DISTRICT=DISTRICTS)[["DISTRICT", "geometry"]].dissolve("DISTRICT")


FORMS = {
    "ours": plan_text(),
    "other names": plan_text("unit;seat", "{id};{people}"),
    "no header": plan_text().partition("\n")[2],
    "spaces": plan_text("GEOID DISTRICT", "{id} {people}"),
    "dropped zeros": plan_text().replace("\n0", "\n"),
    "padded districts": plan_text("GEOID20,POP,CD118FP", "{id},5,{people:02}"),
    "blocks": plan_text("BLOCKID,DISTRICT", "{id}1000,{people}\n{id}1001,{people}"),
    "blocks without zeros or header": plan_text(row="{id}1000,{people}").replace("\n0", "\n")[15:],
    "mapping": dict(zip(TRACTS, DISTRICTS, strict=True)),
    "series": pd.Series(DISTRICTS, TRACTS, dtype=float),
    "frame": pd.DataFrame({"district": DISTRICTS}, TRACTS),
    "units with polygons": tracts().assign(DISTRICT=DISTRICTS),
    "district polygons": district_polygons(tracts()).to_crs(26915),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_plan(tmp_path, units, form):
    plan = FORMS[form]
    source = write(tmp_path / "plan.csv", plan) if isinstance(plan, str) else plan
    labels, names, report = read_plan(source, units)
    assert (list(labels), names, report.warnings) == (LABELS, ("2", "10"), ())


def test_districts_numbered_like_the_units_are_not_taken_for_them():
    frame = frame_of(grid(3, 1)).assign(id=[1, 2, 3])
    districts = frame.assign(DISTRICT=[2, 2, 1]).dissolve("DISTRICT").reset_index()
    labels, _, _ = read_plan(districts[["DISTRICT", "geometry"]], load(frame))
    assert list(labels) == [1, 1, 0]
    labels, _, _ = read_plan({3: 1, 2: 2, 1: 3}, load(frame))
    assert list(labels) == [2, 1, 0]


def test_ids_that_were_guarded_against_formulas_match_again():
    units = load(frame_of(grid(2, 1)).assign(id=["=A1", "-b"]))
    labels, names, _ = read_plan({"'=A1": "'@x", "'-b": "y"}, units)
    assert dict(zip(units.ids, (names[label] for label in labels), strict=True)) == {
        "=A1": "@x",
        "-b": "y",
    }


def test_units_left_out_and_unknown_ids_are_reported(units):
    plan = dict(zip(TRACTS[1:], [1, 1, 2, 2, "ZZ"], strict=True)) | {"01001099999": 1}
    labels, _, report = read_plan(plan, units)
    assert list(labels) == [UNASSIGNED, 0, 0, 1, 1, UNASSIGNED]
    assert note(report, "unassigned").people == 1200 + 2001
    assert note(report, "unmatched").ids == ("01001099999",)


@pytest.mark.parametrize(("population", "label"), [({}, 0), ({"POP20": [1, 1, 9, 5]}, 1)])
def test_a_split_unit_goes_with_most_of_its_people_or_blocks(units, population, label):
    blocks = [TRACTS[0] + "1000", TRACTS[0] + "1001", TRACTS[0] + "1002", TRACTS[1] + "1000"]
    plan = pd.DataFrame({"GEOID20": blocks, "District": [1, 1, 2, 2]} | population)
    labels, names, report = read_plan(plan, units)
    assert names[labels[0]] == str(label + 1)
    assert note(report, "split").ids == (TRACTS[0],)


def test_a_plan_of_counties_assigns_their_tracts(units):
    assert list(read_plan({"01001": "A", "01003": "B"}, units)[0]) == [0, 0, 0, 1, 1, 1]


def test_a_polygon_that_cuts_units_takes_those_it_mostly_covers(units):
    halves = [shapely.box(-93, 42, -92.983, 42.02), shapely.box(-92.983, 42, -92.97, 42.02)]
    labels, names, report = read_plan(gpd.GeoDataFrame(geometry=halves, crs=4326), units)
    assert (list(labels), names) == ([0, 0, 1, 0, 0, 1], ("1", "2"))
    assert note(report, "split").ids == (TRACTS[1], TRACTS[4])


def test_points_go_to_the_polygon_that_holds_them(units):
    points = load(units.to_geodataframe().set_geometry(shapely.points(units.lonlat), crs=4326))
    assert list(read_plan(district_polygons(tracts()), points)[0]) == LABELS


def test_several_plans_in_one_table_are_listed(units):
    table = pd.DataFrame({"GEOID": TRACTS, "old_district": 1, "new_district": DISTRICTS})
    with pytest.raises(AmbiguousColumn, match="--district-column: old_district, new_district"):
        read_plan(table, units)
    assert list(read_plan(table, units, district_column="new_district")[0]) == LABELS


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (pd.DataFrame({"GEOID": TRACTS[:1] * 2, "DISTRICT": [1, 2]}), "more than one district"),
        ({"19001960100": 1}, "same region"),
        ({"1.9E+10": 1}, "rounded by a spreadsheet"),
        (gpd.GeoDataFrame(geometry=[shapely.box(-94, 41, -92, 43)] * 2, crs=4326), "overlap"),
        (gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 1, 1)], crs=4326), "same region"),
        (dict.fromkeys(TRACTS), "No unit"),
        ({}, "no rows"),
    ],
)
def test_a_plan_that_cannot_be_used_is_refused(units, plan, message):
    with pytest.raises(InputError, match=message):
        read_plan(plan, units)


@pytest.mark.parametrize(
    "content",
    [
        "010010101001000\n010010101001001\n010010101001000\n",
        "GEOID20,POP\n10010101001000,3\n10010101001001,4\n",
        "GISJOIN\nG01000100101001000\nG01000100101001001\n",
    ],
)
def test_block_lists_in_their_usual_forms(tmp_path, content):
    ids = read_block_ids(write(tmp_path / "blocks.csv", content))
    assert ids == ["010010101001000", "010010101001001"]


def test_a_list_of_tracts_is_not_one_of_blocks(tmp_path):
    with pytest.raises(InputError, match="15 digits"):
        read_block_ids(write(tmp_path / "blocks.csv", csv_text()))


@pytest.mark.parametrize(
    ("districts", "options", "names"),
    [
        ([1, 0, 1, 2, 2, 1], {}, ("1", "2")),
        ([1, 0, 1, 2, 2, 1], {"k": 3}, ("0", "1", "2")),
        ([0, 0, 1, 2, 2, 0], {}, ("0", "1", "2")),
        ([0, 0, 1, 2, 2, 0], {"k": 2}, ("1", "2")),
        ([1, 0, 1, 2, 2, 1], {"partial": True}, ("0", "1", "2")),
    ],
)
def test_zero_is_a_district_only_if_k_or_its_size_says_so(units, districts, options, names):
    assert read_plan(dict(zip(TRACTS, districts, strict=True)), units, **options)[1] == names


def test_two_spellings_are_one_district_and_a_likely_slip_is_named(units):
    spelt = ["North", "Nroth", "north ", "District 2", "2", "North"]
    _, names, report = read_plan(dict(zip(TRACTS, spelt, strict=True)), units)
    assert len(names) == 3
    assert '"north" as "North"' in str(report)
    assert '"Nroth" for "North"' in str(report)


def test_accents_and_ordinals_make_no_other_district(units):
    spelt = ["Süd", "Sud", "2", "2nd", "D2", "Süd"]
    assert len(read_plan(dict(zip(TRACTS, spelt, strict=True)), units)[1]) == 2


def test_a_plans_counter_is_not_taken_for_the_units_numbers():
    frame = frame_of(grid(3, 1)).assign(id=[1, 2, 3], name=["Ash", "Elm", "Oak"])
    plan = pd.DataFrame({"id": [1, 2, 3], "name": ["Oak", "Elm", "Ash"], "district": [1, 1, 2]})
    assert list(read_plan(plan, load(frame))[0]) == [1, 0, 0]
    with pytest.raises(AmbiguousColumn, match="--plan-id-column"):
        read_plan(plan.drop(columns="name").rename(columns={"id": "Row"}), load(frame))


@pytest.mark.parametrize("text", ["id,district\n4,1\n", "4,1\n"])
def test_a_file_of_locks_may_list_one_unit(tmp_path, text):
    path, units = write(tmp_path / "locks.csv", text), load(frame_of(grid()))
    labels, _, report = read_plan(path, units, partial=True)
    assert (list(labels), report.warnings) == ([-1, -1, -1, -1, 0, -1], ())


def test_the_column_that_was_read_is_named_and_so_is_another_plan(units):
    report = read_plan(
        pd.DataFrame({"GEOID": TRACTS, "district": 1, "Proposed": DISTRICTS}), units
    )[2]
    assert "column district" in note(report, "matched").message
    assert "Proposed" in note(report, "other-plan").message


def test_a_spreadsheets_error_is_no_district_and_names_have_no_control_characters(units):
    written = ["#REF!", "a\x1b[0m", *["b\nc"] * 4]
    labels, names, _ = read_plan(dict(zip(TRACTS, written, strict=True)), units)
    assert (labels[0], names) == (UNASSIGNED, ("a [0m", "b c"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"assignment": {"01001010100": Infinity}}', "not a well-formed"),
        ('// Saved today\n{"assignment": {}}', "damaged JSON .*line 1"),
    ],
)
def test_a_damaged_districtr_plan_is_refused_as_json(tmp_path, units, text, cause):
    with pytest.raises(InputError, match=cause):
        read_plan(write(tmp_path / "plan.json", text), units)
