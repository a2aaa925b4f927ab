"""A plan's figures, under the names and with the digits that every view gives them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from districting.export.result import Result
from districting.model.phrases import capitalised, kilometres, percent, share, signed
from districting.model.settings import per_seat
from districting.scores.representation import Outcome

DEVIATION, RANGE, DISTANCE = "Largest deviation", "Range, in people", "Mean distance"
ROUNDNESS, WORST_SHAPE = "Roundness, mean", "Roundness, worst"

MAIN_MINORITIES = 2

whole, score = "{:,.0f}".format, "{:.3f}".format


class Figure(NamedTuple):
    """
    Attributes:
        better: The sign of an improvement, or 0 where that is not ours to say.
        main: Whether it is among the few that stand beside a map.
    """

    value: float
    text: str
    about: str
    better: int
    main: bool


def figures_of(result: Result) -> dict[str, Figure]:
    """By name, without those that this plan does not have."""
    scores = result.scores
    figures: dict[str, Figure] = {}

    def add(
        name: str,
        value: float | None,
        write: Callable[[Any], str],
        about: str,
        better: int = -1,
        main: bool = True,
    ) -> None:
        if value is not None:
            figures[name] = Figure(value, write(value), about, better, main)

    # Otherwise the deviations are those of the rounding, or are meant.
    if result.validity.balanced is not None:
        add(DEVIATION, scores.max_deviation, percent, "of a district from the ideal population")
        about = f"largest district less smallest: {percent(scores.deviation_range)} of the ideal"
        add(RANGE + per_seat(result.parameters), scores.range_people, whole, about)
        about, is_asked = (
            "of the districts from their ideals",
            result.parameters.mean_deviation is not None,
        )
        add("Mean deviation", scores.mean_deviation, percent, about, main=is_asked)
    for splits in scores.splits:
        if splits.is_reported:
            about = f"in {len(splits.groups):,} of {splits.group_count:,} {splits.plural}"
            add(f"{capitalised(splits.singular)} splits", splits.total, whole, about)
            name, about = f"{capitalised(splits.plural)} split", "in two districts or more"
            add(name, len(splits.groups), whole, about, main=False)
        if splits.whole is not None:
            name = f"{capitalised(splits.plural)} kept together"
            add(name, splits.together, share, "the mean share of their people in one district", 1)
    add(DISTANCE, scores.mean_distance_km, kilometres, "from a person to their district's centre")
    add(ROUNDNESS, scores.mean_polsby_popper, score, "the Polsby-Popper score: 1 for a circle", 1)
    add(WORST_SHAPE, scores.least_polsby_popper, score, "the lowest Polsby-Popper score", 1)
    about = "area against that of the smallest circle around it"
    add("Reock score, mean", scores.mean_reock, score, about, 1, main=False)
    add("Cut edges", scores.cut_edges, whole, "neighbours in different districts", main=False)
    representation = result.representation
    for rank, group in enumerate(representation.minorities):
        about = f"districts above 50%: {group.title}"
        add(f"{group.group.race} majorities", group.count, whole, about, 0, rank < MAIN_MINORITIES)
    return figures


def vote_figures(outcome: Outcome | None) -> dict[str, Figure]:
    """Those of an election, to set beside another plan's. None is better than another."""
    if outcome is None or (scores := outcome.scores) is None:
        return {}
    party, angle = outcome.election.parties[0], scores.declination
    found = {
        f"Districts won by {party}": (scores.seats[0], whole),
        "Competitive districts": (scores.competitive, whole),
        "Efficiency gap": (scores.efficiency_gap, _lean),
        "Mean-median difference": (scores.mean_median, _lean),
        "Partisan bias": (scores.partisan_bias, _lean),
        **({} if angle is None else {"Declination": (angle, _degrees)}),
    }
    return {
        name: Figure(value, write(value), outcome.label, better=0, main=False)
        for name, (value, write) in found.items()
    }


def _lean(value: float) -> str:
    return signed(value, ".1%")


def _degrees(angle: float) -> str:
    return signed(angle, ".1f") + "°"
