"""The stages that solve a small problem exactly, and enumerate where the search did not balance."""

from dataclasses import replace

from districting.pipeline.problem import allowed_range, instance_for, pose, pose_for_bound
from districting.pipeline.run import Run, stage
from districting.solver.exact import EXACT_UNITS, search_exactly
from districting.solver.runtime.control import Control


def _is_needed(run: Run, *, optimise: bool) -> bool:
    if run.start or run.parameters.method != "refined" or run.coarse.parents is not None:
        return False
    return (optimise and len(run.units) <= EXACT_UNITS) or not run.is_balanced


def _enumerate(run: Run, control: Control) -> Run:
    assert run.labels is not None
    units, parameters = run.units, run.parameters
    labels, none_exists = search_exactly(
        instance_for(units, pose(units, parameters)),
        pose_for_bound(units, parameters),
        allowed_range(units, parameters),
        run.labels,
        parameters.seed,
        control,
    )
    return replace(run, labels=labels, none_exists=none_exists)


# Under ε this comes before the rules, which need a balanced plan. A range is met only after them,
# so there a plan that follows rules is replaced only if it is out of balance.
within_epsilon = stage(
    "refine",
    "Enumerating plans",
    when=lambda run: run.parameters.max_range is None and _is_needed(run, optimise=True),
)(_enumerate)
within_range = stage(
    "refine",
    "Enumerating plans",
    when=lambda run: (
        run.parameters.max_range is not None
        and _is_needed(run, optimise=not run.parameters.has_rules)
    ),
)(_enumerate)
