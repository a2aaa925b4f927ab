import json
from pathlib import Path

import pytest

WORK = Path(__file__).parents[1] / "fixtures/work-v1/town.districting"


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def test_a_record_supplies_the_units_and_the_rules(run, towns):
    run("solve -k 2 --alpha 1 --epsilon 0.2 --out drawn --units", towns)
    done = run("score drawn/assignment.csv --record drawn/record.json --out scored")
    assert done.status == 0 and "within 20%" in done.out
    assert summary("scored")["districts"] == summary("drawn")["districts"]
    assert summary("scored")["objective"] == pytest.approx(summary("drawn")["objective"])


def test_a_plan_that_is_not_valid_is_scored_and_its_faults_named(run, towns):
    Path("plan.csv").write_text("id,district\nt0,[red]\nt1,[red]\nt2,[red]\nt3,[red]\nt4,B\n")
    done = run("score --plan plan.csv --total votes --units", towns)
    assert done.status == 0 and "Not valid" in done.out and "votes" in done.out
    assert "District [red] has 400 people" in done.out and "(t5)" in done.out


def test_saved_work_is_scored_on_its_own_units(run, towns):
    assert run("score --epsilon 0.3 --out scored --work", WORK).status == 0
    assert summary("scored")["parameters"]["epsilon"] == 0.3
    assert run("score scored/assignment.csv --record scored/record.json").status == 0
    assert "its own units" in run("score", WORK, "--units", towns).err


def test_scoring_never_replaces_the_plan_that_it_read(run, towns):
    run("solve -k 2 --out drawn --units", towns)
    done = run("score --plan drawn/assignment.csv --out drawn --units", towns)
    assert done.status == 2 and summary("drawn")["imported"] is False


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "one plan"),
        ("--plan a.csv --enacted", "one plan"),
        ("--enacted", "--state"),
        ("--plan a.csv --congress 119", "Add --enacted"),
        ("--enacted --congress 119 --chamber house", "Give only one"),
        ("--plan nowhere.csv", "nowhere.csv"),
        ("--plan a.csv --export all", "--out"),
    ],
)
def test_bad_input_is_status_2(run, towns, flags, cause):
    done = run("score --units", towns, flags)
    assert done.status == 2 and cause in done.err


@pytest.mark.slow
def test_iowas_enacted_districts_are_scored(run, census):
    assert run("score --state IA --data census2020 --enacted --out out").status == 0
    scored = summary("out")
    assert scored["valid"] and scored["counties_split"] == 0 and scored["gap"] > 0
    assert scored["max_deviation"] < 1e-4
    assert sum(district["POPULATION"] for district in scored["districts"]) == 3_190_369


@pytest.mark.slow
def test_no_verdict_rests_on_rounding_to_tracts(run, census):
    done = run("score --state TN --data census2020 --enacted -q")
    assert done.status == 0 and "approximate" in done.out and "--congress 120" in done.out
    assert "Not valid" not in done.out and "pieces" not in done.out


@pytest.mark.slow
def test_rhode_islands_enacted_districts_are_exact_on_blocks(run, census):
    done = run("score --state RI --level block --enacted --congress 119")
    assert "548,078" in done.out and "549,301" in done.out and "approximate" not in done.out
