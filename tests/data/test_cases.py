"""Small inputs as offices, portals and other tools write them.

Each folder of cases/ has its command in cmd.txt, and the right result in words in expected.txt.
"""

import csv
import json
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from districting.cli import main

CASES = Path(__file__).parent / "cases"
PEOPLE = [400, 300, 200, 100, 150, 250, 350, 250]

# What the command must also say.
READ = {
    "format-dbf-alone": "",
    "format-esri-json": "",
    "format-flatgeobuf": "",
    "format-gdb": "",
    "format-geojson-lines": "",
    "format-kml": "",
    "format-ods": "",
    "format-topojson": "",
    "format-wkt-csv": "",
    "format-wkt-csv-with-latlon": "",
    "format-zip-in-zip": "",
    "geoid-town-padded": "",
    "join-repeated-unit-id": "Merged the polygons of 1 ID.*01008",
    "join-state-county-parts": r"Joined GEOID .* STATE \+ COUNTY.*total of other rows: 19000",
    "ons-lsoa": "Joined LSOA21CD .* LSOA 2021 Code",
    "overlap-whole-area-row": "TOWN.*count twice",
    "popcol-age-band": "column All ages",
    "popcol-census-dp1": "column DP1_0001C",
    "sheet-cannot-choose": "",
    "solve-misses-exact-plan": "",
    "table-header-without-id-name": "",
    "table-two-row-header": "",
    "total-feature-called-missing": "total of other rows: ALL",
}
REFUSED = {
    "semicolon-point-decimals": "400.125 could be a fraction or thousands",
    "format-graph-no-points": "nodes of the graph .* have no coordinates",
    "format-nested-properties": r"--population-column: datasets.CENSUS.Total \(2,000 people\)\.",
    "join-rank-beats-name": '"Holt Green" is not "Holt"',
    "plan-old-column-taken": "--district-column: Current District, Proposed",
    "popcol-older-year": r"2020 Population \(2,000 people\), Population 2010 \(1,600 people\)",
}
# Whether the plan is valid, and what the command must say.
SCORED = {
    "multipart-unsaid": (True, "parts.*W1|W1.*parts"),
    "plan-by-name": (True, "Placed 8 of 8 units in 2 districts, from column ward"),
    "plan-districtr-json": (True, "Placed 8 of 8 units in 2 districts"),
    "plan-island-other-link": (True, "island"),
    "plan-no-header": (True, "Placed 8 of 8 units in 2 districts"),
    "plan-zero-unassigned": (False, "Read 0 as unassigned.*W4"),
}


@pytest.fixture
def run_case(capsys, tmp_path, monkeypatch):
    def run(case, *more):
        monkeypatch.chdir(shutil.copytree(CASES / case, tmp_path / case))
        _, *words = Path("cmd.txt").read_text().partition("&&")[0].split()
        with pytest.raises(SystemExit) as stopped:
            main([*words, *more])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stopped.value.code or 0, said=" ".join((err + out).split()))

    return run


def saved(name):
    if name.endswith("json"):
        return json.loads(Path("out", name).read_text())
    return list(csv.DictReader(Path("out", name).read_text().splitlines()))


def test_every_case_has_a_test():
    assert {folder.name for folder in CASES.iterdir()} == {*READ, *REFUSED, *SCORED}


@pytest.mark.parametrize("case", READ)
def test_the_eight_units_are_read_and_drawn(run_case, case):
    run = run_case(case, "--export", "units.geojson")
    assert (run.status, saved("summary.json")["valid"]) == (0, True)
    assert re.search(READ[case], run.said)
    features = saved("units.geojson")["features"]
    people = [feature["properties"]["POPULATION"] for feature in features]
    assert people == PEOPLE
    assert Path("out/districts.zip").exists()
    if case == "geoid-town-padded":
        ids = [row["GEOID"] for row in saved("assignment.csv")]
        assert (ids[0], {len(text) for text in ids}) == ("5000100101", {10})


@pytest.mark.parametrize("case", REFUSED)
def test_the_refusal_names_the_cause(run_case, case):
    run = run_case(case)
    assert run.status == 2
    assert re.search(REFUSED[case], run.said)
    assert "--missing" not in run.said


@pytest.mark.parametrize("case", SCORED)
def test_the_plan_is_read_and_scored(run_case, case):
    is_valid, words = SCORED[case]
    run = run_case(case, "--out", "out")
    assert (run.status, saved("summary.json")["valid"]) == (0, is_valid)
    assert re.search(words, run.said)
