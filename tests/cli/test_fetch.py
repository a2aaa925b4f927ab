import pytest

import districting
from districting.data.census import download


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("DISTRICTING_CACHE", str(tmp_path / "cache"))


def test_a_fetched_state_loads_with_no_download(run, census_url, monkeypatch):
    monkeypatch.setenv("DISTRICTING_CENSUS_URL", census_url)
    done = run("fetch RI --state DE --data census2020")
    assert done.status == 0 and "Rhode Island" in done.out and "Delaware" in done.out
    monkeypatch.setattr(download, "copy_file", None)
    assert districting.load(state="RI", data="census2020").total_population == 1_097_379


def test_one_failure_does_not_stop_the_other_states(run, census):
    done = run("fetch RI IA --data census2020 --enacted")
    assert done.status == 2 and "Iowa" in done.out and "Not fetched: RI." in done.err


def test_the_enacted_plan_can_be_of_any_congress(run, census, tmp_path):
    assert run("fetch RI --data census2020 --congress 119").status == 0
    assert list(tmp_path.rglob("cd119.zip"))


def test_a_server_with_nothing_is_given_up_on(run):
    done = run("fetch all")
    assert done.status == 2 and "Alabama:" in done.err and "Wyoming:" not in done.err


@pytest.mark.parametrize(("states", "cause"), [("", "Name the states"), ("IA Iowaa", "mean Iowa")])
def test_states_are_checked_before_any_download(run, states, cause):
    done = run("fetch", states)
    assert done.status == 2 and cause in done.err and "Downloading" not in done.err
