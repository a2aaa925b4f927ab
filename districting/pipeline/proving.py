"""`prove`: close a result's gap, by the clock."""

import math
import threading
import time
from dataclasses import replace
from numbers import Real

import numpy as np

from districting.export.result import Result
from districting.model.errors import InputError
from districting.model.parameters import DEFAULT_TARGET_GAP
from districting.model.progress import OnProgress, Progress
from districting.model.stages import Proof
from districting.pipeline.evaluate import checked, numbered
from districting.pipeline.problem import pose, terrain_for
from districting.solver.prove import close_gap

_REPORT_EVERY = 0.2  # Seconds.


def prove(
    result: Result,
    seconds: float,
    *,
    target_gap: float = DEFAULT_TARGET_GAP,
    progress: OnProgress | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Raise the lower bound by branching, until the gap is `target_gap` or the time is up.

    A refined plan is improved along the way. Any other plan is kept as it is. Setting `stop`, or
    Ctrl-C, ends the proof early with the best plan and a true bound.
    """
    require_budget(seconds, target_gap)
    if result.gap is None and result.lower_bound > 0:
        raise InputError(
            "This plan is incomplete or out of balance, so the bound does not apply to it. "
            "Score it with its own k and a wider ε."
        )
    units, parameters, began = result.units, result.parameters, time.perf_counter()
    terrain = terrain_for(units, pose(units, parameters))
    improvable = parameters.method == "refined" and not result.imported
    labels, objective, bound, nodes = result.plan.labels, result.objective, result.lower_bound, 0
    history, reported = [(0.0, bound, objective)], -math.inf

    def halted() -> bool:
        return time.perf_counter() - began >= seconds or (stop is not None and stop.is_set())

    try:
        for step in close_gap(
            terrain, labels if improvable else None, objective, target_gap, halted
        ):
            if step.labels is not None and step.objective < objective:
                labels, objective = step.labels, step.objective
            bound, nodes, elapsed = max(bound, step.bound), step.nodes, time.perf_counter() - began
            if elapsed - reported >= _REPORT_EVERY:
                reported = elapsed
                history.append((elapsed, bound, objective))
                if progress:
                    fraction = min(1.0, elapsed / seconds)
                    progress(
                        Progress(
                            "prove", "Closing the gap", fraction, result.stages, objective, bound
                        )
                    )
    except KeyboardInterrupt:
        pass

    proved = replace(result, lower_bound=bound)
    if labels is not result.plan.labels:
        proved = checked(units, *numbered(units, labels, parameters.k), parameters, bound)
    history.append((time.perf_counter() - began, bound, proved.objective))
    return replace(
        proved,
        stages=replace(
            result.stages, proof=_joined(result.stages.proof, Proof(nodes, np.array(history)))
        ),
        timings={**result.timings, "prove": result.timings.get("prove", 0) + history[-1][0]},
    )


def require_budget(seconds: float, target_gap: float) -> None:
    if not (isinstance(seconds, Real) and seconds >= 0):
        raise InputError(f"The time to prove must be 0 seconds or more, not {seconds!r}.")
    if not (isinstance(target_gap, Real) and 0 <= target_gap < math.inf):
        raise InputError(
            f"The target gap must be a fraction, 0 or more (0.01 means 1%), not {target_gap!r}."
        )


def _joined(earlier: Proof | None, later: Proof) -> Proof:
    if earlier is None:
        return later
    shifted = later.history + np.array([earlier.history[-1, 0], 0, 0])
    return Proof(earlier.nodes + later.nodes, np.concatenate([earlier.history, shifted]))
