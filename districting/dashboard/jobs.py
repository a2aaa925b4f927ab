"""Work that runs in background threads, outlives page reloads and is shared between visitors."""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from typing import Generic, NamedTuple, TypeVar

from districting.model.errors import Cancelled, DistrictingError
from districting.model.progress import OnProgress, Progress
from districting.model.stages import Stages
from districting.solver.runtime.lru import LruCache

T = TypeVar("T")
# Work must not call Streamlit. It reports through the callback, and ends soon after the event.
Work = Callable[[OnProgress, threading.Event], T]

# A small state need not queue behind a large one, yet a laptop's memory holds them all.
JOBS_AT_ONCE = 3
# A tab that has been gone for this long is closed, and not reloading.
RELOAD_SECONDS, CHECKS_PER_GRACE = 15.0, 5
QUEUE_POLL_SECONDS = 0.1

OUT_OF_MEMORY = "The computer ran out of memory. Try larger units, or fewer districts."
PAUSE_SECONDS = 0.7
UNEXPECTED = (
    "Something went wrong inside the program. The terminal that started it has the details; "
    "other settings may well work."
)
_log = logging.getLogger(__name__)


class Holder(NamedTuple):
    """One browser tab's need for one kind of job. It holds a single job at a time."""

    session: str
    purpose: str


class Job(Generic[T]):
    """Once `done`, it has a `value` or an `error`, or was `cancelled`."""

    def __init__(self, key: Hashable) -> None:
        self.key = key
        self.progress: Progress | None = None
        self.stages = Stages()
        self.value: T | None = None
        self.error: DistrictingError | None = None
        self.stop = threading.Event()
        self.finished = threading.Event()
        self._started = time.monotonic()
        self._resumes: float | None = None

    @property
    def done(self) -> bool:
        return self.finished.is_set()

    @property
    def cancelled(self) -> bool:
        return self.done and self.value is None and self.error is None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def report(self, progress: Progress) -> None:
        self.progress, self.stages = progress, progress.stages
        if self._resumes:
            self.stop.wait(max(0.0, self._resumes - time.monotonic()))

    def pause_once(self) -> None:
        """Leave the cores to the page and the browser, while they show the first new map."""
        self._resumes = self._resumes or time.monotonic() + PAUSE_SECONDS

    def run(self, work: Work[T]) -> None:
        try:
            self.value = work(self.report, self.stop)
        except Cancelled:
            pass
        except DistrictingError as error:
            # Its traceback would keep every array of the run alive.
            self.error = error.with_traceback(None)
        except MemoryError:
            self.error = DistrictingError(OUT_OF_MEMORY)
        except Exception:
            _log.exception("A background job failed")
            self.error = DistrictingError(UNEXPECTED)


class JobPool(Generic[T]):
    """Runs each distinct job once, `at_once` at a time, and puts those that succeed in `kept`.

    A job stops when the last tab that holds it lets go, or has been closed for `grace` seconds.
    """

    def __init__(
        self,
        kept: LruCache[Hashable, Job[T]] | None,
        is_open: Callable[[str], bool],
        at_once: int = JOBS_AT_ONCE,
        grace: float = RELOAD_SECONDS,
    ) -> None:
        self._kept, self._is_open, self._grace = kept, is_open, grace
        self._slots = threading.Semaphore(at_once)
        self._running: dict[Hashable, Job[T]] = {}
        self._held: dict[Holder, Job[T]] = {}
        self._closed_since: dict[Holder, float] = {}
        self._watcher: threading.Thread | None = None
        self._lock = threading.RLock()

    @property
    def is_busy(self) -> bool:
        return bool(self._running)

    def claim(self, holder: Holder, key: Hashable, work: Work[T]) -> Job[T]:
        """The job for `key`, started if need be. It replaces the one that `holder` had.

        A job that failed or was cancelled stays so until its holder releases it.
        """
        with self._lock:
            job = self._held.get(holder)
            if job is None or job.key != key:
                earlier, job = job, self.find(key) or self._start(key, work)
                self._held[holder] = job
                self._stop_if_unwanted(earlier)
            if self._watcher is None:
                self._watcher = threading.Thread(target=self._watch_tabs, daemon=True)
                self._watcher.start()
            return job

    def find(self, key: Hashable) -> Job[T] | None:
        """The job for `key`, if it is running or kept."""
        with self._lock:
            return self._running.get(key) or (self._kept.get(key) if self._kept else None)

    def held(self, holder: Holder) -> Job[T] | None:
        return self._held.get(holder)

    def release(self, holder: Holder) -> None:
        with self._lock:
            self._stop_if_unwanted(self._held.pop(holder, None))

    def cancel(self, holder: Holder) -> None:
        """End the job as `holder` sees it. It runs on for any other holder."""
        with self._lock:
            job = self._held.get(holder)
            if job is None or job.done:
                return
            self.release(holder)
            ended = self._held[holder] = Job(job.key)
            ended.stages = job.stages
            ended.finished.set()

    def stop_all(self) -> None:
        with self._lock:
            for job in self._running.values():
                job.stop.set()

    def _stop_if_unwanted(self, job: Job[T] | None) -> None:
        wanted = any(held is job and self._is_open(h.session) for h, held in self._held.items())
        if job is not None and not job.done and not wanted:
            job.stop.set()
            self._retire(job)

    def _watch_tabs(self) -> None:
        """Let go for the tabs that have closed. Ends when nothing is held."""
        while True:
            time.sleep(self._grace / CHECKS_PER_GRACE)
            with self._lock:
                now, since = time.monotonic(), self._closed_since
                closed = (holder for holder in self._held if not self._is_open(holder.session))
                self._closed_since = {holder: since.get(holder, now) for holder in closed}
                for holder, began in self._closed_since.items():
                    if now - began >= self._grace:
                        self.release(holder)
                if not self._held:
                    self._watcher = None
                    return

    def _start(self, key: Hashable, work: Work[T]) -> Job[T]:
        job = self._running[key] = Job(key)
        threading.Thread(target=self._run, args=(job, work), daemon=True).start()
        return job

    def _run(self, job: Job[T], work: Work[T]) -> None:
        if self._take_slot(job):
            try:
                job.run(work)
            finally:
                self._slots.release()
        with self._lock:
            # Work that was stopped may return early, with less than the same request would get.
            if self._kept and job.value is not None and not job.stop.is_set():
                self._kept.put(job.key, job)
            self._retire(job)
            job.finished.set()

    def _take_slot(self, job: Job[T]) -> bool:
        """False if the job was stopped while it waited."""
        while not self._slots.acquire(timeout=QUEUE_POLL_SECONDS):
            if job.stop.is_set():
                return False
            job.report(Progress("queue", "Waiting for other runs to finish"))
        return True

    def _retire(self, job: Job[T]) -> None:
        if self._running.get(job.key) is job:
            del self._running[job.key]
