"""Judging, repairing and scoring a plan that is being edited by hand."""

import threading
from dataclasses import replace

import numpy as np

from districting.export.result import Result
from districting.model.errors import InputError
from districting.model.plan import Validity
from districting.model.progress import OnProgress
from districting.model.work import Work
from districting.pipeline import evaluate, search, starting
from districting.pipeline.precompiling import warm_up
from districting.pipeline.problem import groupings_for, require_possible
from districting.pipeline.run import Run
from districting.scores.validity import check


def judge_work(work: Work) -> Validity:
    """The validity check alone, which is quick enough to follow every edit."""
    start = work.start
    return check(
        work.units,
        work.labels,
        work.names,
        work.parameters,
        locks=start.locks if start.locked.any() else None,
        locked_districts=start.locked_districts,
        by_land_mass=True,
    )


def repair_work(
    work: Work, progress: OnProgress | None = None, stop: threading.Event | None = None
) -> Work:
    """A valid plan that keeps the edits and locks. It is the plan that `solve --work` gives."""
    units, parameters, start = work.units, work.repair_parameters, work.to_repair()
    require_possible(units, parameters)
    starting.require_keepable(units, parameters, start)
    warm_up(progress, stop)
    run = Run(units, parameters, (), progress, stop, start=start)
    run = search.keep_names(search.equalise(search.repair(run)))
    assert run.labels is not None
    repaired = replace(work, labels=run.labels)
    if not judge_work(repaired).valid:
        raise starting.unrepaired(units, parameters, start, run.labels)
    return repaired


def score_work(
    work: Work, progress: OnProgress | None = None, stop: threading.Event | None = None
) -> Result:
    """The plan as it stands, valid or not, with the people moved since the editing began."""
    used = np.unique(work.labels[work.labels >= 0])
    if not len(used):
        raise InputError(
            "No unit is in a district yet. Give some units to one, or repair the plan."
        )
    # A result has no empty districts, and the start's locks count on their positions.
    start = work.start if len(used) == len(work.names) else None
    labels = np.where(work.labels < 0, work.labels, np.searchsorted(used, work.labels))
    names = tuple(work.names[district] for district in used)
    groupings = groupings_for(work.units, work.parameters, progress)
    warm_up(progress, stop)
    run = Run(work.units, work.parameters, groupings, progress, stop, labels, names, start=start)
    return replace(evaluate.check(evaluate.bound(run)), imported=True)
