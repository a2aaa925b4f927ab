import json
import signal
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import districting
from districting import pipeline


def summary(folder="out"):
    return json.loads(Path(folder, "summary.json").read_text())


def test_a_sample_is_solved_and_saved_with_no_network(run):
    done = run("solve --sample new-york-8 --out out")
    units = districting.load(sample="new-york-8")
    assert done.status == 0 and done.err and "Valid:" in done.out and "more compact" in done.out
    assignment = pd.read_csv("out/assignment.csv", dtype={"GEOID": str})
    assert list(assignment) == ["GEOID", "DISTRICT"] and list(assignment.GEOID) == list(units.ids)
    districts = gpd.read_file("out/districts.zip")
    assert set(assignment.DISTRICT) == set(districts.DISTRICT) == set(range(1, units.default_k + 1))
    assert districts.POPULATION.sum() == units.total_population
    assert summary()["valid"] is True and summary()["seconds"] > 0
    assert 0 < summary()["lower_bound"] <= summary()["objective"]


def test_every_parameter_reaches_the_solver(run, towns):
    parameters = {"k": 2, "alpha": 1.5, "epsilon": 0.05, "beta": 2, "phi": 0.1, "seed": 7}
    parameters |= {"method": "spectral", "solver": "highs"}
    flags = [f"--{name} {value}" for name, value in parameters.items()]
    assert run("solve --out out --units", towns, *flags).status == 0
    assert summary()["parameters"] == parameters


def test_points_get_the_exports_that_need_no_polygons(run, towns):
    done = run(
        "solve -k 2 -q --out out --export units.gpkg,districts.csv --total votes --units", towns
    )
    assert (done.status, done.out) == (0, "")
    assert not Path("out/districts.zip").exists() and summary()["contiguous"] is None
    assert sorted(pd.read_csv("out/districts.csv").votes) == [30, 120]
    assert len(gpd.read_file("out/units.gpkg")) == 6


def test_a_list_of_blocks_gives_an_equivalency_file(run):
    Path("tracts.csv").write_text(
        "GEOID,lon,lat,population\n01001020100,-86,32,5\n01001020200,-87,32,5"
    )
    Path("list.txt").write_text("GEOID20\n010010201001000\n010010202001000\n010019900000001\n")
    done = run("solve --units tracts.csv -k 2 --blocks list.txt --out out")
    assert done.status == 0 and "1 block in no unit" in done.err
    assert sorted(pd.read_csv("out/blocks.csv").DISTRICT) == [1, 2]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "--state, --units or --sample"),
        ("--units towns.csv --sample boston", "exactly one"),
        ("--units nowhere.csv", "nowhere.csv"),
        ("--sample [/red]", "[/red]"),
        ("--units towns.csv", "-k"),
        ("--state IA -k 0", "k must be"),
        ("--state IA --epsilon 1", "0.01 means 1%"),
        ("--state IA --alpha nan", "alpha must be"),
        ("--state IA --prove -1", "--prove"),
        ("--state IA --target-gap 5", "--target-gap"),
        ("--state IA --method best", "refined"),
        ("--state IA -k 3 --chamber senate", "only one"),
        ("--state IA --export plan.kml", "Choose from"),
        ("--sample boston --chamber senate", "--state"),
        ("--units towns.csv -k 2 --export districts.zip", "needs polygons"),
        ("--units towns.csv -k 2 --total race", "votes"),
        ("--units towns.csv -k 2 --blocks nowhere.txt", "nowhere.txt"),
        ("--record record.json --seed 1", "leave out --seed"),
        ("--state IA --out towns.csv/below", "Cannot save"),
    ],
)
def test_bad_input_is_refused_before_solving(run, towns, monkeypatch, flags, cause):
    monkeypatch.setattr(pipeline, "solve", lambda *_, **__: pytest.fail("solved"))
    done = run("solve --out out", flags)
    assert (done.status, done.out) == (2, "") and cause in done.err
    assert not Path("out").exists()


def test_no_plan_is_status_3_and_spares_the_earlier_plan(run, towns):
    run("solve -k 2 --out out --units", towns)
    before = summary()
    rows = [f"t{i},{-93 + i},42,{people}" for i, people in enumerate([101, 100, 99])]
    Path("three.csv").write_text("\n".join(["id,lon,lat,population", *rows]))
    done = run("solve --units three.csv -k 2 --out out")
    assert done.status == 3 and "No plan" in done.err and summary() == before


def test_ctrl_c_before_there_is_a_plan_saves_nothing(run, towns, monkeypatch):
    monkeypatch.setattr(pipeline, "solve", lambda *_, **__: signal.raise_signal(signal.SIGINT))
    done = run("solve -k 2 --out out --units", towns)
    assert done.status == 130 and not Path("out").exists()


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_while_proving_saves_the_best_plan(run, monkeypatch, presses):
    prove = pipeline.prove

    def interrupted(*arguments, **options):
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        return prove(*arguments, **options)

    monkeypatch.setattr(pipeline, "prove", interrupted)
    done = run("solve --sample new-york-8 --prove 3600 --target-gap 0 --out out")
    assert done.status == 0 and "Stopped" in done.err
    assert summary()["valid"] and summary()["lower_bound"] <= summary()["objective"]


def test_a_chamber_sets_k(run, census, monkeypatch):
    def refuse(units, k, **_):
        raise districting.NoPlanError(f"asked for {k}")

    monkeypatch.setattr(pipeline, "solve", refuse)
    assert (
        "asked for 50" in run("solve --state IA --data census2020 --chamber senate --out out").err
    )


def check_plan(shared, *arguments):
    command = [sys.executable, shared / "tools/check_plan.py", "out/assignment.csv", *arguments]
    checked = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert checked["objective"] == pytest.approx(summary()["objective"], rel=1e-9)
    assert checked["max_deviation"] == pytest.approx(summary()["max_deviation"], abs=1e-12)
    return checked


def test_the_papers_method_matches_its_best_plan_for_iowa(run, shared):
    tracts = shared / "reference/paper_tracts/19.csv"
    done = run("solve -k 4 --alpha 2 --epsilon 0.01 --method spectral --out out --units", tracts)
    published = pd.read_csv(shared / "reference/paper_results.csv")
    best = published.query(
        "state == 'IA' and k == 4 and alpha == 2 and epsilon == 0.01"
    ).best_plan.item()
    assert done.status == 0 and check_plan(shared, tracts)["objective"] <= 1.003 * best


@pytest.mark.slow
def test_a_state_gets_a_plan_that_an_outside_check_calls_valid(run, census, shared):
    assert run("solve --state Iowa --data census2020 --out out").status == 0
    counts = next(shared.glob("census/**/CenPop2020_Mean_TR19.txt"))
    shapes = next(shared.glob("census/**/cb_2020_19_tract_500k.zip"))
    assert check_plan(shared, counts, "--boundaries", shapes)["districts"] == 4
