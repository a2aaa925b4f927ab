"""Tables as people, spreadsheets and the Census Bureau write them."""

import json

import openpyxl
import pandas as pd
import pytest

from districting import InputError
from districting.data import load
from districting.data.census.geoids import restore_zeros
from districting.data.errors import AmbiguousColumn
from districting.data.files.numbers import read_numbers
from districting.data.files.table import Table
from tests.data.builders import PEOPLE, TRACTS, csv_text, frame_of, grid, note, tracts, write_zip

CLEAN = csv_text()
ACCENTED = csv_text("GEOID,NAME,POP", "{id},Doña Ana,{people}")
API_ROWS = [[str(n), t[:2], t[2:5], t[5:]] for t, n in zip(TRACTS, PEOPLE, strict=True)]
FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": ACCENTED.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": ACCENTED.encode("utf-16-be"),
    "Windows code page": ACCENTED.encode("cp1252"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "thousands by comma": csv_text(row='{id},"{people:,}"'),
    "thousands by dot": csv_text("GEOID;POP", "{id};{people:,}").replace(",", "."),
    "thousands by space": csv_text(row="{id},{people:_}").replace("_", "\u00a0"),
    "decimal comma": csv_text("GEOID;POP", "{id};{people},00"),
    "title and blanks": "Population by tract,\n,\n\n" + CLEAN.replace("\n", "\n,\n"),
    "title with a comma": "Population by tract, 2020\n" + CLEAN,
    "banner above the header": "Where,How many\n" + CLEAN,
    "full-width digits": CLEAN.replace("950", "９５０"),
    "unlabelled total": CLEAN + f",{sum(PEOPLE)}\n",
    "footnote": CLEAN + "\nSource: U.S. Census Bureau, ACS\n",
    "total row": CLEAN + f"Total,{sum(PEOPLE)}\n",
    "case and spaces": csv_text(" geoid , Total Population ", " {id} , {people} "),
    "dropped zeros": CLEAN.replace("\n0", "\n"),
    "IDs as floats": csv_text(row="{id}.0,{people}").replace("\n0", "\n"),
    "IDs as formulas": csv_text(row='="{id}",{people}'),
    "unnamed index": pd.DataFrame({"GEOID": TRACTS, "POP": PEOPLE}).to_csv(),
    "no header": CLEAN.partition("\n")[2],
    "data.census.gov": csv_text(
        '"GEO_ID","B01003_001E","B01003_001M",\n"Geography","Estimate!!Total","Margin",',
        '"1400000US{id}","{people}","12",',
    ),
    "American FactFinder": csv_text(
        "GEO.id,GEO.id2,HD01_VD01,HD02_VD01\nId,Id2,Estimate; Total,Margin of Error; Total",
        "1400000US{id},{id},{people},12",
    ),
    "summary file": csv_text(
        "GEO_ID|B01003_E001|B01003_M001\n0400000US01|99999|-555555555\n1500000US010010101001|5|1",
        "1400000US{id}|{people}|12",
    ),
    "Centers of Population": csv_text(
        "STATEFP,COUNTYFP,TRACTCE,POPULATION", "{state},{county},{tract},{people}"
    ),
    "parts without zeros": csv_text(
        "state,county,tract,pop", "{state},{county},{tract},{people}"
    ).replace(",00", ","),
    "NHGIS": csv_text(
        "GISJOIN,YEAR,STATEA,U7B001\nGIS Join Match Code,Data File Year,State Code,Total",
        "G{state}0{county}0{tract},2020,{state},{people}",
    ),
    "API": json.dumps([["B01003_001E", "state", "county", "tract"], *API_ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_people(join_text, form):
    units = join_text(FORMS[form])
    assert dict(zip(units.ids, units.population, strict=True)) == dict(
        zip(TRACTS, PEOPLE, strict=True)
    )


def test_a_workbook_with_a_title_and_numeric_ids(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this table"])
    sheet = book.create_sheet("Data")
    for row in (
        ["People"],
        [],
        ["GEOID", "Population"],
        *zip(map(int, TRACTS), PEOPLE, strict=True),
    ):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert list(load(tracts(), population=tmp_path / "a.xlsx").population) == PEOPLE


def test_the_zip_that_data_census_gov_sends(tmp_path):
    members = {"a-Data.csv": CLEAN, "a-Column-Metadata.csv": "x,y", "a-Table-Notes.txt": "notes"}
    units = load(tracts(), population=write_zip(tmp_path / "a.zip", members))
    assert list(units.population) == PEOPLE


@pytest.mark.parametrize("ruined", ["1.9E+10", "1,00101E+09", "1001010000"])
def test_ids_that_a_spreadsheet_rounded_are_refused(join_text, ruined):
    with pytest.raises(InputError, match="rounded by a spreadsheet"):
        join_text(csv_text("GEOID;POP", "{id};{people}", [ruined.replace("010000", "000000")] * 6))


def test_ruined_ids_do_no_harm_beside_whole_ones(join_text):
    units = join_text(csv_text("GEO.id,GEO.id2,POP", "1400000US{id},1.00101E+09,{people}"))
    assert list(units.population) == PEOPLE


@pytest.mark.parametrize(
    ("written", "restored"),
    [
        (["6037101110"], ["06037101110"]),
        (["10010201001", "10030101002"], ["010010201001", "010030101002"]),
        (["10001040100", "10003000200"], ["10001040100", "10003000200"]),
        (["51510200102"], ["51510200102"]),
        (["6037101110", "19001960100"], ["06037101110", "19001960100"]),
    ],
)
def test_dropped_zeros_come_back_only_where_they_were(written, restored):
    assert list(restore_zeros(pd.Series(written))) == restored


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,234", "56"], [1234, 56]),
        (["1,234.5", "0.25"], [1234.5, 0.25]),
        (["1.234,5", "7"], [1234.5, 7]),
        (["1.234.567", "1.234"], [1234567, 1234]),
        (["12,5", "1,234"], [12.5, 1.234]),
        (["1.234", "0.5"], [1.234, 0.5]),
        (["1'234", "12,34,567"], [1234, 1234567]),
        (["+12", "1e3"], [12, 1000]),
    ],
)
def test_separators_are_decided_by_the_whole_column(cells, numbers):
    assert list(read_numbers(Table("t", pd.DataFrame({"n": cells})), "n")) == numbers


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace("1200\n", "1.200\n")
            .replace("3456", "3")
            .replace("12000", "1")
            .replace(",2001", ",2"),
            "fraction or thousands",
        ),
        (CLEAN.replace("950", "about 950"), "'about 950', which is not a number"),
        (CLEAN.replace("3456", "3,456"), "more cells than its header"),
        (CLEAN + ",17\n", "17 people but no ID"),
        ("GEOID,POP\n", "no rows"),
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "not in a format"),
        (b"\xd0\xcf\x11\xe0 old", "damaged or locked workbook"),
        ("<html>Not found</html>", "web page"),
        ('[["B01003_001E"],["12', "damaged JSON"),
    ],
)
def test_an_unusable_table_is_refused_with_the_cause(join_text, content, message):
    with pytest.raises(InputError, match=message):
        join_text(content)


