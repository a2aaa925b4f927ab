import json
import shutil
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from districting import Cancelled, InputError, ensemble, load
from districting.solver.runtime import threads

FIXTURE = Path(__file__).parents[1] / "fixtures" / "ensemble-v1"
OPTIONS = {"k": 4, "plans": 90, "chains": 3, "epsilon": 0.05}
COMMAND = "ensemble --sample new-york-8 -k 3 --plans 2400 --chains 3 --steps 3 -q --out"


def files(folder):
    return {p.name: p.read_bytes() for p in Path(folder).iterdir() if not p.name.startswith(".")}


@pytest.fixture(scope="module")
def whole(town, tmp_path_factory):
    ensemble(town, **OPTIONS, out=(folder := tmp_path_factory.mktemp("whole")))
    return folder


def test_one_thread_in_two_runs_gives_the_same_files(town, whole, tmp_path, monkeypatch):
    monkeypatch.setattr(threads, "_chosen_count", 1)
    ensemble(town, **OPTIONS | {"plans": 31}, out=tmp_path)
    ensemble(town, **OPTIONS, out=tmp_path)
    assert files(tmp_path) == files(whole)


@pytest.mark.parametrize(
    "damage",
    [lambda b: b[:-5], lambda b: b[:200] + b"?" + b[201:], lambda b: b + bytes(99), lambda b: b"x"],
)
def test_a_torn_or_damaged_chain_is_drawn_again(town, whole, tmp_path, damage):
    shutil.copytree(whole, tmp_path, dirs_exist_ok=True)
    (path := tmp_path / "chain-1.plans").write_bytes(damage(path.read_bytes()))
    again = ensemble(town, **OPTIONS, out=tmp_path)
    assert "chain-1.plans" in again.warnings[0]
    assert files(tmp_path)["scores.csv"] == files(whole)["scores.csv"]


def test_stored_plans_are_scored_on_other_columns_without_drawing(town, whole, tmp_path):
    shutil.copytree(whole, tmp_path, dirs_exist_ok=True)
    other, stop = (
        replace(town, extras=pd.DataFrame({"a": town.population, "b": 1})),
        threading.Event(),
    )
    stop.set()
    assert set(
        ensemble(other, **OPTIONS, votes=("a", "b"), out=tmp_path, stop=stop).scores.seats
    ) == {4}
    with pytest.raises(Cancelled):
        ensemble(other, **OPTIONS | {"plans": 91}, out=tmp_path, stop=stop)


def test_another_ensemble_or_a_plan_is_never_overwritten(town, whole, tmp_path):
    before = files(whole)
    with pytest.raises(InputError, match="drawn with seed = 0"):
        ensemble(town, **OPTIONS, seed=1, out=whole)
    with pytest.raises(InputError, match="other units"):
        ensemble(replace(town, population=town.population + 1), **OPTIONS, out=whole)
    assert files(whole) == before
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(InputError, match="would be lost"):
        ensemble(town, **OPTIONS, out=tmp_path)


def test_a_later_version_asks_for_an_upgrade(town, whole, tmp_path):
    stored = json.loads((whole / "ensemble.json").read_text())
    (tmp_path / "ensemble.json").write_text(json.dumps(stored | {"version": 2}))
    with pytest.raises(InputError, match="Upgrade"):
        ensemble(town, **OPTIONS, out=tmp_path)


def test_version_1_opens_whole_and_goes_on(tmp_path):
    shutil.copytree(FIXTURE, tmp_path, dirs_exist_ok=True)
    stored = pd.read_csv(FIXTURE / "scores.csv")
    sample = ensemble(load(sample="new-york-8"), 3, plans=8, chains=2, splits="few", out=tmp_path)
    assert len(sample) == 8 and not sample.warnings
    pd.testing.assert_frame_equal(sample.scores[stored.columns][:6], stored, atol=1e-6)
    for name in ("chain-0.plans", "chain-1.plans"):
        assert files(tmp_path)[name].startswith(files(FIXTURE)[name])


@pytest.mark.slow
def test_a_killed_run_resumes_on_dask_to_the_same_sample(run):
    pytest.importorskip("distributed", reason="needs the sweep extra")
    assert run(COMMAND, "threads").status == 0
    path = Path("killed/chain-0.plans")
    with subprocess.Popen(
        [sys.executable, "-m", "districting", *COMMAND.split(), "killed"]
    ) as child:
        while child.poll() is None and not (path.exists() and path.stat().st_size):
            time.sleep(0.002)
        child.kill()
    assert "scores.csv" not in files("killed")
    assert run(COMMAND, "killed --workers 2").status == 0
    assert files("killed") == files("threads")


def test_the_command_places_a_plan_and_explains_a_refusal(run):
    base = "ensemble --sample new-york-8 --plans 24"
    ensemble(load(sample="new-york-8"), 3, plans=1).assignment(0).to_csv("mine.csv")
    done = run(base, "--plan mine.csv --out out --packet Proposal")
    assert (
        done.status == 0 and "The plan in mine.csv. Valid" in done.out and "No verdict" in done.out
    )
    assert len(pd.read_csv("out/scores.csv")) == 24 and "<svg" in Path("out/report.html").read_text(
        "utf-8"
    )
    packet = Path("out/packet.html").read_text("utf-8")
    assert "<h1>Proposal" in packet and "District 3" in packet and "No verdict" in packet
    assert "needs --out" in run(base, "--packet Proposal").err
    for flags in ("--smooth 0.5", "--lock=mine.csv", "--seats 1x1,1x2", "--within mine.csv"):
        done = run(base, flags)
        assert done.status == 2 and "An ensemble cannot follow" in done.err
