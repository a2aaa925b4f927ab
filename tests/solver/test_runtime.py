import importlib
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

from districting import Cancelled, solve
from districting.pipeline import warm_up
from districting.solver.runtime import precompile
from districting.solver.runtime.cache import cached_stage
from districting.solver.runtime.control import Control
from districting.solver.runtime.lru import LruCache
from tests.maps import grid


def test_threads_that_ask_for_one_key_get_one_object():
    cache, made = LruCache(4), []

    def make():
        made.append(object())
        time.sleep(0.02)
        return made[-1]

    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda _: cache.get_or_make("key", make), range(4)))
    assert values == made * 4


def test_the_least_recently_used_go_first_but_never_the_newest():
    cache = LruCache(4, weight=len)
    cache.put(1, "aa"), cache.put(2, "bb"), cache.get(1), cache.put(3, "c")
    assert cache.held() == [1, 3]
    cache.put(4, "too heavy")
    assert cache.held() == [4]


def test_a_cached_stage_shares_no_array_with_its_callers():
    calls = []

    @cached_stage
    def stage(given):
        calls.append(given)
        return given, given + 1

    for _ in range(3):
        same, more = stage(np.zeros(2))
        assert (list(same), list(more)) == ([0, 0], [1, 1])
        same[:], more[:] = 7, 7
    assert len(calls) == 1


def test_changing_a_result_does_not_change_the_next():
    units = grid(np.arange(30).reshape(5, 6) + 50)
    first = solve(units, 3, epsilon=0.05)
    y, objective = first.stages.relaxation.y.copy(), first.objective
    first.stages.relaxation.y[:] = 0
    second = solve(units, 3, epsilon=0.05)
    assert (second.stages.relaxation.y == y).all() and second.objective == objective


def ready_kernels():
    modules = [module for name, module in sys.modules.items() if name.startswith("districting.")]
    kernels = {k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)}
    return {(k.__name__, signature) for k in kernels for signature in k.signatures}


def test_a_plain_solve_needs_no_kernel_beyond_the_warm_up():
    warm_up()
    ready = ready_kernels()
    solve(grid(np.arange(240).reshape(12, 20) % 7), 3, beta=2.5, prove=0.05, target_gap=0)
    assert ready_kernels() == ready


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Makes a warm-up of some code that runs only in the compiling processes."""
    root = tmp_path / "kernels" / precompile.cache_root().name
    monkeypatch.setattr(precompile, "cache_root", lambda: root)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)

    def make(code):
        source = f"import os, time\ndef toy():\n    if os.getpid() != {os.getpid()}: {code}"
        (tmp_path / f"{tmp_path.name}.py").write_text(source)
        return importlib.import_module(tmp_path.name).toy

    return make


@pytest.mark.slow
def test_compiling_happens_once_in_another_process_and_reports_progress(toy, tmp_path):
    warm, reports = toy(f"open({str(tmp_path / 'log')!r}, 'a').write('x')"), []
    precompile.load_kernels([warm], Control(report_compiling=reports.append))
    precompile._loaded.remove(warm)
    precompile.load_kernels(
        [warm], Control(report_compiling=lambda _: pytest.fail("compiled again"))
    )
    assert (reports[0], reports[-1]) == (0, 1)
    assert (tmp_path / "log").read_text() == "x"


@pytest.mark.slow
def test_a_solve_waits_for_compiling_that_was_begun_ahead(toy, monkeypatch):
    warm, begun, started = toy("pass"), threading.Event(), []
    popen = subprocess.Popen

    def start(*arguments, **options):
        started.append(popen(*arguments, **options))
        begun.set()
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", start)
    ahead = threading.Thread(target=precompile.compile_kernels, args=([warm], Control()))
    ahead.start()
    begun.wait()
    reports = []
    precompile.load_kernels([warm], Control(report_compiling=reports.append))
    ahead.join()
    assert len(started) == 1
    assert (reports[0], reports[-1]) == (0, 1)


def test_compiling_can_be_cancelled(toy):
    stop = threading.Event()
    with pytest.raises(Cancelled):
        precompile.load_kernels(
            [toy("time.sleep(3600)")], Control(stop=stop, report_compiling=lambda _: stop.set())
        )


@pytest.mark.slow
def test_a_failure_to_compile_is_reported(toy, caplog):
    precompile.load_kernels([toy("raise MemoryError('no room')")], Control())
    assert "could not be compiled" in caplog.text and "no room" in caplog.text
