"""`share`: refusing one that cannot be met, and saying what aiming at it cost."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from districting.model.errors import NoPlanError
from districting.model.phrases import counted
from districting.model.progress import OnProgress, Progress
from districting.pipeline.evaluate import check
from districting.pipeline.run import Run
from districting.scores.shares import COST_OF_AIM, count_share, require_possible


def require_reachable(run: Run) -> None:
    units, parameters = run.units, run.parameters
    lower, upper = parameters.widest_band(units.total_population)
    for share in parameters.shares:
        require_possible(units, share, lower * parameters.sizes, upper * parameters.sizes)


def _with_stages_of(run: Run) -> OnProgress | None:
    """The plan that is drawn for comparison is never shown as the request's."""
    report, stages = run.progress, run.stages
    if report is None:
        return None
    return lambda step: report(
        Progress("check", "Drawing without the aim, to compare", step.fraction, stages)
    )


def _is_same_plan(run: Run, other: Run) -> bool:
    """However their districts are numbered."""
    return len(np.unique(np.c_[run.labels, other.labels], axis=0)) == run.parameters.k


def with_cost_of_aim(run: Run, request: Run, search: Callable[[Run], Run]) -> Run:
    """With a note that sets the plan beside the one that `request` gives without its shares."""
    if not run.parameters.share or run.trial or not run.is_valid:
        return run
    try:
        parameters = replace(request.parameters, share=None)
        free = search(
            replace(
                request, parameters=parameters, timings=run.timings, progress=_with_stages_of(run)
            )
        )
    except NoPlanError:
        return run
    if not free.is_valid:
        return run
    if _is_same_plan(run, free):
        note = f"{COST_OF_AIM} nothing. The same plan is drawn without it."
        return replace(run, timings=free.timings, cost_of_aim=note)
    aimed, plain = (
        check(replace(each, progress=None, groupings=request.groupings)) for each in (run, free)
    )
    costs = [
        f"{counted(ours.total, ours.singular + ' split')} against {theirs.total:,}"
        for ours, theirs in zip(aimed.scores.splits, plain.scores.splits, strict=True)
    ]
    if (shape := aimed.scores.mean_polsby_popper) is not None:
        costs.append(
            f"a mean Polsby-Popper of {shape:.3f} against {plain.scores.mean_polsby_popper:.3f}"
        )
    km = [
        np.format_float_positional(r.scores.mean_distance_km, 3, fractional=False, trim="-")
        for r in (aimed, plain)
    ]
    costs.append(f"a mean distance of {km[0]} km against {km[1]}")
    counts = [
        count_share(run.units, plain.plan.labels, plain.plan.names, share)
        for share in run.parameters.shares
    ]
    without = " and ".join(
        f"{counted(c.count, 'district')} with {c.share.condition}" for c in counts
    )
    note = f"{COST_OF_AIM} {', '.join(costs)}. The plan drawn without it has {without}."
    return replace(run, timings=free.timings, cost_of_aim=note)
