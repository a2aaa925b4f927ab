"""The bookkeeping of one run: which stages are done, how long they took, and who is listening."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from districting.model.progress import OnProgress, Progress
from districting.model.stages import Stages
from districting.solver.runtime.control import Control

_MESSAGES = {
    "prune": "Pruning centres and arcs",
    "relax": "Solving the relaxation",
    "select": "Choosing centres",
    "assign": "Assigning units",
    "refine": "Refining the plan",
    "repair": "Repairing the starting plan",
    "rules": "Applying the rules",
    "blocks": "Equalising along the borders",
    "bound": "Bounding the unpruned problem",
    "check": "Checking the plan",
}


class Journal:
    def __init__(
        self, progress: OnProgress | None = None, stop: threading.Event | None = None
    ) -> None:
        self.stages = Stages()
        self.timings: dict[str, float] = {}
        self._progress = progress or (lambda report: None)
        self._stop = stop or threading.Event()

    @contextmanager
    def stage(self, name: str) -> Iterator[Control]:
        def report(fraction: float | None) -> None:
            self._progress(Progress(name, _MESSAGES[name], fraction, self.stages))

        control = Control(report, self._stop)
        report(None)
        control.tick()
        began = time.perf_counter()
        try:
            yield control
        finally:
            self.timings[name] = self.timings.get(name, 0) + time.perf_counter() - began

    def keep(self, **finished: Any) -> None:
        self.stages = replace(self.stages, **finished)

    def note(self, sentence: str) -> None:
        self.keep(notes=(*self.stages.notes, sentence))
