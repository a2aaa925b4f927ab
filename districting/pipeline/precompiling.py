"""Making the solver's kernels ready before the first stage."""

import threading
from collections.abc import Callable

from districting.model.progress import OnProgress, Progress
from districting.solver.runtime.control import Control
from districting.solver.runtime.precompile import load_kernels
from districting.solver.warm_ups import PLAIN_SOLVE


def warm_up(progress: OnProgress | None = None, stop: threading.Event | None = None) -> None:
    """Load the kernels of a plain solve, compiling them first after an install."""
    control = Control(stop=stop or threading.Event(), report_compiling=compiling_reporter(progress))
    load_kernels(PLAIN_SOLVE, control)


def compiling_reporter(progress: OnProgress | None) -> Callable[[float], None]:
    def report(fraction: float) -> None:
        if progress:
            progress(Progress("compile", "Compiling the solver, on first use only", fraction))

    return report
