"""Making the solver's kernels ready before the first stage."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial

from districting.model.progress import OnProgress, Progress
from districting.solver.runtime.ahead import ahead
from districting.solver.runtime.control import Control
from districting.solver.runtime.precompile import compile_kernels, load_kernels
from districting.solver.search.warm_ups import SEARCH, annealing_kernels, balancing_kernels
from districting.solver.warm_ups import PLAIN_SOLVE, flow_kernels, graph_kernels

# These go first, so that the processes finish together. Balancing reuses the flow's kernels.
_SLOWEST = (annealing_kernels, flow_kernels, graph_kernels, balancing_kernels)


def warm_up(
    progress: OnProgress | None = None, stop: threading.Event | None = None, *, search: bool = False
) -> None:
    """Load the kernels of a plain solve, and perhaps the search's. The first call compiles them."""
    control = Control(stop=stop or threading.Event(), report_compiling=compiling_reporter(progress))
    load_kernels(PLAIN_SOLVE + SEARCH * search, control)


def compiling_ahead(*, search: bool = False) -> AbstractContextManager[object]:
    """After an install, start to compile while the units are downloaded and read."""
    wanted = PLAIN_SOLVE + SEARCH * search
    ordered = [each for each in dict.fromkeys(_SLOWEST + wanted) if each in wanted]
    return ahead(partial(compile_kernels, ordered), None)


def compiling_reporter(progress: OnProgress | None) -> Callable[[float], None]:
    def report(fraction: float) -> None:
        if progress:
            progress(Progress("compile", "Compiling the solver, on first use only", fraction))

    return report
