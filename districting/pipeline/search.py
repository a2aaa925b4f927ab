"""The stages around the paper's, which make the plan contiguous, lawful and equal."""

import time
from dataclasses import replace

from districting.pipeline import blocks, starting
from districting.pipeline.problem import instance_for, require_drawable
from districting.pipeline.run import Run, stage
from districting.solver import refine as refining
from districting.solver.runtime.control import Control


def coarsen(run: Run) -> Run:
    """Choose what the plan is first drawn on: the units themselves or, for blocks, larger ones."""
    if not run.from_scratch:
        return run
    began = time.perf_counter()
    coarse = blocks.coarser(run.units, run.parameters, run.kept_whole)
    require_drawable(coarse.units, run.parameters.k)
    if coarse.parents is None:
        return replace(run, coarsened=coarse)
    note = f"The plan was drawn on {len(coarse.units):,} larger units, then equalised on these."
    return replace(run, coarsened=coarse).with_notes(note).with_time("blocks", began)


@stage(
    "refine",
    "Refining the plan",
    when=lambda run: run.from_scratch and run.parameters.method == "refined",
)
def refine(run: Run, control: Control) -> Run:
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


def _needs_equalising(run: Run) -> bool:
    if run.labels is None:
        return False
    return not run.is_balanced if run.start else blocks.needs_balancing(run.coarse, run.parameters)


@stage("blocks", "Equalising along the borders", when=_needs_equalising)
def equalise(run: Run, control: Control) -> Run:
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


def keep_names(run: Run) -> Run:
    if run.start is None or run.labels is None:
        return run
    labels = starting.keep_names(run.units, run.start, run.labels)
    return replace(run, labels=labels, names=run.start.names)
