"""Work that a later stage will need, begun early on the cores that the stages before leave idle."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from districting.solver.runtime.control import Control, Halt
from districting.solver.runtime.threads import leave_a_core, thread_count

_REPORT_EVERY = 0.1  # Seconds.

Wait = Callable[[Control], None]


@contextmanager
def ahead(work: Callable[[Control], object], stop: threading.Event | None) -> Iterator[Wait]:
    """Run `work` on another thread, if there is a core for it, and give a way to wait for it.

    It only fills a cache. The later stage asks for the same work, and meets any error then.
    """
    halt, awaited, done = Halt(stop.is_set if stop else bool), threading.Event(), 0.0

    def record(fraction: float) -> None:
        nonlocal done
        done = fraction

    def run() -> None:
        leave_a_core(until=awaited)
        with suppress(Exception):
            work(Control(record, halt))

    def wait(control: Control) -> None:
        awaited.set()
        while thread.is_alive():
            control.tick(done)
            thread.join(_REPORT_EVERY)

    thread = threading.Thread(target=run, name="districting-ahead", daemon=True)
    if thread_count() > 1:
        thread.start()
    try:
        yield wait
    finally:
        halt.set()
        if thread.is_alive():
            thread.join()
