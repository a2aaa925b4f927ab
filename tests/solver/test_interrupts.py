import importlib
import os
import signal
import subprocess
import sys

import pytest

from districting.model.signals import uninterrupted
from districting.solver.runtime import precompile
from districting.solver.runtime.control import Control

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")

# The kernel interrupts itself, so the signal is pending just as Numba hands its arrays back.
SELF_INTERRUPTING = """
import signal, typing, numba, numpy as np
from districting.solver.runtime.compiled import kernel

send = numba.types.ExternalFunction("raise", numba.intc(numba.intc))
Pair = typing.NamedTuple("Pair", [("first", np.ndarray), ("second", np.ndarray)])

@kernel
def pair(array, number):
    if number:
        send(number)
    return Pair(array, array)

signal.signal(signal.SIGINT, signal.default_int_handler)
pair(np.zeros(1), 0)
try:
    pair(np.zeros(1), int(signal.SIGINT))
except KeyboardInterrupt:
    print("interrupted", len(pair(np.zeros(1), 0)))
"""
TOY = """
from districting.solver.runtime.compiled import kernel

@kernel
def double(number):
    return 2 * number

def warm():
    double(1)
"""


def test_ctrl_c_waits_for_the_call_and_then_reaches_the_handler():
    events = []

    def handler(*_):
        events.append("handled")

    def work():
        signal.raise_signal(signal.SIGINT)
        events.append("finished")

    previous = signal.signal(signal.SIGINT, handler)
    try:
        uninterrupted(work)
    finally:
        assert signal.signal(signal.SIGINT, previous) is handler
    assert events == ["finished", "handled"]


@posix
@pytest.mark.slow
def test_ctrl_c_inside_a_kernel_is_a_keyboard_interrupt(tmp_path):
    (script := tmp_path / "script.py").write_text(SELF_INTERRUPTING)
    settings = {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(
        [sys.executable, script], env=os.environ | settings, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, "interrupted 2\n"), done.stderr


@posix
@pytest.mark.slow
def test_a_solve_can_be_interrupted_at_any_moment():
    command = [
        sys.executable,
        "-m",
        "benchmarks.interrupts",
        "--count=8",
        "--commands=0",
        "--plain",
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.count("{'KeyboardInterrupt': 8}") == 2, done.stdout + done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_truncated_kernel_is_compiled_again_in_another_process(tmp_path, monkeypatch, ending):
    root = tmp_path / "kernels" / precompile.cache_root().name
    root.mkdir(parents=True)
    monkeypatch.setattr(precompile, "cache_root", lambda: root)
    monkeypatch.setattr("districting.solver.runtime.kernel_cache.cache_root", lambda: root)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / f"toy_{ending}.py").write_text(TOY)
    toy = importlib.import_module(f"toy_{ending}")
    toy.warm()
    precompile._marker(toy.warm).touch()
    (file,) = root.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:40])

    toy = importlib.reload(toy)
    precompile.load_kernels([toy.warm], Control())
    assert toy.double(21) == 42 and sum(toy.double.stats.cache_hits.values()) == 1
    assert file.stat().st_size > 40
