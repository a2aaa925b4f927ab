"""The stages after the paper's, which make the plan contiguous and apply the rules."""

from dataclasses import replace

from districting.pipeline.problem import instance_for
from districting.pipeline.run import Run, stage
from districting.solver import refine as refining
from districting.solver.runtime.control import Control


@stage("refine", "Refining the plan", when=lambda run: run.parameters.method == "refined")
def refine(run: Run, control: Control) -> Run:
    if run.failure:
        run = replace(run, failure=None).with_notes(
            f"The paper's stages stopped early, and the search went on without them. {run.failure}"
        )
    selection = run.stages.selection
    centres = None if selection is None else selection.centres
    instance = instance_for(run.units, run.problem)
    return replace(
        run, labels=refining.refine(instance, centres, run.parameters.seed, control).labels
    )