def test_two_different_populations_are_listed_and_one_can_be_named(join_text):
    text = csv_text("GEOID,POP10,POP20", "{id},5,{people}")
    with pytest.raises(AmbiguousColumn, match="--population-column") as raised:
        join_text(text)
    assert (raised.value.option, raised.value.candidates) == (
        "population_column",
        ("POP20", "POP10"),
    )
    assert list(join_text(text, population_column="pop20").population) == PEOPLE


def test_two_equal_populations_are_no_ambiguity(join_text):
    units = join_text(csv_text("GEOID,POP100,P0010001", "{id},{people},{people}"))
    assert list(units.population) == PEOPLE


@pytest.mark.parametrize("name", ["white_pop", "pop_density"])
def test_a_subgroup_or_a_rate_is_not_taken_for_the_population(join_text, name):
    with pytest.raises(AmbiguousColumn):
        join_text(csv_text(f"GEOID,{name}"))


def test_a_guessed_population_is_a_warning(join_text):
    assert note(join_text(csv_text("GEOID,pupils")), "guessed").level == "warning"


def test_ids_are_joined_by_their_values_whatever_the_columns_are_called():
    wards = frame_of(grid(2, 1)).drop(columns="pop").assign(title=["Östra", "Mill Hill"])
    table = pd.DataFrame({"area": ["MILL HILL", "östra"], "residents": [7, 9]})
    units = load(wards, population=table)
    assert dict(zip(units.ids, units.population, strict=True)) == {"Östra": 9, "Mill Hill": 7}


def test_a_code_that_many_units_share_is_not_their_id():
    wards = frame_of(grid()).assign(id=0, FIPS="19153", WARD=list("abcdef"))
    assert list(load(wards).ids) == list("abcdef")


def test_two_columns_that_join_differently_are_listed():
    wards = frame_of(grid(2, 1)).drop(columns="pop").assign(ward=[1, 0])
    table = pd.DataFrame({"number": [0, 1], "residents": [7, 9]})
    with pytest.raises(AmbiguousColumn) as raised:
        load(wards, population=table)
    assert {"id", "ward"} <= set(raised.value.candidates)
    assert list(load(wards, population=table, id_column="ward").population) == [7, 9]
