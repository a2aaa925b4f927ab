import threading

import pytest

from districting.dashboard import jobs
from districting.dashboard.jobs import UNEXPECTED, Holder, JobPool
from districting.model.errors import Cancelled, InputError
from districting.model.progress import Progress
from districting.solver.runtime.lru import LruCache

ANN, BEN = Holder("ann", "map"), Holder("ben", "map")


@pytest.fixture
def closed():
    return set()


@pytest.fixture
def pool(closed):
    return JobPool(LruCache(2), lambda session: session not in closed, at_once=2, grace=0.5)


def until_stopped(report, stop):
    stop.wait(30)
    raise Cancelled("Stopped.")


def finished(job):
    assert job.finished.wait(30)
    return job


def test_an_earlier_request_comes_back_without_running_again(pool):
    first = finished(pool.claim(ANN, "a", lambda *_: "plan a"))
    finished(pool.claim(ANN, "b", lambda *_: "plan b"))
    assert pool.claim(ANN, "a", until_stopped) is first


def test_only_so_many_results_are_kept(pool):
    for key in "abc":
        finished(pool.claim(ANN, key, lambda *_: "plan"))
    assert [pool.find(key) is not None for key in "abc"] == [False, True, True]


def test_a_newer_request_stops_the_stale_one(pool):
    stale = pool.claim(ANN, "a", until_stopped)
    pool.claim(ANN, "b", lambda *_: "plan")
    assert finished(stale).cancelled


def test_returning_to_a_stopped_request_starts_it_afresh(pool):
    lingering = threading.Event()
    pool.claim(ANN, "a", lambda *_: lingering.wait(30) and "partial")
    pool.release(ANN)
    again = finished(pool.claim(ANN, "a", lambda *_: "whole"))
    lingering.set()
    assert again.value == "whole"


def test_what_stopped_work_returns_is_not_kept(pool):
    job = pool.claim(ANN, "a", lambda report, stop: stop.wait(30) and "partial")
    pool.release(ANN)
    assert finished(job).value == "partial"
    assert pool.find("a") is None


def test_cancelling_leaves_a_shared_job_running_for_the_other_visitor(pool):
    job = pool.claim(ANN, "a", until_stopped)
    assert pool.claim(BEN, "a", until_stopped) is job
    pool.cancel(ANN)
    assert pool.claim(ANN, "a", until_stopped).cancelled
    assert not job.stop.is_set()
    pool.cancel(BEN)
    assert job.stop.is_set()


def test_a_reloaded_tab_takes_over_its_job_and_can_stop_it(pool, closed):
    job = pool.claim(ANN, "a", until_stopped)
    closed.add("ann")
    assert pool.claim(BEN, "a", until_stopped) is job
    assert not job.stop.is_set()
    pool.cancel(BEN)
    assert job.stop.is_set()


def test_the_job_of_a_closed_tab_stops_and_that_of_an_open_one_runs_on(pool, closed):
    gone, wanted = pool.claim(ANN, "a", until_stopped), pool.claim(BEN, "b", until_stopped)
    closed.add("ann")
    assert gone.finished.wait(10) and gone.cancelled
    assert pool.held(ANN) is None and not wanted.stop.is_set()
    pool.release(BEN)


def test_a_job_beyond_the_cap_waits_for_a_place(pool):
    started = threading.Semaphore(0)

    def work(report, stop):
        started.release()
        until_stopped(report, stop)

    for holder in (ANN, BEN):
        pool.claim(holder, holder.session, work)
        assert started.acquire(timeout=10)
    third = pool.claim(Holder("cat", "map"), "c", lambda *_: "plan")
    assert not third.finished.wait(0.3)
    pool.release(ANN)
    assert finished(third).value == "plan"
    pool.release(BEN)


def test_a_failure_stays_until_it_is_released(pool):
    def fail(*_):
        raise InputError("No network.")

    assert str(finished(pool.claim(ANN, "a", fail)).error) == "No network."
    assert pool.claim(ANN, "a", lambda *_: "plan").error
    pool.release(ANN)
    assert finished(pool.claim(ANN, "a", lambda *_: "plan")).value == "plan"


def test_a_bug_becomes_a_sentence_and_is_logged(pool, caplog):
    job = finished(pool.claim(ANN, "a", lambda *_: 1 / 0))
    assert str(job.error) == UNEXPECTED
    assert "ZeroDivisionError" in caplog.text


def test_a_job_pauses_for_the_page_only_once_and_can_be_stopped_meanwhile(monkeypatch):
    job, waits = jobs.Job("key"), []
    monkeypatch.setattr(job.stop, "wait", waits.append)
    job.report(Progress("rules", "Applying the rules"))
    assert waits == []
    monkeypatch.setattr(jobs, "PAUSE_SECONDS", 3600)
    job.pause_once()
    monkeypatch.setattr(jobs, "PAUSE_SECONDS", 7200)
    job.pause_once()
    job.report(Progress("rules", "Applying the rules"))
    assert waits == [pytest.approx(3600, abs=600)]
