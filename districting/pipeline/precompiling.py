"""Making the solver's kernels ready before the first stage."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial

from districting.model.progress import OnProgress, Progress
from districting.solver.runtime.ahead import ahead
from districting.solver.runtime.control import Control
from districting.solver.runtime.precompile import compile_kernels, load_kernels
from districting.solver.search.warm_ups import SEARCH
from districting.solver.warm_ups import PLAIN_SOLVE


def warm_up(
    progress: OnProgress | None = None, stop: threading.Event | None = None, *, search: bool = False
) -> None:
    """Load the kernels of a plain solve, and perhaps the search's. The first call compiles them."""
    control = Control(stop=stop or threading.Event(), report_compiling=compiling_reporter(progress))
    load_kernels(PLAIN_SOLVE + SEARCH * search, control)


def compiling_ahead(*, search: bool = False) -> AbstractContextManager[object]:
    """After an install, start to compile while the units are downloaded and read.

    The search's kernels take longest, so they go first.
    """
    return ahead(partial(compile_kernels, SEARCH * search + PLAIN_SOLVE), None)


def compiling_reporter(progress: OnProgress | None) -> Callable[[float], None]:
    def report(fraction: float) -> None:
        if progress:
            progress(Progress("compile", "Compiling the solver, on first use only", fraction))

    return report
