"""A sample's charts for the report and the dashboard: SVG that takes the page's colour of text."""

from typing import NamedTuple

import numpy as np
from markupsafe import Markup
from matplotlib.ticker import MaxNLocator

from districting.ensembles.measures import Measure
from districting.ensembles.placement import SAME, TAIL, Placement
from districting.ensembles.summary import Summary
from districting.export.chart_parts import BLUE, ORANGE, Scale, box, line, svg, text
from districting.model.arrays import Floats

SAMPLE, PLAN = BLUE, ORANGE
_MOST_BARS, _MOST_RANKS_NAMED = 36, 20


class Chart(NamedTuple):
    measure: Measure
    svg: Markup


def charts_of(summary: Summary, placement: Placement | None) -> list[Chart]:
    charts = []
    for measure in summary.measures:
        own = None if placement is None else placement.values[measure.name][0]
        draw = _box_plots if measure.ranked else _histogram
        charts.append(Chart(measure, draw(measure, summary.values[measure.name], own)))
    return charts


def _histogram(measure: Measure, values: Floats, own: float | None) -> Markup:
    width, height, top, base = 230, 128, 20, 108
    shown = values if own is None else np.append(values, own)
    low, high = float(shown.min()), float(shown.max())
    if high - low < SAME:
        values, high = np.full(len(values), low), low
    if measure.is_count:
        step = np.ceil((high - low + 1) / _MOST_BARS)
        edges = np.arange(low - 0.5 - step * (low > 0), high + 2 * step, step)
    else:
        margin = (high - low) / _MOST_BARS or 0.01
        edges = np.linspace(low - margin, high + margin, _MOST_BARS + 1)
    counts, x = np.histogram(values, edges)[0], Scale(edges[0], edges[-1], 4, width - 4)
    parts = []
    for count, left, right in zip(counts, edges, edges[1:], strict=False):
        if count:
            tall, wide = max((base - top) * count / counts.max(), 1), (x(right) - x(left)) * 0.9
            middle = x((left + right) / 2)
            bar = box(middle - wide / 2, base - tall, wide, tall)
            parts.append(f"<g><title>{count / len(values):.1%} of the sample</title>{bar}</g>")
    parts.append(line(0, base, width, base, 0.5))
    for tick, words in _ticks(x, measure, 5):
        if 14 < x(tick) < width - 14:
            parts += [line(x(tick), base, x(tick), base + 3, 0.5), text(x(tick), base + 15, words)]
    if own is not None:
        parts.append(f'<path d="M{x(own)} 15V{base}" stroke="{PLAN}" stroke-width="2.5"/>')
        label = format(own, measure.form).replace("-", "−")
        parts.append(text(min(max(x(own), 20), width - 20), 11, label, colour=PLAN))
    return svg(measure.label, width, height, parts)


def _box_plots(measure: Measure, values: Floats, own: Floats | None) -> Markup:
    width, height, left, base, k = 720, 250, 42, 214, values.shape[1]
    marks = np.quantile(values, [TAIL, 0.25, 0.5, 0.75, 1 - TAIL], axis=0)
    shown = marks if own is None else np.vstack([marks, own])
    margin = 0.05 * np.ptp(shown) or 0.01
    y = Scale(max(shown.min() - margin, 0), shown.max() + margin, base, 6)
    x = Scale(0.5, k + 0.5, left, width)
    wide, parts = min(0.6 * (x(2) - x(1)), 44), []
    for tick, words in _ticks(y, measure, 6):
        parts.append(line(left, y(tick), width, y(tick), 0.12))
        parts.append(text(left - 6, y(tick) + 4, words, "end"))
    if y.low < 0.5 < y.high:
        parts.append(f'<g stroke-dasharray="5 4">{line(left, y(0.5), width, y(0.5), 0.6)}</g>')
    for rank, (lowest, lower, median, upper, highest) in enumerate(marks.T, 1):
        at, told = x(rank), f"Rank {rank}: median {median:.1%}, {lowest:.1%} to {highest:.1%}"
        plot = f'<path d="M{at} {y(lowest)}V{y(highest)}" stroke="{SAMPLE}" stroke-width="1.5"/>'
        plot += box(at - wide / 2, y(upper), wide, max(y(lower) - y(upper), 0.8))
        plot += line(at - wide / 2, y(median), at + wide / 2, y(median), 0.8)
        if own is not None:
            told += f"; this plan {own[rank - 1]:.1%}"
            radius = min(max(wide / 2, 1.6), 4.5)
            plot += f'<circle cx="{at}" cy="{y(own[rank - 1])}" r="{radius:.1f}" fill="{PLAN}"/>'
        parts.append(f"<g><title>{told}</title>{plot}</g>")
        if k <= _MOST_RANKS_NAMED or rank % (5 * -(-k // 60)) == 0:
            parts.append(text(at, base + 15, str(rank)))
    parts.append(text((left + width) / 2, height - 4, "Districts, from lowest share to highest"))
    return svg(measure.label, width, height, parts)


def _ticks(scale: Scale, measure: Measure, most: int) -> list[tuple[float, str]]:
    locator = MaxNLocator(most, steps=[1, 2, 5, 10], integer=measure.is_count, min_n_ticks=1)
    ticks = locator.tick_values(scale.low, scale.high)
    inside = [round(tick, 9) + 0.0 for tick in ticks if scale.low <= tick <= scale.high]
    texts = [f"{100 * tick:g}%" if "%" in measure.form else f"{tick:,g}" for tick in inside]
    return [(tick, words.replace("-", "−")) for tick, words in zip(inside, texts, strict=True)]
