import sys
from pathlib import Path

import pytest

from districting.study import measure, report
from districting.study.store import read_trials
from tests.conftest import serve_folder

SWEEP = "sweep --serial --units towns.csv --out out -k"


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    """They take longer than these sweeps, and have their own tests."""
    monkeypatch.setattr(report, "all_figures", lambda frame: [])


def outcomes():
    return {row["k"]: row["status"] for row in read_trials(Path("out"))}


@pytest.mark.slow
def test_an_infeasible_trial_does_not_end_the_sweep(run, towns):
    done = run(SWEEP, "2,4,6")
    assert done.status == 0 and outcomes() == {2: "ok", 4: "infeasible", 6: "ok"}
    assert "report.html" in done.out and Path("out/report.html").exists()


def test_a_wider_grid_runs_only_what_is_new(run, towns):
    run(SWEEP, "2")
    before = Path("out/trials.jsonl").read_bytes()
    assert "1 already saved, 1 to run" in run(SWEEP, "2,3").err
    assert Path("out/trials.jsonl").read_bytes().startswith(before) and len(outcomes()) == 2


def test_a_failed_trial_is_run_again_only_on_request(run, towns, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(measure, "draw", lambda *_: 1 / 0)
        assert "1 trial failed" in run(SWEEP, "2").err
    run(SWEEP, "2")
    assert outcomes() == {2: "failed"}
    run(SWEEP, "2 --retry-failed")
    assert outcomes() == {2: "ok"} and Path("out/trials.jsonl").read_text().count("\n") == 1


def test_a_dry_run_counts_and_writes_nothing(run):
    Path("grid.toml").write_text('sample = ["boston", "synthetic"]\nbeta = [2, 4, 6]')
    assert run("sweep grid.toml --dry-run --out out").out == "6 trials of 2 instances.\n"
    assert not Path("out").exists()


def test_a_report_needs_only_the_trials(run, saved_sweep):
    Path("trials.jsonl").write_bytes(saved_sweep.read_bytes())
    assert run("sweep --report-only --out .").status == 0 and Path("report.md").exists()


def test_a_bad_place_is_found_before_any_trial_runs(run, towns):
    done = run(SWEEP, "2 --units absent.csv")
    assert done.status == 2 and "absent.csv" in done.err and not Path("out").exists()


def test_without_dask_the_message_says_how_to_get_it(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = run("sweep --sample boston --out out")
    assert done.status == 2 and 'pip install "dask[distributed]"' in done.err


def test_the_preset_runs_from_a_folder_of_points(run, shared):
    tracts = shared / "reference" / "paper_tracts"
    run("sweep --serial --preset paper --state RI --pick 1 --out out --tracts", tracts)
    rows = read_trials(Path("out"))
    assert [(row["place"], row["k"], row["status"]) for row in rows] == [
        ("Rhode Island", 2, "ok")
    ] * 3


def test_the_preset_runs_from_census_downloads(run, shared, census_url, monkeypatch):
    (reply := Path("api/data/2017/acs/acs5")).parent.mkdir(parents=True)
    reply.symlink_to(shared / "census-api" / "acs5_2017_B01003_tract_44.json")
    monkeypatch.setenv("DISTRICTING_CACHE", "cache")
    monkeypatch.setenv("DISTRICTING_CENSUS_URL", census_url)
    monkeypatch.setenv("CENSUS_API_KEY", "0" * 40)
    for api_url in serve_folder(Path("api").resolve()):
        monkeypatch.setenv("DISTRICTING_CENSUS_API_URL", api_url)
        done = run("sweep --serial --preset paper --state RI --pick 1 --method refined --out out")
    assert done.status == 0, done.err
    (row,) = read_trials(Path("out"))
    assert (row["source"]["data"], row["k"], row["contiguous"]) == ("acs2017", 2, True)
