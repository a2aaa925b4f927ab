"""The paper's Figures 2 to 6, from our trials."""

import io
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from districting.study.frame import (
    COLOURS,
    METHOD_NAMES,
    STAGE_COLOURS,
    by_method,
    by_value,
    decided,
    timed,
)
from districting.study.rows import CONVERGENCE

_SIZE_TITLES = {"small": "Small, k ≤ 5", "medium": "Medium, 5 < k < 20", "big": "Big, k ≥ 20"}
_PANEL_INCHES, _DOTS_PER_INCH = (4.0, 3.6), 110


@dataclass(frozen=True)
class Picture:
    number: int
    caption: str
    png: bytes

    @property
    def file_name(self) -> str:
        return f"figure-{self.number}.png"


def all_figures(frame: pd.DataFrame) -> list[Picture]:
    """Those that the trials have something to show for."""
    pictures = []
    for number, (caption, draw) in FIGURES.items():
        if (figure := draw(frame)) is not None:
            figure.savefig(png := io.BytesIO(), format="png", dpi=_DOTS_PER_INCH)
            pictures.append(Picture(number, f"Figure {number}: {caption}", png.getvalue()))
    return pictures


def feasibility(frame: pd.DataFrame) -> Figure | None:
    if not (methods := by_method(decided(frame))):
        return None
    figure, panels = _panels(map(METHOD_NAMES.__getitem__, methods), "Units", "Districts k")
    for axes, trials in zip(panels, methods.values(), strict=True):
        shares = trials.groupby(["data", "units", "k"], as_index=False)["feasible"].mean()
        dots = axes.scatter(
            shares["units"], shares["k"], c=shares["feasible"], vmin=0, vmax=100, edgecolors="#444"
        )
        _logarithmic(axes)
    figure.colorbar(dots, ax=panels, label="Percent feasible")
    return figure


def convergence(frame: pd.DataFrame) -> Figure | None:
    relaxed = frame[frame["lp_value"].notna()]
    # The refined method solves the same relaxations again.
    relaxed = next(iter(by_method(relaxed).values()), relaxed)
    relaxed = relaxed[relaxed["cold"]] if relaxed["cold"].any() else relaxed
    sizes = [size for size in _SIZE_TITLES if (relaxed["size"] == size).any()]
    if not sizes:
        return None
    figure, panels = _panels(map(_SIZE_TITLES.__getitem__, sizes), "Seconds", "Trials", share=False)
    for axes, size in zip(panels, sizes, strict=True):
        trials = relaxed[relaxed["size"] == size]
        end = 1.05 * trials[list(CONVERGENCE)].max(axis=None)
        for (name, fraction), colour in zip(CONVERGENCE.items(), COLOURS, strict=False):
            seconds = np.sort(trials[name].dropna())
            counts = [*range(len(seconds) + 1), len(seconds)]
            label = f"within {100 * fraction:g}%"
            axes.step([0, *seconds, end], counts, where="post", color=colour, label=label)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    return _with_legend(figure)


def time_by_stage(frame: pd.DataFrame) -> Figure | None:
    if not (methods := by_method(finished := timed(frame))):
        return None
    names = map(METHOD_NAMES.__getitem__, methods)
    figure, panels = _panels(names, "Mean seconds", "", share=False)
    for axes, trials in zip(panels, methods.values(), strict=True):
        groups = {
            f"{beta} {phi}": part
            for beta, at_beta in by_value(trials, "beta").items()
            for phi, part in by_value(at_beta, "phi").items()
        }
        left = np.zeros(len(groups))
        for stage, colour in STAGE_COLOURS.items():
            if finished[column := f"seconds_{stage}"].notna().any():
                means = np.array([part[column].fillna(0).mean() for part in groups.values()])
                axes.barh(list(groups), means, left=left, color=colour, label=stage)
                left += means
        axes.set_xlim(0, 1.05 * left.max() or 1)
        axes.invert_yaxis()
    return _with_legend(figure)


def time_against(
    label: str, size: Callable[[pd.DataFrame], pd.Series], frame: pd.DataFrame
) -> Figure | None:
    finished = timed(frame)
    finished = finished[(size(finished) > 0) & (finished["seconds_to_plan"] > 0)]
    if not (methods := by_method(finished)):
        return None
    colours = dict(zip(by_value(finished, "epsilon"), cycle(COLOURS)))
    figure, panels = _panels(map(METHOD_NAMES.__getitem__, methods), label, "Seconds to a plan")
    for axes, trials in zip(panels, methods.values(), strict=True):
        for name, part in by_value(trials, "epsilon").items():
            x, y = size(part), part["seconds_to_plan"]
            axes.scatter(x, y, s=16, alpha=0.6, linewidths=0, color=colours[name], label=name)
        _logarithmic(axes)
    return _with_legend(figure)


FIGURES: Mapping[int, tuple[str, Callable[[pd.DataFrame], Figure | None]]] = {
    2: ("percent feasible, by the numbers of units and districts", feasibility),
    3: ("how many relaxations had come near their final value, by time and size", convergence),
    4: ("running time by stage and pruning", time_by_stage),
    5: (
        "running time against the number of variables, by ε",
        partial(time_against, "Variables of the pruned LP", lambda trials: trials["variables"]),
    ),
    6: (
        "running time against the units per district, by ε",
        partial(time_against, "Units per district", lambda trials: trials["units"] / trials["k"]),
    ),
}


def _panels(
    titles: Iterable[str], x: str, y: str, *, share: bool = True
) -> tuple[Figure, list[Axes]]:
    titles, (width, height) = list(titles), _PANEL_INCHES
    figure = Figure(figsize=(width * len(titles) + 1.3, height), layout="constrained")
    panels = list(figure.subplots(1, len(titles), sharex=share, sharey=share, squeeze=False)[0])
    for axes, title in zip(panels, titles, strict=True):
        axes.set(title=title, xlabel=x, axisbelow=True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#eee")
    panels[0].set_ylabel(y)
    return figure, panels


def _logarithmic(axes: Axes) -> None:
    """With plain numbers at 1, 2 and 5, or at the powers of ten over a wide range."""
    axes.set(xscale="log", yscale="log")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axis.set_major_formatter(FuncFormatter(_short))
        axis.set_minor_formatter(NullFormatter())


def _short(value: float, _: object) -> str:
    size, letter = (1e6, "M") if value >= 1e6 else (1e3, "k") if value >= 1e4 else (1, "")
    return f"{value / size:g}{letter}"


def _with_legend(figure: Figure) -> Figure:
    keys = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(keys.values(), keys, loc="outside right center", frameon=False)
    return figure
