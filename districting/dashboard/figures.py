"""The figures beside the map, as text. Two settings' figures are compared by name."""

import pandas as pd

from districting.export.figures import MAIN_MINORITIES, figures_of
from districting.export.result import Result
from districting.model.phrases import kilometres, people, share, signed

Figures = dict[str, str | None]

NOT_RUN = "none"
EXPLANATIONS = {
    "Mean distance": "From a person to their district's centre.",
    "Roundness": "The Polsby-Popper score: 1 for a circle, and near 0 for a ribbon.",
    "Candidate centres": "The units that φ leaves as possible centres.",
    "Variables": "The pairs of a candidate and a unit that β leaves within reach.",
    "Relaxation's time": "To solve the problem with fractions of centres allowed.",
    "Relaxation's value": "Its cost as a distance: at α = 2, people's root mean square distance.",
}


def plan_figures(result: Result) -> Figures:
    return {name: figure.text for name, figure in figures_of(result).items() if figure.main}


def district_figures(result: Result, district: int) -> Figures:
    row, groups = result.scores.by_district.iloc[district], result.representation.minorities
    return {
        "Population": people(row.POPULATION),
        "Deviation": signed(row.DEVIATION),
        "Mean distance": kilometres(row.MEAN_KM),
        "Roundness": _written(row.get("POLSBY"), ".3f"),
        "Reock": _written(row.get("REOCK"), ".3f"),
        "Counties": _written(row.get("COUNTIES"), ",.0f"),
        **{each.title: share(each.shares[district]) for each in groups[:MAIN_MINORITIES]},
    }


def paper_figures(result: Result) -> Figures:
    """What β and φ left, and what the relaxation made of it."""
    pruning, relaxation = result.stages.pruning, result.stages.relaxation
    if pruning is None:
        return {}
    figures: Figures = {
        "Candidate centres": f"{len(pruning.candidates):,}",
        "Variables": f"{pruning.arcs:,}",
    }
    if result.parameters.method == "kmeans":
        return figures
    # A relaxation that is reused takes no time, but its history has what it first took.
    timed = relaxation is not None and len(relaxation.history)
    seconds = relaxation.history[-1, 0] if relaxation and timed else result.timings.get("relax")
    return figures | {
        "Relaxation's time": None if seconds is None else f"{seconds:.2f} s",
        "Relaxation's value": as_distance(result, relaxation.value) if relaxation else NOT_RUN,
    }


def plan_distances(result: Result) -> tuple[str, str]:
    """The costs of the paper's plan and of the final one."""
    paper = result.stages.assignment
    return as_distance(result, paper.cost) if paper else NOT_RUN, as_distance(
        result, result.objective
    )


def as_distance(result: Result, cost: float) -> str:
    km = result.as_km(cost)
    return f"{km:,.{2 if km >= 1 else 3}f} km"


def _written(value: float | None, form: str) -> str | None:
    return None if pd.isna(value) else format(value, form)
