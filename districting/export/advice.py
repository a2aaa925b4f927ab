"""What a plan drawn with no rule would gain from one."""

from districting.model.parameters import Parameters
from districting.model.plan import Plan, Scores
from districting.model.units import Units


def on_ribbons(units: Units, plan: Plan, scores: Scores) -> str | None:
    return None


def on_splits(scores: Scores, parameters: Parameters) -> str | None:
    """Many means more than `--splits few` allows."""
    if scores.county_splits is None or scores.county_splits < parameters.k:
        return None
    return (
        f"This plan has {scores.county_splits:,} county splits. With --splits few it would have "
        f"about {parameters.k - 1:,} or fewer."
    )
