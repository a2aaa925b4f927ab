"""--start, --lock, --max-range and the closest plan, from the flags to the files."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import districting
from tests.maps import grid_frame

SOLVE = "solve --units wards.geojson --out out"


def saved(name, folder="out"):
    return json.loads(Path(folder, f"{name}.json").read_text())


def assignment(folder="out"):
    return pd.read_csv(f"{folder}/assignment.csv", dtype=str).set_index("GEOID").DISTRICT


@pytest.fixture(autouse=True)
def old(run):
    """Four rows of six wards of 10 people. The old plan gives West only two columns."""
    wards = grid_frame(np.full((4, 6), 10))
    wards.to_file("wards.geojson")
    ids = districting.load(wards).ids
    plan = pd.Series(["West" if int(id[-2:]) < 2 else "East" for id in ids], ids, name="DISTRICT")
    plan.rename_axis("GEOID").to_csv("old.csv")
    return plan


def test_a_start_is_rebalanced_and_its_record_alone_draws_it_again(run, old):
    done = run(SOLVE, "--start old.csv --least-change")
    assert done.status == 0 and "People moved from the starting plan: 40 (16.67%)" in done.out
    assert saved("summary")["people_moved"] == 10 * (assignment() != old).sum() == 40

    Path("old.csv").unlink()
    assert "This is the recorded plan" in run("solve --record out/record.json --out again").out
    record = saved("record")
    again = districting.solve(districting.load(**record["data"]["source"]), **record["parameters"])
    assert record["version"] == 2 and again.assignment.to_dict() == assignment().to_dict()


@pytest.mark.parametrize("start", ["--start old.csv --least-change", "-k 2"])
def test_locks_are_kept_even_through_a_proof(run, start):
    Path("locks.csv").write_text("GEOID,DISTRICT\nr00c04,West\nr03c05,East\n")
    assert run(SOLVE, start, "--lock locks.csv --prove 0.2").status == 0
    assert assignment()[["r00c04", "r03c05"]].tolist() == ["West", "East"]
    assert saved("summary")["valid"] and saved("summary")["locks_kept"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-k 2 --least-change", "--start"),
        ("-k 2 --lock-district West", "--start"),
        ("--start old.csv --lock-district West", "West"),
        ("--start old.csv --lock-district North", "East"),
        ("--start old.csv --method spectral", "refined"),
        ("--start old.csv --congress 119", "--start enacted"),
        ("--start enacted", "--state"),
        ("--start nowhere.csv", "nowhere.csv"),
        ("-k 7 --max-range 0", "240 people"),
    ],
)
def test_what_cannot_be_followed_is_refused(run, flags, cause):
    done = run(SOLVE, flags)
    assert done.status == 2 and cause in done.err and not Path("out").exists()


def test_a_start_is_never_saved_over(run):
    run(SOLVE, "--start old.csv --least-change")
    done = run(SOLVE, "--start out/assignment.csv")
    assert done.status == 2 and "would replace the input" in done.err


@pytest.mark.slow
def test_a_range_takes_the_place_of_epsilon(run):
    done = run(SOLVE, "-k 5 --max-range 10")
    summary = saved("summary")
    assert done.status == 0 and "within 10 people of every other" in done.out
    assert summary["range_people"] == 10 and summary["max_deviation"] > 0.01
    assert 0 < summary["lower_bound"] <= summary["objective"]
    assert "Not valid" in run("score old.csv --units wards.geojson --max-range 79").out
    assert "Valid" in run("score old.csv --units wards.geojson --max-range 80").out


def test_the_closest_plan_is_shown_and_saved_only_on_request(run):
    rows = [f"t{i},{-93 + i},42,{people}" for i, people in enumerate([101, 100, 99])]
    Path("three.csv").write_text("\n".join(["id,lon,lat,population", *rows]))
    done = run("solve --units three.csv -k 2 --out out")
    assert done.status == 3 and "Not valid" in done.out and "--save-closest" in done.err
    assert not Path("out").exists()
    assert run("solve --units three.csv -k 2 --out out --save-closest").status == 3
    assert saved("summary")["valid"] is False and len(assignment()) == 3


def test_saved_work_is_repaired_and_the_options_override_its_settings(run):
    work = Path(__file__).parents[1] / "fixtures" / "work-v1" / "town.districting"
    assert run("solve --out out --epsilon 0.3 --work", work).status == 0
    summary = saved("summary")
    assert summary["valid"] and summary["locks_kept"] and summary["parameters"]["epsilon"] == 0.3
    assert "leave out --sample" in run("solve --sample boston --out out --work", work).err
    for option in ("--record", "--units wards.geojson --start"):
        assert "with --work" in run("solve --out out", option, work).err
