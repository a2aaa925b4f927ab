"""Compiling the kernels in another process, the first time that they are needed.

A process that compiles them rounds differently from one that loads them from disk, so the first
plan after an install could differ from every later one.
"""

import os
import subprocess
import sys
import threading
from functools import cache

from districting.solver.runtime.kernel_cache import cache_root, solver_digest

_COMPILING = "DISTRICTING_COMPILING"
_lock = threading.Lock()


def ensure_compiled() -> None:
    with _lock:
        _compile_once()


@cache
def _compile_once() -> None:
    """If this fails, the kernels still compile here as they are called."""
    if _COMPILING in os.environ or (root := cache_root()) is None:
        return
    done = root / f"compiled-{solver_digest()}"
    if done.exists():
        return
    command = [sys.executable, "-P", "-c", "from districting.pipeline import warm_up; warm_up()"]
    try:
        subprocess.run(command, env=os.environ | {_COMPILING: "1"}, capture_output=True, check=True)
        done.touch()
    except (OSError, subprocess.CalledProcessError):
        return
