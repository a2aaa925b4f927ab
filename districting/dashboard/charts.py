"""The charts of a result."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd

from districting.dashboard.tradeoff import MEASURES, SMOOTHNESSES, Option, title_of
from districting.export.palette import css, district_colour
from districting.export.result import Result
from districting.model.parameters import SPLITS
from districting.model.stages import Proof, Relaxation

BLUE, ORANGE, GREY = css(district_colour(5)), css(district_colour(1)), "#8A94A3"
WIDEST_BAR = 48
# The name of the selection of a point.
PICKED = "picked"


def deviations(result: Result, colours: list[str]) -> Any:
    scores, parameters = result.scores.by_district, result.parameters
    limits = [-parameters.epsilon, parameters.epsilon] if parameters.max_range is None else []
    table = pd.DataFrame(
        {
            "District": result.plan.names,
            "Deviation": scores.DEVIATION.to_numpy(),
            "People": scores.POPULATION.to_numpy(),
            "colour": colours,
        }
    )
    reach = 1.15 * max(*limits, result.scores.max_deviation, 1e-9)
    y = alt.Y("Deviation:Q", title=None).axis(format="+.2~p").scale(domain=[-reach, reach])
    bars = (
        alt.Chart(table)
        .mark_bar(size=WIDEST_BAR if len(table) <= 12 else alt.Undefined)
        .encode(
            x=alt.X("District:N", sort=None).axis(labelAngle=0, labelOverlap=True),
            y=y,
            color=alt.Color("colour:N", scale=None),
            tooltip=[
                "District",
                alt.Tooltip("People", format=",.0f"),
                alt.Tooltip("Deviation", format="+.3%"),
            ],
        )
    )
    lines = alt.Chart(pd.DataFrame({"Deviation": limits}, dtype=float))
    return bars + lines.mark_rule(strokeDash=[5, 4], color=GREY).encode(y=y)


def relaxation(relaxed: Relaxation, objective: float) -> Any:
    seconds, values = relaxed.history.T
    table = pd.DataFrame({"Seconds": seconds, "Share": values.clip(0) / (objective or 1)})
    y = alt.Y("Share:Q", title=None).axis(format=".1~%").scale(zero=False)
    line = alt.Chart(table).mark_line(point=len(table) == 1, color=BLUE).encode(x="Seconds:Q", y=y)
    plan = alt.Chart(pd.DataFrame({"Share": [1.0]})).mark_rule(strokeDash=[5, 4], color=GREY)
    return line + plan.encode(y=y)


def proof(proved: Proof) -> Any:
    table = pd.DataFrame(proved.history, columns=["Seconds", "Lower bound", "Best plan"])
    return (
        alt.Chart(table.melt("Seconds", var_name="Line", value_name="Cost"))
        .mark_line(interpolate="step-after")
        .encode(
            x="Seconds:Q",
            y=alt.Y("Cost:Q", title=None).axis(format=".4~s").scale(zero=False),
            color=alt.Color("Line:N", title=None).scale(range=[ORANGE, BLUE]).legend(orient="top"),
        )
    )


def tradeoff(options: Sequence[Option], measure: str) -> Any:
    """The measure against the splits, or against smoothness where there is nothing to split."""
    table = pd.DataFrame(
        {
            "Plan": title_of(option.request),
            "Splits": option.splits,
            "Setting": option.request.parameters.splits.capitalize(),
            "Smooth": option.request.parameters.smooth,
            "value": getattr(option, measure),
        }
        for option in options
    )
    x = (
        alt.X("Splits:Q", title="Number of splits")
        .axis(tickMinStep=1, format="d")
        .scale(zero=False, nice=False, padding=12)
    )
    colour = alt.Color("Setting:N", title="Splits").scale(
        domain=[name.capitalize() for name in SPLITS], range=[GREY, BLUE, ORANGE]
    )
    if table.Splits.isna().any():
        x = alt.X("Smooth:Q", title="Smoothness").axis(values=SMOOTHNESSES).scale(padding=15)
        colour = colour.legend(None)
    return (
        alt.Chart(table)
        .mark_point(filled=True, size=170, opacity=0.85, cursor="pointer")
        .encode(
            x=x,
            y=alt.Y("value:Q", title=MEASURES[measure]).scale(zero=False, padding=15),
            color=colour,
            shape=alt.Shape("Smooth:N")
            .scale(domain=list(SMOOTHNESSES))
            # The symbols are black otherwise, and lost in the dark theme.
            .legend(title="Smoothness", symbolFillColor=GREY),
            tooltip=[
                "Plan",
                "Splits:Q",
                alt.Tooltip("value:Q", title=MEASURES[measure], format=".3r"),
            ],
        )
        .add_params(alt.selection_point(PICKED, fields=["Plan"], toggle=False))
    )


def timings(result: Result) -> Any:
    table = pd.DataFrame(
        {"Stage": map(str.capitalize, result.timings), "Seconds": list(result.timings.values())}
    )
    return (
        alt.Chart(table)
        .mark_bar(color=BLUE)
        .encode(
            x="Seconds:Q",
            y=alt.Y("Stage:N", sort=None, title=None),
            tooltip=["Stage", alt.Tooltip("Seconds", format=".2f")],
        )
    )
