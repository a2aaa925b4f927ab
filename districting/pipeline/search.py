"""The stages around the paper's, which make the plan contiguous, lawful and equal."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from districting.geometry.group_links import with_group_links
from districting.model.arrays import Ints
from districting.model.grouping import Grouping
from districting.model.stages import BeforeRules
from districting.model.start import Start
from districting.pipeline import blocks, rules, starting
from districting.pipeline.coarse import Coarse, coarser
from districting.pipeline.evaluate import centres_and_objective
from districting.pipeline.problem import instance_for, require_drawable
from districting.pipeline.run import Run, stage
from districting.solver import refine as refining
from districting.solver.runtime.ahead import ahead
from districting.solver.runtime.control import Control


def link_islands(run: Run) -> Run:
    """Let each island stay with its own group. A starting plan is judged by land mass instead."""
    if run.start or not run.kept_whole:
        return run
    units = with_group_links(run.units, run.kept_whole[0].labels)
    if units is run.units:
        return run
    note = f"Islands were linked within their own {run.kept_whole[0].singular} where they could be."
    return replace(run, units=units).with_notes(note)


def coarsen(run: Run) -> Run:
    """Choose what the plan is first drawn on: the units themselves or, for blocks, larger ones."""
    if not run.from_scratch:
        return run
    began = time.perf_counter()
    coarse = coarser(run.units, run.parameters, run.kept_whole)
    require_drawable(coarse.units, run.parameters.k)
    if coarse.parents is None:
        return replace(run, coarsened=coarse)
    note = f"The plan was drawn on {len(coarse.units):,} larger units, then equalised on these."
    return replace(run, coarsened=coarse).with_notes(note).with_time("blocks", began)


def _is_refined(run: Run) -> bool:
    return run.from_scratch and run.parameters.method == "refined"


@contextmanager
def refining_ahead(run: Run) -> Iterator[Run]:
    """Most of the refiner needs nothing from the paper's stages, so it runs beside them."""

    def search(control: Control) -> None:
        if _is_refined(run):
            instance = instance_for(run.coarse.units, run.problem)
            refining.refine(instance, None, run.parameters.seed, control)

    with ahead(search, run.stop) as wait:
        yield replace(run, await_search=wait)


@stage("refine", "Refining the plan", when=_is_refined)
def refine(run: Run, control: Control) -> Run:
    run.await_search(control)
    if run.failure:
        run = replace(run, failure=None).with_notes(
            f"The paper's stages stopped early, and the search went on without them. {run.failure}"
        )
    selection = run.stages.selection
    centres = None if selection is None else selection.centres
    instance = instance_for(run.coarse.units, run.problem)
    labels = refining.refine(instance, centres, run.parameters.seed, control).labels
    return replace(run, labels=run.coarse.lift(labels))


@stage("repair", "Repairing the plan", when=lambda run: run.start)
def repair(run: Run, control: Control) -> Run:
    """From the starting plan or, with only locks, from the plan that was drawn without them."""
    assert run.start
    labels = starting.repair(run.units, run.parameters, run.start, control, drawn=run.labels)
    return replace(run, labels=labels)


@stage(
    "repair",
    "Redrawing the districts that have no locks",
    when=lambda run: run.start and not run.parameters.least_change,
)
def redraw(run: Run, control: Control) -> Run:
    """The repaired plan is kept if it is balanced and the redrawn one cannot be made so."""
    assert run.start and run.labels is not None
    coarse = _coarser_along_borders(run, run.labels, run.start)
    labels = starting.redraw(
        coarse.units, coarse.parameters, run.start, coarse.restrict(run.labels), control
    )
    redrawn = replace(run, labels=coarse.lift(labels))
    if not run.is_balanced or redrawn.is_balanced:
        return redrawn
    redrawn = _equalised(redrawn, control.quiet())
    return redrawn if redrawn.is_balanced else run


def rules_may_matter_to_validity(run: Run) -> bool:
    """They keep a plan valid. But a later stage that balances it begins from what they draw."""
    return bool(run.start) or blocks.needs_balancing(run.coarse, run.parameters)


@stage(
    "rules", "Applying the rules", when=lambda run: run.parameters.has_rules and not run.none_exists
)
def apply_rules(run: Run, control: Control) -> Run:
    assert run.labels is not None
    coarse = run.coarse if run.start is None else _coarser_along_borders(run, run.labels, run.start)
    labels = rules.apply_rules(
        coarse.units,
        coarse.parameters,
        coarse.groupings[: len(run.kept_whole)],
        coarse.restrict(run.labels),
        control,
        locked=None if run.locked is None else coarse.restrict(run.locked),
        home=None if run.home is None else coarse.restrict(run.home),
    )
    before = BeforeRules(
        run.labels, centres_and_objective(run.units, run.parameters, run.labels)[1]
    )
    return replace(run, labels=coarse.lift(labels)).with_stages(rules=before)


def _coarser_along_borders(run: Run, labels: Ints, start: Start) -> Coarse:
    """Larger units, where called for, that cut across no district, old or new, and no lock."""
    cuts = [Grouping("", cut, (), (), "", "") for cut in (labels, start.home, start.locks)]
    return coarser(run.units, run.parameters, (*run.kept_whole, *cuts))


def _needs_equalising(run: Run) -> bool:
    if run.labels is None:
        return False
    return not run.is_balanced if run.start else blocks.needs_balancing(run.coarse, run.parameters)


def _equalised(run: Run, control: Control) -> Run:
    assert run.labels is not None
    labels = blocks.balance_borders(
        run.units,
        run.parameters,
        run.kept_whole,
        run.labels,
        control,
        locked=run.locked,
        home=run.home,
    )
    return replace(run, labels=labels, failure=None)


equalise = stage("blocks", "Equalising along the borders", when=_needs_equalising)(_equalised)


def keep_names(run: Run) -> Run:
    if run.start is None or run.labels is None:
        return run
    labels = starting.keep_names(run.units, run.start, run.labels)
    return replace(run, labels=labels, names=run.start.names)
