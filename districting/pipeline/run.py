"""What passes from one stage to the next, and how a stage is timed and reported."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, Self

from districting.model.arrays import Bools, Ints
from districting.model.errors import NoPlanError
from districting.model.grouping import Grouping
from districting.model.parameters import Parameters
from districting.model.progress import OnProgress, Progress
from districting.model.stages import Stages
from districting.model.start import Start
from districting.model.units import Units
from districting.pipeline.coarse import Coarse
from districting.pipeline.precompiling import compiling_reporter
from districting.pipeline.problem import pose
from districting.scores.validity import check
from districting.solver.problem import Problem
from districting.solver.runtime.control import Control


@dataclass(frozen=True, eq=False)
class Run:
    """A request, and what the stages have found so far. Each stage returns a new one.

    Attributes:
        groupings: What `keep_whole` names, most important first.
        coarsened: The larger units and the looser ε that the plan is first drawn on, if any.
        labels: (n,) each unit's district in the latest plan, which may be out of balance.
        names: The districts' names, once they have any.
        failure: Why the paper's stages stopped early.
        none_exists: Whether enumeration showed that there is no valid plan.
        timings: Seconds by stage.
        await_search: Waits for the part of the refiner that runs beside the paper's stages.
    """

    units: Units
    parameters: Parameters
    groupings: tuple[Grouping, ...] = ()
    progress: OnProgress | None = None
    stop: threading.Event | None = None
    labels: Ints | None = None
    names: tuple[str, ...] = ()
    start: Start | None = None
    coarsened: Coarse | None = None
    lower_bound: float | None = None
    failure: NoPlanError | None = None
    none_exists: bool = False
    stages: Stages = field(default_factory=Stages)
    timings: Mapping[str, float] = field(default_factory=dict)
    await_search: Callable[[Control], None] = lambda control: None

    @property
    def from_scratch(self) -> bool:
        """Whether there is no starting plan. There may still be locks."""
        return self.start is None or self.start.labels is None

    @property
    def is_balanced(self) -> bool:
        if self.labels is None:
            return False
        names = [str(district) for district in range(self.parameters.k)]
        return bool(
            check(self.units, self.labels, names, self.parameters, judge_contiguity=False).balanced
        )

    @property
    def locked(self) -> Bools | None:
        return None if self.start is None else self.start.locked

    @property
    def home(self) -> Ints | None:
        """(n,) each unit's starting district, where moving people is to cost."""
        return self.start.home if self.start and self.parameters.least_change else None

    @property
    def kept_whole(self) -> tuple[Grouping, ...]:
        return () if self.parameters.splits == "any" else self.groupings

    @property
    def coarse(self) -> Coarse:
        return self.coarsened or Coarse(self.units, self.parameters, self.kept_whole)

    @cached_property
    def problem(self) -> Problem:
        """What the paper's stages and the refiner solve."""
        return pose(self.coarse.units, self.coarse.parameters)

    @property
    def shown_stages(self) -> Stages:
        """Without those that ran on larger units, whose positions mean nothing among these."""
        if self.coarse.parents is None:
            return self.stages
        return Stages(notes=self.stages.notes, rules=self.stages.rules)

    def with_time(self, name: str, began: float) -> Self:
        seconds = self.timings.get(name, 0) + time.perf_counter() - began
        return replace(self, timings={**self.timings, name: seconds})

    def with_stages(self, **finished: Any) -> Self:
        return replace(self, stages=replace(self.stages, **finished))

    def with_notes(self, *sentences: str) -> Self:
        return self.with_stages(notes=(*self.stages.notes, *sentences))

    def begin(self, name: str, message: str) -> Control:
        return begin_stage(name, message, self.shown_stages, self.progress, self.stop)


def begin_stage(
    name: str,
    message: str,
    stages: Stages,
    progress: OnProgress | None,
    stop: threading.Event | None,
) -> Control:
    """Report that a stage begins. Raises Cancelled if the caller has asked to stop."""

    def report(fraction: float | None) -> None:
        if progress:
            progress(Progress(name, message, fraction, stages))

    control = Control(report, stop or threading.Event(), compiling_reporter(progress))
    report(None)
    control.tick()
    return control


Step = Callable[[Run, Control], Run]


def stage(
    name: str, message: str, when: Callable[[Run], Any]
) -> Callable[[Step], Callable[[Run], Run]]:
    """Make a step into a stage, which is reported and timed, and skipped unless `when` holds."""

    def decorate(step: Step) -> Callable[[Run], Run]:
        @wraps(step)
        def run_stage(run: Run) -> Run:
            if not when(run):
                return run
            control, began = run.begin(name, message), time.perf_counter()
            return step(run, control).with_time(name, began)

        return run_stage

    return decorate
