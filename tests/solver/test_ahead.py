import threading
import time

import pytest

from districting import Cancelled
from districting.solver.runtime import threads
from districting.solver.runtime.ahead import ahead
from districting.solver.runtime.control import Control


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(threads, "_chosen_count", 2)


def endless(control):
    while True:
        control.tick(0.5)
        time.sleep(0.001)


def is_running():
    return any(thread.name == "districting-ahead" for thread in threading.enumerate())


def test_the_work_leaves_a_core_until_it_is_waited_for():
    begun, awaited, names = threading.Event(), threading.Event(), []

    def work(control):
        names.extend(threads.parallel_map(lambda _: threading.current_thread().name, "ab"))
        begun.set()
        awaited.wait()
        names.extend(threads.parallel_map(lambda _: threading.current_thread().name, "ab"))

    with ahead(work, None) as wait:
        begun.wait()
        wait(Control(lambda _: awaited.set()))
        assert ["ahead" in name for name in names] == [True, True, False, False]


def test_an_error_in_the_stages_before_ends_the_work():
    with pytest.raises(KeyError), ahead(endless, None):
        assert is_running()
        raise KeyError
    assert not is_running()


def test_the_wait_reports_the_works_progress_and_can_be_cancelled():
    stop = threading.Event()
    with pytest.raises(Cancelled), ahead(endless, None) as wait:
        wait(Control(lambda fraction: fraction == 0.5 and stop.set(), stop))
    assert not is_running()


def test_one_core_does_nothing_ahead(monkeypatch):
    monkeypatch.setattr(threads, "_chosen_count", 1)
    calls = []
    with ahead(calls.append, None) as wait:
        wait(Control())
    assert not calls
