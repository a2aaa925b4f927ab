"""Drawing ensembles in the background. Their plans outlast a Cancel, so that a run can go on."""

import threading
from collections.abc import Hashable

from districting.dashboard import runs, session
from districting.dashboard.jobs import Job, JobPool
from districting.dashboard.request import Request, Source
from districting.ensembles.design import Design
from districting.ensembles.drawing import Drawing, require_samplable
from districting.ensembles.measures import scorer_for
from districting.ensembles.sample import Ensemble
from districting.ensembles.store import Store, temporary_store
from districting.model.elections import Election
from districting.model.progress import OnProgress
from districting.model.units import Units
from districting.pipeline.problem import groupings_for
from districting.solver.runtime.lru import LruCache
from districting.study.workers import Threads

PURPOSE = "ensemble"
KEPT_STORES, KEPT_SAMPLES = 8, 4


# One at a time: each takes every core, and a store may have only one writer.
pool: JobPool[bool] = JobPool(None, session.is_open, at_once=1)
_stores: LruCache[Hashable, Store] = LruCache(KEPT_STORES)
_samples: LruCache[Hashable, Ensemble] = LruCache(KEPT_SAMPLES)


def subject(request: Request) -> Request:
    """The same for all of a request's options."""
    return Request(request.source, request.parameters.for_one_plan())


def last_sample() -> Ensemble | None:
    """The one that this tab has looked at, unless the place or a setting has changed since."""
    sampled = session.tab().sampled
    return sampled[1] if sampled and sampled[0] == subject(session.request()) else None


def sample(
    source: Source, units: Units, design: Design, plans: int, election: Election | None
) -> tuple[Ensemble, Job[bool] | None]:
    """The plans so far, and the job that draws the rest if there are any."""
    require_samplable(units, design)
    # Adding votes or race makes another source of the same units, which has the same plans.
    key = units.fingerprint, source.upload, design
    store = _stores.get_or_make(key, lambda: temporary_store(units, design))

    def scored() -> Ensemble:
        groupings = groupings_for(units, design.parameters, None)
        return Ensemble(store, scorer_for(units, design.parameters.k, election, groupings), plans)

    def work(report: OnProgress, stop: threading.Event) -> bool:
        runs.yield_idle_proofs()
        with Threads() as threads:
            Drawing(units, store, plans, report, stop).run(threads)
        return True

    so_far = _samples.get_or_make((store, source, plans, election), scored)
    if len(so_far) == plans:
        pool.release(session.holder(PURPOSE))
        return so_far, None
    return so_far, pool.claim(session.holder(PURPOSE), (store, plans), work)
