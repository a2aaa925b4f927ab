"""Making the solver's kernels ready before the first stage."""

import threading
from collections.abc import Sequence

from districting.model.progress import OnProgress, Progress
from districting.solver.runtime.control import Control
from districting.solver.runtime.precompile import WarmUp, load_kernels
from districting.solver.warm_ups import PLAIN_SOLVE


def warm_up(
    progress: OnProgress | None = None,
    stop: threading.Event | None = None,
    extra: Sequence[WarmUp] = (),
) -> None:
    """Load the kernels of a plain solve and any `extra`, compiling them first after an install."""

    def report(fraction: float) -> None:
        if progress:
            progress(Progress("compile", "Compiling the solver, on first use only", fraction))

    load_kernels([*PLAIN_SOLVE, *extra], Control(report, stop or threading.Event()))
